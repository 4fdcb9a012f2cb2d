import { invalidArgument } from '../base/errors.ts';
import { limits } from '../base/limits.ts';
import { escapeAttribute, escapeText } from './escape.ts';
import type { Place } from './faults.ts';
import { valueTooLarge } from './limits.ts';
import type { Scope, XmlSink } from './model.ts';
import { checkCharacters } from './names.ts';
import { NodeBuilder } from './node-builder.ts';
import {
  parseMarkup,
  parseTemplate,
  requireLegalBinding,
  type StartToken,
  type Template,
  type TemplateAttribute,
} from './template.ts';
import type { MarkupHandler } from './tokenizer.ts';

/** What can be interpolated into the `xml` tag. Fragments and arrays can stand only in content. */
export type XmlValue = string | number | bigint | boolean | Date | null | undefined | XmlFragment | readonly XmlValue[];

/** What fills a hole, fixed when the fragment is made. */
type Filling = string | undefined | XmlFragment | readonly (string | XmlFragment)[];

/** A fragment, or a list in one of its holes, that is being replayed. */
interface Frame {
  readonly source: XmlFragment | readonly (string | XmlFragment)[];
  index: number;
}

const START: Place = { line: 1, column: 1 };

function textOf(value: unknown): string | undefined {
  switch (typeof value) {
    case 'string':
      checkCharacters(value, 'a value in the xml template');
      return value;
    case 'number':
    case 'bigint':
    case 'boolean':
      return String(value);
    default:
      if (value === null || value === undefined) return undefined;
  }
  if (value instanceof Date) {
    if (Number.isNaN(value.getTime())) throw invalidArgument('An invalid Date cannot be put in the xml template.');
    return value.toISOString();
  }
  if (value instanceof XmlFragment || Array.isArray(value)) {
    throw invalidArgument('A fragment or an array can stand only in content. For an attribute value, pass a string.');
  }
  const remedy = value instanceof Promise ? 'Await it first.' : 'Convert it to a string, or build it with the xml tag.';
  throw invalidArgument(`A value of type ${typeof value} cannot be put in the xml template. ${remedy}`);
}

function contentOf(value: unknown): Filling {
  if (value instanceof XmlFragment) return value;
  if (!Array.isArray(value)) return textOf(value);
  const items: (string | XmlFragment)[] = [];
  const open: Iterator<unknown>[] = [value.values()];
  while (open.length > 0) {
    const step = open[open.length - 1].next();
    if (step.done) open.pop();
    else if (step.value instanceof XmlFragment) items.push(step.value);
    else if (!Array.isArray(step.value)) items.push(textOf(step.value) ?? '');
    else if (open.push(step.value.values()) > limits.depth) {
      throw invalidArgument('An array in the xml template is nested too deeply, or contains itself.');
    }
  }
  return items;
}

/** Writes markup as it was given, since its prefixes may be bound only where it is inserted. */
class MarkupWriter implements MarkupHandler {
  markup = '';
  readonly #openNames: string[] = [];
  #tagOpen = false;

  startTag(name: string, attributes: string[], length: number): string {
    this.#write(`<${name}`);
    for (let at = 0; at < length; at += 2) this.markup += ` ${attributes[at]}="${escapeAttribute(attributes[at + 1])}"`;
    this.#openNames.push(name);
    this.#tagOpen = true;
    return name;
  }

  endTag(): void {
    const name = this.#openNames.pop();
    this.markup += this.#tagOpen ? '/>' : `</${name}>`;
    this.#tagOpen = false;
  }

  text(value: string): void {
    if (value !== '') this.#write(escapeText(value));
  }

  comment(value: string): void {
    this.#write(`<!--${value}-->`);
  }

  processingInstruction(target: string, data: string): void {
    this.#write(data === '' ? `<?${target}?>` : `<?${target} ${data}?>`);
  }

  #write(markup: string): void {
    this.markup += this.#tagOpen ? `>${markup}` : markup;
    this.#tagOpen = false;
  }
}

/** Well-formed markup, made by the `xml` tag or `xml.parse`. It never changes, and can be inserted any number of times. */
export class XmlFragment {
  readonly #template: Template;
  readonly #fillings: readonly Filling[];

  /** @internal */
  constructor(template: Template, values: readonly unknown[]) {
    this.#template = template;
    this.#fillings = template.holes.map((kind, hole) => (kind === 'content' ? contentOf : textOf)(values[hole]));
    for (const { prefix, attribute, place } of template.openBindings) {
      const uri = this.#valueOf(attribute, place);
      if (uri !== undefined) requireLegalBinding(prefix, uri, place);
    }
  }

