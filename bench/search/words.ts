/** Searches for XMark, drawn from its own texts by how common their words are. */
import { readFileSync } from 'node:fs';
import { Random } from '../inputs/random.ts';

/** `common` are the 20 commonest words, `rare` is the rarest fifth, and `middling` are the rest. */
export type Band = 'common' | 'middling' | 'rare';

const COMMON_WORDS = 20;
const RARE_SHARE = 0.2;
const DESCRIPTION = /<item [\s\S]*?<description>([\s\S]*?)<\/description>/g;

export class Vocabulary {
  readonly #random = new Random(7);
  /** The words of each text in the description of an item. */
  readonly #texts: string[][] = [];
  readonly #bands = new Map<string, Band>();

  constructor(file: string) {
    const counts = new Map<string, number>();
    for (const [, description] of readFileSync(file, 'utf8').matchAll(DESCRIPTION)) {
      for (const text of description.split(/<[^>]*>/)) {
        const words = text.match(/[a-z]+/g) ?? [];
        if (words.length > 1) this.#texts.push(words);
        for (const word of words) counts.set(word, (counts.get(word) ?? 0) + 1);
      }
    }
    const ranked = [...counts].sort((left, right) => right[1] - left[1]);
    for (const [rank, [word]] of ranked.entries()) {
      const isRare = rank >= (1 - RARE_SHARE) * ranked.length;
      this.#bands.set(word, rank < COMMON_WORDS ? 'common' : isRare ? 'rare' : 'middling');
    }
  }

  /** Different words that some text has together, one of each band. */
  together(...bands: readonly Band[]): string[] {
    for (;;) {
      const left = new Set(this.#random.pick(this.#texts));
      const words = bands.map((band) => {
        const word = this.#random.pick([...left].filter((each) => this.#bands.get(each) === band));
        left.delete(word);
        return word;
      });
      if (words.every((word) => word !== undefined)) return words;
    }
  }

  /** Words from different texts, which seldom meet. */
  apart(...bands: readonly Band[]): string[] {
    return bands.map((band) => this.together(band)[0]);
  }

  /** Two words that follow each other somewhere. */
  phrase(): string[] {
    const words = this.#random.pick(this.#texts);
    const start = this.#random.below(words.length - 1);
    return words.slice(start, start + 2);
  }
}
