/** Answers a test of words for committed nodes: from the word index as far as that can, and else from their text. */
import type { ByteString } from '../../base/bytes.ts';
import { type Label, parentOf, subtreeEnd } from '../../dewey/label.ts';
import { WordList } from '../../indexes/word-list.ts';
import type { StoredCursor } from '../../nodes/stored-cursor.ts';
import type { Trees } from '../../nodes/trees.ts';
import { Corpus } from '../../search/corpus.ts';
import { frequencyOf } from '../../search/frequencies.ts';
import { isInAttribute, labelOf, type MatchList, Target, unionOf } from '../../search/lists.ts';
import { PhraseFinder } from '../../search/phrases.ts';
import { listedScope } from '../../search/scope.ts';
import type { Meter } from '../runtime/host.ts';
import { NODE } from '../tree/node.ts';
import { runMetered } from './metered.ts';
import { ANY_DISTANCE, storedTexts, type WordTest } from './test.ts';

/** After every label. */
const NOWHERE = subtreeEnd('');

/** The texts that have a word, or else the attributes, as labels. It may be asked in any order. */
class WordLabels {
  readonly #list: MatchList;
  readonly #inAttributes: boolean;
  readonly #meter: Meter;
  readonly #target = new Target();
  /** None lies from `#key` up to `#found`. */
  #key: ByteString = '';
  #found: ByteString = '';
  #isMember = false;

  constructor(list: MatchList, inAttributes: boolean, meter: Meter) {
    this.#list = list;
    this.#inAttributes = inAttributes;
    this.#meter = meter;
  }

  /** The first from `key` on, if that is before `end`. Otherwise a key from `end` on, with none before it. */
  from(key: ByteString, end: ByteString): ByteString {
    const list = this.#list;
    if (key < this.#key) list.rewind();
    else if (key <= this.#found && (this.#isMember || this.#found >= end)) return this.#found;
    this.#key = key;
    const { bytes, length } = this.#target.set(key);
    for (let isValid = list.seek(bytes, length); isValid; isValid = list.next()) {
      this.#meter.tick();
      this.#found = labelOf(list.posting);
      this.#isMember = isInAttribute(list.posting) === this.#inAttributes;
      if (this.#isMember || this.#found >= end) return this.#found;
    }
    this.#found = NOWHERE;
    return NOWHERE;
  }
}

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

  probe(inAttributes: boolean): WordProbe {
    const lists: WordLabels[] = [];
    for (const { words, isPrefix } of this.#needs) {
      if (isPrefix && words.length > this.#listsLeft) continue;
      if (isPrefix) this.#listsLeft -= words.length;
      const union = unionOf(words.map((word) => new WordList(this.trees.wordIndex, word)));
      lists.push(new WordLabels(union, inAttributes, this.meter));
    }
    const isDecisive =
      this.#isWhole &&
      lists.length === this.#needs.length &&
      this.distance === ANY_DISTANCE &&
      this.test.terms.every(({ words, isPrefix }) => words.length === 1 || !isPrefix);
    return new WordProbe(this, lists, inAttributes, isDecisive);
  }
}

/**
 * Each answer is the label itself if the node passes. Otherwise it is a key beyond the node's subtree, and no text or
 * attribute between the two has all that is needed.
 */
export class WordProbe {
  readonly #question: WordQuestion;
  readonly #words: readonly WordLabels[];
  readonly #inAttributes: boolean;
  /** The index alone settles the test. */
  readonly #isDecisive: boolean;
  #phrases: PhraseFinder[] | undefined;
  #cursor: StoredCursor | undefined;

  constructor(question: WordQuestion, words: readonly WordLabels[], inAttributes: boolean, isDecisive: boolean) {
    this.#question = question;
    this.#words = words;
    this.#inAttributes = inAttributes;
    this.#isDecisive = isDecisive;
  }

  /** For an attribute, or for all the text below a node. */
  whole(label: Label): ByteString {
    const end = subtreeEnd(label);
    for (const word of this.#words) {
      const found = word.from(label, end);
      if (found >= end) return found;
    }
    return this.#confirms(label) ? label : end;
  }

  /** For some one text below an element, or among its children. */
  someText(label: Label, mustBeChild: boolean): ByteString {
    const end = subtreeEnd(label);
    for (let key = label; ; ) {
      const text = this.#textFrom(key, end);
      if (text >= end) return text;
      if ((!mustBeChild || parentOf(text) === label) && this.#confirms(text)) return label;
      key = subtreeEnd(text);
    }
  }

  /** The first text that has every word. */
  #textFrom(start: ByteString, end: ByteString): ByteString {
    const words = this.#words;
    if (words.length === 0) {
      const cursor = this.#nodes;
      for (let isValid = cursor.seek(start); isValid && cursor.label() < end; isValid = cursor.next()) {
        this.#question.meter.tick();
        if (cursor.kind === NODE.text) return cursor.label();
      }
      return end;
    }
    let key = start;
    for (let turn = 0, agreed = 0; agreed < words.length && key < end; turn++) {
      const found = words[turn % words.length].from(key, end);
      agreed = found === key ? agreed + 1 : 1;
      key = found;
    }
    return key;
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
