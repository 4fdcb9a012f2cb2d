/** Finds the stored words that are a few edits from a typed one, by walking the index as if it were a trie. */
import type { ByteString } from '../base/bytes.ts';
import type { Steps } from '../base/slices.ts';
import type { Tree } from '../btree/tree.ts';
import { afterWord, wordFrom } from '../indexes/word-list.ts';
import { isShortened } from './terms.ts';

const SEEKS_PER_STEP = 64;
const AFTER_EVERY_CHARACTER = '\xff';

function characterAt(word: ByteString, at: number): ByteString {
  const first = word.charCodeAt(at);
  return first < 0xc0 ? word[at] : word.slice(at, at + (first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4));
}

/** A word's characters, each as its UTF-8. */
export function charactersOf(word: ByteString): ByteString[] {
  const characters: ByteString[] = [];
  for (let at = 0; at < word.length; at += characters[characters.length - 1].length) {
    characters.push(characterAt(word, at));
  }
  return characters;
}

/** An edit adds, drops or replaces a character, or swaps two neighbours. */
export class Speller {
  readonly #typed: readonly ByteString[];
  readonly #editsMax: number;
  /** The characters of the word that was compared last, as far as they gave hope. */
  readonly #read: ByteString[] = [];
  #readCount = 0;
  /** A row for each beginning of those: its distance from each beginning of the typed word. Neighbours share rows. */
  readonly #distances: number[] = [];

  constructor(typed: ByteString, editsMax: number) {
    this.#typed = charactersOf(typed);
    this.#editsMax = editsMax;
    for (let column = 0; column <= this.#typed.length; column++) this.#distances.push(column);
  }

  isNear(word: ByteString): boolean {
    return this.#compare(word) === 'near';
  }

  *nearIn(index: Tree): Steps<ByteString[]> {
    const cursor = index.cursor();
    const found: ByteString[] = [];
    for (let word = wordFrom(cursor, ''), seeks = 1; word !== undefined; seeks++) {
      const verdict = isShortened(word) ? 'far' : this.#compare(word);
      if (verdict === 'near') found.push(word);
      const next = typeof verdict === 'number' ? this.#nextHope(word, verdict) : '';
      word = wordFrom(cursor, next > word ? next : afterWord(word));
      if (seeks % SEEKS_PER_STEP === 0) yield;
    }
    return found;
  }

  /** A number says that no word is near which begins as this one does, up to and with the character at that byte. */
  #compare(word: ByteString): 'near' | 'far' | number {
    let count = 0;
    for (let at = 0; at < word.length; count++) {
      const character = characterAt(word, at);
      const isKnown = count < this.#readCount && this.#read[count] === character;
      if (!isKnown && !this.#addRow(count, character)) return at;
      at += character.length;
    }
    return this.#distances[(count + 1) * (this.#typed.length + 1) - 1] <= this.#editsMax ? 'near' : 'far';
  }

  /** For the character that follows `count` others. False if the word is too far already. */
  #addRow(count: number, character: ByteString): boolean {
    const typed = this.#typed;
    const distances = this.#distances;
    const width = typed.length + 1;
    const before = count === 0 ? '' : this.#read[count - 1];
    let least = count + 1;
    distances[(count + 1) * width] = least;
    for (let column = 1, at = (count + 1) * width + 1; column < width; column++, at++) {
      const replaced = distances[at - width - 1] + (typed[column - 1] === character ? 0 : 1);
      let edits = Math.min(distances[at - width] + 1, distances[at - 1] + 1, replaced);
      if (column > 1 && typed[column - 2] === character && typed[column - 1] === before) {
        edits = Math.min(edits, distances[at - 2 * width - 2] + 1);
      }
      distances[at] = edits;
      least = Math.min(least, edits);
    }
    this.#read[count] = character;
    this.#readCount = least > this.#editsMax ? count : count + 1;
    return least <= this.#editsMax;
  }

  /** All edits are spent before the byte, so only a typed character can follow: in its place, or to end a swap. */
  #nextHope(word: ByteString, at: number): ByteString {
    const typed = this.#typed;
    const count = this.#readCount;
    const width = typed.length + 1;
    let next = AFTER_EVERY_CHARACTER;
    for (let column = 0, cell = count * width; column < typed.length; column++, cell++) {
      const endsSwap = count > 0 && typed[column + 1] === this.#read[count - 1];
      const fits =
        this.#distances[cell] <= this.#editsMax || (endsSwap && this.#distances[cell - width] < this.#editsMax);
      if (fits && typed[column] > this.#read[count] && typed[column] < next) next = typed[column];
    }
    return word.slice(0, at) + next;
  }
}
