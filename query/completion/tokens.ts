/** Splits a query that may be unfinished or wrong into tokens. It never fails, which is why the parser cannot serve. */

export interface Token {
  readonly kind: 'name' | 'variable' | 'string' | 'number' | 'symbol';
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

const PART = String.raw`[\p{L}\p{Nl}_][\p{L}\p{N}\p{M}_.\u00b7-]*`;
const NAME = String.raw`Q\{[^{}]*\}(?:${PART}|\*)?|\*:(?!:)(?:${PART})?|${PART}(?::(?![:=])(?:${PART}|\*)?)?`;
const TOKEN = new RegExp(
  [
    `(${NAME})`,
    String.raw`(\$\s*(?:${NAME})?)`,
    `("[^"]*(?:""[^"]*)*"?|'[^']*(?:''[^']*)*'?)`,
    String.raw`((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)`,
    String.raw`(\/\/|::|\.\.|:=|[!<>]=|=>|<<|>>|\|\||\S)`,
  ].join('|'),
  'uy',
);
const KINDS = ['name', 'variable', 'string', 'number', 'symbol'] as const;
const SPACE = /\s*/y;
const COMMENT_MARK = /\(:|:\)/g;
const MARKUP_MARK = /\{\{|\{|<\/[^>]*>|\/>|<[\p{L}_]/gu;
const ENTITIES: Readonly<Record<string, string>> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

export class Tokens {
  endsInComment = false;
  readonly #text: string;
  #at = 0;

  constructor(text: string) {
    this.#text = text;
  }

  next(): Token | undefined {
    this.#skipSpace();
    TOKEN.lastIndex = this.#at;
    const match = TOKEN.exec(this.#text);
    if (match === null) return undefined;
    const kind = KINDS[match.slice(1).findIndex((group) => group !== undefined)];
    this.#at = TOKEN.lastIndex;
    return { kind, text: match[0], start: match.index, end: this.#at };
  }

  peek(): Token | undefined {
    const at = this.#at;
    const token = this.next();
    this.#at = at;
    return token;
  }

  /**
   * Passes over a direct constructor, in which `depth` elements are open, up to its end or into its next enclosed
   * expression. Gives how many are open then, or -1 if the text ends first.
   */
  skipMarkup(depth: number): number {
    let open = depth;
    for (MARKUP_MARK.lastIndex = this.#at; open > 0; ) {
      const [mark] = MARKUP_MARK.exec(this.#text) ?? [];
      this.#at = mark === undefined ? this.#text.length : MARKUP_MARK.lastIndex;
      if (mark === undefined) return -1;
      if (mark === '{') break;
      if (mark !== '{{') open += mark.endsWith('>') ? -1 : 1;
    }
    return open;
  }

  #skipSpace(): void {
    for (;;) {
      SPACE.lastIndex = this.#at;
      this.#at += SPACE.exec(this.#text)?.[0].length ?? 0;
      if (!this.#text.startsWith('(:', this.#at)) return;
      COMMENT_MARK.lastIndex = this.#at + 2;
      for (let depth = 1; depth > 0; ) {
        const [mark] = COMMENT_MARK.exec(this.#text) ?? [];
        this.#at = mark === undefined ? this.#text.length : COMMENT_MARK.lastIndex;
        this.endsInComment = mark === undefined;
        depth = mark === undefined ? 0 : depth + (mark === '(:' ? 1 : -1);
      }
    }
  }
}

export function isClosed({ text }: Token): boolean {
  return text.split(text[0]).length % 2 === 1;
}

/** The value of a string literal, closed or not. */
export function stringIn(token: Token): string {
  const [quote] = token.text;
  return token.text
    .slice(1, isClosed(token) ? -1 : undefined)
    .replaceAll(quote + quote, quote)
    .replace(/&(amp|lt|gt|quot|apos);|&#(x[\da-fA-F]{1,5}|\d{1,6});/g, (_, name?: string, code?: string) =>
      name === undefined ? String.fromCodePoint(Number(`0${code}`)) : ENTITIES[name],
    );
}

/** What stands for a value between two such quotes, on one line. */
export function escaped(value: string, quote: string): string {
  return value
    .replaceAll('&', '&amp;')
    .replaceAll(quote, quote + quote)
    .replace(/[\t\n\r\u0085\u2028]/g, (character) => `&#${character.charCodeAt(0)};`);
}
