/** Finds the elements or attributes below a node whose paths pass a test, through the path index where that pays. */
import type { Cursor } from '../../btree/cursor.ts';
import type { Key } from '../../btree/layout.ts';
import type { Label } from '../../dewey/label.ts';
import { countOnPath, indexedLabel, pathKey } from '../../indexes/path-index.ts';
import type { Path } from '../../indexes/summary.ts';
import { hasPath } from '../../records/record.ts';
import { NONE, type Outline } from './outline.ts';
import type { Walk } from './walked-list.ts';

export type PathTest = (path: Path) => boolean;

/** What it costs to count one path's list, and to fetch one node from it, in entries of a plain scan. */
const COST = { list: 64, member: 8 } as const;

/** The work is bounded by the size of the subtree, however many paths and documents the database has. */
export function select(outline: Outline, top: number, test: PathTest): Walk {
  const end = outline.end(top);
  const size = end - top;
  const paths = matchingPaths(outline.path(top), test, size);
  if (paths === undefined) return new Scan(end, test, undefined);
  const label = outline.label(top);
  const prefixes: Key[] = [];
  let length = 0;
  for (const { id } of paths) {
    const count = countOnPath(outline.reader.trees.pathIndex, id, label);
    if (count > 0) prefixes.push(pathKey(id, label));
    length += count;
  }
  return length * COST.member > size ? new Scan(end, test, length) : new Merge(prefixes, length);
}

/** Gives up once the summary has cost more than a scan of `size` entries would. */
function matchingPaths(top: Path, test: PathTest, size: number): Path[] | undefined {
  const matches: Path[] = [];
  const pending = [top];
  let budget = size;
  for (let path = pending.pop(); path !== undefined; path = pending.pop()) {
    if (path.children === undefined) continue;
    budget -= path.children.size;
    if (budget < 0) return undefined;
    for (const child of path.children.values()) {
      if (!child.committed) continue;
      if (child.children !== undefined) pending.push(child);
      if (!test(child)) continue;
      matches.push(child);
      budget -= COST.list;
    }
  }
  return budget < 0 ? undefined : matches;
}

class Scan implements Walk {
  readonly length: number | undefined;
  readonly #end: number;
  readonly #test: PathTest;

  constructor(end: number, test: PathTest, length: number | undefined) {
    this.length = length;
    this.#end = end;
    this.#test = test;
  }

  first(outline: Outline, top: number): number {
    return this.next(outline, top);
  }

  next(outline: Outline, rank: number): number {
    for (let at = rank + 1; at < this.#end; at++) {
      if (hasPath(outline.kind(at)) && this.#test(outline.path(at))) return at;
    }
    return NONE;
  }
}

interface Head {
  readonly cursor: Cursor;
  readonly prefix: Key;
  label: Label;
}

/** Merges lists of the path index, each of which is in document order. */
class Merge implements Walk {
  readonly length: number;
  readonly #prefixes: readonly Key[];
  /** The lists that have members left, as a binary heap with the least label first. */
  #heads: Head[] = [];

  constructor(prefixes: readonly Key[], length: number) {
    this.length = length;
    this.#prefixes = prefixes;
  }

  first(outline: Outline): number {
    this.#heads = this.#prefixes.map((prefix) => {
      const cursor = outline.reader.trees.pathIndex.cursor();
      cursor.seek(prefix);
      return { cursor, prefix, label: indexedLabel(cursor) };
    });
    this.#heads.sort((left, right) => (left.label < right.label ? -1 : 1));
    return this.#least(outline);
  }

  next(outline: Outline): number {
    const heads = this.#heads;
    if (heads.length === 0) return NONE;
    const [head] = heads;
    if (head.cursor.next() && head.cursor.isWithin(head.prefix)) head.label = indexedLabel(head.cursor);
    else {
      heads[0] = heads[heads.length - 1];
      heads.pop();
    }
    sinkFirst(heads);
    return this.#least(outline);
  }

  #least(outline: Outline): number {
    return this.#heads.length === 0 ? NONE : outline.rankOf(this.#heads[0].label);
  }
}

function sinkFirst(heap: Head[]): void {
  const sinking = heap[0];
  for (let at = 0, child = 1; child < heap.length; at = child, child = 2 * at + 1) {
    if (child + 1 < heap.length && heap[child + 1].label < heap[child].label) child++;
    if (sinking.label < heap[child].label) return;
    heap[at] = heap[child];
    heap[child] = sinking;
  }
}
