/** What one character of a match may be. */

/** The first and the last code point. */
export type Range = readonly [first: number, last: number];

/** A union of ranges and of Unicode's general categories. A category's name is as JavaScript writes it: `\p{Lu}`. */
export interface Members {
  readonly ranges: readonly Range[];
  readonly categories: readonly string[];
}

const CODE_POINT_MAX = 0x10ffff;
const UNKNOWN = 0;
const ABSENT = 1;
const PRESENT = 2;

export class CharacterSet {
  /** In order, and apart. */
  readonly #ranges: readonly Range[];
  readonly #categories: readonly string[];
  readonly #isNegated: boolean;
  /** Taken away after the negation. */
  readonly #without: CharacterSet | undefined;
  #latin1: Uint8Array | undefined;

  constructor({ ranges, categories }: Members, isNegated = false, without?: CharacterSet) {
    this.#ranges = merge(ranges);
    this.#categories = [...new Set(categories)];
    this.#isNegated = isNegated;
    this.#without = without;
  }

  has(codePoint: number): boolean {
    if (codePoint > 0xff) return this.#lookUp(codePoint);
    this.#latin1 ??= new Uint8Array(0x100);
    if (this.#latin1[codePoint] === UNKNOWN) this.#latin1[codePoint] = this.#lookUp(codePoint) ? PRESENT : ABSENT;
    return this.#latin1[codePoint] === PRESENT;
  }

  /** An atom of a JavaScript regular expression with the flag `u`. */
  toSource(): string {
    const ranges = this.#ranges.map(([first, last]) =>
      first === last ? escaped(first) : `${escaped(first)}-${escaped(last)}`,
    );
    const own = `[${this.#isNegated ? '^' : ''}${ranges.join('')}${this.#categories.join('')}]`;
    return this.#without === undefined ? own : `(?:(?!${this.#without.toSource()})${own})`;
  }

  #lookUp(codePoint: number): boolean {
    const isListed = includes(this.#ranges, codePoint) || isInCategories(this.#categories, codePoint);
    return isListed !== this.#isNegated && this.#without?.has(codePoint) !== true;
  }
}

export function complement(ranges: readonly Range[]): Range[] {
  const gaps: Range[] = [];
  let next = 0;
  for (const [first, last] of merge(ranges)) {
    if (first > next) gaps.push([next, first - 1]);
    next = last + 1;
  }
  if (next <= CODE_POINT_MAX) gaps.push([next, CODE_POINT_MAX]);
  return gaps;
}

export function merge(ranges: readonly Range[]): Range[] {
  const merged: [number, number][] = [];
  for (const [first, last] of ranges.toSorted((a, b) => a[0] - b[0])) {
    const previous = merged.at(-1);
    if (previous === undefined || first > previous[1] + 1) merged.push([first, last]);
    else previous[1] = Math.max(previous[1], last);
  }
  return merged;
}

function includes(ranges: readonly Range[], codePoint: number): boolean {
  for (let low = 0, high = ranges.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (codePoint < ranges[middle][0]) high = middle;
    else if (codePoint > ranges[middle][1]) low = middle + 1;
    else return true;
  }
  return false;
}

/** There are only some dozens of categories. */
const categoryTests = new Map<string, RegExp>();

function isInCategories(categories: readonly string[], codePoint: number): boolean {
  for (const category of categories) {
    let test = categoryTests.get(category);
    if (test === undefined) {
      test = new RegExp(category, 'u');
      categoryTests.set(category, test);
    }
    if (test.test(String.fromCodePoint(codePoint))) return true;
  }
  return false;
}

function escaped(codePoint: number): string {
  return `\\u{${codePoint.toString(16)}}`;
}
