/**
 * Finds a phrase from the postings of its rarest word. Positions settle it within one node. Where they show that it may
 * run on into another, or are not kept, the texts are read.
 */
import { laterOf } from '../base/bytes.ts';
import type { Steps } from '../base/slices.ts';
import { commonAncestor, justAfter, type Label } from '../dewey/label.ts';
import { bitLength } from '../indexes/word-bits.ts';
import { type Posting, positionCount } from '../indexes/word-chunks.ts';
import { WordSplitter } from '../indexes/word-splitter.ts';
import { KIND } from '../records/record.ts';
import { type Corpus, textAt } from './corpus.ts';
import { frequencyOf } from './frequencies.ts';
import { HeldList, seeksPerStep } from './lists.ts';
import { isWithin, labelOf, type MatchList, Target, UNCOUNTED } from './matches.ts';
import type { SearchScope } from './scope.ts';
import type { Term } from './terms.ts';
import { TextMatcher } from './text-matcher.ts';

const WORDS_PER_STEP = 4096;
const TAIL_BYTES = 256;
/** A phrase through tags counts as one in a text of 2 ** this many words. */
const ACROSS_SIZE_BITS = 4;

export interface PhraseMatches {
  /** Those within one text or attribute. */
  readonly within: HeldList;
  /** Those that run through tags, by the smallest element that holds them (MATCH-1). */
  readonly across: HeldList;
  /** For each of those, the text where one begins. */
  readonly beginnings: ReadonlyMap<Label, Label>;
}

/** Whether the words of some postings of one node stand in a row there. `undefined` if positions are not kept. */
export function followEachOther(postings: readonly Posting[]): boolean | undefined {
  if (postings.some((posting) => positionCount(posting) === 0)) return undefined;
  for (let index = 0; index < postings[0].count; index++) {
    const start = postings[0].position(index);
    if (postings.every((posting, offset) => hasPosition(posting, start + offset))) return true;
  }
  return false;
}

function hasPosition(posting: Posting, position: number): boolean {
  for (let index = 0; index < posting.count; index++) if (posting.position(index) === position) return true;
  return false;
}

/** What one word of the phrase has in the node at hand. */
class Occurrences {
  readonly list: MatchList;
  readonly positions: number[] = [];
  /** The position of the node's last word if that is this word, or -1. */
  last = -1;
  sizeBits = 0;
  isUnknown = false;
  #turn = -1;

  constructor(list: MatchList) {
    this.list = list;
  }

  /** It leaves the list after the node. */
  at(node: Target, turn: number): this {
    if (this.#turn === turn) return this;
    const { list, positions } = this;
    this.#turn = turn;
    this.last = -1;
    this.isUnknown = false;
    positions.length = 0;
    for (list.seek(node.bytes, node.length); isWithin(list.posting, node.bytes, node.length); list.next()) {
      const { posting } = list;
      const count = positionCount(posting);
      for (let index = 0; index < count; index++) positions.push(posting.position(index));
      if (posting.endsNode) this.last = posting.position(count - 1);
      this.isUnknown ||= count === 0;
      this.sizeBits = posting.sizeBits;
    }
    return this;
  }
}

type Verdict = 'absent' | 'present' | 'unsure';

interface Piece {
  readonly label: Label;
  readonly text: Buffer;
}

export class PhraseFinder {
  readonly #corpus: Corpus;
  readonly #words: readonly Occurrences[];
  /** Which word is the rarest. */
  readonly #anchor: number;
  readonly #nodesPerStep: number;
  readonly #matcher: TextMatcher;
  readonly #node = new Target();
  #turn = 0;
  /** No list has passed a posting after this. */
  #reached: Label = '';
  #within = new HeldList();
  #beginnings = new Map<Label, Label>();

  private constructor(corpus: Corpus, term: Term, lists: readonly MatchList[], anchor: number) {
    this.#corpus = corpus;
    this.#words = lists.map((list) => new Occurrences(list));
    this.#anchor = anchor;
    this.#nodesPerStep = seeksPerStep(lists);
    this.#matcher = new TextMatcher([term]);
  }

  static *open(corpus: Corpus, term: Term): Steps<PhraseFinder> {
    const lists: MatchList[] = [];
    const sizes: number[] = [];
    for (const [index, word] of term.words.entries()) {
      const isPrefix = term.isPrefix && index === term.words.length - 1;
      lists.push(yield* corpus.wordList(word, isPrefix, true));
      sizes.push(frequencyOf(corpus.trees.wordIndex, word, isPrefix).size);
      yield;
    }
    return new PhraseFinder(corpus, term, lists, sizes.indexOf(Math.min(...sizes)));
  }

