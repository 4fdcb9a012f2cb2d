/** Finds terms in text itself, for what the index does not hold or does not tell. */
import { type ByteString, NO_BYTES } from '../base/bytes.ts';
import { WordSplitter } from '../indexes/word-splitter.ts';
import type { Term } from './terms.ts';

const NO_WORD = -1;

function startsWith(bytes: Buffer, word: ByteString): boolean {
  for (let index = 0; index < word.length; index++) if (bytes[index] !== word.charCodeAt(index)) return false;
  return true;
}

/** Reads texts that follow each other a word at a time. A phrase runs on from one to the next until `restart`. */
export class TextMatcher {
  readonly splitter = new WordSplitter();
  /** How many words have been read since `restart`. */
  position = 0;
  /** A bit for each term that ends with the word just read. */
  ended = 0;
  readonly #terms: readonly Term[];
  /** The words that stand before the last in some phrase, and each term's as numbers into them. */
  readonly #words: ByteString[] = [];
  readonly #leads: number[][];
  /** The last words read, as those numbers, each at its position modulo the length. */
  readonly #recent: number[];
  /** By byte: whether a word of a term begins with it. Most words of a text are passed over with this. */
  readonly #initials = new Uint8Array(256);

  constructor(terms: readonly Term[]) {
    this.#terms = terms;
    const numberOf = (word: ByteString): number =>
      this.#words.includes(word) ? this.#words.indexOf(word) : this.#words.push(word) - 1;
    this.#leads = terms.map(({ words }) => words.slice(0, -1).map(numberOf));
    this.#recent = new Array<number>(Math.max(1, ...terms.map(({ words }) => words.length))).fill(NO_WORD);
    for (const { words } of terms) for (const word of words) this.#initials[word.charCodeAt(0)] = 1;
  }

  restart(): void {
    this.position = 0;
  }

  feed(text: Buffer, start = 0, end = text.length): void {
    this.splitter.reset(text, start, end);
  }

  /** Lets go of the last text, which may be large. */
  release(): void {
    this.feed(NO_BYTES);
  }

  /** False at the end of the text. */
  next(): boolean {
    if (!this.splitter.next()) return false;
    let number = NO_WORD;
    this.ended = 0;
    if (this.#initials[this.splitter.word[0]] === 1) {
      for (let index = 0; index < this.#terms.length; index++) if (this.#ends(index)) this.ended |= 1 << index;
      const words = this.#words;
      for (let index = 0; index < words.length; index++) if (this.#isAt(words[index], false)) number = index;
    }
    this.#recent[this.position++ % this.#recent.length] = number;
    return true;
  }

  /** A bit for each term that a text has, read alone. */
  termsIn(text: Buffer): number {
    let terms = 0;
    this.restart();
    for (this.feed(text); this.next(); ) terms |= this.ended;
    return terms;
  }

  #ends(index: number): boolean {
    const { words, isPrefix } = this.#terms[index];
    const lead = this.#leads[index];
    const start = this.position - lead.length;
    if (start < 0 || !this.#isAt(words[lead.length], isPrefix)) return false;
    const recent = this.#recent;
    for (let at = 0; at < lead.length; at++) if (recent[(start + at) % recent.length] !== lead[at]) return false;
    return true;
  }

  #isAt(word: ByteString, isPrefix: boolean): boolean {
    const { length } = this.splitter;
    return (isPrefix ? length >= word.length : length === word.length) && startsWith(this.splitter.word, word);
  }
}
