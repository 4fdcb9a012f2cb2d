import { Mutex } from 'async-mutex';
import { hasCode, throwIfAborted } from '../base/errors.ts';
import { limitError, limits } from '../base/limits.ts';
import { Roster } from '../base/roster.ts';
import { untilAborted } from '../base/signals.ts';
import type { DataFile } from '../buffer/data-file.ts';
import type { Disk } from '../disk/disk.ts';
import { LockTable } from '../locking/lock-table.ts';
import type { LockHistory } from '../locking/locker.ts';
import { compileProtocol, type Protocol } from '../locking/protocol.ts';
import { IndexLocks } from '../nodes/index-locks.ts';
import type { PendingDocument } from '../nodes/pending-document.ts';
import { Reservations } from '../nodes/reservations.ts';
import type { Store } from '../nodes/store.ts';
import type { Commons } from '../nodes/workspace.ts';
import type { WriteAheadLog } from '../wal/log.ts';
import { Checkpointer, stateOf } from './checkpointer.ts';
import { openDataFile } from './folder.ts';
import { databaseClosed, Health } from './health.ts';
import { type ImportJob, Imports } from './imports.ts';
import { Membership } from './membership.ts';
import { CommitPipeline } from './pipeline.ts';
import { type Recovered, recover } from './recovery.ts';
import {
  type Idempotent,
  PROTOCOLS,
  type Settings,
  TRANSACTION_DEFAULTS,
  type TransactionOptions,
} from './settings.ts';
import { Snapshots } from './snapshots.ts';
import { TransactionCore } from './transaction.ts';
import { TreeTurns } from './tree-turns.ts';

export interface Committed<Result> {
  readonly result: Result;
  readonly sequence: number;
}

/** One open database: it puts the parts together, starts transactions, and closes them all in order. */
export class Engine {
  readonly settings: Settings;
  readonly location: string;
  readonly data: DataFile;
  readonly store: Store;
  readonly log: WriteAheadLog;
  readonly health: Health;
  readonly turns: TreeTurns;
  readonly checkpointer: Checkpointer;
  readonly pipeline: CommitPipeline;
  readonly snapshots: Snapshots;
  readonly imports: Imports;
  readonly locks: LockTable;
  readonly protocol: Protocol;
  readonly commons: Commons;
  readonly transactions = new Roster<TransactionCore>();
  retries = 0;
  /** Check, backup, compaction and close exclude each other. */
  readonly #maintenance = new Mutex();
  #nextAge = 1;
  #closing: Promise<void> | undefined;

  static async open(disk: Disk, settings: Settings): Promise<Engine> {
    const file = await openDataFile(disk, settings);
    let engine: Engine;
    try {
      const upstream = Membership.read(disk)?.alone();
      engine = new Engine(await recover(disk, file, settings), settings);
      engine.health.upstream = upstream;
    } catch (error) {
      file.close();
      throw error;
    }
    const { lastCheckpoint } = engine.data;
    const state = stateOf(engine.store, engine.log);
    const isCurrent =
      state.sequence === lastCheckpoint.sequence && state.neededSegment === lastCheckpoint.neededSegment;
    if (!settings.readOnly && !(isCurrent && engine.data.holds(state))) {
      // On a disk that is still full this fails. The database then opens all the same, and refuses only writes.
      await engine.checkpointer.run().catch(() => {});
    }
    return engine;
  }

