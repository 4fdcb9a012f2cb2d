/**
 * The life of one transaction.
 *
 *   open --commit--> committing --> committed
 *     |                  |
 *     +------------------+--> rolled back   (by rollback, a deadlock, its signal, close, or a failed commit)
 *
 * TXN-1: locks are held until the commit has been applied, or the transaction has been rolled back.
 */
import { aborted, DeweyError, hasCode, invalidArgument } from '../base/errors.ts';
import type { Place } from '../base/roster.ts';
import { onAbort } from '../base/signals.ts';
import { runAtOnce, Slicer, type Steps } from '../base/slices.ts';
import { Locker, type LockHistory, LockWait } from '../locking/locker.ts';
import { PendingDocument } from '../nodes/pending-document.ts';
import { Workspace } from '../nodes/workspace.ts';
import { writeCommit } from '../nodes/write-commit.ts';
import { CallQueue } from './call-queue.ts';
import type { Engine } from './engine.ts';
import type { Import, ImportJob } from './imports.ts';
import { TRANSACTION_DEFAULTS, type TransactionOptions } from './settings.ts';
import { type TransactionState, transactionEnded } from './states.ts';

export class TransactionCore {
  readonly workspace: Workspace;
  readonly startedAt = performance.now();
  state: TransactionState = 'open';
  /** Why it was rolled back, if it was not asked to. */
  failure: DeweyError | undefined;
  /** Set once it is committing. */
  outcome: Promise<number> | undefined;
  /** Called when it is asked to commit, or has been rolled back. */
  onEnding: (() => void) | undefined;
  readonly #engine: Engine;
  readonly #place: Place<TransactionCore>;
  readonly #calls: CallQueue;
  readonly #unsubscribe: (() => void) | undefined;
  /** The documents that it has loaded itself, and the imports that are loading. */
  readonly #loaded: PendingDocument[] = [];
  readonly #loading = new Set<Import>();

