/** Numbers the different words of a batch, with no string or object for a word. */
import { ByteWriter, compareBytes } from '../base/bytes.ts';
import type { Steps } from '../base/slices.ts';

/** The fields of a word, in a run of 32-bit numbers. The last three are the batch's to use. */
export const WORD = { hash: 0, start: 1, length: 2, uses: 3, lastNode: 4, usesInNode: 5, fields: 6 } as const;

const WORK_PER_STEP = 4096;
/** Its fields, and about four slots. */
const WORD_BYTES = 4 * (WORD.fields + 4);

export function withFields(table: Int32Array, length: number): Int32Array {
  if (length <= table.length) return table;
  const larger = new Int32Array(length + (length >> 1));
  larger.set(table);
  return larger;
}

/** A word's number is where its fields start. */
export class WordTable {
  readonly spellings = new ByteWriter();
  words: Int32Array = new Int32Array(2 * WORD.fields);
  #wordsEnd = 0;
  /** Open addressing: a word's number, plus 1. */
  #slots = new Int32Array(16);
  /** Unknown to the texts, so that none can be made to collide. */
  readonly #seed = (Math.random() * 2 ** 32) | 0;

  get weightBytes(): number {
    return this.spellings.length + (this.#wordsEnd / WORD.fields) * WORD_BYTES;
  }

  clear(): void {
    this.spellings.length = 0;
    this.#wordsEnd = 0;
    this.#slots.fill(0);
  }

  numberOf(spelling: Buffer, length: number): number {
    let hash = this.#seed;
    for (let index = 0; index < length; index++) hash = Math.imul(hash ^ spelling[index], 0x01000193);
    hash ^= hash >>> 15;
    const slots = this.#slots;
    const words = this.words;
    const { bytes } = this.spellings;
    let slot = hash & (slots.length - 1);
    for (; slots[slot] !== 0; slot = (slot + 1) & (slots.length - 1)) {
      const word = slots[slot] - 1;
      if (words[word + WORD.hash] !== hash) continue;
      if (compareBytes(bytes, words[word + WORD.start], words[word + WORD.length], spelling, length) === 0) return word;
    }
    return this.#addWord(slot, hash, spelling, length);
  }

  #addWord(slot: number, hash: number, spelling: Buffer, length: number): number {
    const word = this.#wordsEnd;
    this.#wordsEnd += WORD.fields;
    const words = withFields(this.words, this.#wordsEnd);
    this.words = words;
    words[word + WORD.hash] = hash;
    words[word + WORD.start] = this.spellings.length;
    words[word + WORD.length] = length;
    words[word + WORD.uses] = 0;
    words[word + WORD.lastNode] = -1;
    this.spellings.copy(spelling, 0, length);
    this.#slots[slot] = word + 1;
    if (2 * this.#wordsEnd > WORD.fields * this.#slots.length) this.#growSlots();
    return word;
  }

  #growSlots(): void {
    const slots = new Int32Array(4 * this.#slots.length);
    for (let word = 0; word < this.#wordsEnd; word += WORD.fields) {
      let slot = this.words[word + WORD.hash] & (slots.length - 1);
      while (slots[slot] !== 0) slot = (slot + 1) & (slots.length - 1);
      slots[slot] = word + 1;
    }
    this.#slots = slots;
  }

  /** The words' numbers, in the order of their bytes. It is a merge sort, since the built-in one cannot pause. */
  *sorted(): Steps<Int32Array> {
    const size = this.#wordsEnd / WORD.fields;
    let source = new Int32Array(size);
    let target = new Int32Array(size);
    for (let index = 0; index < size; index++) source[index] = index * WORD.fields;
    for (let width = 1; width < size; width *= 2) {
      for (let at = 0; at < size; ) {
        const middle = Math.min(size, at + width);
        const end = Math.min(size, middle + width);
        for (let left = at, right = middle; at < end; ) {
          const takesLeft = right === end || (left < middle && this.#isBefore(source[left], source[right]));
          target[at++] = source[takesLeft ? left++ : right++];
          if (at % WORK_PER_STEP === 0) yield;
        }
      }
      [source, target] = [target, source];
    }
    return source;
  }

  #isBefore(left: number, right: number): boolean {
    const words = this.words;
    const { bytes } = this.spellings;
    const leftStart = words[left + WORD.start];
    const rightStart = words[right + WORD.start];
    const shorter = Math.min(words[left + WORD.length], words[right + WORD.length]);
    for (let index = 0; index < shorter; index++) {
      const difference = bytes[leftStart + index] - bytes[rightStart + index];
      if (difference !== 0) return difference < 0;
    }
    return shorter < words[right + WORD.length];
  }
}
