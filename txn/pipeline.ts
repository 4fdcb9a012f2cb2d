/**
 * The commit pipeline: log, apply, release. Commits that arrive while a batch is being synced make up the next one.
 *
 * PIPE-1: a commit is applied only after the log has it, and acknowledged only after it is applied.
 * PIPE-2: a commit that may have reached the log and was not applied is in doubt, and fails with `COMMIT_UNKNOWN`.
 * PIPE-3: in a replica set a commit is logged here only after a quorum has it, so no member is ever ahead of its set.
 */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { DeweyError, hasCode, messageOf } from '../base/errors.ts';
import { channels } from '../base/events.ts';
import { runAtOnce, Slicer } from '../base/slices.ts';
import { Applier } from '../nodes/apply.ts';
import { type Commit, decodeCommit } from '../nodes/commit-record.ts';
import type { CommitLog } from '../wal/log.ts';
import type { Checkpointer, CheckpointParts } from './checkpointer.ts';
import { Revisions } from './revisions.ts';

const BATCH_BYTES_GOAL = 4 * 1024 * 1024;

interface Waiter {
  readonly record: Buffer;
  /** It comes from the replica set, and does not go there. */
  readonly isFollowed: boolean;
  resolve(sequence: number): void;
  reject(error: unknown): void;
}

export class CommitPipeline {
  commits = 0;
  /** Each is called once, after the next batch. */
  readonly listeners = new Set<() => void>();
  /** Called after each commit and before the next, so that they can take its snapshot. They must not throw. */
  readonly observers = new Set<() => void>();
  readonly revisions = new Revisions();
  readonly #parts: CheckpointParts;
  readonly #log: CommitLog;
  readonly #checkpointer: Checkpointer;
  /** Whether the database has nothing under way but one commit. */
  readonly #isAlone: () => boolean;
  readonly #queue: Waiter[] = [];
  #applier: Applier;
  #running: Promise<void> | undefined;

  constructor(parts: CheckpointParts, checkpointer: Checkpointer, isAlone: () => boolean) {
    this.#isAlone = isAlone;
    this.#parts = parts;
    this.#log = parts.log;
    this.#checkpointer = checkpointer;
    this.#applier = new Applier(parts.store);
  }

  /** Gives the commit's sequence. */
  commit(record: Buffer): Promise<number> {
    return new Promise((resolve, reject) => {
      this.#queue.push({ record, isFollowed: false, resolve, reject });
      this.#running ??= this.#run();
    });
  }

  /** Logs and applies commits that the replica set has decided. There is at least one. */
  follow(records: readonly Buffer[]): Promise<number> {
    return new Promise((resolve, reject) => {
      for (const [index, record] of records.entries()) {
        this.#queue.push({
          record,
          isFollowed: true,
          resolve: index === records.length - 1 ? resolve : ignore,
          reject,
        });
      }
      this.#running ??= this.#run();
    });
  }

  /** The trees have been replaced. */
  startAfresh(): void {
    this.#applier = new Applier(this.#parts.store);
    this.revisions.renew();
    this.wakeListeners();
  }

  async drained(): Promise<void> {
    await this.#running;
  }

  wakeListeners(): void {
    for (const listener of this.listeners) listener();
    this.listeners.clear();
  }

  async #run(): Promise<void> {
    do {
      // All that becomes ready in this turn of the event loop shares the batch.
      await nextTurn();
      await this.#commitBatch(this.#takeBatch());
      if (this.listeners.size > 0) this.wakeListeners();
      const checkpoint = this.#checkpointer.keepUp();
      if (checkpoint !== undefined) await checkpoint;
    } while (this.#queue.length > 0);
    this.#running = undefined;
  }

  #takeBatch(): Waiter[] {
    let count = 0;
    const [{ isFollowed }] = this.#queue;
    for (let bytes = 0; this.#queue.at(count)?.isFollowed === isFollowed && bytes < BATCH_BYTES_GOAL; count++)
      bytes += this.#queue[count].record.length;
    return this.#queue.splice(0, count);
  }

  async #commitBatch(batch: readonly Waiter[]): Promise<void> {
    const { store, health, settings } = this.#parts;
    let refusal = (error: unknown): unknown => error;
    let done = 0;
    try {
      health.checkDisk();
      refusal = inDoubt;
      const records = batch.map((waiter) => waiter.record);
      if (health.upstream !== undefined && !batch[0].isFollowed && !(await this.#decide(batch, records))) return;
      await this.#log.append(store.sequence + 1, records, this.#isAlone());
      const slicer = new Slicer(settings.sliceMs);
      for (const { record, resolve } of batch) {
        const commit = decodeCommit(record);
        const isLarge = this.#applier.exceeds(commit, settings.smallCommitWork);
        if (isLarge) await this.#applyInSlices(commit, slicer);
        else this.#applyAtOnce(commit);
        this.#checkpointer.note(commit, record.length, isLarge);
        resolve(this.#acknowledge(record));
        if (++done < batch.length && slicer.due) await slicer.pause();
      }
    } catch (error) {
      health.failWrites(error);
      for (const { reject } of batch.slice(done)) reject(refusal(error));
    }
  }

  /** PIPE-3. What the set refuses or leaves in doubt does no harm here, so this database stays well. */
  async #decide(batch: readonly Waiter[], records: readonly Buffer[]): Promise<boolean> {
    const { store, health } = this.#parts;
    try {
      await health.upstream?.append(store.sequence, records);
      return true;
    } catch (error) {
      if (!hasCode(error, 'READ_ONLY') && !hasCode(error, 'COMMIT_UNKNOWN')) throw error;
      for (const { reject } of batch) reject(error);
      return false;
    }
  }

  #applyAtOnce(commit: Commit): void {
    const { store, health } = this.#parts;
    try {
      runAtOnce(this.#applier.apply(commit));
    } catch (error) {
      health.failTrees(error);
      throw error;
    }
    store.publish();
    this.revisions.note(commit, store.sequence);
  }

  #applyInSlices(commit: Commit, slicer: Slicer): Promise<void> {
    const { store, turns } = this.#parts;
    return turns.during(async () => {
      store.freeze();
      await slicer.run(this.#applier.apply(commit));
      store.publish();
      this.revisions.note(commit, store.sequence);
    });
  }

  #acknowledge(record: Buffer): number {
    const { store, log } = this.#parts;
    const { sequence } = store;
    this.commits++;
    if (this.observers.size > 0) for (const observer of this.observers) observer();
    if (channels.commit.hasSubscribers) {
      const { hits: cacheHits, misses: cacheMisses } = store.pager.pool;
      const database = log.disk.location;
      channels.commit.publish({
        database,
        sequence,
        bytes: record.length,
        logBytes: log.bytes,
        cacheHits,
        cacheMisses,
      });
    }
    return sequence;
  }
}

function ignore(): void {}

function inDoubt(cause: unknown): DeweyError {
  return new DeweyError(
    'COMMIT_UNKNOWN',
    `The commit may or may not have taken effect. Close the database, open it again and look. ${messageOf(cause)}`,
    { cause },
  );
}