  *find(scope: SearchScope, from: Label = ''): Steps<PhraseMatches> {
    const { list } = this.#words[this.#anchor];
    const node = this.#node;
    this.#within = new HeldList();
    this.#beginnings = new Map();
    if (from <= this.#reached) for (const word of this.#words) word.list.rewind();
    this.#reached = from;
    scope.rewind();
    for (list.seek(node.set(from).bytes, node.length); list.posting.valid; ) {
      const label = labelOf(list.posting);
      const top = scope.topFrom(label);
      if (top === undefined) break;
      this.#reached = laterOf(top, label);
      if (top > label) list.seek(node.set(top).bytes, node.length);
      else if (!this.#settle(label)) yield* this.#read(label, top);
      if (++this.#turn % this.#nodesPerStep === 0) yield;
    }
    const across = new HeldList();
    for (const label of [...this.#beginnings.keys()].sort()) across.add(label, ACROSS_SIZE_BITS, 1);
    return { within: this.#within, across, beginnings: this.#beginnings };
  }

  /** False if positions are not enough. */
  #settle(label: Label): boolean {
    const anchor = this.#words[this.#anchor].at(this.#node.set(label), this.#turn);
    if (anchor.isUnknown) return false;
    let count = 0;
    let first = 0;
    for (const position of anchor.positions) {
      const verdict = this.#verdictAt(position - this.#anchor);
      if (verdict === 'unsure') return false;
      if (verdict === 'present' && count++ === 0) first = position - this.#anchor;
    }
    if (count > 0) this.#within.add(label, anchor.sizeBits, Math.min(count, UNCOUNTED), first);
    return true;
  }

  #verdictAt(start: number): Verdict {
    const words = this.#words;
    for (let index = Math.max(0, -start); index < words.length; index++) {
      const word = words[index].at(this.#node, this.#turn);
      if (word.isUnknown) return 'unsure';
      if (!word.positions.includes(start + index)) return 'absent';
      if (word.last === start + index && index < words.length - 1) return index < this.#anchor ? 'absent' : 'unsure';
    }
    return start < 0 ? 'unsure' : 'present';
  }

  /** Finds the matches whose rarest word is in the node. */
  *#read(label: Label, top: Label): Steps {
    const { cursor } = this.#corpus;
    const matcher = this.#matcher;
    const length = this.#words.length;
    cursor.find(label);
    const own: Piece = { label, text: textAt(cursor) };
    const isText = cursor.kind === KIND.text;
    const pieces = isText ? yield* this.#textsBefore(label, top) : [];
    const ownIndex = pieces.push(own) - 1;
    /** The position of each piece's first word. */
    const starts: number[] = [];
    let count = 0;
    let first = 0;
    matcher.restart();
    for (let index = 0; index < pieces.length; index++) {
      starts.push(matcher.position);
      const end = index > ownIndex ? starts[ownIndex + 1] + length - 1 - this.#anchor : Number.POSITIVE_INFINITY;
      for (matcher.feed(pieces[index].text); matcher.position < end && matcher.next(); ) {
        if (matcher.position % WORDS_PER_STEP === 0) yield;
        const start = matcher.position - length;
        if (matcher.ended === 0 || index < ownIndex || start + this.#anchor < starts[ownIndex]) continue;
        const beginning = pieces[starts.findLastIndex((position) => position <= start)].label;
        if (beginning !== pieces[index].label) {
          this.#beginnings.set(justAfter(commonAncestor(beginning, pieces[index].label)), beginning);
        } else if (count++ === 0) first = start - starts[ownIndex];
      }
      const wantsMore = index === ownIndex ? this.#anchor < length - 1 : index > ownIndex && matcher.position < end;
      const next = isText && wantsMore ? yield* this.#textAfter(pieces[index].label, top) : undefined;
      if (next !== undefined) pieces.push(next);
    }
    const size = (starts[ownIndex + 1] ?? matcher.position) - starts[ownIndex];
    if (count > 0) this.#within.add(label, bitLength(size - 1), Math.min(count, UNCOUNTED), first);
  }

  /** The ends of the texts before a node, with as many words as come before the rarest. */
  *#textsBefore(label: Label, top: Label): Steps<Piece[]> {
    const { cursor } = this.#corpus;
    const pieces: Piece[] = [];
    for (let wanted = this.#anchor, key = label; wanted > 0 && cursor.seekBefore(key) && cursor.isWithin(top); yield) {
      key = cursor.label();
      if (cursor.kind !== KIND.text) continue;
      const { text, words } = tailOf(textAt(cursor), wanted);
      if (words > 0) pieces.push({ label: key, text });
      wanted -= words;
    }
    return pieces.reverse();
  }

  *#textAfter(label: Label, top: Label): Steps<Piece | undefined> {
    const { cursor } = this.#corpus;
    for (let key = label; cursor.seek(justAfter(key)) && cursor.isWithin(top); yield) {
      key = cursor.label();
      const text = cursor.kind === KIND.text ? textAt(cursor) : undefined;
      if (text !== undefined && splitter.reset(text).next()) return { label: key, text };
    }
    return undefined;
  }
}

const splitter = new WordSplitter();

/** The end of a text, with more words than are wanted unless it is all of it: the first may be cut. */
function tailOf(whole: Buffer, wanted: number): { text: Buffer; words: number } {
  for (let bytes = TAIL_BYTES; ; bytes *= 8) {
    const text = whole.subarray(Math.max(0, whole.length - bytes));
    let words = 0;
    for (splitter.reset(text); splitter.next(); ) words++;
    if (words > wanted || text.length === whole.length) return { text, words };
  }
}
