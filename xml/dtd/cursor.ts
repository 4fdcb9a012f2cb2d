import { limits } from '../../base/limits.ts';
import { excerpt, type Place, syntaxError } from '../faults.ts';
import { nameTooLong } from '../limits.ts';
import { NAME_PATTERN, NAME_TOKEN_PATTERN } from '../names.ts';
import { isSpace } from '../strings.ts';
import type { DtdRequest } from './resolver.ts';

const NAME = new RegExp(NAME_PATTERN, 'y');
const NAME_TOKEN = new RegExp(NAME_TOKEN_PATTERN, 'y');
const NOT_IN_PUBLIC_ID = /[^ \r\na-zA-Z0-9\-'()+,./:=?;!*#@$_%]/;

/** Reads the tokens of a DTD from one piece of text. */
export class Cursor {
  readonly text: string;
  offset: number;
  readonly placeOf: (offset: number) => Place;

  constructor(text: string, offset: number, placeOf: (offset: number) => Place) {
    this.text = text;
    this.offset = offset;
    this.placeOf = placeOf;
  }

  get atEnd(): boolean {
    return this.offset >= this.text.length;
  }

  get place(): Place {
    return this.placeOf(this.offset);
  }

  fail(finding: string): never {
    throw syntaxError(finding, this.place);
  }

  expected(what: string): never {
    const rest = /^[^\n]{1,20}/.exec(this.text.slice(this.offset, this.offset + 20))?.[0].toWellFormed();
    this.fail(`expected ${what} in the DTD${rest === undefined ? '' : ` but found "${rest}"`}`);
  }

  sees(token: string): boolean {
    return this.text.startsWith(token, this.offset);
  }

  accept(token: string): boolean {
    if (!this.sees(token)) return false;
    this.offset += token.length;
    return true;
  }

  require(token: string): void {
    if (!this.accept(token)) this.expected(`"${token}"`);
  }

  /** True if there was any. */
  skipSpace(): boolean {
    const start = this.offset;
    while (isSpace(this.text.charCodeAt(this.offset))) this.offset++;
    return this.offset > start;
  }

  requireSpace(): void {
    if (!this.skipSpace()) this.expected('white space');
  }

  /** Gives the text up to `terminator`, and moves past that. */
  until(terminator: string, what: string): string {
    const end = this.text.indexOf(terminator, this.offset);
    if (end === -1) this.fail(`${what} in the DTD is never closed`);
    const passed = this.text.slice(this.offset, end);
    this.offset = end + terminator.length;
    return passed;
  }

  name(): string {
    return this.#match(NAME, 'a name');
  }

  /** Namespaces in XML allows no colon in the name of an entity, a notation or an instruction's target. */
  plainName(): string {
    const name = this.name();
    if (name.includes(':')) this.fail(`the name "${excerpt(name)}" cannot contain a colon`);
    return name;
  }

  nameToken(): string {
    return this.#match(NAME_TOKEN, 'a name token');
  }

  get seesQuote(): boolean {
    return this.sees('"') || this.sees("'");
  }

  literal(): string {
    if (!this.seesQuote) this.expected('a quoted value');
    return this.until(this.text[this.offset++], 'a quoted value');
  }

  /** `SYSTEM "..."` or `PUBLIC "..." "..."`. Only a notation may leave out the second literal. */
  externalId(systemIdOptional = false): DtdRequest {
    if (this.accept('SYSTEM')) {
      this.requireSpace();
      return { systemId: this.literal() };
    }
    if (!this.accept('PUBLIC')) this.expected('SYSTEM or PUBLIC');
    this.requireSpace();
    const written = this.literal();
    if (NOT_IN_PUBLIC_ID.test(written)) this.fail('a public identifier has a character that is not allowed in it');
    const publicId = written.replace(/[ \r\n]+/g, ' ').trim();
    const spaced = this.skipSpace();
    if (systemIdOptional && !this.seesQuote) return { systemId: '', publicId };
    if (!spaced) this.expected('white space and a system identifier');
    return { systemId: this.literal(), publicId };
  }

  #match(pattern: RegExp, what: string): string {
    pattern.lastIndex = this.offset;
    const token = pattern.exec(this.text)?.[0] ?? this.expected(what);
    if (token.length > limits.xmlNameLength) throw nameTooLong(this.place);
    this.offset += token.length;
    return token;
  }
}
