import type { DeweyError } from '../../base/errors.ts';
import { excerpt } from '../../xml/faults.ts';
import { queryLimits } from '../limits.ts';
import { collapseSpace } from '../values/whitespace.ts';
import { Scanner } from './scanner.ts';
import type { Source } from './source.ts';
import type { Expression, Name, UriLiteral } from './tree.ts';

/** Names that start other expressions or types when "(" follows, so that no function can have them unprefixed. */
const RESERVED_FUNCTION_NAMES = new Set([
  ...['array', 'attribute', 'comment', 'document-node', 'element', 'empty-sequence', 'function', 'if', 'item'],
  ...['map', 'namespace-node', 'node', 'processing-instruction', 'schema-attribute', 'schema-element', 'switch'],
  ...['text', 'typeswitch'],
]);

/** What all parts of the grammar share. They reach each other through `single`, and so import no cycle. */
export class Parser extends Scanner {
  readonly #parseSingle: (parser: Parser) => Expression;
  #depth = 0;

  constructor(source: Source, parseSingle: (parser: Parser) => Expression) {
    super(source);
    this.#parseSingle = parseSingle;
  }

  /** Every cycle of the grammar passes through `enter` and `leave`. */
  enter(): void {
    if (++this.#depth > queryLimits.nesting) throw this.source.nestingError(this.offset);
  }

  leave(): void {
    this.#depth--;
  }

  /** An expression without a comma at its top. */
  single(): Expression {
    this.enter();
    const expression = this.#parseSingle(this);
    this.leave();
    return expression;
  }

  expression(): Expression {
    const { at } = this.peek();
    const items = [this.single()];
    while (this.accept(',')) items.push(this.single());
    return items.length === 1 ? items[0] : { kind: 'sequence', items, at };
  }

  /** An expression, or nothing, between two symbols. */
  enclosed(open = '{', close = '}'): Expression {
    const at = this.expect(open);
    if (this.accept(close)) return { kind: 'sequence', items: [], at };
    const expression = this.expression();
    this.expect(close);
    return expression;
  }

  /** One or more. */
  separated<T>(separator: string, parse: (parser: Parser) => T): T[] {
    const items = [parse(this)];
    while (this.accept(separator)) items.push(parse(this));
    return items;
  }

  /** Any number, with commas, between two symbols. */
  list<T>(open: string, close: string, parse: (parser: Parser) => T): T[] {
    this.expect(open);
    const items: T[] = [];
    if (this.accept(close)) return items;
    do items.push(parse(this));
    while (this.accept(','));
    if (!this.accept(close)) throw this.unexpected(`"," or "${close}"`);
    return items;
  }

  sees(text: string): boolean {
    return this.peek().text === text;
  }

  accept(text: string): boolean {
    if (this.peek().text !== text) return false;
    this.next();
    return true;
  }

  /** Reads a symbol even where it starts a longer token, which the grammar would not allow here. */
  acceptStart(symbol: string): boolean {
    const token = this.peek();
    if (!token.text.startsWith(symbol)) return false;
    this.offset = token.at + symbol.length;
    return true;
  }

  acceptOneOf<T extends string>(...choices: T[]): T | undefined {
    return choices.find((choice) => this.accept(choice));
  }

  /** Reads keywords or symbols in turn, and gives the offset of the first. */
  expect(...texts: string[]): number {
    const { at } = this.peek();
    for (const text of texts) if (!this.accept(text)) throw this.unexpected(`"${text}"`);
    return at;
  }

  expectOneOf<T extends string>(...choices: T[]): T {
    const choice = this.acceptOneOf(...choices);
    if (choice === undefined) throw this.unexpected(choices.map((text) => `"${text}"`).join(' or '));
    return choice;
  }

  unexpected(expected: string): DeweyError {
    const token = this.peek();
    const shown = /^["']/.test(token.text) ? `the string ${excerpt(token.text)}` : `"${excerpt(token.text)}"`;
    return this.error(
      `Expected ${expected}, but found ${token.kind === 'end' ? 'the end of the query' : shown}.`,
      token.at,
    );
  }

  name(what = 'a name'): Name {
    const token = this.peek();
    if (token.kind !== 'name') throw this.unexpected(what);
    this.next();
    return token.name;
  }

  /** Stops before a colon, so that `map { $m?a:b }` has the key `$m?a`. */
  ncName(what = 'a name without a prefix'): string {
    const { at } = this.peek();
    const name = this.ncNameAt(at);
    if (name === '') throw this.unexpected(what);
    this.offset = at + name.length;
    return name;
  }

  /** The name is placed at its "$". */
  variableName(): Name {
    const at = this.expect('$');
    return { ...this.name('the name of a variable'), at };
  }

  checkFunctionName(name: Name): void {
    if (name.prefix === '' && name.uri === undefined && RESERVED_FUNCTION_NAMES.has(name.local)) {
      const remedy = ['if', 'switch', 'typeswitch'].includes(name.local) ? ' Put the expression in parentheses.' : '';
      throw this.error(`"${name.local}" is reserved and cannot name a function.${remedy}`, name.at);
    }
  }

  seesString(): boolean {
    const token = this.peek();
    return token.kind === 'literal' && token.literal.type === 'string';
  }

  string(): string {
    const token = this.peek();
    if (token.kind !== 'literal' || token.literal.type !== 'string') throw this.unexpected('a string in quotes');
    this.next();
    return token.literal.value;
  }

  uri(): UriLiteral {
    const { at } = this.peek();
    return { value: collapseSpace(this.string()), at };
  }
}
