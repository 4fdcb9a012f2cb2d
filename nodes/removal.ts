/** The part of apply that removes subtrees from the live trees and from every index. */
import { corrupt } from '../base/errors.ts';
import type { Steps } from '../base/slices.ts';
import { type Label, subtreeEnd } from '../dewey/label.ts';
import { countOnPath, removeFromPath } from '../indexes/path-index.ts';
import type { Path } from '../indexes/summary.ts';
import { ValueBatch } from '../indexes/value-index.ts';
import { WordIndexer } from '../indexes/word-index.ts';
import { KIND } from '../records/record.ts';
import { BATCH_BYTES_MAX, IndexBatches } from './index-batches.ts';
import { feedSome } from './reindex.ts';
import type { StoredCursor } from './stored-cursor.ts';
import { CONTENT_TREES, type Trees } from './trees.ts';

/** Reading this many records costs about as much as one look into the path index. */
const RECORDS_PER_PROBE = 32;

/** `tops` are in order, and none is within another. Their index entries may be left in `batches`. */
export function* removeSubtrees(trees: Trees, tops: readonly Label[], batches: IndexBatches): Steps {
  const { nodes, overflow, summary } = trees;
  const cursor = trees.cursor();
  for (let index = 0; index < tops.length; ) {
    const first = tops[index];
    if (!cursor.find(first)) throw corrupt('a commit removes a node that is not there');
    // Those with no node between them go as one range.
    do {
      const top = tops[index++];
      const path = cursor.path();
      const isBranch = cursor.kind === KIND.element || cursor.kind === KIND.document;
      const size = isBranch ? nodes.count(top, subtreeEnd(top)) : 1;
      if (size === nodes.size && tops.length === 1) return yield* clearContent(trees);
      if (size > summary.committedCount * RECORDS_PER_PROBE) yield* unindexLarge(trees, cursor, top, path);
      else yield* unindex(trees, cursor, top, batches);
    } while (cursor.entries.valid && cursor.label() === tops[index]);
    const end = subtreeEnd(tops[index - 1]);
    overflow.removeRange(first, end);
    yield;
    nodes.removeRange(first, end);
  }
}

function* clearContent(trees: Trees): Steps {
  for (const tree of trees.all.slice(0, CONTENT_TREES)) yield tree.clear();
}

/** Moves the cursor past the subtree. */
function* unindex(trees: Trees, cursor: StoredCursor, top: Label, batches: IndexBatches): Steps {
  for (; cursor.isWithin(top); yield) {
    feedSome(cursor, top, batches);
    if (batches.weightBytes >= BATCH_BYTES_MAX) yield* batches.removeFrom(trees);
  }
  batches.end();
}

/** Its entries in the path index are a range on each path. So are its values, on a path that has no other nodes. */
function* unindexLarge(trees: Trees, cursor: StoredCursor, top: Label, topPath: Path): Steps {
  const { pathIndex, valueIndex, summary, indexes } = trees;
  const shared = new Set<number>();
  for (const path of [topPath, ...summary.below(topPath)]) {
    const count = path.id === 0 ? 0 : countOnPath(pathIndex, path.id, top);
    if (count > 0) {
      if (count === countOnPath(pathIndex, path.id)) removeFromPath(valueIndex, path.id, '');
      else if (indexes.covers(path, summary)) shared.add(path.id);
      removeFromPath(pathIndex, path.id, top);
    }
    yield;
  }
  const batches = new IndexBatches({
    valueIndex: shared.size > 0 ? new ValueBatch((pathId) => shared.has(pathId)) : undefined,
    wordIndex: indexes.fullText ? new WordIndexer() : undefined,
  });
  if (batches.all.length === 0) cursor.seek(subtreeEnd(top));
  yield* unindex(trees, cursor, top, batches);
  yield* batches.removeFrom(trees);
}