  toString(): string {
    const writer = new MarkupWriter();
    this.#replay(writer, { place: START });
    return writer.markup;
  }

  /**
   * Sends the nodes to `sink`, reading their names with the namespaces of `scope`. Only the declarations that the
   * markup makes are passed on. An unbound prefix throws, possibly after the sink has had earlier nodes.
   * @internal
   */
  emit(scope: Scope, sink: XmlSink): void {
    const position = { place: START };
    const locate = (): Place => position.place;
    const builder = new NodeBuilder(sink, { scope, keepsOuterText: true, stripWhitespace: false, locate });
    this.#replay(builder, position);
    builder.flushText();
  }

  #replay(handler: MarkupHandler, position: { place: Place }): void {
    const frames: Frame[] = [{ source: this, index: 0 }];
    const attributes: string[] = [];
    while (frames.length > 0) {
      const frame = frames[frames.length - 1];
      const { source } = frame;
      const index = frame.index++;
      let filling: Filling;
      if (index === (source instanceof XmlFragment ? source.#template.tokens : source).length) frames.pop();
      else if (source instanceof XmlFragment) {
        const token = source.#template.tokens[index];
        if (token.kind === 'start') {
          position.place = token.place;
          handler.startTag(token.name, attributes, source.#fillAttributes(token, attributes));
        } else if (token.kind === 'end') handler.endTag();
        else if (token.kind === 'hole') filling = source.#fillings[token.hole];
        else if (token.kind === 'instruction') handler.processingInstruction(token.target, token.data);
        else if (token.kind === 'text') handler.text(token.value);
        else handler.comment(token.value);
      } else filling = source[index];
      if (typeof filling === 'string') handler.text(filling);
      else if (filling !== undefined) frames.push({ source: filling, index: 0 });
    }
  }

  #fillAttributes(token: StartToken, attributes: string[]): number {
    let length = 0;
    for (const attribute of token.attributes) {
      const value = this.#valueOf(attribute, token.place);
      if (value === undefined) continue;
      attributes[length++] = attribute.name;
      attributes[length++] = value;
    }
    return length;
  }

  /** Undefined if the attribute is to be left out. */
  #valueOf({ parts, firstHole }: TemplateAttribute, place: Place): string | undefined {
    let value = parts[0];
    for (let index = 1; index < parts.length; index++) {
      const hole = firstHole + index - 1;
      const text = this.#fillings[hole] as string | undefined;
      if (text === undefined && this.#template.holes[hole] === 'attribute') return undefined;
      if (value.length + (text?.length ?? 0) > limits.valueBytes) throw valueTooLarge(place);
      value += (text ?? '') + parts[index];
    }
    if (value.length > limits.valueBytes / 3 && Buffer.byteLength(value) > limits.valueBytes)
      throw valueTooLarge(place);
    return value;
  }
}

const templates = new WeakMap<TemplateStringsArray, Template>();

function templateFor(strings: TemplateStringsArray): Template {
  // An array from JSON has no `raw`, so data cannot pass itself off as a template.
  if (!Array.isArray(strings) || !Array.isArray(strings.raw)) {
    throw invalidArgument('xml is a template tag: write xml`<a/>`. To parse a string, call xml.parse(string).');
  }
  if (strings.some((markup) => typeof markup !== 'string')) {
    throw invalidArgument('The xml template has an invalid escape sequence. Write a backslash as \\\\.');
  }
  const template = strings.length === 1 ? parseMarkup(strings[0]) : parseTemplate(strings);
  if (Object.isFrozen(strings)) templates.set(strings, template);
  return template;
}

/** Makes markup from a template. Interpolated values are text, unless they are fragments themselves. */
export function xml(strings: TemplateStringsArray, ...values: readonly XmlValue[]): XmlFragment {
  return new XmlFragment(templates.get(strings) ?? templateFor(strings), values);
}

/** Makes markup from a string: any number of nodes, or a whole document. Do not build that string from user text. */
xml.parse = (markup: string): XmlFragment => {
  if (typeof markup !== 'string') {
    throw invalidArgument(`xml.parse takes a string of XML; got ${typeof markup}. Decode bytes to a string first.`);
  }
  return new XmlFragment(parseMarkup(markup), []);
};
