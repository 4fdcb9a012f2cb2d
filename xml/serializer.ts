import { DeweyError, invalidArgument } from '../base/errors.ts';
import { type OutputEncoding, outputEncoding } from './encoding/encoder.ts';
import {
  type Escape,
  escapeAttribute,
  escapeText,
  findUnwritable,
  isRestrictedInVersion11,
  referenceUnwritable,
} from './escape.ts';
import { codePointLabel, excerpt } from './faults.ts';
import type { Binding, Doctype, Prolog, XmlName, XmlSink } from './model.ts';
import { OutputQueue } from './output-queue.ts';
import { isBlank } from './strings.ts';

export { createEncoder, type Encoder } from './encoding/encoder.ts';

export interface SerializerOptions {
  /** `true` for two spaces, a number of spaces, or the white space for one level. */
  readonly indent?: boolean | number | string;
  readonly encoding?: string;
}

const INDENT_LENGTH_MAX = 16;
const NEVER = 0x3fffffff;

/** In an internal subset: comments, instructions and identifiers, then (captured) literals that may hold references. */
const SUBSET_LITERALS = /<!--.*?-->|<\?.*?\?>|\s(?:SYSTEM|PUBLIC)(?:\s+(?:"[^"]*"|'[^']*')){1,2}|("[^"]*"|'[^']*')/gs;

function indentUnit(indent: SerializerOptions['indent']): string {
  if (indent === undefined || indent === false) return '';
  if (indent === true) return '  ';
  if (typeof indent === 'number' && Number.isInteger(indent) && indent >= 0 && indent <= INDENT_LENGTH_MAX) {
    return ' '.repeat(indent);
  }
  if (typeof indent === 'string' && /^[ \t]*$/.test(indent) && indent.length <= INDENT_LENGTH_MAX) return indent;
  throw invalidArgument(
    `indent must be true, a number of spaces up to ${INDENT_LENGTH_MAX}, or a string of that many spaces or tabs; ` +
      `got ${String(indent)}.`,
  );
}

function quoted(literal: string): string {
  return literal.includes('"') ? `'${literal}'` : `"${literal}"`;
}

/**
 * Writes the events of an `XmlSink` as XML text. Call `take` until it gives '', as often as memory requires,
 * and once more after `finish`.
 */
export class XmlSerializer implements XmlSink {
  readonly #output = new OutputQueue();
  readonly #encoding: OutputEncoding;
  readonly #indentUnit: string;
  readonly #openNames: string[] = [];
  #escapeText: Escape = escapeText;
  #escapeAttribute: Escape = escapeAttribute;
  /** The last start tag still lacks its `>`. */
  #tagOpen = false;
  /** Content at this depth and below is written as it is. */
  #verbatimDepth: number;
  /** Blank text that is kept only if it turns out to be all that its element holds. */
  #heldBlank = '';
  #doctype: Doctype | undefined;
  #topLevelNodes = 0;
  #separatorDue = false;

  constructor(options: SerializerOptions = {}) {
    this.#indentUnit = indentUnit(options.indent);
    this.#verbatimDepth = this.indents ? NEVER : 0;
    this.#encoding = outputEncoding(options.encoding);
    if (this.#encoding.has !== undefined) this.#restrict(this.#encoding.has);
  }

  /** If true, the producer must call `hasText`. */
  get indents(): boolean {
    return this.#indentUnit !== '';
  }

  /** About how many characters are waiting; zero only if none are. */
  get pendingLength(): number {
    return this.#output.length;
  }

  /** Hands over up to about a million characters, ending on a whole code point. */
  take(): string {
    return this.#output.take();
  }

  finish(): void {
    this.#writeDoctype();
  }

  startDocument(prolog: Prolog): void {
    const { declared } = this.#encoding;
    if (prolog.version !== undefined || declared !== 'UTF-8') {
      const standalone = prolog.standalone === undefined ? '' : ` standalone="${prolog.standalone}"`;
      this.#output.write(`<?xml version="${prolog.version ?? '1.0'}" encoding="${declared}"${standalone}?>`);
      this.#separatorDue = true;
    }
    if (prolog.version === '1.1') this.#restrict((character) => !isRestrictedInVersion11(character));
    this.#doctype = prolog.doctype;
  }

  startElement(name: XmlName, bindings: readonly Binding[]): void {
    if (this.#openNames.length === 0) this.#writeDoctype();
    this.#beginNode();
    this.#output.write(`<${this.#literal(name.qualified, 'name')}`);
    for (let index = 0; index < bindings.length; index++) {
      const { prefix, uri } = bindings[index];
      this.#writeAttribute(prefix === '' ? ' xmlns="' : ` xmlns:${this.#literal(prefix, 'prefix')}="`, uri);
    }
    this.#openNames.push(name.qualified);
    this.#tagOpen = true;
  }

  /** Says, before its first child, that the open element has text that is not blank: nothing in it is indented. */
  hasText(): void {
    this.#verbatimDepth = Math.min(this.#verbatimDepth, this.#openNames.length);
  }

  attribute(name: XmlName, value: string): void {
    const qualified = this.#literal(name.qualified, 'name');
    if (this.#openNames.length === 0) {
      this.#beginNode();
      this.#writeAttribute(`${qualified}="`, value);
      return;
    }
    this.#writeAttribute(` ${qualified}="`, value);
    if (this.#verbatimDepth === NEVER && qualified === 'xml:space' && value === 'preserve') this.hasText();
  }

  endElement(): void {
    const depth = this.#openNames.length;
    const name = this.#openNames.pop();
    if (this.#heldBlank !== '') {
      this.#output.write('>');
      this.#output.writeValue(this.#heldBlank, this.#escapeText);
      this.#output.write(`</${name}>`);
      this.#heldBlank = '';
    } else if (this.#tagOpen) {
      this.#output.write('/>');
    } else {
      if (depth < this.#verbatimDepth) this.#breakLine(depth - 1);
      this.#output.write(`</${name}>`);
    }
    this.#tagOpen = false;
    if (depth === this.#verbatimDepth) this.#verbatimDepth = NEVER;
  }

  text(value: string): void {
    const depth = this.#openNames.length;
    if (depth === 0) {
      // A separator beside text would become part of it.
      this.#separatorDue = false;
    } else if (depth < this.#verbatimDepth) {
      if (isBlank(value)) {
        if (this.#tagOpen) this.#heldBlank = value;
        return;
      }
      this.hasText();
    }
    this.#closeTag();
    this.#output.writeValue(value, this.#escapeText);
  }

  comment(value: string): void {
    this.#beginNode();
    this.#output.write(`<!--${this.#literal(value, 'comment')}-->`);
  }

  processingInstruction(target: string, data: string): void {
    this.#beginNode();
    this.#output.write(`<?${this.#literal(data === '' ? target : `${target} ${data}`, 'processing instruction')}?>`);
  }

  #restrict(writable: (character: string) => boolean): void {
    const inText = this.#escapeText;
    const inAttribute = this.#escapeAttribute;
    this.#escapeText = (value) => referenceUnwritable(inText(value), writable);
    this.#escapeAttribute = (value) => referenceUnwritable(inAttribute(value), writable);
  }

  /** Checks text that stands where character references are not recognised. */
  #literal(text: string, what: string): string {
    const { has, declared } = this.#encoding;
    const character = has === undefined ? undefined : findUnwritable(text, has);
    if (character === undefined) return text;
    throw new DeweyError(
      'ENCODING',
      `${declared} lacks the character ${codePointLabel(character.codePointAt(0) ?? 0)} of the ${what} ` +
        `"${excerpt(text)}", where XML allows no character reference. Choose another encoding, such as UTF-8.`,
    );
  }

  #writeAttribute(opening: string, value: string): void {
    this.#output.write(opening);
    this.#output.writeValue(value, this.#escapeAttribute);
    this.#output.write('"');
  }

  #closeTag(): void {
    if (!this.#tagOpen) return;
    this.#output.write('>');
    this.#tagOpen = false;
  }

  #beginNode(): void {
    const depth = this.#openNames.length;
    if (depth === 0) {
      if (this.#doctype !== undefined && this.#doctype.position <= this.#topLevelNodes) this.#writeDoctype();
      this.#topLevelNodes++;
      this.#separate();
      return;
    }
    this.#closeTag();
    if (depth < this.#verbatimDepth) {
      this.#heldBlank = '';
      this.#breakLine(depth);
    }
  }

  #separate(): void {
    if (this.#separatorDue) this.#output.write('\n');
    this.#separatorDue = true;
  }

  #breakLine(depth: number): void {
    this.#output.write(`\n${this.#indentUnit.repeat(depth)}`);
  }

  #writeDoctype(): void {
    if (this.#doctype === undefined) return;
    const { name, publicId, systemId, internalSubset } = this.#doctype;
    this.#doctype = undefined;
    let markup = `<!DOCTYPE ${name}`;
    if (publicId !== undefined) markup += ` PUBLIC "${publicId}" ${quoted(systemId ?? '')}`;
    else if (systemId !== undefined) markup += ` SYSTEM ${quoted(systemId)}`;
    if (internalSubset !== undefined) markup += ` [${this.#encodableSubset(internalSubset)}]`;
    this.#separate();
    this.#output.write(this.#literal(`${markup}>`, 'DOCTYPE'));
  }

  #encodableSubset(subset: string): string {
    const { has } = this.#encoding;
    if (has === undefined) return subset;
    return subset.replace(SUBSET_LITERALS, (match, literal?: string) =>
      literal === undefined ? match : referenceUnwritable(literal, has),
    );
  }
}
