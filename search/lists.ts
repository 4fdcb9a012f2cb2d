/** Seekable lists of matches in document order. */
import { ByteWriter, compareBytes, copyBytes, toByteString, writeByteString } from '../base/bytes.ts';
import { Heap } from '../base/heap.ts';
import type { Cursor } from '../btree/cursor.ts';
import { withRoom } from '../btree/entries.ts';
import type { Key } from '../btree/layout.ts';
import type { Tree } from '../btree/tree.ts';
import type { Label } from '../dewey/label.ts';
import { pathKey } from '../indexes/path-index.ts';
import { type ChunkReader, LEAPING_MAX } from '../indexes/word-chunk-reader.ts';
import { WordList } from '../indexes/word-list.ts';
import { compareMatches, isBefore, type Match, type MatchList, NAME_MATCH, Target } from './matches.ts';

const SEEKS_PER_STEP = 512;

class PlainMatch implements Match {
  label: Buffer = Buffer.allocUnsafe(48);
  length = 0;
  sizeBits = NAME_MATCH;
  count = 1;
  endsNode = false;
  valid = false;
  first = 0;

  position(): number {
    return this.first;
  }
}

const NO_MATCH: Match = new PlainMatch();

/** The elements on one path, as matches of their name. */
export class NameList implements MatchList {
  readonly posting = new PlainMatch();
  readonly #cursor: Cursor;
  readonly #prefix: Key;

  constructor(pathIndex: Tree, pathId: number) {
    this.#cursor = pathIndex.cursor();
    this.#prefix = pathKey(pathId, '');
  }

  next(): boolean {
    this.#cursor.next();
    return this.#read();
  }

  seek(target: Buffer, length: number): boolean {
    if (this.posting.valid && !isBefore(this.posting, target, length)) return true;
    const end = length > 0 && target[length - 1] === 0 ? length - 1 : length;
    this.#cursor.seek(this.#prefix + toByteString(target, 0, end));
    return this.#read() && (!isBefore(this.posting, target, length) || this.next());
  }

  rewind(): void {
    this.posting.valid = false;
  }

  #read(): boolean {
    const { posting } = this;
    const cursor = this.#cursor;
    posting.valid = cursor.isWithin(this.#prefix);
    if (!posting.valid) return false;
    const start = this.#prefix.length;
    posting.label = withRoom(posting.label, cursor.keyLength);
    posting.length = copyBytes(cursor.key, start, cursor.keyLength - start, posting.label, 0) + 1;
    posting.label[posting.length - 1] = 0;
    return true;
  }
}

const HELD = { labelEnd: 0, sizeBits: 1, count: 2, first: 3, fields: 4 } as const;

/** Matches that have been worked out, in memory. Only the first position of each is kept. */
export class HeldList implements MatchList {
  readonly posting = new PlainMatch();
  size = 0;
  readonly #labels = new ByteWriter();
  readonly #fields: number[] = [];
  #index = -1;

  /** They come in order. */
  add(label: Label, sizeBits: number, count: number, first = 0): void {
    const labels = this.#labels;
    labels.reserve(label.length);
    labels.length = writeByteString(label, labels.bytes, labels.length);
    this.#fields.push(labels.length, sizeBits, count, first);
    this.size++;
  }

