import { FORMAT_VERSION } from '../buffer/superblock.ts';
import type { Space } from '../nodes/space.ts';
import type { Engine } from './engine.ts';
import type { SnapshotStats } from './snapshots.ts';

/** Sizes are as of now, and counts of events are since the database was opened. */
export interface EngineStats {
  readonly formatVersion: number;
  readonly sequence: number;
  readonly documents: number;
  /** Stored records: every node of every document, and the pieces of binary files. */
  readonly nodes: number;
  readonly names: number;
  readonly paths: number;
  readonly file: {
    readonly bytes: number;
    readonly pageBytes: number;
    readonly usedPages: number;
    /** Replaced pages that a snapshot or the last checkpoint still needs. */
    readonly retainedPages: number;
    readonly freePages: number;
    readonly pageReads: number;
    readonly pageWrites: number;
  };
  readonly cache: { readonly bytes: number; readonly bytesMax: number; readonly hits: number; readonly misses: number };
  readonly log: {
    readonly bytes: number;
    readonly syncs: number;
    readonly checkpoints: number;
    /** The least `since` that `changes` accepts. */
    readonly changesSince: number;
  };
  readonly transactions: { readonly open: number; readonly commits: number; readonly retries: number };
  readonly locks: {
    readonly held: number;
    readonly waiting: number;
    readonly waits: number;
    readonly waitMs: number;
    readonly deadlocks: number;
    readonly timeouts: number;
  };
  readonly snapshots: SnapshotStats;
  /** If it was asked for. */
  readonly space?: Space;
}

export interface StatsOptions {
  /** Adds `space`, for which pages are read. */
  readonly space?: boolean;
}

export function statsOf(engine: Engine): EngineStats {
  engine.health.checkReadable();
  const { store, log, locks } = engine;
  const { pool, file, pageBytes } = store.pager;
  const { live, retired, busy, lastId } = store.pager.counts();
  return {
    formatVersion: FORMAT_VERSION,
    sequence: store.sequence,
    documents: store.published.catalog.size,
    nodes: store.published.nodes.size,
    names: store.summary.vocabulary.committedCount,
    paths: store.summary.committedCount,
    file: {
      bytes: engine.data.size(),
      pageBytes,
      usedPages: live,
      retainedPages: retired,
      freePages: lastId - busy,
      pageReads: file.reads,
      pageWrites: file.writes,
    },
    cache: { bytes: pool.size * pageBytes, bytesMax: pool.capacity * pageBytes, hits: pool.hits, misses: pool.misses },
    log: {
      bytes: log.bytes,
      syncs: log.syncs,
      checkpoints: engine.checkpointer.count,
      changesSince: earliestSince(engine),
    },
    transactions: { open: engine.transactions.size, commits: engine.pipeline.commits, retries: engine.retries },
    locks: {
      held: locks.size,
      waiting: locks.waiting,
      waits: locks.waits,
      waitMs: Math.round(locks.waitMs),
      deadlocks: locks.deadlocks,
      timeouts: locks.timeouts,
    },
    snapshots: engine.snapshots.stats(),
  };
}

export function earliestSince({ log, store }: Engine): number {
  return log.segments.length === 0 ? store.sequence : log.segments[0].first - 1;
}
