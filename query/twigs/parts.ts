/** The ranges of labels into which a twig is split (SPLIT-1). */
import type { ByteString } from '../../base/bytes.ts';
import { ancestorAt, subtreeEnd } from '../../dewey/label.ts';
import { countOnPath, indexedLabel, pathKey } from '../../indexes/path-index.ts';
import type { Path } from '../../indexes/summary.ts';
import { StoredNode } from '../stored/stored-node.ts';
import type { XNode } from '../tree/node.ts';
import { NOTHING, type Stream } from '../values/stream.ts';
import { END } from './lists.ts';
import type { Region } from './region.ts';

/** Plain data, which means the same in every copy of one snapshot. Nodes in memory belong to the last part. */
export interface Part {
  readonly from: ByteString;
  readonly to: ByteString;
}

export const WHOLE: Part = { from: '', to: END };

/** What a driver is about to search. It is thrown to whoever asks how to split it, though it is no error. */
export class Extent {
  readonly #region: Region | undefined;
  readonly #paths: readonly Path[];

  constructor(region?: Region, paths: readonly Path[] = []) {
    this.#region = region;
    this.#paths = paths;
  }

  /** Up to `partsMax`, with about as many nodes each and at least `nodesMin`. */
  parts(partsMax: number, nodesMin: number, needsSubtrees: boolean): Part[] {
    if (this.#region === undefined) return [WHOLE];
    const { top, reader } = this.#region;
    const { pathIndex } = reader.trees;
    const counted = this.#paths
      .map((path) => {
        reader.session.meter.tick(PATH_WORK);
        return { path, count: countOnPath(pathIndex, path.id, top) };
      })
      .filter(({ count }) => count > 0);
    const total = counted.reduce((sum, { count }) => sum + count, 0);
    const length = Math.min(partsMax, Math.floor(total / nodesMin));
    if (length < 2) return [WHOLE];
    // Each sample stands for the nodes of its path from there to the next sample.
    const stride = Math.ceil(total / (length * SAMPLES_PER_PART));
    const cursor = pathIndex.cursor();
    const samples = counted.flatMap(({ path, count }) => {
      const first = cursor.rankOf(pathKey(path.id, top));
      return Array.from({ length: Math.ceil(count / stride) }, (_, index) => {
        cursor.seekRank(first + index * stride);
        return { label: indexedLabel(cursor), weight: Math.min(stride, count - index * stride) };
      });
    });
    const depth = needsSubtrees ? shallowest(counted.map(({ path }) => path)) : Number.POSITIVE_INFINITY;
    const cuts = new Set([WHOLE.from]);
    let before = 0;
    for (const { label, weight } of samples.sort((left, right) => (left.label < right.label ? -1 : 1))) {
      if (before >= (cuts.size * total) / length) cuts.add(ancestorAt(label, depth));
      before += weight;
    }
    return [...cuts].map((from, index, all) => ({ from, to: all[index + 1] ?? END }));
  }
}

const SAMPLES_PER_PART = 32;
/** The seeks that count and sample one path, in ticks. */
const PATH_WORK = 32;

function shallowest(paths: readonly Path[]): number {
  return paths.reduce((depth, path) => Math.min(depth, path.depth), Number.POSITIVE_INFINITY);
}

/** How far the lists of `paths` are searched for a part (LIST-3). */
export function searchEnd({ to }: Part, paths: readonly Path[]): ByteString {
  return to === END ? END : subtreeEnd(ancestorAt(to, shallowest(paths)));
}

/** For nodes in document order, however they are found. */
export function clipped(given: Stream<XNode>, { from, to }: Part): Stream<XNode> {
  let nodes = given;
  return {
    next: () => {
      let node = nodes.next();
      while (node instanceof StoredNode && node.label < from) node = nodes.next();
      if (to === END || (node instanceof StoredNode && node.label < to)) return node;
      nodes = NOTHING;
      return undefined;
    },
  };
}
