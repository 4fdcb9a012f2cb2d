/** Answers a test of words for committed nodes: from the word index as far as that can, and else from their text. */
import type { ByteString } from '../../base/bytes.ts';
import { type Label, parentOf, subtreeEnd } from '../../dewey/label.ts';
import { WordList } from '../../indexes/word-list.ts';
import type { StoredCursor } from '../../nodes/stored-cursor.ts';
import type { Trees } from '../../nodes/trees.ts';
import { Corpus } from '../../search/corpus.ts';
import { frequencyOf } from '../../search/frequencies.ts';
import { unionOf } from '../../search/lists.ts';
import { isInAttribute, type MatchList } from '../../search/matches.ts';
import { followEachOther, PhraseFinder } from '../../search/phrases.ts';
import { listedScope } from '../../search/scope.ts';
import type { Meter } from '../runtime/host.ts';
import { NODE } from '../tree/node.ts';
import { LEAVES, Meeting } from './meeting.ts';
import { runMetered } from './metered.ts';
import { ANY_DISTANCE, storedTexts, type WordTest } from './test.ts';

/** A word of a term, or the stored words that a prefix stands for. */
interface Need {
  readonly words: readonly ByteString[];
  readonly isPrefix: boolean;
  readonly typed: ByteString;
}

/** One test in one version of the trees. All its probes together open at most `listsMax` lists for prefixes. */
export class WordQuestion {
  readonly test: WordTest;
  readonly distance: number;
  readonly trees: Trees;
  readonly meter: Meter;
  readonly corpus: Corpus | undefined;
  readonly #needs: Need[] = [];
  #isWhole: boolean;
  #listsLeft: number;
  #size: number | undefined;

  constructor(test: WordTest, distance: number, trees: Trees, meter: Meter, listsMax: number) {
    const corpus = trees.indexes.fullText ? new Corpus(trees) : undefined;
    this.test = test;
    this.distance = distance;
    this.trees = trees;
    this.meter = meter;
    this.corpus = corpus;
    this.#isWhole = corpus !== undefined && test.terms.length > 0;
    this.#listsLeft = listsMax;
    for (const term of corpus === undefined ? [] : test.terms) {
      for (const [index, typed] of term.words.entries()) {
        const isPrefix = term.isPrefix && index === term.words.length - 1;
        const words = isPrefix ? runMetered((corpus as Corpus).wordsWith(typed, listsMax), meter) : [typed];
        if (words === undefined) this.#isWhole = false;
        else this.#needs.push({ words, isPrefix, typed });
      }
    }
  }

  /** About how many nodes pass, at most. */
  size(): number {
    const sizes = (): number[] =>
      this.#needs.map(({ typed, isPrefix }) => frequencyOf(this.trees.wordIndex, typed, isPrefix).size);
    this.#size ??= Math.min(Number.MAX_SAFE_INTEGER, ...sizes());
    return this.#size;
  }

  /** `leapsAhead` is as for a `Meeting`. */
  probe(inAttributes: boolean, leapsAhead: number): WordProbe {
    const lists: MatchList[] = [];
    for (const { words, isPrefix } of this.#needs) {
      if (isPrefix && words.length > this.#listsLeft) continue;
      if (isPrefix) this.#listsLeft -= words.length;
      lists.push(unionOf(words.map((word) => new WordList(this.trees.wordIndex, word))));
    }
    const isDecisive =
      this.#isWhole &&
      lists.length === this.#needs.length &&
      this.distance === ANY_DISTANCE &&
      this.test.terms.every(({ words, isPrefix }) => words.length === 1 || !isPrefix);
    const meeting = lists.length === 0 ? undefined : new Meeting(lists, inAttributes, leapsAhead, this.meter);
    return new WordProbe(this, meeting, inAttributes, isDecisive);
  }
}

/**
 * Each answer is the label itself if the node passes. Otherwise it is a key beyond the node's subtree, and no node of
 * its level passes that ends before the key.
 */
export class WordProbe {
  readonly #question: WordQuestion;
  readonly #meeting: Meeting | undefined;
  readonly #inAttributes: boolean;
  /** The index alone settles the test. */
  readonly #isDecisive: boolean;
  #phrases: PhraseFinder[] | undefined;
  #cursor: StoredCursor | undefined;

  constructor(question: WordQuestion, meeting: Meeting | undefined, inAttributes: boolean, isDecisive: boolean) {
    this.#question = question;
    this.#meeting = meeting;
    this.#inAttributes = inAttributes;
    this.#isDecisive = isDecisive;
  }

  /** For an attribute, or for all the text below a node. */
  whole(label: Label, level: number): ByteString {
    const end = subtreeEnd(label);
    const found = this.#meeting?.from(label, end, level) ?? label;
    if (found >= end) return found;
    return this.#confirms(label) ? label : end;
  }

  /** For some one text below an element, or among its children. */
  someText(label: Label, mustBeChild: boolean): ByteString {
    const end = subtreeEnd(label);
    for (let key = label; ; ) {
      const text = this.#textFrom(key, end);
      if (text >= end) return text;
      if ((!mustBeChild || parentOf(text) === label) && (this.#byPositions() ?? this.#confirms(text))) return label;
      key = subtreeEnd(text);
    }
  }

  /** The first text that has every word. */
  #textFrom(start: ByteString, end: ByteString): ByteString {
    if (this.#meeting !== undefined) return this.#meeting.from(start, end, LEAVES);
    const cursor = this.#nodes;
    for (let isValid = cursor.seek(start); isValid && cursor.label() < end; isValid = cursor.next()) {
      this.#question.meter.tick();
      if (cursor.kind === NODE.text) return cursor.label();
    }
    return end;
  }

  /** Whether the text where the words have just met has the phrases, if their positions there say so. */
  #byPositions(): boolean | undefined {
    const meeting = this.#meeting;
    if (!this.#isDecisive || meeting === undefined) return undefined;
    let list = 0;
    for (const { words } of this.#question.test.terms) {
      const postings = words.map(() => meeting.postingOf(list++));
      const isThere = words.length === 1 || followEachOther(postings);
      if (isThere !== true) return isThere;
    }
    return true;
  }

  #confirms(label: Label): boolean {
    const { test, distance, corpus, meter } = this.#question;
    if (!this.#isDecisive) return test.passes(storedTexts(this.#nodes, label, meter), distance, meter);
    this.#phrases ??= test.terms
      .filter(({ words }) => words.length > 1)
      .map((term) => runMetered(PhraseFinder.open(corpus as Corpus, term), meter));
    for (const phrase of this.#phrases) {
      const { within, across } = runMetered(phrase.find(listedScope([label]), label), meter);
      let isThere = across.size > 0;
      while (!isThere && within.next()) isThere = isInAttribute(within.posting) === this.#inAttributes;
      if (!isThere) return false;
    }
    return true;
  }

  get #nodes(): StoredCursor {
    this.#cursor ??= this.#question.trees.cursor();
    return this.#cursor;
  }
}
