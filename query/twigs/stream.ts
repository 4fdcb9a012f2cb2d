import type { ByteString } from '../../base/bytes.ts';
import { documentOf, justAfter, subtreeEnd } from '../../dewey/label.ts';
import { QueryError } from '../errors.ts';
import type { StoredDocument } from '../stored/document.ts';
import { StoredNode } from '../stored/stored-node.ts';
import type { NodeKind, XNode } from '../tree/node.ts';
import type { Stream } from '../values/stream.ts';
import { EntryList, STEPS_MAX } from './index-lists.ts';
import type { Union } from './lists.ts';
import type { Matches } from './matcher.ts';
import { type Part, searchEnd } from './parts.ts';
import type { Region } from './region.ts';
import { SubtreeScan } from './subtree-scan.ts';

/** Counting takes two seeks on each path, so over more paths than this it is done only when a count is the goal. */
const PATHS_COUNTED_FREELY = 16;

export function streamOfMatches(
  matches: Matches,
  region: Region,
  byStep: () => Stream<XNode>,
  part?: Part,
): Stream<XNode> {
  const { all, paths } = matches;
  const { top } = region;
  return all instanceof EntryList && top !== '' && part === undefined
    ? new SubtreeScan(all, paths[0], region.documentAt(top) as StoredDocument, top)
    : new TwigStream(matches, region, byStep, part);
}

/**
 * The matches of a twig in a region, in document order.
 *
 * TWIG-1: the lists compare values in an order of their own, and may meet a bad one that the query's own order would
 *         never reach. So when a comparison fails, the steps are taken one by one from there, and they decide.
 */
class TwigStream implements Stream<XNode> {
  readonly #matches: Matches;
  readonly #region: Region;
  readonly #byStep: () => Stream<XNode>;
  /** Matches are given up to `#end`, and searched for up to `#searchEnd`, which differ only for a part. */
  readonly #end: ByteString;
  readonly #searchEnd: ByteString;
  /** What comes before this has been given. */
  #key: ByteString;
  #stepped: Stream<XNode> | undefined;

  constructor(matches: Matches, region: Region, byStep: () => Stream<XNode>, part?: Part) {
    this.#matches = matches;
    this.#region = region;
    this.#byStep = byStep;
    this.#key = region.top || justAfter('');
    this.#end = subtreeEnd(region.top);
    this.#searchEnd = this.#end;
    if (part === undefined) return;
    const partEnd = searchEnd(part, matches.paths);
    if (part.from > this.#key) this.#key = part.from;
    if (part.to < this.#end) this.#end = part.to;
    if (partEnd < this.#searchEnd) this.#searchEnd = partEnd;
  }

  next(): XNode | undefined {
    if (this.#stepped === undefined) {
      try {
        return this.#nextMatch();
      } catch (error) {
        if (!(error instanceof QueryError)) throw error;
        this.#stepped = this.#byStep();
      }
    }
    let node = this.#stepped.next() as StoredNode | undefined;
    while (node !== undefined && node.label < this.#key) node = this.#stepped.next() as StoredNode | undefined;
    return node;
  }

  remaining(): number | undefined {
    return this.#matches.lists.length > PATHS_COUNTED_FREELY ? undefined : this.#counted();
  }

  count(): number {
    let count = this.#counted();
    if (count === undefined) for (count = 0; this.next() !== undefined; ) count++;
    this.#key = this.#end;
    return count;
  }

  skip(count: number): void {
    const { all } = this.#matches;
    if (count > STEPS_MAX && all instanceof EntryList && this.#region.folder === '') {
      if (this.#key < this.#end) this.#key = all.leap(this.#key, count);
    } else for (let left = count; left > 0 && this.next() !== undefined; ) left--;
  }

  #nextMatch(): StoredNode | undefined {
    const { all, paths } = this.#matches;
    while (this.#key < this.#end) {
      const label = all.from(this.#key, this.#searchEnd);
      if (label >= this.#end) break;
      const path = paths.length === 1 ? paths[0] : paths[(all as Union).source];
      const document = this.#region.documentAt(label);
      if (document !== undefined) {
        this.#key = paths.length === 1 ? subtreeEnd(label) : justAfter(label);
        return new StoredNode(document, label, path.kind as NodeKind, path);
      }
      this.#key = subtreeEnd(documentOf(label));
    }
    this.#key = this.#end;
    return undefined;
  }

  /** From the counts in the trees, where those tell. */
  #counted(): number | undefined {
    if (this.#stepped !== undefined || this.#region.folder !== '') return undefined;
    let total = 0;
    for (const list of this.#key < this.#end ? this.#matches.lists : []) {
      const count = list.count(this.#key, this.#end);
      if (count === undefined) return undefined;
      total += count;
    }
    return total;
  }
}
