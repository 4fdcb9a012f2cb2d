/** Parses the markup of a fragment into tokens, leaving its namespaces unresolved and its holes unfilled. */

import { invalidArgument } from '../base/errors.ts';
import { limitError, limits } from '../base/limits.ts';
import { DocumentReader } from './document-reader.ts';
import { excerpt, type Locate, type Place, syntaxError } from './faults.ts';
import type { Binding, XmlName, XmlSink } from './model.ts';
import { internName } from './name-cache.ts';
import { checkBinding } from './names.ts';
import { CHUNK_LENGTH } from './source.ts';
import { isSpace, pieceEnd } from './strings.ts';
import { type MarkupHandler, Tokenizer, type TokenizerHost } from './tokenizer.ts';

export interface TemplateAttribute {
  readonly name: string;
  /** The literal parts of the value. A hole stands between each two, and they are numbered from `firstHole`. */
  readonly parts: readonly string[];
  readonly firstHole: number;
}

export interface StartToken {
  readonly kind: 'start';
  readonly name: string;
  readonly attributes: readonly TemplateAttribute[];
  readonly place: Place;
}

export type Token =
  | StartToken
  | { readonly kind: 'end' }
  | { readonly kind: 'text' | 'comment'; readonly value: string }
  | { readonly kind: 'instruction'; readonly target: string; readonly data: string }
  | { readonly kind: 'hole'; readonly hole: number };

/** `'text'` is in a quoted attribute value or a CDATA section; `'attribute'` is a whole unquoted value. */
export type HoleKind = 'content' | 'text' | 'attribute';

export interface Template {
  readonly tokens: readonly Token[];
  readonly holes: readonly HoleKind[];
  /** The namespace declarations that have holes, and so can be checked only when those are filled. */
  readonly openBindings: readonly {
    readonly prefix: string;
    readonly attribute: TemplateAttribute;
    readonly place: Place;
  }[];
}

/** Marks a hole in text and attribute values. XML forbids this character, so no markup can produce it. */
const HOLE = '\uffff';
const END: Token = { kind: 'end' };

class TemplateReader implements MarkupHandler, TokenizerHost {
  readonly locate: Locate = () => this.#tokenizer.place;
  readonly #tokenizer: Tokenizer = new Tokenizer('content', this, this);
  readonly #tokens: Token[] = [];
  readonly #holes: HoleKind[] = [];
  readonly #openBindings: Template['openBindings'][number][] = [];
  #nextHole = 0;
  #depth = 0;
  #insertingHole = false;

