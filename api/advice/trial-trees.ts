/** A snapshot as it would be with other paths in its value index. Nothing of the database changes. */
import type { Steps } from '../../base/slices.ts';
import { Tree } from '../../btree/tree.ts';
import { Bitmap } from '../../buffer/bitmap.ts';
import { PageFile } from '../../buffer/page-file.ts';
import { Pager } from '../../buffer/pager.ts';
import { ScratchPages } from '../../buffer/scratch-pages.ts';
import { MemoryFile } from '../../disk/memory-file.ts';
import { IndexSettings } from '../../indexes/settings.ts';
import type { Path } from '../../indexes/summary.ts';
import { ValueBatch } from '../../indexes/value-index.ts';
import { IndexBatches } from '../../nodes/index-batches.ts';
import { buildIndexes } from '../../nodes/reindex.ts';
import { INDEX_NAMES, Trees } from '../../nodes/trees.ts';

export type Coverage = (path: Path) => boolean;

/** An operator asks `covers` before it reads the value index, so this both hears of its wishes and decides them. */
class TrialSettings extends IndexSettings {
  override readonly covers: Coverage;

  constructor(real: IndexSettings, covers: Coverage) {
    super({ exclude: [], fullText: real.fullText }, real.serial);
    this.covers = covers;
  }
}

export class TrialTrees extends Trees {
  override readonly valueIndex: Tree;

  /** `valueIndex` holds at least the paths that `covers` accepts. */
  constructor(real: Trees, valueIndex: Tree, covers: Coverage) {
    super(real.pager, real.summary, real.roots(), new TrialSettings(real.indexes, covers));
    this.valueIndex = valueIndex;
  }
}

/** A value index that holds these paths: the database's own if it does, and otherwise one that is built in memory. */
export function* valueIndexOf(trees: Trees, paths: readonly Path[]): Steps<Tree> {
  if (paths.every((path) => trees.indexes.covers(path, trees.summary))) return trees.valueIndex;
  const { pageBytes, pool } = trees.pager;
  const file = new PageFile(new MemoryFile(), pageBytes);
  const pager = new Pager(file, pool.capacity * pageBytes, new Bitmap(), 0);
  const pathIds = new Set(paths.map(({ id }) => id));
  const batches = new IndexBatches({ valueIndex: new ValueBatch((pathId) => pathIds.has(pathId)) });
  const roots = yield* buildIndexes(trees, '', batches, new ScratchPages(pager));
  return new Tree(pager, roots[INDEX_NAMES.indexOf('valueIndex')]);
}
