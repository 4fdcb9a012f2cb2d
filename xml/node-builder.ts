import { limitError, limits } from '../base/limits.ts';
import type { AttributeLists } from './dtd/attribute-lists.ts';
import { excerpt, type Locate, syntaxError } from './faults.ts';
import { type Binding, NO_BINDINGS, type Scope, type XmlName, type XmlSink } from './model.ts';
import { internName, internNamespace, type WrittenName } from './name-cache.ts';
import { checkBinding } from './names.ts';
import { NamespaceStack } from './namespace-stack.ts';
import { isBlank, isSpace } from './strings.ts';
import { TextCollector } from './text-collector.ts';
import type { MarkupHandler } from './tokenizer.ts';

export interface BuilderSettings {
  /** The namespaces in scope around the markup. */
  readonly scope: Scope;
  /** In a document, the white space around the root element is not a node. */
  readonly keepsOuterText: boolean;
  readonly stripWhitespace: boolean;
  readonly locate: Locate;
}

/** A text part this long goes through the collector even when it stands alone, to have its size checked. */
const UNCHECKED_LENGTH = 1024 * 1024;

/** Turns markup as written into the events of an `XmlSink`: resolves namespaces and merges text. */
export class NodeBuilder implements MarkupHandler {
  attributeLists: AttributeLists | undefined = undefined;
  /** XML 1.1 lets `xmlns:p=""` take a prefix out of scope. The sink never hears of it. */
  allowsUndeclaring = false;
  readonly #sink: XmlSink;
  readonly #locate: Locate;
  readonly #keepsOuterText: boolean;
  readonly #namespaces: NamespaceStack;
  /** When stripping, whether `xml:space="preserve"` holds at each depth. */
  readonly #preserves: boolean[] | undefined;
  readonly #attributeNames: WrittenName[] = [];
  #depth = 0;
  /** The first part of the text that is waiting. If there are more, all are in `#collector`. */
  #text = '';
  #collecting = false;
  #allBlank = true;
  #collector: TextCollector | undefined = undefined;

  constructor(sink: XmlSink, settings: BuilderSettings) {
    this.#sink = sink;
    this.#locate = settings.locate;
    this.#keepsOuterText = settings.keepsOuterText;
    this.#namespaces = new NamespaceStack(settings.scope);
    this.#preserves = settings.stripWhitespace ? [false] : undefined;
  }

