/** Answers a test of words for stored nodes from the word index, as far as that can. */
import type { ByteString } from '../../base/bytes.ts';
import type { Steps } from '../../base/slices.ts';
import { type Label, subtreeEnd } from '../../dewey/label.ts';
import { WordList } from '../../indexes/word-list.ts';
import type { Trees } from '../../nodes/trees.ts';
import { Corpus } from '../../search/corpus.ts';
import { isInAttribute, labelOf, type MatchList, Target } from '../../search/lists.ts';
import { PhraseFinder } from '../../search/phrases.ts';
import { listedScope } from '../../search/scope.ts';
import type { Term } from '../../search/terms.ts';
import type { Meter } from '../runtime/host.ts';

/** A step of a search does about as much as this many ticks stand for. */
const TICKS_PER_STEP = 16;

export function runMetered<Result>(steps: Steps<Result>, meter: Meter): Result {
  for (; ; meter.tick(TICKS_PER_STEP)) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/** The texts that have a word, or else the attributes, as labels. It may be asked in any order. */
export class WordLabels {
  readonly #list: MatchList;
  readonly #inAttributes: boolean;
  readonly #meter: Meter;
  readonly #target = new Target();
  #key: ByteString = '';

  constructor(list: MatchList, inAttributes: boolean, meter: Meter) {
    this.#list = list;
    this.#inAttributes = inAttributes;
    this.#meter = meter;
  }

  /** The first from `key` on. It may give any label from `end` on, if there is none before that. */
  from(key: ByteString, end: ByteString): Label | undefined {
    const list = this.#list;
    if (key < this.#key) list.rewind();
    this.#key = key;
    const { bytes, length } = this.#target.set(key);
    for (let isValid = list.seek(bytes, length); isValid; isValid = list.next()) {
      const label = labelOf(list.posting);
      this.#meter.tick();
      if (label >= end || isInAttribute(list.posting) === this.#inAttributes) return label;
    }
    return undefined;
  }
}

/** The words that a term needs as they are. */
export function wholeWords({ words, isPrefix }: Term): readonly ByteString[] {
  return isPrefix ? words.slice(0, -1) : words;
}

/** For elements and documents. A prefix may stand for thousands of lists, so it is left to the text. */
export class WordProbe {
  readonly #corpus: Corpus;
  readonly #terms: readonly Term[];
  readonly #meter: Meter;
  readonly #words: readonly WordLabels[];
  #phrases: PhraseFinder[] | undefined;

  constructor(trees: Trees, terms: readonly Term[], meter: Meter) {
    this.#corpus = new Corpus(trees);
    this.#terms = terms;
    this.#meter = meter;
    this.#words = [...new Set(terms.flatMap(wholeWords))].map(
      (word) => new WordLabels(new WordList(trees.wordIndex, word), false, meter),
    );
  }

  /** Whether the texts below a node have all the terms, or `undefined` if they have to be read. */
  holds(label: Label): boolean | undefined {
    const end = subtreeEnd(label);
    if (!this.#words.every((word) => word.from(label, end)?.startsWith(label))) return false;
    if (this.#terms.some(({ isPrefix }) => isPrefix)) return undefined;
    this.#phrases ??= this.#terms
      .filter(({ words }) => words.length > 1)
      .map((term) => runMetered(PhraseFinder.open(this.#corpus, term), this.#meter));
    return this.#terms.length > 0 && this.#phrases.every((phrase) => this.#hasPhrase(phrase, label, end));
  }

  #hasPhrase(phrase: PhraseFinder, label: Label, end: ByteString): boolean {
    const { within, across } = runMetered(phrase.find(listedScope([label]), label), this.#meter);
    return across.size > 0 || new WordLabels(within, false, this.#meter).from(label, end) !== undefined;
  }
}
