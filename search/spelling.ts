/** Finds the stored words that are a few edits from a typed one, by walking the index as if it were a trie. */
import { type ByteString, utf8ByteString } from '../base/bytes.ts';
import type { Steps } from '../base/slices.ts';
import type { Tree } from '../btree/tree.ts';
import { afterWord, wordFrom } from '../indexes/word-list.ts';
import { isShortened } from './terms.ts';

const SEEKS_PER_STEP = 64;

/** A word's characters, each as its UTF-8. */
export function charactersOf(word: ByteString): ByteString[] {
  return Array.from(Buffer.from(word, 'latin1').toString(), utf8ByteString);
}

/** An edit adds, drops or replaces a character, or swaps two neighbours. */
export class Speller {
  readonly #typed: readonly ByteString[];
  readonly #editsMax: number;

  constructor(typed: ByteString, editsMax: number) {
    this.#typed = charactersOf(typed);
    this.#editsMax = editsMax;
  }

  isNear(word: ByteString): boolean {
    return this.#compare(charactersOf(word)) === 'near';
  }

  *nearIn(index: Tree): Steps<ByteString[]> {
    const cursor = index.cursor();
    const found: ByteString[] = [];
    for (let word = wordFrom(cursor, ''), seeks = 1; word !== undefined; seeks++) {
      const characters = isShortened(word) ? [] : charactersOf(word);
      const verdict = this.#compare(characters);
      if (verdict === 'near' && characters.length > 0) found.push(word);
      const next = typeof verdict === 'number' ? this.#nextHope(characters, verdict) : afterWord(word);
      word = wordFrom(cursor, next > word ? next : afterWord(word));
      if (seeks % SEEKS_PER_STEP === 0) yield;
    }
    return found;
  }

  /** A number says that no word is near which begins as this one does, up to and with the character at that place. */
  #compare(characters: readonly ByteString[]): 'near' | 'far' | number {
    const typed = this.#typed;
    let older: number[] = [];
    let row = Array.from({ length: typed.length + 1 }, (_, column) => column);
    for (const [at, character] of characters.entries()) {
      const next = [at + 1];
      for (let column = 1; column <= typed.length; column++) {
        const same = typed[column - 1] === character;
        let edits = Math.min(row[column] + 1, next[column - 1] + 1, row[column - 1] + (same ? 0 : 1));
        if (at > 0 && column > 1 && typed[column - 2] === character && typed[column - 1] === characters[at - 1]) {
          edits = Math.min(edits, older[column - 2] + 1);
        }
        next.push(edits);
      }
      if (Math.min(...next) > this.#editsMax) return at;
      older = row;
      row = next;
    }
    return row[typed.length] <= this.#editsMax ? 'near' : 'far';
  }

  /** All edits are spent before the place, so only a character that was typed near it can follow. */
  #nextHope(characters: readonly ByteString[], at: number): ByteString {
    const nearby = this.#typed.slice(Math.max(0, at - this.#editsMax - 1), at + this.#editsMax + 2);
    const [next = '\xff'] = nearby.filter((character) => character > characters[at]).sort();
    return characters.slice(0, at).join('') + next;
  }
}
