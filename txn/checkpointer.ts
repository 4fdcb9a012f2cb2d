import { Mutex } from 'async-mutex';
import { channels } from '../base/events.ts';
import { Slicer } from '../base/slices.ts';
import type { DataFile } from '../buffer/data-file.ts';
import type { CheckpointState } from '../buffer/superblock.ts';
import type { Commit } from '../nodes/commit-record.ts';
import type { Store } from '../nodes/store.ts';
import type { WriteAheadLog } from '../wal/log.ts';
import type { Health } from './health.ts';
import type { Settings } from './settings.ts';
import type { TreeTurns } from './tree-turns.ts';

/**
 * A ref may be kept to a node whose commit a crash then loses. The stamp counter on disk stays this far ahead,
 * so that no later node gets that node's stamp.
 */
export const STAMPS_RESERVED = 2 ** 24;

/** Commits wait for a checkpoint once the log has grown to this many times its threshold. */
const BACKLOG_MAX = 2;
/** Replaying an edit looks up each node and its index entries, where a new document goes in as one run. */
const EDIT_WEIGHT = 3;

const WRITE_BEHIND_BYTES = 4 * 1024 * 1024;

/** Open change feeds keep the log from being trimmed, up to this size. */
const HELD_LOG_BYTES_MAX = 256 * 1024 * 1024;

export interface CheckpointParts {
  readonly data: DataFile;
  readonly store: Store;
  readonly log: WriteAheadLog;
  readonly turns: TreeTurns;
  readonly health: Health;
  readonly settings: Settings;
}

/** Decides when to checkpoint, and trims the log afterwards. Commits go on while a checkpoint is written. */
export class Checkpointer {
  count = 0;
  /** Each open change feed, with the next sequence that it will read. */
  readonly logReaders = new Set<{ readonly next: number }>();
  readonly #parts: CheckpointParts;
  readonly #mutex = new Mutex();
  /** The log that recovery would have to replay if the checkpoint now being written were done, in thresholds. */
  #backlog = 0;
  #automatic: Promise<void> | undefined;
  #pagesSynced = 0;

  constructor(parts: CheckpointParts) {
    this.#parts = parts;
  }

  get isWriting(): boolean {
    return this.#mutex.isLocked();
  }

  /** Counts a commit that has been applied. A large one is slow to replay however short its record. */
  note({ edits }: Commit, recordBytes: number, isLarge: boolean): void {
    const { checkpointLogBytes, checkpointCommits } = this.#parts.settings;
    const weightBytes = edits.length === 0 ? recordBytes : EDIT_WEIGHT * recordBytes;
    this.#backlog += Math.max(weightBytes / checkpointLogBytes, isLarge ? 1 / 4 : 1 / checkpointCommits);
    if (isLarge && this.#wastesSpace()) this.#backlog = Math.max(this.#backlog, 1);
  }

  /** Starts a checkpoint if one is due. Gives a promise if commits have run too far ahead and must wait for it. */
  keepUp(): Promise<void> | undefined {
    const { data, health, settings } = this.#parts;
    const backlog = Math.max(
      this.#backlog,
      (data.supersededPages * data.pager.pageBytes) / settings.checkpointPageBytes,
    );
    if (backlog < 1 || !health.canWrite) return undefined;
    if (this.#automatic !== undefined) return backlog < BACKLOG_MAX ? undefined : this.#automatic;
    const finish = (): void => {
      this.#automatic = undefined;
    };
    // A failure is recorded in the database's health, and the next write reports it.
    this.#automatic = this.run().then(finish, finish);
    return undefined;
  }

  /** Resolves when all that has been applied by now is in a checkpoint. */
  run({ isLast = false, retainedBytes = this.#parts.data.lastCheckpoint.retainedLogBytes } = {}): Promise<void> {
    const { data, store, log, turns, health, settings } = this.#parts;
    return this.#mutex.runExclusive(async () => {
      const startedAt = performance.now();
      try {
        await turns.between(() => {
          health.checkDisk();
          this.#backlog = 0;
          // After the last one no stamp is given out and nothing is logged.
          const state = isLast ? { ...stateOf(store), nextStamp: store.nextStamp } : stateOf(store, log);
          // The trees do not need the log synced, but the change feed must not find a hole in it.
          return data.checkpoint(state, new Slicer(settings.sliceMs), () => log.syncThrough(state.sequence));
        });
        await this.#trimLog(retainedBytes);
      } catch (error) {
        health.failWrites(error);
        throw error;
      }
      this.count++;
      this.#announce(performance.now() - startedAt);
    });
  }

  /**
   * Starts a sync if many pages have been written since the last. An import's pages then reach the disk while it
   * parses, and neither its checkpoint nor other transactions' commits have to wait for them all at once.
   */
  writeBehind(): void {
    const { data, health } = this.#parts;
    const { writes, pageBytes } = data.pager.file;
    if ((writes - this.#pagesSynced) * pageBytes < WRITE_BEHIND_BYTES || this.#mutex.isLocked()) return;
    this.#pagesSynced = writes;
    void this.#mutex.runExclusive(() => data.sync().catch((error: unknown) => health.failWrites(error)));
  }

  /** Runs `work` while no checkpoint is being written. */
  exclude<Result>(work: () => Result): Promise<Result> {
    return this.#mutex.runExclusive(work);
  }

  async #trimLog(retainedBytes: number): Promise<void> {
    const { data, log } = this.#parts;
    let unneeded = data.lastCheckpoint.sequence;
    await log.trim(unneeded, Math.max(retainedBytes, HELD_LOG_BYTES_MAX));
    for (const { next } of this.logReaders) unneeded = Math.min(unneeded, next - 1);
    await log.trim(unneeded, retainedBytes);
  }

  /** Removing a large document takes a few bytes of log, and leaves much for a checkpoint to free. */
  #wastesSpace(): boolean {
    const { supersededPages, pager } = this.#parts.data;
    return supersededPages > Math.max(pager.live.size / 2, this.#parts.settings.checkpointLogBytes / pager.pageBytes);
  }

  #announce(durationMs: number): void {
    if (!channels.checkpoint.hasSubscribers) return;
    const { data, log } = this.#parts;
    const { sequence } = data.lastCheckpoint;
    channels.checkpoint.publish({ database: log.disk.location, sequence, durationMs, logBytes: log.bytes });
  }
}

/** `log` is left out for a copy that has none. */
export function stateOf(store: Store, log?: WriteAheadLog): CheckpointState {
  const { sequence, nextDocumentId } = store;
  const nextStamp = store.nextStamp + STAMPS_RESERVED;
  return { sequence, nextDocumentId, nextStamp, neededSegment: log?.newestSegment ?? 0, roots: store.live.roots() };
}
