/**
 * Tokens are read on demand, never ahead of what the parser asks for: after the `}` of an enclosed expression may come
 * the characters of a constructor, which are no tokens. Keywords are names, as XQuery reserves none.
 */

import type { DeweyError } from '../../base/errors.ts';
import { codePointLabel, excerpt } from '../../xml/faults.ts';
import { findForbiddenCharacter, isXmlCharacter, NAME_PATTERN } from '../../xml/names.ts';
import { queryLimits } from '../limits.ts';
import { collapseSpace } from '../values/whitespace.ts';
import type { Source } from './source.ts';
import type { Literal, Name, NameTest } from './tree.ts';

/** `text` is the token as written, so it equals a keyword or symbol only if the token is one. */
export type Token = { readonly text: string; readonly at: number } & (
  | { readonly kind: 'symbol' | 'end' }
  | { readonly kind: 'literal'; readonly literal: Literal }
  | NameTest
);

const NAME = new RegExp(NAME_PATTERN, 'y');
const NUMBER = /(?:\d+(\.\d*)?|(\.\d+))([eE][+-]?\d+)?/y;
const SYMBOL = /``\[|\(#|!=|<=|>=|<<|>>|=>|:=|::|\|\||\/\/|\.\.|./suy;
const REFERENCE = /&(?:(lt|gt|amp|quot|apos)|#(\d+)|#x([\da-fA-F]+));/y;
const COMMENT_MARK = /\(:|:\)/g;
const ENTITIES: Record<string, string> = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" };

function matchAt(pattern: RegExp, text: string, offset: number): RegExpExecArray | null {
  pattern.lastIndex = offset;
  return pattern.exec(text);
}

function isSpace(code: number): boolean {
  return code === 0x20 || code === 0x0a || code === 0x09;
}

export class Scanner {
  readonly source: Source;
  readonly text: string;
  /** Where reading goes on. Constructors move it themselves. */
  offset = 0;
  #token: Token | undefined;
  #tokenOffset = -1;
  #count = 0;

  constructor(source: Source) {
    this.source = source;
    this.text = source.text;
    const forbidden = findForbiddenCharacter(this.text);
    if (forbidden !== -1) {
      throw this.error(
        `A query cannot hold the character ${codePointLabel(this.text.charCodeAt(forbidden))}.`,
        forbidden,
      );
    }
  }

  error(message: string, at: number): DeweyError {
    return this.source.error('XPST0003', message, at);
  }

  /** The next token, which stays unread. */
  peek(): Token {
    if (this.#token === undefined || this.#tokenOffset !== this.offset) {
      this.#token = this.#scan(this.offset);
      this.#tokenOffset = this.offset;
    }
    return this.#token;
  }

  after(token: Token): Token {
    return this.#scan(token.at + token.text.length);
  }

  next(): Token {
    const token = this.peek();
    this.count();
    this.offset = token.at + token.text.length;
    return token;
  }

  /** Bounds the size of the tree, which takes a hundred times the memory of its text. */
  count(): void {
    if (++this.#count <= queryLimits.tokens) return;
    throw this.source.limitError('the tokens in a query', queryLimits.tokens, 'Pass data in variables.', this.offset);
  }

  /** Reads these very characters, if they are next. */
  skip(characters: string): boolean {
    if (!this.text.startsWith(characters, this.offset)) return false;
    this.offset += characters.length;
    return true;
  }

  /** Reads white space but no comments, and tells whether there was any. */
  skipSpace(): boolean {
    const start = this.offset;
    while (isSpace(this.text.charCodeAt(this.offset))) this.offset++;
    return this.offset > start;
  }

  /** Reads up to the next match of a global `pattern`, or to the end. */
  readUntil(pattern: RegExp): string {
    const start = this.offset;
    this.offset = matchAt(pattern, this.text, start)?.index ?? this.text.length;
    return this.text.slice(start, this.offset);
  }

  /** Reads the entity or character reference that is next. */
  readReference(): string {
    const [value, end] = this.#reference(this.offset);
    this.offset = end;
    return value;
  }

  /** The name without a colon that starts at `offset`, or the empty string. */
  ncNameAt(offset: number): string {
    const name = matchAt(NAME, this.text, offset)?.[0] ?? '';
    const colon = name.indexOf(':');
    return colon === -1 ? name : name.slice(0, colon);
  }

  #scan(from: number): Token {
    const { text } = this;
    const at = this.#skipIgnorable(from);
    if (at === text.length) return { kind: 'end', text: '', at };
    const first = text[at];
    if (first === '"' || first === "'") return this.#string(at);
    if (first === 'Q' && text[at + 1] === '{') return this.#bracedName(at);
    if (first === '*' && text[at + 1] === ':') {
      const local = this.ncNameAt(at + 2);
      if (local !== '') return { kind: 'wildcard', text: `*:${local}`, at, local };
    }
    const name = this.ncNameAt(at);
    if (name !== '') return this.#name(name, at);
    return this.#number(at) ?? { kind: 'symbol', text: matchAt(SYMBOL, text, at)?.[0] ?? first, at };
  }

  #skipIgnorable(from: number): number {
    let at = from;
    for (;;) {
      while (isSpace(this.text.charCodeAt(at))) at++;
      if (!this.text.startsWith('(:', at)) return at;
      const start = at;
      at += 2;
      for (let depth = 1; depth > 0; ) {
        const mark = matchAt(COMMENT_MARK, this.text, at);
        if (mark === null) throw this.error('The comment is never closed with ":)".', start);
        depth += mark[0] === '(:' ? 1 : -1;
        at = mark.index + 2;
      }
    }
  }

  #name(first: string, at: number): Token {
    const end = at + first.length;
    if (this.text[end] === ':') {
      if (this.text[end + 1] === '*') return { kind: 'wildcard', text: `${first}:*`, at, prefix: first };
      const local = this.ncNameAt(end + 1);
      if (local !== '') return { kind: 'name', text: `${first}:${local}`, at, name: { prefix: first, local, at } };
    }
    return { kind: 'name', text: first, at, name: { prefix: '', local: first, at } };
  }

  #bracedName(at: number): Token {
    const close = this.text.indexOf('}', at);
    if (close === -1 || this.text.lastIndexOf('{', close) !== at + 1) {
      throw this.error('The namespace after "Q{" must end with "}" and hold no other brace.', at);
    }
    const uri = collapseSpace(this.#expand(at + 2, close));
    if (this.text[close + 1] === '*') return { kind: 'wildcard', text: this.text.slice(at, close + 2), at, uri };
    const local = this.ncNameAt(close + 1);
    if (local === '') throw this.error('Expected a local name right after "Q{...}".', close + 1);
    const name: Name = { prefix: '', local, uri, at };
    return { kind: 'name', text: this.text.slice(at, close + 1 + local.length), at, name };
  }

  #number(at: number): Token | undefined {
    const match = matchAt(NUMBER, this.text, at);
    if (match === null) return undefined;
    const [text, fraction, bareFraction, exponent] = match;
    const end = at + text.length;
    if (this.ncNameAt(end) !== '') throw this.error('A number and a name after it need a space between them.', end);
    const type = exponent ? 'double' : (fraction ?? bareFraction) ? 'decimal' : 'integer';
    return { kind: 'literal', text, at, literal: { kind: 'literal', type, value: text, at } };
  }

  #string(at: number): Token {
    const quote = this.text[at];
    let value = '';
    let end = at;
    do {
      if (end > at) value += quote;
      const close = this.text.indexOf(quote, end + 1);
      if (close === -1) throw this.error(`The string is never closed with ${quote}.`, at);
      value += this.#expand(end + 1, close);
      end = close + 1;
    } while (this.text[end] === quote);
    const literal: Literal = { kind: 'literal', type: 'string', value, at };
    return { kind: 'literal', text: this.text.slice(at, end), at, literal };
  }

  /** The text between two offsets, with its references replaced. */
  #expand(start: number, end: number): string {
    const raw = this.text.slice(start, end);
    let value = '';
    let done = 0;
    for (let index = raw.indexOf('&'); index !== -1; index = raw.indexOf('&', done)) {
      const [character, after] = this.#reference(start + index);
      value += raw.slice(done, index) + character;
      done = after - start;
    }
    return value + raw.slice(done);
  }

  #reference(at: number): [value: string, end: number] {
    const match = matchAt(REFERENCE, this.text, at);
    if (match === null) {
      throw this.error('"&" must start &lt; &gt; &amp; &quot; &apos; or a character reference. Write it as &amp;.', at);
    }
    const [whole, entity, decimal, hexadecimal] = match;
    if (entity !== undefined) return [ENTITIES[entity], at + whole.length];
    const codePoint = decimal === undefined ? Number.parseInt(hexadecimal, 16) : Number(decimal);
    if (!isXmlCharacter(codePoint)) {
      throw this.source.error('XQST0090', `${excerpt(whole)} refers to no character that XML allows.`, at);
    }
    return [String.fromCodePoint(codePoint), at + whole.length];
  }
}