  private constructor({ data, store, log }: Recovered, settings: Settings) {
    this.settings = settings;
    this.location = log.disk.location;
    this.data = data;
    this.store = store;
    this.log = log;
    this.health = new Health(data.pager.pool, settings.readOnly);
    this.turns = new TreeTurns(this.health);
    this.checkpointer = new Checkpointer(this);
    this.pipeline = new CommitPipeline(this, this.checkpointer, () => this.#isAlone());
    this.snapshots = new Snapshots(store, this.health, this.location);
    this.imports = new Imports(this, this.checkpointer, this.location);
    this.locks = new LockTable(this.location);
    this.protocol = compileProtocol(PROTOCOLS[settings.locking]);
    const stepBytesMax = Math.min(settings.stepBytesMax, data.pager.pageBytes / 32);
    this.commons = { store, reservations: new Reservations(), indexLocks: new IndexLocks(), stepBytesMax };
  }

  begin(options?: TransactionOptions, history: LockHistory = this.newHistory()): TransactionCore {
    this.health.checkPrimary();
    throwIfAborted(options?.signal);
    if (this.transactions.size >= limits.openTransactions) {
      throw limitError('the number of open transactions', limits.openTransactions, 'Commit or roll back each one.');
    }
    return new TransactionCore(this, options, history);
  }

  /**
   * Commits when `body` returns, rolls back when it throws, and runs it again after a deadlock.
   * If a commit has had the idempotency key, `body` is not run and there is no result.
   */
  async transact<Result>(
    body: (transaction: TransactionCore) => Result | Promise<Result>,
    options?: TransactionOptions & Idempotent,
  ): Promise<Committed<Result>> {
    const key = options?.idempotencyKey;
    const history = this.newHistory();
    for (let retries = options?.retries ?? TRANSACTION_DEFAULTS.retries; ; retries--) {
      const transaction = this.begin(options, history);
      try {
        const earlier = key === undefined ? undefined : await transaction.read((workspace) => workspace.takeKey(key));
        if (earlier !== undefined) {
          transaction.rollBack();
          return { result: undefined as Result, sequence: earlier };
        }
        const result = await untilAborted(body(transaction), options?.signal);
        return { result, sequence: await transaction.commit() };
      } catch (error) {
        transaction.rollBack();
        // The body may have wrapped the error or swallowed it, so we go by the transaction.
        if (!hasCode(transaction.failure, 'DEADLOCK') || retries === 0) throw error;
        this.retries++;
      }
    }
  }

  /** Reads the source once, before any lock is taken, and then stores it under `name`. */
  async put(name: string, job: ImportJob): Promise<number> {
    const document = await this.imports.start(job).done;
    try {
      const attach = (transaction: TransactionCore): Promise<void> =>
        transaction.change((workspace) => workspace.documents.put(name, document));
      return (await this.transact(attach, job.options)).sequence;
    } finally {
      this.imports.discard(document);
    }
  }

  /** Puts large documents' private trees into a checkpoint, so that a short record can commit them. */
  async stage(documents: readonly PendingDocument[]): Promise<void> {
    await this.health.upstream?.share(documents);
    await this.turns.change(() => {
      for (const document of documents) document.stage();
    });
    await this.checkpointer.run();
  }

  async maintain<Result>(work: () => Promise<Result>): Promise<Result> {
    this.health.checkReadable();
    return this.#maintenance.runExclusive(work);
  }

  /** Commits and maintenance that have begun are finished. Other transactions, imports and snapshots are ended. */
  close(): Promise<void> {
    this.#closing ??= this.#close();
    return this.#closing;
  }

  async #close(): Promise<void> {
    this.health.closed = true;
    for (const transaction of this.transactions) transaction.rollBack(databaseClosed());
    this.snapshots.closeAll();
    this.pipeline.wakeListeners();
    await this.imports.stopAll();
    await Promise.allSettled([...this.transactions].map((transaction) => transaction.outcome));
    await this.pipeline.drained();
    await this.health.upstream?.close();
    await this.#maintenance.runExclusive(async () => {
      try {
        await this.checkpointer.exclude(() => {});
        if (!this.health.canWrite) return;
        await this.log.finish();
        await this.checkpointer.run({ isLast: true });
      } finally {
        this.log.close();
        this.data.close();
      }
    });
  }

  #isAlone(): boolean {
    const isBusy = this.checkpointer.isWriting || this.imports.isRunning || this.#maintenance.isLocked();
    return this.transactions.size === 1 && this.store.versions === 0 && !isBusy;
  }

  /** The attempts at one piece of work share it, so that a deadlock's victim keeps its age. */
  newHistory(): LockHistory {
    return { age: this.#nextAge++, upgrades: undefined };
  }
}
