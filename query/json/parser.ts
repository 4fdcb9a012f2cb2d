/** Reads JSON as RFC 7159 defines it. It keeps its own stack, so any depth will do. */
import { isSpace } from '../../xml/strings.ts';
import { type QueryError, queryError } from '../errors.ts';
import type { Run } from '../runtime/run.ts';
import { quote } from '../values/describe.ts';
import { checkLength } from '../values/stream.ts';
import { escapeLengthAt, unescapeAt } from './escapes.ts';

/** Keys and strings come with their escapes expanded, so they may hold characters that XML forbids. */
export interface JsonSink {
  open(kind: 'map' | 'array'): void;
  close(): void;
  key(text: string): void;
  string(text: string): void;
  /** As it was written. */
  number(text: string): void;
  literal(value: boolean | null): void;
}

const NUMBER = /-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?/y;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;

export function parseJson(text: string, sink: JsonSink, run: Run): void {
  new Parser(text, sink, run).parse();
}

class Parser {
  readonly #text: string;
  readonly #sink: JsonSink;
  readonly #run: Run;
  /** The bracket that closes each open object or array. */
  readonly #closers: string[] = [];
  #index: number;

  constructor(text: string, sink: JsonSink, run: Run) {
    this.#text = text;
    this.#sink = sink;
    this.#run = run;
    this.#index = text.startsWith('\ufeff') ? 1 : 0;
  }

  parse(): void {
    this.#run.tick(this.#text.length >> 6);
    do {
      this.#run.tick();
      if (this.#closers.at(-1) === '}') this.#key();
    } while (this.#value() || this.#toNextValue());
    if (this.#peek() !== undefined) throw this.#expected('the end');
  }

  /** Reads a whole value, or only its opening bracket. It returns whether a first member comes next. */
  #value(): boolean {
    const first = this.#peek();
    if (first === '{' || first === '[') {
      const closer = first === '{' ? '}' : ']';
      this.#index++;
      checkLength(this.#closers.push(closer));
      this.#sink.open(first === '{' ? 'map' : 'array');
      return this.#peek() !== closer;
    }
    if (first === '"') this.#sink.string(this.#string());
    else if (first === 't' || first === 'f') this.#literal(first === 't');
    else if (first === 'n') this.#literal(null);
    else this.#number();
    return false;
  }

  /** Passes closing brackets and a comma. It returns false once the outermost value has ended. */
  #toNextValue(): boolean {
    for (let closer = this.#closers.at(-1); closer !== undefined; closer = this.#closers.at(-1)) {
      if (this.#accept(',')) return true;
      if (!this.#accept(closer)) throw this.#expected(`"," or "${closer}"`);
      this.#run.tick();
      this.#closers.pop();
      this.#sink.close();
    }
    return false;
  }

  #key(): void {
    if (this.#peek() !== '"') throw this.#expected('a key in double quotes');
    this.#sink.key(this.#string());
    if (!this.#accept(':')) throw this.#expected('":"');
  }

  #literal(value: boolean | null): void {
    const word = String(value);
    if (!this.#text.startsWith(word, this.#index)) throw this.#expected('a value');
    this.#index += word.length;
    this.#sink.literal(value);
  }

  #number(): void {
    const start = this.#index;
    NUMBER.lastIndex = start;
    if (!NUMBER.test(this.#text)) throw this.#expected('a value');
    this.#index = NUMBER.lastIndex;
    this.#sink.number(this.#text.slice(start, this.#index));
  }

  #string(): string {
    const text = this.#text;
    let value = '';
    let start = this.#index + 1;
    for (let index = start; ; index++) {
      const code = text.charCodeAt(index);
      if (code >= 0x20 && code !== QUOTE && code !== BACKSLASH) continue;
      value += text.slice(start, index);
      this.#index = index;
      if (code === QUOTE) break;
      if (code !== BACKSLASH) throw this.#expected('a closing quote, or an escape in place of a control character,');
      const character = unescapeAt(text, index);
      if (character === undefined) throw this.#expected('an escape such as \\n or \\u00E9');
      this.#run.tick();
      value += character;
      start = index + escapeLengthAt(text, index);
      index = start - 1;
    }
    this.#index++;
    return value;
  }

  /** The next character that is not white space. */
  #peek(): string | undefined {
    while (isSpace(this.#text.charCodeAt(this.#index))) this.#index++;
    return this.#text[this.#index];
  }

  #accept(character: string): boolean {
    if (this.#peek() !== character) return false;
    this.#index++;
    return true;
  }

  #expected(what: string): QueryError {
    const rest = this.#text.slice(this.#index, this.#index + 20).toWellFormed();
    const found = rest === '' ? 'it ends' : `it has ${quote(rest.replace(/\p{Cc}/gu, ' '))}`;
    return queryError('FOJS0001', `The JSON needs ${what} at character ${this.#index + 1}, where ${found}.`);
  }
}