  labelAt(index: number): Label {
    return toByteString(this.#labels.bytes, this.#endOf(index - 1), this.#endOf(index));
  }

  next(): boolean {
    return this.#goTo(this.#index + 1);
  }

  seek(target: Buffer, length: number): boolean {
    let low = Math.max(0, this.#index);
    for (let high = this.size; low < high; ) {
      const middle = (low + high) >> 1;
      const start = this.#endOf(middle - 1);
      if (compareBytes(this.#labels.bytes, start, this.#endOf(middle) - start, target, length) < 0) low = middle + 1;
      else high = middle;
    }
    return this.#goTo(low);
  }

  rewind(): void {
    this.#index = -1;
  }

  #endOf(index: number): number {
    return index < 0 ? 0 : this.#fields[HELD.fields * index + HELD.labelEnd];
  }

  #goTo(index: number): boolean {
    const { posting } = this;
    this.#index = index;
    posting.valid = index < this.size;
    if (!posting.valid) return false;
    const at = HELD.fields * index;
    const start = this.#endOf(index - 1);
    posting.label = withRoom(posting.label, this.#endOf(index) - start);
    posting.length = copyBytes(this.#labels.bytes, start, this.#endOf(index) - start, posting.label, 0);
    posting.sizeBits = this.#fields[at + HELD.sizeBits];
    posting.count = this.#fields[at + HELD.count];
    posting.first = this.#fields[at + HELD.first];
    return true;
  }
}

/** The matches of a list that a transaction has not removed or changed. */
export class UnchangedList implements MatchList {
  readonly #list: MatchList;
  readonly #changedUntil: (match: Match) => Key | undefined;
  readonly #target = new Target();

  /** `changedUntil` gives, for a match that is gone, a bound before the next that may not be. */
  constructor(list: MatchList, changedUntil: (match: Match) => Key | undefined) {
    this.#list = list;
    this.#changedUntil = changedUntil;
  }

  get posting(): Match {
    return this.#list.posting;
  }

  next(): boolean {
    return this.#list.next() && this.#settle();
  }

  seek(target: Buffer, length: number): boolean {
    return this.#list.seek(target, length) && this.#settle();
  }

  rewind(): void {
    this.#list.rewind();
  }

  #settle(): boolean {
    for (let end = this.#changedUntil(this.posting); end !== undefined; end = this.#changedUntil(this.posting)) {
      const { bytes, length } = this.#target.set(end);
      if (!this.#list.seek(bytes, length)) return false;
    }
    return true;
  }
}

/** Several lists may match in one node. It then comes once for each. */
class Union implements MatchList {
  posting: Match = NO_MATCH;
  readonly breadth: number;
  readonly #lists: readonly MatchList[];
  #heap: Heap<MatchList> | undefined;

  constructor(lists: readonly MatchList[]) {
    this.#lists = lists;
    this.breadth = breadthOf(lists);
  }

  next(): boolean {
    const heap = this.#heap as Heap<MatchList>;
    if (heap.top?.next()) heap.settle();
    else heap.pop();
    return this.#read(heap);
  }

  seek(target: Buffer, length: number): boolean {
    this.#heap ??= new Heap(
      (left, right) => compareMatches(left.posting, right.posting),
      this.#lists.filter((list) => list.seek(target, length)),
    );
    const heap = this.#heap;
    for (let least = heap.top; least !== undefined && isBefore(least.posting, target, length); least = heap.top) {
      if (least.seek(target, length)) heap.settle();
      else heap.pop();
    }
    return this.#read(heap);
  }

  rewind(): void {
    for (const list of this.#lists) list.rewind();
    this.#heap = undefined;
  }

  #read({ top }: Heap<MatchList>): boolean {
    this.posting = top?.posting ?? NO_MATCH;
    return top !== undefined;
  }
}

/** What `ChunkReader.leap` may move, if the lists are a few single words. */
export function readersOf(lists: readonly MatchList[]): ChunkReader[] | undefined {
  if (lists.length < 2 || lists.length > LEAPING_MAX) return undefined;
  return lists.every((list) => list instanceof WordList) ? lists.map(({ posting }) => posting) : undefined;
}

function breadthOf(lists: readonly MatchList[]): number {
  return lists.reduce((sum, { breadth = 1 }) => sum + breadth, 0);
}

/** How often some lists may all seek between two pauses. */
export function seeksPerStep(lists: readonly MatchList[]): number {
  return Math.ceil(SEEKS_PER_STEP / breadthOf(lists));
}

export function unionOf(lists: readonly MatchList[]): MatchList {
  return lists.length === 1 ? lists[0] : new Union(lists);
}