  constructor(engine: Engine, options: TransactionOptions | undefined, history: LockHistory) {
    const lockTimeoutMs = options?.lockTimeoutMs ?? TRANSACTION_DEFAULTS.lockTimeoutMs;
    const lockDepth = options?.lockDepth ?? Number.POSITIVE_INFINITY;
    const settings = { lockTimeoutMs, lockDepth, escalateAfter: engine.settings.escalateAfter };
    const locks = new Locker(engine.locks, engine.protocol, history, settings, (label) =>
      this.workspace.documentName(label),
    );
    const isolation = options?.isolation ?? TRANSACTION_DEFAULTS.isolation;
    this.workspace = new Workspace(engine.commons, locks, isolation, () => this.#newDocument());
    this.#engine = engine;
    this.#calls = new CallQueue(lockTimeoutMs);
    const signal = options?.signal;
    this.#unsubscribe = signal && onAbort(signal, () => this.rollBack(aborted(signal)));
    this.#place = engine.transactions.join(this);
  }

  read<Result>(operation: (workspace: Workspace) => Result): Promise<Result> {
    return this.#calls.run(() => this.#attempt(operation));
  }

  change<Result>(operation: (workspace: Workspace) => Result): Promise<Result> {
    return this.#calls.run(() => this.#attemptChange(operation));
  }

  /** Like `change`, for an operation that first needs something that takes time. Later calls wait for both. */
  changeAfter<Input, Result>(
    prepare: () => Promise<Input>,
    operation: (workspace: Workspace, input: Input) => Result,
  ): Promise<Result> {
    return this.#calls.run(async () => {
      this.#checkOpen();
      const input = await prepare();
      return this.#attemptChange((workspace) => operation(workspace, input));
    });
  }

  /**
   * Like `change`, for an operation that lets the event loop turn between its steps. Its first step follows the call
   * of `operation` at once. Other transactions commit in the pauses, so it relies only on what it has locked by then.
   */
  changeInSlices<Result>(operation: (workspace: Workspace) => Steps<Result>): Promise<Result> {
    return this.#calls.run(async () => {
      for (;;) {
        this.#checkOpen();
        this.#engine.health.checkDisk();
        const mark = this.workspace.mark();
        try {
          const steps = operation(this.workspace);
          const result = await new Slicer(this.#engine.settings.sliceMs).run(steps, () => this.#checkOpen());
          this.workspace.indexLocks.confirm();
          return result;
        } catch (thrown) {
          if (this.state === 'open') this.workspace.restore(mark);
          await this.#waitOut(thrown);
        }
      }
    });
  }

  /** A stream or a DTD may be fed by the transaction's other calls, so they go on until it has been read. */
  put(name: string, job: ImportJob): Promise<void> {
    const attach = (workspace: Workspace, document: PendingDocument): void => workspace.documents.put(name, document);
    const isAtHand = typeof job.source === 'string' || ArrayBuffer.isView(job.source);
    if (isAtHand && job.options?.dtd === undefined) return this.changeAfter(() => this.#load(job), attach);
    this.#checkOpen();
    return this.#calls.runLate(this.#load(job), (document) =>
      this.#attemptChange((workspace) => attach(workspace, document)),
    );
  }

  /** Takes over a document that was loaded elsewhere, and discards it when it ends. False if it has ended. */
  adopt(document: PendingDocument): boolean {
    if (this.state === 'open') this.#loaded.push(document);
    return this.state === 'open';
  }

  savepoint<Result>(body: () => Result | Promise<Result>): Promise<Result> {
    return this.#calls.runScope<Result>(async (enter) => {
      this.#checkOpen();
      const mark = this.workspace.mark();
      try {
        return await enter(body);
      } catch (error) {
        if (this.state === 'open') this.workspace.restore(mark);
        throw error;
      }
    });
  }

  /** Gives the sequence of the commit or, if it changed nothing, of the last one. */
  commit(idempotencyKey?: string): Promise<number> {
    if (this.#calls.isInScope)
      return Promise.reject(invalidArgument('A transaction cannot commit inside a savepoint.'));
    this.onEnding?.();
    const begin = (): Promise<number> => {
      this.#checkOpen();
      try {
        const earlier = idempotencyKey === undefined ? undefined : this.workspace.takeKey(idempotencyKey);
        if (earlier !== undefined) {
          this.rollBack();
          return Promise.resolve(earlier);
        }
        this.workspace.indexLocks.confirm();
      } catch (thrown) {
        return this.#waitOut(thrown).then(begin, (error: unknown) => {
          fail(error);
          throw error;
        });
      }
      this.state = 'committing';
      this.outcome = this.#commit();
      return this.outcome;
    };
    const fail = (error: unknown): void => this.rollBack(error instanceof DeweyError ? error : undefined);
    return this.#calls.runLast(begin, fail);
  }

  /** It acts at once: calls that are waiting fail. It does nothing to a transaction that is not open. */
  rollBack(failure?: DeweyError): void {
    if (this.state !== 'open') return;
    this.failure = failure;
    this.onEnding?.();
    this.#end('rolled-back');
  }

  finishedError(): DeweyError {
    return this.failure ?? transactionEnded(this.state);
  }

  #checkOpen(): void {
    if (this.state !== 'open') throw this.finishedError();
    this.#engine.health.checkReadable();
  }

  #attemptChange<Result>(operation: (workspace: Workspace) => Result): Result | Promise<Result> {
    return this.#attempt((workspace) => {
      this.#engine.health.checkDisk();
      return workspace.atomically(() => operation(workspace));
    });
  }

  /** WORK-1. No promise is made unless a lock has to be waited for. */
  #attempt<Result>(operation: (workspace: Workspace) => Result): Result | Promise<Result> {
    this.#checkOpen();
    try {
      return operation(this.workspace);
    } catch (thrown) {
      return this.#waitOut(thrown).then(() => this.#attempt(operation));
    }
  }

  /** Anything but a `LockWait` is thrown again. */
  #waitOut(thrown: unknown): Promise<void> {
    if (!(thrown instanceof LockWait)) throw thrown;
    return thrown.granted.catch((error: unknown) => {
      if (hasCode(error, 'DEADLOCK')) this.rollBack(error);
      throw error;
    });
  }

  #newDocument(): PendingDocument {
    const document = new PendingDocument(this.#engine.store, this.#engine.settings, false);
    this.#loaded.push(document);
    return document;
  }

  async #load(job: ImportJob): Promise<PendingDocument> {
    const { imports } = this.#engine;
    const loading = imports.start(job);
    this.#loading.add(loading);
    const document = await loading.done.finally(() => this.#loading.delete(loading));
    if (!this.adopt(document)) imports.discard(document);
    return document;
  }

  async #commit(): Promise<number> {
    const engine = this.#engine;
    let state: TransactionState = 'rolled-back';
    try {
      const { sliceMs, smallCommitWork } = engine.settings;
      const steps = writeCommit(this.workspace);
      const record =
        this.workspace.writes.nodes.size > smallCommitWork ? await new Slicer(sliceMs).run(steps) : runAtOnce(steps);
      const large = this.workspace.documents.added().flatMap(({ pending }) => (pending?.isLarge ? [pending] : []));
      if (large.length > 0) await engine.stage(large);
      const sequence = record === undefined ? engine.store.sequence : await engine.pipeline.commit(record);
      state = 'committed';
      return sequence;
    } catch (error) {
      if (error instanceof DeweyError) this.failure = error;
      throw error;
    } finally {
      this.#end(state);
    }
  }

  #end(state: TransactionState): void {
    this.state = state;
    this.#unsubscribe?.();
    this.#calls.close();
    for (const loading of this.#loading) loading.stop(this.finishedError());
    this.workspace.release(() => this.finishedError());
    for (const document of this.#loaded.splice(0)) this.#engine.imports.discard(document);
    this.#engine.transactions.leave(this.#place);
  }
}
