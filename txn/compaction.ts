/**
 * Shrinks the data file in place, a few pages at a time between commits. It changes no entry, so nothing is logged:
 * after a crash the last checkpoint and the log are as good as before.
 */
import { Slicer } from '../base/slices.ts';
import type { Key } from '../btree/layout.ts';
import { moveSomeDown, packSome } from '../btree/repack.ts';
import type { Tree } from '../btree/tree.ts';
import type { Engine } from './engine.ts';

/** Moving a page copies the pages above it, and writers copy others, so one pass may leave a few at the end. */
const MOVING_PASSES_MAX = 3;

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
    await sweep(engine, packSome);
    for (let pass = 0; pass < MOVING_PASSES_MAX; pass++) {
      const { live, lastId } = data.pager.counts();
      // The bitmap needs a page or two of its own.
      const idLimit = Math.ceil(live * 1.01) + 2;
      if (lastId <= idLimit) break;
      await sweep(engine, (tree, from) => moveSomeDown(tree, from, idLimit));
    }
    if (!options?.keepChanges) {
      await checkpointer.run({ retainedBytes: Math.min(data.lastCheckpoint.retainedLogBytes, settings.segmentBytes) });
    }
    return { bytesBefore, bytesAfter: data.size() + log.bytes };
  });
}

async function sweep(engine: Engine, step: (tree: Tree, from: Key) => Key | undefined): Promise<void> {
  const { store, turns, checkpointer, settings } = engine;
  const slicer = new Slicer(settings.sliceMs);
  let generation = store.pager.generation;
  for (const tree of store.live.all) {
    for (let from: Key | undefined = ''; from !== undefined; ) {
      const start: Key = from;
      from = await turns.change(() => step(tree, start));
      if (store.pager.generation - generation > PAGES_PER_CHECKPOINT) {
        await checkpointer.run();
        generation = store.pager.generation;
      } else if (slicer.due) await slicer.pause();
    }
  }
  await checkpointer.run();
}
