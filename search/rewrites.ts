/** The ways to say one term, or two neighbours, otherwise. Each uses only words that are stored. */
import type { ByteString } from '../base/bytes.ts';
import type { Steps } from '../base/slices.ts';
import { splitWords } from '../indexes/word-splitter.ts';
import type { Corpus } from './corpus.ts';
import { frequencyOf } from './frequencies.ts';
import { ElementNames } from './names.ts';
import { charactersOf, Speller } from './spelling.ts';
import { isShortened, spell, type Term } from './terms.ts';

/** After Lu: dropping a term costs twice as much as changing it. A stored word is more likely to be meant. */
export const COST = { change: 1, secondEdit: 0.4, ofStored: 0.8, drop: 2, rarest: 0.3 } as const;

const RESPELLINGS_MAX = 4;
const SPLITS_MAX = 8;
/** By the most edits allowed: the fewest characters that the typed word must have. */
const LENGTH_FOR_EDITS = [0, 3, 6];

export interface Rewrite {
  /** As a user would type it. */
  readonly text: string;
  readonly cost: number;
}

export class Rewriter {
  readonly #corpus: Corpus;
  readonly #names: ElementNames;

  private constructor(corpus: Corpus, names: ElementNames) {
    this.#corpus = corpus;
    this.#names = names;
  }

  static *open(corpus: Corpus): Steps<Rewriter> {
    return new Rewriter(corpus, yield* ElementNames.of(corpus.trees.summary));
  }

  /** `respellsStored` also respells words that are stored as they are. */
  *ofOne(term: Term, respellsStored: boolean): Steps<Rewrite[]> {
    const { words } = term;
    if (words.some(isShortened)) return [];
    if (words.length > 1)
      return [...(yield* this.#respeltPhrase(term)), ...this.#loosened(term), ...this.#joined(words)];
    const [word] = words;
    const isStored = this.#sizeOf(word, term.isPrefix) > 0;
    if (isStored && !respellsStored) return [];
    const near = yield* this.#near(word, !isStored);
    const rewrites = [...near.map(({ word, cost }) => ({ text: spell(word), cost })), ...this.#split(word)];
    return isStored ? rewrites.map(({ text, cost }) => ({ text, cost: cost + COST.ofStored })) : rewrites;
  }

  ofTwo(left: Term, right: Term): Rewrite[] {
    const words = [...left.words, ...right.words];
    return left.isQuoted || right.isQuoted || words.some(isShortened) ? [] : this.#joined(words);
  }

  #joined(words: readonly ByteString[]): Rewrite[] {
    const size = this.#sizeOf(words.join(''));
    return size === 0 ? [] : [{ text: spell(words.join('')), cost: costOf(size) }];
  }

  #split(word: ByteString): Rewrite[] {
    const characters = charactersOf(word);
    const rewrites: Rewrite[] = [];
    for (let at = 2; at <= characters.length - 2; at++) {
      const parts = [characters.slice(0, at).join(''), characters.slice(at).join('')];
      const size = this.#sizeOf(parts[0]) && Math.min(this.#sizeOf(parts[0]), this.#sizeOf(parts[1]));
      if (size > 0) rewrites.push({ text: parts.map(spell).join(' '), cost: costOf(size) });
    }
    return rewrites;
  }

  /** A phrase as its words, or one that was typed without quotes, as Chinese is, in two parts. */
  #loosened(term: Term): Rewrite[] {
    const { words, isQuoted } = term;
    const star = term.isPrefix ? '*' : '';
    const rewrites = [{ text: words.map(spell).join(' ') + star, cost: COST.change + COST.rarest }];
    for (let at = 1; !isQuoted && words.length > 2 && at < Math.min(words.length, SPLITS_MAX); at++) {
      rewrites.push({ text: `${runOf(words.slice(0, at))} ${runOf(words.slice(at))}${star}`, cost: COST.change });
    }
    return rewrites;
  }

  /** Each word that is not stored becomes its likeliest respelling. */
  *#respeltPhrase({ words, isPrefix }: Term): Steps<Rewrite[]> {
    const respelt: ByteString[] = [];
    let cost = 0;
    for (const [index, word] of words.entries()) {
      const isStored = this.#sizeOf(word, isPrefix && index === words.length - 1) > 0;
      const [best] = isStored ? [{ word, cost: 0 }] : yield* this.#near(word, true);
      if (best === undefined) return [];
      respelt.push(best.word);
      cost += best.cost;
    }
    return cost === 0 ? [] : [{ text: `"${respelt.map(spell).join(' ')}${isPrefix ? '*' : ''}"`, cost }];
  }

  /** The likeliest of the nearest. */
  *#near(typed: ByteString, mayEditTwice: boolean): Steps<{ word: ByteString; cost: number }[]> {
    const { length } = charactersOf(typed);
    for (let edits = 1; edits <= (mayEditTwice ? 2 : 1) && length >= LENGTH_FOR_EDITS[edits]; edits++) {
      const speller = new Speller(typed, edits);
      const words = new Set(yield* speller.nearIn(this.#corpus.trees.wordIndex));
      for (const word of this.#names.words()) if (speller.isNear(word)) words.add(word);
      words.delete(typed);
      const near: { word: ByteString; cost: number }[] = [];
      for (const word of words) {
        const size = this.#sizeOf(word);
        if (size > 0) near.push({ word, cost: costOf(size) + (edits - 1) * COST.secondEdit });
        yield;
      }
      if (near.length > 0) return near.sort((left, right) => left.cost - right.cost).slice(0, RESPELLINGS_MAX);
    }
    return [];
  }

  #sizeOf(word: ByteString, isPrefix = false): number {
    const named = this.#names.pathsOf({ text: '', words: [word], isPrefix, isQuoted: false });
    const { size } = frequencyOf(this.#corpus.trees.wordIndex, word, isPrefix);
    return named.reduce((sum, path) => sum + this.#corpus.countOf(path), size);
  }
}

/** Of two changes, the one to the commoner word is the cheaper. */
function costOf(size: number): number {
  return COST.change + COST.rarest / (1 + Math.log(size));
}

/** Words as one term: with nothing between them where they are split again all the same. */
function runOf(words: readonly ByteString[]): string {
  const bare = words.map(spell).join('');
  return splitWords(bare).length === words.length ? bare : words.map(spell).join('-');
}
