/** What a search reads: one version of the trees and, in a transaction, its changes laid over them. */
import type { ByteString } from '../base/bytes.ts';
import { corrupt, type DeweyError, invalidArgument } from '../base/errors.ts';
import { limitError } from '../base/limits.ts';
import type { Steps } from '../base/slices.ts';
import type { Key } from '../btree/layout.ts';
import type { Link } from '../buffer/page.ts';
import { justAfter, type Label } from '../dewey/label.ts';
import { countOnPath } from '../indexes/path-index.ts';
import type { Path } from '../indexes/summary.ts';
import { bitLength } from '../indexes/word-bits.ts';
import { afterWord, WordList, wordFrom } from '../indexes/word-list.ts';
import { MergedCursor } from '../nodes/merged-cursor.ts';
import type { NodeCursor } from '../nodes/node-cursor.ts';
import { StoredCursor } from '../nodes/stored-cursor.ts';
import type { Trees } from '../nodes/trees.ts';
import type { WriteSet } from '../nodes/write-set.ts';
import { KIND } from '../records/record.ts';
import { searchLimits } from './limits.ts';
import { HeldList, NameList, UnchangedList, unionOf } from './lists.ts';
import { labelOf, type Match, type MatchList, NAME_MATCH, UNCOUNTED } from './matches.ts';
import { spell } from './terms.ts';
import { TextMatcher } from './text-matcher.ts';

const WORDS_PER_STEP = 64;

/** By the root of a path index, which is another object after every change. */
const pathCounts = new WeakMap<Link, Map<Path, number>>();

export function noWordIndex(): DeweyError {
  return invalidArgument(
    'This database has no word index to search. Turn it on with db.setIndexes({ fullText: true }), or with ' +
      "open(folder, { fullText: true }), or with 'deweydb index DB --full-text'.",
  );
}

export function failMissingNode(): never {
  throw corrupt('the word index names a node that is not there');
}

/** The UTF-8 of the text or attribute under a cursor. It may be empty for an indent, and may share a page's memory. */
export function textAt(cursor: NodeCursor): Buffer {
  return cursor instanceof StoredCursor ? cursor.payload() : Buffer.from(cursor.value());
}

export class Corpus {
  readonly trees: Trees;
  /** Whoever uses it seeks first. */
  readonly cursor: NodeCursor;
  readonly #writes: WriteSet | undefined;
  readonly #counts: Map<Path, number>;

  constructor(trees: Trees, writes?: WriteSet) {
    if (!trees.indexes.fullText) throw noWordIndex();
    this.trees = trees;
    this.#writes = writes?.isEmpty === false ? writes : undefined;
    this.cursor = this.#writes === undefined ? trees.cursor() : new MergedCursor(trees.cursor(), this.#writes);
    this.#counts = pathCounts.get(trees.pathIndex.root) ?? new Map();
    pathCounts.set(trees.pathIndex.root, this.#counts);
  }

  /** Whether the indexes may differ from what `cursor` reads. */
  get hasWrites(): boolean {
    return this.#writes !== undefined;
  }

  /** How many committed nodes are on a path. */
  countOf(path: Path): number {
    let count = this.#counts.get(path);
    if (count === undefined) {
      count = path.id === 0 ? this.trees.catalog.size : countOnPath(this.trees.pathIndex, path.id);
      this.#counts.set(path, count);
    }
    return count;
  }

  /** The texts and attributes that have a word. For a phrase, a match that lacks any position claims none. */
  *wordList(word: ByteString, isPrefix: boolean, isInPhrase: boolean): Steps<MatchList> {
    const words = isPrefix ? yield* this.wordsWith(word, searchLimits.prefixWords) : [word];
    if (words === undefined) {
      const what = `the number of different words that ${JSON.stringify(`${spell(word)}*`)} stands for`;
      throw limitError(what, searchLimits.prefixWords, 'Type more of the word.');
    }
    const lists: MatchList[] = [];
    for (const each of words) {
      if (lists.push(new WordList(this.trees.wordIndex, each)) % WORDS_PER_STEP === 0) yield;
    }
    if (this.#writes === undefined) return unionOf(lists);
    return unionOf([this.#unchanged(unionOf(lists), 0), this.#ownTexts(word, isPrefix, isInPhrase)]);
  }

  /** The elements on some paths. */
  nameList(paths: readonly Path[]): MatchList {
    const stored = unionOf(paths.map(({ id }) => new NameList(this.trees.pathIndex, id)));
    if (this.#writes === undefined) return stored;
    const wanted = new Set(paths);
    const own = new HeldList();
    for (const { label, state } of this.#writes.nodes.values()) {
      if (wanted.has(state.path)) own.add(justAfter(label), NAME_MATCH, 1);
    }
    return unionOf([this.#unchanged(stored, 1), own]);
  }

  /** The committed words that have a prefix, unless they are too many. */
  *wordsWith(prefix: ByteString, countMax: number): Steps<ByteString[] | undefined> {
    const cursor = this.trees.wordIndex.cursor();
    const words: ByteString[] = [];
    for (let word = wordFrom(cursor, prefix); word?.startsWith(prefix); word = wordFrom(cursor, afterWord(word))) {
      if (words.push(word) % WORDS_PER_STEP === 0) yield;
      if (words.length > countMax) return undefined;
    }
    return words;
  }

  /** `extra` bytes of each match's label are not its node's (MATCH-1). */
  #unchanged(list: MatchList, extra: number): MatchList {
    const writes = this.#writes as WriteSet;
    return new UnchangedList(list, (match: Match): Key | undefined => {
      const key = labelOf(match);
      const label: Label = key.slice(0, key.length - extra);
      return writes.hiddenAround(label)?.[1] ?? (writes.nodes.has(label) ? justAfter(key) : undefined);
    });
  }

  #ownTexts(word: ByteString, isPrefix: boolean, isInPhrase: boolean): MatchList {
    const matcher = new TextMatcher([{ text: '', words: [word], isPrefix, isQuoted: true }]);
    const own = new HeldList();
    for (const { label, state } of (this.#writes as WriteSet).nodes.values()) {
      if (state.kind !== KIND.text && state.kind !== KIND.attribute) continue;
      let count = 0;
      let first = 0;
      matcher.restart();
      for (matcher.feed(Buffer.from(state.value)); matcher.next(); ) {
        if (matcher.ended !== 0 && count++ === 0) first = matcher.position - 1;
      }
      const told = isInPhrase ? UNCOUNTED : Math.min(count, UNCOUNTED);
      if (count > 0) own.add(label, bitLength(matcher.position - 1), told, first);
    }
    return own;
  }
}
