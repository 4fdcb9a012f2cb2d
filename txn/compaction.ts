/**
 * Shrinks the data file in place, a few pages at a time between commits. It changes no entry, so nothing is logged:
 * after a crash the last checkpoint and the log are as good as before.
 */
import { Slicer } from '../base/slices.ts';
import type { Key } from '../btree/layout.ts';
import { repackSome } from '../btree/repack.ts';
import type { Engine } from './engine.ts';

/** The first pass packs sparse pages. The later ones move pages from the end of the file into the holes. */
const PASSES_MAX = 4;

/** Replaced pages become free only at a checkpoint, so one is made this often, and the file grows by no more. */
const PAGES_PER_CHECKPOINT = 2048;

export interface CompactOptions {
  /** Keeps all of `changeRetentionBytes`. By default only about the last mebibyte of the log stays. */
  readonly keepChanges?: boolean;
}

export interface CompactResult {
  /** The size of the data file and the log together. */
  readonly bytesBefore: number;
  readonly bytesAfter: number;
}

export function compact(engine: Engine, options: CompactOptions | undefined): Promise<CompactResult> {
  return engine.maintain(async () => {
    const { data, log, checkpointer, settings } = engine;
    engine.health.checkDisk();
    const bytesBefore = data.size() + log.bytes;
    await checkpointer.run();
    for (let pass = 0; pass < PASSES_MAX; pass++) {
      const { live, lastId } = data.pager.counts();
      // The bitmap needs a page or two of its own.
      const idLimit = Math.ceil(live * 1.01) + 2;
      if (pass > 0 && lastId <= idLimit) break;
      await repackAll(engine, pass === 0 ? Number.POSITIVE_INFINITY : idLimit);
      await checkpointer.run();
    }
    if (!options?.keepChanges) {
      await checkpointer.run({ retainedBytes: Math.min(settings.changeRetentionBytes, settings.segmentBytes) });
    }
    return { bytesBefore, bytesAfter: data.size() + log.bytes };
  });
}

async function repackAll({ store, turns, checkpointer, settings }: Engine, idLimit: number): Promise<void> {
  const slicer = new Slicer(settings.sliceMs);
  let generation = store.pager.generation;
  for (const tree of store.live.all) {
    for (let from: Key | undefined = ''; from !== undefined; ) {
      const start: Key = from;
      from = await turns.change(() => repackSome(tree, start, idLimit));
      if (store.pager.generation - generation > PAGES_PER_CHECKPOINT) {
        await checkpointer.run();
        generation = store.pager.generation;
      } else if (slicer.due) await slicer.pause();
    }
  }
}