  startTag(qualified: string, attributes: string[], givenLength: number): string {
    if (this.#text !== '') this.flushText();
    if (++this.#depth > limits.depth)
      throw limitError('the depth of nested elements', limits.depth, '', this.#locate());
    const written = internName(qualified, this.#locate);
    const length = this.attributeLists?.apply(written.plain.qualified, attributes, givenLength) ?? givenLength;
    if (length === 0) this.#sink.startElement(this.#elementName(written), NO_BINDINGS);
    else this.#startWithAttributes(written, attributes, length);
    if (this.#preserves !== undefined) this.#trackSpace(this.#preserves, attributes, length);
    return written.plain.qualified;
  }

  endTag(): void {
    if (this.#text !== '') this.flushText();
    if (this.#namespaces.innermostDepth === this.#depth--) this.#namespaces.leave();
    this.#sink.endElement();
  }

  text(value: string): void {
    if (this.#depth === 0 && !this.#keepsOuterText) return;
    if (this.#text === '' && value.length < UNCHECKED_LENGTH) this.#text = value;
    else if (value !== '') this.#collect(value);
  }

  comment(value: string): void {
    this.flushText();
    this.#sink.comment(value);
  }

  processingInstruction(target: string, data: string): void {
    this.flushText();
    this.#sink.processingInstruction(target, data);
  }

  flushText(): void {
    let text = this.#text;
    if (text === '') return;
    this.#text = '';
    const strips = this.#preserves !== undefined && !this.#preserves[this.#depth];
    if (this.#collecting && this.#collector !== undefined) {
      text = this.#collector.take();
      this.#collecting = false;
      if (strips && this.#allBlank) return;
    } else if (strips && isSpace(text.charCodeAt(0)) && isBlank(text)) {
      return;
    }
    this.#sink.text(text);
  }

  #collect(value: string): void {
    this.#collector ??= new TextCollector(this.#locate);
    if (!this.#collecting) {
      this.#collecting = true;
      this.#allBlank = isBlank(this.#text);
      this.#collector.append(this.#text);
      this.#text ||= value;
    }
    this.#allBlank &&= isBlank(value);
    this.#collector.append(value);
  }

  #elementName(written: WrittenName): XmlName {
    return written.prefix === '' ? written.inNamespace(this.#namespaces.defaultUri) : this.#prefixedName(written);
  }

  #prefixedName(written: WrittenName): XmlName {
    const uri = this.#namespaces.resolve(written.prefix);
    if (uri !== '') return written.inNamespace(uri);
    const prefix = excerpt(written.prefix);
    if (prefix === 'xmlns') throw syntaxError('an element cannot have the prefix "xmlns"', this.#locate());
    const finding = `the prefix "${prefix}" of "${excerpt(written.plain.qualified)}" is not declared`;
    throw syntaxError(`${finding}; add xmlns:${prefix}="..." to this element or an ancestor`, this.#locate());
  }

  #startWithAttributes(element: WrittenName, attributes: string[], length: number): void {
    const names = this.#attributeNames;
    let bindings: Binding[] | undefined;
    let prefixed = 0;
    for (let index = 0; index < length; index += 2) {
      const written = internName(attributes[index], this.#locate);
      names[index >> 1] = written;
      if (written.declares !== undefined) {
        bindings ??= [];
        this.#declare(written.declares, attributes[index + 1], bindings);
      } else if (written.prefix !== '') {
        prefixed++;
      }
    }
    if (prefixed > 1) this.#checkDistinct(length >> 1);
    this.#sink.startElement(this.#elementName(element), bindings ?? NO_BINDINGS);
    for (let index = 0; index < length; index += 2) {
      const written = names[index >> 1];
      if (written.declares !== undefined) continue;
      this.#sink.attribute(written.prefix === '' ? written.plain : this.#prefixedName(written), attributes[index + 1]);
    }
  }

  #declare(prefix: string, value: string, bindings: Binding[]): void {
    if (value.length > limits.xmlNameLength) {
      throw limitError('the length of a namespace name', limits.xmlNameLength, '', this.#locate());
    }
    const uri = internNamespace(value);
    const undeclares = this.allowsUndeclaring && uri === '' && prefix !== '' && prefix !== 'xml' && prefix !== 'xmlns';
    const objection = undeclares ? undefined : checkBinding(prefix, uri);
    if (objection !== undefined) throw syntaxError(objection, this.#locate());
    if (prefix === 'xml') return;
    this.#namespaces.declare(this.#depth, prefix, uri, this.#locate);
    if (!undeclares) bindings.push({ prefix, uri });
  }

  /** Two prefixes may stand for one namespace. */
  #checkDistinct(count: number): void {
    const names = this.#attributeNames;
    let firstPrefix = '';
    let severalPrefixes = false;
    for (let index = 0; index < count; index++) {
      const { prefix, declares } = names[index];
      if (prefix === '' || prefix === 'xml' || declares !== undefined) continue;
      firstPrefix ||= prefix;
      severalPrefixes ||= prefix !== firstPrefix;
    }
    if (!severalPrefixes) return;
    const seen = new Map<string, Set<string>>();
    for (let index = 0; index < count; index++) {
      if (names[index].prefix === '' || names[index].declares !== undefined) continue;
      const { uri, local } = this.#prefixedName(names[index]);
      const locals = seen.get(uri) ?? new Set<string>();
      if (locals.has(local)) {
        throw syntaxError(`the attribute "${excerpt(local)}" in ${excerpt(uri)} is given twice`, this.#locate());
      }
      seen.set(uri, locals.add(local));
    }
  }

  #trackSpace(preserves: boolean[], attributes: string[], length: number): void {
    let preserve = preserves[this.#depth - 1];
    for (let index = 0; index < length; index += 2) {
      if (attributes[index] !== 'xml:space') continue;
      if (attributes[index + 1] === 'preserve') preserve = true;
      else if (attributes[index + 1] === 'default') preserve = false;
    }
    preserves[this.#depth] = preserve;
  }
}
