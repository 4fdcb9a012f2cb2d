/** What each character is to the word splitter. It never asks the platform, whose Unicode version changes. */
import { CLASS_RANGES, FOLDS } from './word-tables.ts';

export const CHARACTER = {
  separator: 0,
  /** A letter or digit. */
  letter: 1,
  /** Of a script that is written without spaces. Each is a word. */
  unspaced: 2,
  /** It belongs to the character before, as a vowel sign does. */
  mark: 3,
  /** An accent or an invisible character. It is left out, and does not end a word. */
  ignored: 4,
} as const;

const CLASS_LETTERS = 'slumi';
const CLASS_MASK = 7;
const FOLDED = 8;
const CODE_POINTS = 0x110000;
const HANGUL = { first: 0xac00, count: 11_172, lead: 0x1100, vowel: 0x1161, tail: 0x11a7, vowels: 21, tails: 28 };

/** By byte: an ASCII letter or digit in lower case, or 0. */
export const ASCII_FOLDS: Uint8Array = Uint8Array.from({ length: 256 }, (_, byte) =>
  /[0-9A-Za-z]/.test(String.fromCharCode(byte)) ? byte | 0x20 : 0,
);

class Characters {
  readonly #flags = new Uint8Array(CODE_POINTS);
  readonly #folds = new Map<number, Buffer>();

  constructor() {
    let end = CODE_POINTS;
    for (const range of CLASS_RANGES.trim().split(/\s/).reverse()) {
      const start = parseHex(range.slice(1));
      this.#flags.fill(CLASS_LETTERS.indexOf(range[0]), start, end);
      end = start;
    }
    for (const fold of FOLDS.trim().split(/\s/)) {
      const [source, target] = fold.split(':');
      const [first, count = 1] = source.split('+').map(parseHex);
      const [head, ...rest] = target.split('.').map(parseHex);
      for (let index = 0; index < count; index++) this.#define(first + index, [head + index, ...rest]);
    }
    this.#flags.fill(CHARACTER.unspaced | FOLDED, HANGUL.first, HANGUL.first + HANGUL.count);
  }

  classOf(point: number): number {
    return this.#flags[point] & CLASS_MASK;
  }

  /** The UTF-8 that stands for it in a word, unless that is its own. */
  foldOf(point: number): Buffer | undefined {
    if ((this.#flags[point] & FOLDED) === 0) return undefined;
    return this.#folds.get(point) ?? this.#define(point, jamoOf(point));
  }

  #define(point: number, target: readonly number[]): Buffer {
    const bytes = Buffer.from(String.fromCodePoint(...target));
    this.#flags[point] |= FOLDED;
    this.#folds.set(point, bytes);
    return bytes;
  }
}

function parseHex(text: string): number {
  return Number.parseInt(text, 16);
}

function jamoOf(syllable: number): number[] {
  const index = syllable - HANGUL.first;
  const pair = Math.floor(index / HANGUL.tails);
  const jamo = [HANGUL.lead + Math.floor(pair / HANGUL.vowels), HANGUL.vowel + (pair % HANGUL.vowels)];
  return index % HANGUL.tails === 0 ? jamo : [...jamo, HANGUL.tail + (index % HANGUL.tails)];
}

let loaded: Characters | undefined;

/** For code points beyond ASCII. The tables are read when the first of those is met. */
export function characters(): Characters {
  loaded ??= new Characters();
  return loaded;
}
