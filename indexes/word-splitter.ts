/**
 * Splits UTF-8 into folded words (docs/format.md).
 *
 * SPLIT-1: the words depend on the bytes alone, in every release and on every platform. A removal finds its postings by
 *          splitting the old value again.
 * SPLIT-2: a word holds no zero byte, and has at most `WORD_BYTES_MAX`.
 */
import { type ByteString, NO_BYTES, toByteString } from '../base/bytes.ts';
import { ASCII_FOLDS, CHARACTER, characters } from './word-characters.ts';

/** With the zero that ends it, a word fits `KEY_PREFIX_BYTES_MAX`. */
export const WORD_BYTES_MAX = 47;
/** A longer word keeps this many bytes. `LONG_MARK` and a hash of the rest follow. */
export const WORD_BYTES_KEPT = 39;
export const LONG_MARK = 0xff;

/** The bytes beyond those kept are hashed whenever there are this many. One more character always fits. */
const BUFFER_BYTES = 256;
const FOLD_BYTES_MAX = 64;
const HASH = { lowStart: 0x811c9dc5 | 0, lowFactor: 0x01000193, highStart: 1, highFactor: 0x5bd1e995 } as const;

/** One splitter serves many texts. */
export class WordSplitter {
  readonly word: Buffer = Buffer.alloc(BUFFER_BYTES + FOLD_BYTES_MAX);
  length = 0;
  /** Where the word stands in the text's bytes. */
  start = 0;
  end = 0;
  #bytes: Buffer = NO_BYTES;
  #limit = 0;
  #isLong = false;
  #low = 0;
  #high = 0;

  reset(bytes: Buffer, start = 0, end = bytes.length): this {
    this.#bytes = bytes;
    this.end = start;
    this.#limit = end;
    return this;
  }

  next(): boolean {
    const bytes = this.#bytes;
    const limit = this.#limit;
    const { word } = this;
    let at = this.end;
    while (at < limit && bytes[at] < 0x80 && ASCII_FOLDS[bytes[at]] === 0) at++;
    this.start = at;
    const stop = Math.min(limit, at + WORD_BYTES_MAX);
    let length = 0;
    for (; at < stop; at++) {
      const folded = ASCII_FOLDS[bytes[at]];
      if (folded === 0) break;
      word[length++] = folded;
    }
    this.length = length;
    this.end = at;
    if (at < limit && (at === stop || bytes[at] >= 0x80)) this.#finishAnyWord();
    return this.length > 0;
  }

  text(): ByteString {
    return toByteString(this.word, 0, this.length);
  }

  #finishAnyWord(): void {
    const bytes = this.#bytes;
    const { word } = this;
    let isUnspaced = false;
    let at = this.end;
    this.#isLong = false;
    while (at < this.#limit) {
      const first = bytes[at];
      const size = first < 0xc0 ? 1 : first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4;
      const point = size === 1 || at + size > this.#limit ? 0 : codePointAt(bytes, at, size);
      let kind: number = ASCII_FOLDS[first] === 0 ? CHARACTER.separator : CHARACTER.letter;
      if (point !== 0) kind = characters().classOf(point);
      const isPart = kind !== CHARACTER.separator && kind !== CHARACTER.ignored;
      if (this.length === 0) {
        this.start = at;
        isUnspaced = kind === CHARACTER.unspaced;
      } else if (kind <= CHARACTER.unspaced && (isUnspaced || kind !== CHARACTER.letter)) break;
      if (isPart && size === 1) word[this.length++] = ASCII_FOLDS[first];
      else if (isPart) {
        const fold = characters().foldOf(point);
        if (fold === undefined) for (let index = 0; index < size; index++) word[this.length++] = bytes[at + index];
        else for (let index = 0; index < fold.length; index++) word[this.length++] = fold[index];
      }
      if (this.length >= BUFFER_BYTES) this.#hashTail();
      at += size;
    }
    this.end = at;
    if (this.#isLong || this.length > WORD_BYTES_MAX) this.#shorten();
  }

  #hashTail(): void {
    let low = this.#isLong ? this.#low : HASH.lowStart;
    let high = this.#isLong ? this.#high : HASH.highStart;
    for (let index = WORD_BYTES_KEPT; index < this.length; index++) {
      low = Math.imul(low ^ this.word[index], HASH.lowFactor);
      high = Math.imul(high ^ this.word[index], HASH.highFactor);
    }
    this.#low = low;
    this.#high = high;
    this.#isLong = true;
    this.length = WORD_BYTES_KEPT;
  }

  #shorten(): void {
    this.#hashTail();
    const { word } = this;
    word[this.length++] = LONG_MARK;
    for (let shift = 25; shift >= 4; shift -= 7) word[this.length++] = 0x80 | (this.#low >>> shift);
    for (let shift = 25; shift >= 11; shift -= 7) word[this.length++] = 0x80 | (this.#high >>> shift);
  }
}

function codePointAt(bytes: Buffer, at: number, size: number): number {
  let point = bytes[at] & (0x7f >> size);
  for (let index = 1; index < size; index++) point = (point << 6) | (bytes[at + index] & 0x3f);
  return point;
}

const shared = new WordSplitter();

/** For short texts, such as a search or a name. */
export function splitWords(text: string): ByteString[] {
  const words: ByteString[] = [];
  for (shared.reset(Buffer.from(text)); shared.next(); ) words.push(shared.text());
  return words;
}
