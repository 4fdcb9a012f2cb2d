/** The Unicode Collation Algorithm, through `Intl.Collator`, which can only compare whole strings. */
import type { Run } from '../runtime/run.ts';
import { compareCodePoints, indexAfter } from './code-points.ts';
import type { CollationRules, Span } from './collation.ts';
import { checkCombiningMarks, piecesOf, tickFor } from './text.ts';
import type { UcaParameters } from './uca-parameters.ts';

type Compare = (a: string, b: string) => number;

/** What is ignored beside, or in place of, the spaces and punctuation that `Intl.Collator` can ignore. */
const VARIABLES = {
  space: '\\p{White_Space}',
  punct: undefined,
  symbol: '[\\p{Sm}\\p{Sk}\\p{So}]',
  currency: '\\p{S}',
} as const;

/** It sorts after every other character, in every language. */
const HIGHEST = '\uffff';
/** The first letters of a contraction, such as Hungarian "dzs", do not sort as its beginning. */
const CONTRACTION_LENGTH = 4;

export class UcaCollation implements CollationRules {
  readonly hasExactKeys = false;
  /** Each breaks the ties of those before it. */
  readonly #levels: readonly Compare[];
  readonly #primary: Compare;
  /** Matches at a character that belongs with the one before it. */
  readonly #continuation: RegExp;

  constructor(parameters: UcaParameters) {
    this.#levels = levelsOf(parameters);
    this.#primary = comparer(parameters, 'base');
    this.#continuation = new RegExp(parameters.numeric === 'yes' ? '\\p{M}|(?<=\\p{Nd})\\p{Nd}' : '\\p{M}', 'uy');
  }

  compare(a: string, b: string): number {
    checkCombiningMarks(a);
    checkCombiningMarks(b);
    for (const compare of this.#levels) {
      const order = compare(a, b);
      if (order !== 0) return order;
    }
    return 0;
  }

  equals(a: string, b: string): boolean {
    return a === b || this.compare(a, b) === 0;
  }

  find(text: string, part: string, run: Run): Span | undefined {
    return this.equals(part, '') ? [0, 0] : this.#findFrom(text, 0, part, run);
  }

  startsWith(text: string, part: string, run: Run): boolean {
    return this.equals(part, '') || this.#matchEnd(text, this.#skipIgnored(text, 0, run), part, run) !== undefined;
  }

  endsWith(text: string, part: string, run: Run): boolean {
    if (this.equals(part, '')) return true;
    for (let from = 0; ; ) {
      const span = this.#findFrom(text, from, part, run);
      if (span === undefined) return false;
      if (this.#skipIgnored(text, span[1], run) === text.length) return true;
      from = this.#unitEnd(text, span[0], run);
    }
  }

  #findFrom(text: string, from: number, part: string, run: Run): Span | undefined {
    for (let start = this.#skipIgnored(text, from, run); start < text.length; ) {
      const end = this.#matchEnd(text, start, part, run);
      if (end !== undefined) return [start, end];
      start = this.#skipIgnored(text, this.#unitEnd(text, start, run), run);
    }
    return undefined;
  }

  /** Lengthens a candidate, unit by unit, for as long as its letters could be the first of `part`. */
  #matchEnd(text: string, start: number, part: string, run: Run): number | undefined {
    for (let end = start, misses = 0; end < text.length && misses < CONTRACTION_LENGTH; ) {
      end = this.#unitEnd(text, end, run);
      const candidate = text.slice(start, end);
      tickFor(candidate, run);
      tickFor(part, run);
      if (this.equals(candidate, part)) return end;
      const isBeginning = this.#primary(candidate, part) <= 0 && this.#primary(part, candidate + HIGHEST) <= 0;
      misses = isBeginning ? 0 : misses + 1;
      end = this.#skipIgnored(text, end, run);
    }
    return undefined;
  }

  #skipIgnored(text: string, from: number, run: Run): number {
    let start = from;
    while (start < text.length) {
      const end = this.#unitEnd(text, start, run);
      if (!this.equals(text.slice(start, end), '')) break;
      start = end;
    }
    return start;
  }

  /** A match does not part a letter from its accents, or the digits of a number that is compared as one. */
  #unitEnd(text: string, start: number, run: Run): number {
    let end = start;
    do {
      run.tick();
      end = indexAfter(text, end);
      this.#continuation.lastIndex = end;
    } while (this.#continuation.test(text));
    return end;
  }
}

function levelsOf(parameters: UcaParameters): Compare[] {
  const { strength = '3', caseLevel, alternate } = parameters;
  const levels: Compare[] = [];
  if (caseLevel === 'yes') {
    if (strength > '1') levels.push(comparer(parameters, 'accent'));
    levels.push(comparer(parameters, 'case'));
  } else if (strength < '3') {
    levels.push(comparer(parameters, strength === '1' ? 'base' : 'accent'));
  }
  if (strength >= '3') levels.push(comparer(parameters, 'variant'));
  if (strength >= '4' && alternate === 'shifted') {
    levels.push(comparer({ ...parameters, alternate: 'non-ignorable' }, 'variant'));
  }
  if (strength === '5') levels.push((a, b) => compareCodePoints(a.normalize('NFD'), b.normalize('NFD')));
  return levels;
}

function comparer(parameters: UcaParameters, sensitivity: Intl.CollatorOptions['sensitivity']): Compare {
  const { locale, alternate, maxVariable = 'punct', numeric, caseFirst } = parameters;
  const ignores = alternate === 'shifted' || alternate === 'blanked';
  const { compare } = new Intl.Collator(locale, {
    sensitivity,
    caseFirst,
    numeric: numeric && numeric === 'yes',
    ignorePunctuation: alternate && ignores && maxVariable !== 'space',
  });
  const source = ignores ? VARIABLES[maxVariable] : undefined;
  if (source === undefined) return compare;
  const variables = new RegExp(source, 'gu');
  const strip = (text: string): string =>
    piecesOf(text)
      .map((piece) => piece.replace(variables, ''))
      .join('');
  return (a, b) => compare(strip(a), strip(b));
}