  read(strings: readonly string[]): Template {
    strings.forEach((markup, index) => {
      for (let start = 0, end = 0; start < markup.length; start = end) {
        end = pieceEnd(markup, start + CHUNK_LENGTH);
        this.#tokenizer.feed(markup.slice(start, end));
      }
      if (index + 1 < strings.length) this.#insertHole(strings[index + 1]);
    });
    this.#tokenizer.finish();
    return { tokens: this.#tokens, holes: this.#holes, openBindings: this.#openBindings };
  }

  expand(name: string): string {
    if (this.#insertingHole) return HOLE;
    const finding = `the entity "&${excerpt(name)};" is not defined; write the character itself, or its number`;
    throw syntaxError(finding, this.locate());
  }

  startTag(name: string, written: string[], length: number): string {
    const place = this.locate();
    if (++this.#depth > limits.depth) throw limitError('the depth of nested elements', limits.depth, '', place);
    if (internName(name, this.locate).prefix === 'xmlns') {
      throw syntaxError('an element cannot have the prefix "xmlns"', place);
    }
    const attributes: TemplateAttribute[] = [];
    for (let index = 0; index < length; index += 2) {
      const { plain, declares } = internName(written[index], this.locate);
      const attribute = { name: plain.qualified, parts: written[index + 1].split(HOLE), firstHole: this.#nextHole };
      attributes.push(attribute);
      this.#nextHole += attribute.parts.length - 1;
      if (declares === undefined) continue;
      if (attribute.parts.length > 1) this.#openBindings.push({ prefix: declares, attribute, place });
      else requireLegalBinding(declares, attribute.parts[0], place);
    }
    this.#tokens.push({ kind: 'start', name, attributes, place });
    return name;
  }

  endTag(): void {
    this.#depth--;
    this.#tokens.push(END);
  }

  text(text: string): void {
    text.split(HOLE).forEach((value, index) => {
      if (index > 0) this.#tokens.push({ kind: 'hole', hole: this.#nextHole++ });
      if (value !== '') this.#tokens.push({ kind: 'text', value });
    });
  }

  comment(value: string): void {
    this.#tokens.push({ kind: 'comment', value });
  }

  processingInstruction(target: string, data: string): void {
    this.#tokens.push({ kind: 'instruction', target, data });
  }

  /** A hole goes through the tokenizer as a reference, so the value that fills it never meets the tokenizer. */
  #insertHole(following: string): void {
    const tokenizer = this.#tokenizer;
    const { context } = tokenizer;
    if (context === 'other' || (context === 'before-attribute-value' && !/^(?:[ \t\r\n>]|\/>)/.test(following))) {
      const { line, column } = tokenizer.nextPlace;
      throw invalidArgument(
        `The value interpolated at line ${line}, column ${column} of the xml template must stand in text, in a quoted ` +
          'attribute value, or as a whole unquoted one: not in a name, a reference, a comment or an instruction.',
      );
    }
    const { line, column } = tokenizer.nextPlace;
    this.#insertingHole = true;
    if (context === 'cdata') tokenizer.feed(']]>&hole;<![CDATA[');
    else tokenizer.feed(context === 'before-attribute-value' ? '"&hole;"' : '&hole;');
    this.#insertingHole = false;
    // A hole takes one column.
    tokenizer.line = line;
    tokenizer.column = column;
    this.#holes.push(context === 'text' ? 'content' : context === 'before-attribute-value' ? 'attribute' : 'text');
  }
}

/** Records a whole document, once its DTD has been applied, as a template without holes. */
class DocumentRecorder implements XmlSink {
  readonly tokens: Token[] = [];
  readonly reader: DocumentReader = new DocumentReader(this, false);
  #attributes: TemplateAttribute[] = [];

  startDocument(): void {}

  startElement(name: XmlName, bindings: readonly Binding[]): void {
    this.#attributes = bindings.map(({ prefix, uri }) => ({
      name: prefix === '' ? 'xmlns' : `xmlns:${prefix}`,
      parts: [uri],
      firstHole: 0,
    }));
    this.tokens.push({
      kind: 'start',
      name: name.qualified,
      attributes: this.#attributes,
      place: this.reader.locate(),
    });
  }

  attribute(name: XmlName, value: string): void {
    this.#attributes.push({ name: name.qualified, parts: [value], firstHole: 0 });
  }

  endElement(): void {
    this.tokens.push(END);
  }

  text(value: string): void {
    this.tokens.push({ kind: 'text', value });
  }

  comment(value: string): void {
    this.tokens.push({ kind: 'comment', value });
  }

  processingInstruction(target: string, data: string): void {
    this.tokens.push({ kind: 'instruction', target, data });
  }
}

export function requireLegalBinding(prefix: string, uri: string, place: Place): void {
  const objection = checkBinding(prefix, uri);
  if (objection !== undefined) throw syntaxError(objection, place);
}

/** True if an XML declaration or a DOCTYPE comes before any element or text. */
function isWholeDocument(markup: string): boolean {
  for (let offset = markup.startsWith('\ufeff') ? 1 : 0; ; ) {
    while (isSpace(markup.charCodeAt(offset))) offset++;
    if (markup.startsWith('<!DOCTYPE', offset)) return true;
    if (markup.startsWith('<?xml', offset) && isSpace(markup.charCodeAt(offset + 5))) return true;
    const closing = markup.startsWith('<!--', offset) ? '-->' : markup.startsWith('<?', offset) ? '?>' : undefined;
    const end = closing === undefined ? -1 : markup.indexOf(closing, offset + 2);
    if (closing === undefined || end === -1) return false;
    offset = end + closing.length;
  }
}

/** A hole stands between each two of `strings`. */
export function parseTemplate(strings: readonly string[]): Template {
  return new TemplateReader().read(strings);
}

/** Parses content, or a whole document. */
export function parseMarkup(markup: string): Template {
  if (!isWholeDocument(markup)) return parseTemplate([markup.startsWith('\ufeff<') ? markup.slice(1) : markup]);
  const { reader, tokens } = new DocumentRecorder();
  // Resuming with nothing declines every request for an external entity.
  for (const _request of reader.write(markup));
  reader.end();
  return { tokens, holes: [], openBindings: [] };
}
