/** The path index: a key of path id and label for every element and attribute, so each path is a list in document order. */
import { ByteWriter, copyBytes, NO_BYTES, toByteString } from '../base/bytes.ts';
import type { Steps } from '../base/slices.ts';
import type { Cursor } from '../btree/cursor.ts';
import { type Entries, withRoom } from '../btree/entries.ts';
import type { Key } from '../btree/layout.ts';
import type { Tree } from '../btree/tree.ts';
import { DIVISION_BYTES_MAX, divisionLength, encodeDivision, writeDivision } from '../dewey/division.ts';
import { type Label, subtreeEnd } from '../dewey/label.ts';
import type { RecordReader } from '../records/record.ts';
import { EntryIndexer } from './indexer.ts';

export function pathKey(pathId: number, label: Label): Key {
  return encodeDivision(pathId) + label;
}

/** The label in the path index entry that a cursor stands on. */
export function indexedLabel(cursor: Cursor): Label {
  return toByteString(cursor.key, divisionLength(cursor.key[0]), cursor.keyLength);
}

/** How many nodes are on a path: in all documents, or at and below `top`. */
export function countOnPath(index: Tree, pathId: number, top: Label = ''): number {
  const start = pathKey(pathId, top);
  return index.count(start, subtreeEnd(start));
}

/** Gives the labels of a path's nodes at and below `top`. */
export function readOnPath(index: Tree, pathId: number, top: Label, take: (label: Label) => void): void {
  const cursor = index.cursor();
  const start = pathKey(pathId, top);
  for (cursor.seek(start); cursor.isWithin(start); cursor.next()) take(indexedLabel(cursor));
}

/** Removes a path's nodes at and below `top`. With '' it removes them all, and serves the value index too. */
export function removeFromPath(index: Tree, pathId: number, top: Label): void {
  index.removeRange(pathKey(pathId, top), pathKey(pathId, subtreeEnd(top)));
}

const NODE_BYTES = 8;
const LIST_BYTES = 128;

interface List {
  readonly first: number;
  last: number;
}

/** Takes nodes in document order, and gives their entries in index order. Each path's list is sorted as it comes. */
export class PathBatch extends EntryIndexer implements Entries {
  key: Buffer = Buffer.allocUnsafe(48);
  keyLength = 0;
  readonly bytes = NO_BYTES;
  readonly valueStart = 0;
  readonly valueLength = 0;
  valid = false;
  #size = 0;
  readonly #labels = new ByteWriter();
  /** Two numbers a node: where its label ends, and the next node on its path or -1. */
  #nodes = new Int32Array(16);
  readonly #lists = new Map<number, List>();
  /** While reading: the paths still to come, greatest first. */
  #pathIds: number[] = [];
  #prefixLength = 0;
  #node = -1;

  get weightBytes(): number {
    return this.#labels.length + NODE_BYTES * this.#size + LIST_BYTES * this.#lists.size;
  }

  add(label: Buffer, labelLength: number, { pathId }: Pick<RecordReader, 'pathId'>): void {
    if (pathId === 0) return;
    const node = this.#size++;
    if (2 * node === this.#nodes.length) {
      const larger = new Int32Array(2 * this.#nodes.length);
      larger.set(this.#nodes);
      this.#nodes = larger;
    }
    this.#labels.copy(label, 0, labelLength);
    this.#nodes[2 * node] = this.#labels.length;
    this.#nodes[2 * node + 1] = -1;
    const list = this.#lists.get(pathId);
    if (list === undefined) this.#lists.set(pathId, { first: node, last: node });
    else {
      this.#nodes[2 * list.last + 1] = node;
      list.last = node;
    }
  }

  end(): void {}

  protected *sorted(): Steps<Entries> {
    this.#pathIds = [...this.#lists.keys()].sort((left, right) => right - left);
    this.#node = -1;
    this.next();
    yield;
    return this;
  }

  protected labelIn(key: Key): Label {
    return key.slice(divisionLength(key.charCodeAt(0)));
  }

  next(): boolean {
    if (this.#node === -1 && !this.#startList()) return false;
    const node = this.#node;
    const start = node === 0 ? 0 : this.#nodes[2 * node - 2];
    const length = this.#nodes[2 * node] - start;
    this.key = withRoom(this.key, DIVISION_BYTES_MAX + length);
    this.keyLength = copyBytes(this.#labels.bytes, start, length, this.key, this.#prefixLength);
    this.#node = this.#nodes[2 * node + 1];
    return true;
  }

  #startList(): boolean {
    const pathId = this.#pathIds.pop();
    this.valid = pathId !== undefined;
    if (pathId === undefined) {
      this.#lists.clear();
      this.#labels.length = 0;
      this.#size = 0;
      return false;
    }
    this.#prefixLength = writeDivision(this.key, 0, pathId);
    this.#node = this.#lists.get(pathId)?.first ?? -1;
    return true;
  }
}
