import { messageOf } from '../../base/errors.ts';
import { limitError, limits } from '../../base/limits.ts';
import { Slicer } from '../../base/slices.ts';
import type { Engine } from '../../txn/engine.ts';
import type { Lease } from '../../txn/snapshots.ts';
import type { WorkerStats } from '../query/dispatcher.ts';
import { type Move, RemoteQuery } from './remote-query.ts';
import { Scheduler } from './scheduler.ts';

/** The worker threads of one database. This module and all that it uses load when the first query moves. */
export class Workers {
  /** False for good once pages could not be written for them, or a thread has failed. */
  isUsable = true;
  readonly #engine: Engine;
  readonly #scheduler: Scheduler;
  /** No page up to this generation is dirty. */
  #writtenGeneration = 0;

  constructor(engine: Engine) {
    const { location, settings } = engine;
    const { file, pageBytes } = engine.data.pager.file;
    const setup = { location, descriptor: file.descriptor ?? -1, pageBytes, cacheBytes: settings.cacheBytes };
    this.#engine = engine;
    this.#scheduler = new Scheduler(settings.workers, setup);
  }

  get stats(): WorkerStats {
    return this.#scheduler.stats;
  }

  /** `onEnd` hears how long workers took over it, if it succeeds. */
  async start(move: Move, onEnd: (busyMs: number) => void): Promise<RemoteQuery> {
    await this.#writePages(move.lease);
    move.lease.check();
    if (this.#scheduler.waiting.size >= limits.waitingQueries) {
      const remedy = 'Run fewer long queries at once, give them a timeoutMs, or raise the option workers of open.';
      throw limitError('the number of queries that wait for a worker', limits.waitingQueries, remedy);
    }
    const scheduler = this.isUsable && isCloneable(move.options.output) ? this.#scheduler : undefined;
    return new RemoteQuery(move, {
      scheduler,
      partNodes: this.#engine.settings.partNodes,
      onEnd,
      onFailure: (cause) => this.#giveUp(cause),
    });
  }

  close(): Promise<void> {
    return this.#scheduler.close();
  }

  /** Workers read the file. A pinned page does not change, so once written it stays so, and needs no sync. */
  async #writePages(lease: Lease): Promise<void> {
    const { generation } = lease.version.pin;
    if (generation <= this.#writtenGeneration) return;
    const { pool, file } = this.#engine.data.pager;
    const slicer = new Slicer();
    for (const page of pool.dirtyPages()) {
      if (slicer.due) await slicer.pause();
      lease.check();
      if (page.generation <= generation && !pool.tryClean(page)) this.isUsable = false;
    }
    // What a read-only database has replayed from its log is written to memory, where no worker can see it.
    if (file.file.descriptor === undefined) this.isUsable = false;
    this.#writtenGeneration = Math.max(this.#writtenGeneration, generation);
  }

  #giveUp(cause: unknown): void {
    if (!this.isUsable) return;
    this.isUsable = false;
    const warning = `A deweydb worker failed, so long queries now hold the event loop: ${messageOf(cause)}`;
    process.emitWarning(warning, { code: 'DEWEYDB_WORKER' });
  }
}

function isCloneable(value: unknown): boolean {
  try {
    if (value !== undefined) structuredClone(value);
    return true;
  } catch {
    return false;
  }
}
