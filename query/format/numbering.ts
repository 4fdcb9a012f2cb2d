/** The ways to write a whole number that a format token can ask for. */
import { type DigitPattern, hasDigit, PLAIN_DIGITS, readDigitPattern, writeDigits } from './digits.ts';
import { inTitleCase, inWords, ordinalSuffix } from './english.ts';
import type { Refuse } from './pictures.ts';

/** Takes decimal digits. `undefined` for a number outside its range. */
type Spelling = (digits: string, isOrdinal: boolean) => string | undefined;

export interface Numbering {
  readonly spelling: Spelling | undefined;
  /** For when there is no spelling, or the number is outside its range. */
  readonly pattern: DigitPattern;
  readonly isOrdinal: boolean;
}

function within(least: number, greatest: number, spell: (value: number) => string): Spelling {
  return (digits) => {
    const value = Number(digits);
    return value >= least && value <= greatest ? spell(value) : undefined;
  };
}

/** a, b, ... z, aa, ab, ... */
function alphabetic(letters: string): Spelling {
  return within(1, Number.MAX_SAFE_INTEGER, (value) => {
    let text = '';
    for (let rest = value; rest > 0; rest = Math.floor((rest - 1) / letters.length)) {
      text = letters[(rest - 1) % letters.length] + text;
    }
    return text;
  });
}

/** Each digit, as indexes into the letters for one, five and ten of its place. */
const ROMAN_DIGITS = ['', '0', '00', '000', '01', '1', '10', '100', '1000', '02'];

function roman(letters: string): Spelling {
  return within(1, 3999, (value) => {
    let text = '';
    for (let rest = value, one = 0; rest > 0; rest = Math.floor(rest / 10), one += 2) {
      text = ROMAN_DIGITS[rest % 10].replace(/./g, (index) => letters[one + Number(index)]) + text;
    }
    return text;
  });
}

/** Unicode has a character for each number up to twenty, in order. */
function enclosed(one: string): Spelling {
  return within(1, 20, (value) => String.fromCharCode(one.charCodeAt(0) + value - 1));
}

function kanjiGroup(value: number): string {
  let text = '';
  for (let rest = value, place = 0; rest > 0; rest = Math.floor(rest / 10), place++) {
    const digit = rest % 10;
    if (digit === 0) continue;
    text = (digit === 1 && place > 0 ? '' : '一二三四五六七八九'[digit - 1]) + ['', '十', '百', '千'][place] + text;
  }
  return text;
}

function kanji(value: number): string {
  let text = '';
  for (let rest = value, scale = 0; rest > 0; rest = Math.floor(rest / 10_000), scale++) {
    if (rest % 10_000 > 0) text = kanjiGroup(rest % 10_000) + ['', '万', '億', '兆'][scale] + text;
  }
  return text || '〇';
}

function words(inCase: (words: string) => string): Spelling {
  return (digits, isOrdinal) => {
    const text = inWords(digits, isOrdinal);
    return text && inCase(text);
  };
}

const SPELLINGS: ReadonlyMap<string, Spelling> = new Map([
  ['a', alphabetic('abcdefghijklmnopqrstuvwxyz')],
  ['A', alphabetic('ABCDEFGHIJKLMNOPQRSTUVWXYZ')],
  ['α', alphabetic('αβγδεζηθικλμνξοπρστυφχψω')],
  ['Α', alphabetic('ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ')],
  ['i', roman('ivxlcdm')],
  ['I', roman('IVXLCDM')],
  ['w', words((text) => text)],
  ['W', words((text) => text.toUpperCase())],
  ['Ww', words(inTitleCase)],
  ['①', enclosed('①')],
  ['⑴', enclosed('⑴')],
  ['⒈', enclosed('⒈')],
  ['一', within(0, Number.MAX_SAFE_INTEGER, kanji)],
]);

/** `undefined` for a token that names no known numbering. */
export function readNumbering(token: string, isOrdinal: boolean, refuse: Refuse): Numbering | undefined {
  if (hasDigit(token)) return { spelling: undefined, pattern: readDigitPattern(token, refuse), isOrdinal };
  const spelling = SPELLINGS.get(token);
  return spelling && { spelling, pattern: PLAIN_DIGITS, isOrdinal };
}

/** Digits are padded to `width` with zeros, and anything else with spaces after it. */
export function writeNumber(digits: string, { spelling, pattern, isOrdinal }: Numbering, width = 0): string {
  const spelled = spelling?.(digits, isOrdinal);
  if (spelled !== undefined) return spelled.padEnd(width);
  const text = writeDigits(digits.padStart(Math.max(pattern.mandatory, width), '0'), pattern.zero, pattern.grouping);
  return isOrdinal ? text + ordinalSuffix(digits) : text;
}
