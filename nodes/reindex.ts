/** Brings the indexes of stored nodes into line with other settings. It is part of apply (APPLY-1). */
import type { Steps } from '../base/slices.ts';
import { graft } from '../btree/graft.ts';
import type { Link } from '../buffer/page.ts';
import { CommittedPages, type ScratchPages } from '../buffer/scratch-pages.ts';
import type { Label } from '../dewey/label.ts';
import { removeFromPath } from '../indexes/path-index.ts';
import { type IndexOptions, IndexSettings } from '../indexes/settings.ts';
import { ValueBatch } from '../indexes/value-index.ts';
import { BATCH_BYTES_MAX, IndexBatches } from './index-batches.ts';
import { IndexBuild } from './index-build.ts';
import type { Store } from './store.ts';
import type { StoredCursor } from './stored-cursor.ts';
import { INDEX_NAMES, type Trees } from './trees.ts';
import { buildWordIndex } from './word-build.ts';

const NODES_PER_STEP = 1024;

export function* changeIndexes(store: Store, options: IndexOptions): Steps {
  const { live, summary } = store;
  const before = live.indexes;
  const after = new IndexSettings(options, before.serial + 1);
  after.write(live.vocabulary);
  live.indexes = after;
  const gained = new Set<number>();
  for (const path of summary.below(summary.root)) {
    const isCovered = after.covers(path, summary);
    if (isCovered === before.covers(path, summary)) yield;
    else if (isCovered) gained.add(path.id);
    else yield removeFromPath(live.valueIndex, path.id, '');
  }
  if (!after.fullText) live.wordIndex.clear();
  const gainsWords = after.fullText && !before.fullText;
  const scans = Number(gained.size > 0) + Number(gainsWords);
  store.indexing.nodes = 0;
  store.indexing.totalNodes = scans * live.nodes.size;
  if (gained.size > 0) {
    yield* indexStored(store, '', new IndexBatches({ valueIndex: new ValueBatch((pathId) => gained.has(pathId)) }));
  }
  if (gainsWords) yield* buildWordIndex(store);
}

/** Indexes the nodes at and below `top`, or all of them for '', which those indexes do not hold yet. */
export function* indexStored(store: Store, top: Label, batches: IndexBatches): Steps {
  const { live, indexing } = store;
  const pages = new CommittedPages(store.pager);
  const roots = yield* buildIndexes(live, top, batches, pages, indexing);
  pages.adopt();
  for (const [index, name] of INDEX_NAMES.entries()) yield* graft(live[name], roots[index]);
}

/** Makes private trees of the same entries, and gives their roots in the order of `INDEX_NAMES`. */
export function* buildIndexes(
  trees: Trees,
  top: Label,
  batches: IndexBatches,
  pages: ScratchPages,
  progress: { nodes: number } = { nodes: 0 },
): Steps<Link[]> {
  const build = new IndexBuild(pages, batches);
  const cursor = trees.cursor();
  for (cursor.seek(top); cursor.isWithin(top); yield) {
    progress.nodes += feedSome(cursor, top, batches);
    if (batches.weightBytes >= BATCH_BYTES_MAX) yield* build.spill(BATCH_BYTES_MAX);
  }
  return yield* build.finish();
}

/** Gives the batches some of the nodes within `top`, from the cursor's on, and says how many. */
export function feedSome(cursor: StoredCursor, top: Label, batches: IndexBatches): number {
  const { entries } = cursor;
  let count = 0;
  for (let isLong = false; count < NODES_PER_STEP && !isLong && cursor.isWithin(top); count++, cursor.next()) {
    isLong = cursor.record.overflows;
    batches.add(entries.key, entries.keyLength, cursor.plainRecord());
  }
  return count;
}
