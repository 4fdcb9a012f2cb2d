/**
 * A transaction that lasts across requests.
 *
 * SESSION-1: while it is open, either a request of its own is under way or its idle timer runs.
 * SESSION-2: a client that goes during a change cannot know whether that was made, so the transaction is rolled back.
 */
import { randomUUID } from 'node:crypto';
import { NodeHandle } from '../api/node-handle.ts';
import { Transaction } from '../api/transaction.ts';
import { encodeResult } from '../api/wire/results.ts';
import type { WireValue } from '../api/wire/values.ts';
import { DeweyError, invalidArgument } from '../base/errors.ts';
import { wrongArgument } from '../base/options.ts';
import { onAbort } from '../base/signals.ts';
import type { LockHistory } from '../locking/locker.ts';
import type { Mark } from '../nodes/workspace.ts';
import type { Engine } from '../txn/engine.ts';
import type { TransactionOptions } from '../txn/settings.ts';
import type { TransactionCore } from '../txn/transaction.ts';
import type { ServerLimits } from './options.ts';
import { pastLimit } from './problems.ts';

export class Session {
  /** Whoever knows it can act in the transaction, so it cannot be guessed. */
  readonly id = randomUUID();
  readonly history: LockHistory;
  readonly core: TransactionCore;
  readonly transaction: Transaction;
  /** Settles when it has committed or been rolled back. */
  readonly ended: Promise<void>;
  readonly #limits: ServerLimits;
  readonly #idleTimer: NodeJS.Timeout;
  readonly #handles: NodeHandle[] = [];
  /** The savepoints that are open, outermost first. */
  readonly #marks: Mark[] = [];
  #requests = 0;
  #outcome: Promise<number> | undefined;
  #end: () => void = () => {};

  constructor(engine: Engine, limits: ServerLimits, options: TransactionOptions, history = engine.newHistory()) {
    this.history = history;
    this.core = engine.begin(options, history);
    this.transaction = new Transaction(engine, this.core, true);
    this.#limits = limits;
    this.#idleTimer = setTimeout(() => this.#expire(), limits.transactionIdleMs);
    this.ended = new Promise<void>((resolve) => {
      this.#end = resolve;
    }).then(() => {
      clearTimeout(this.#idleTimer);
      this.#handles.length = 0;
      this.#marks.length = 0;
    });
    // It is also called when a commit begins, which ends the session only once it is over.
    this.core.onEnding = () => this.core.failure && this.#end();
  }

  enter(): this {
    if (this.#requests >= this.#limits.transactionRequests) {
      throw pastLimit(503, "the number of one transaction's requests at once", this.#limits, 'transactionRequests');
    }
    this.#requests++;
    return this;
  }

  leave(): void {
    if (--this.#requests === 0 && this.core.state === 'open') this.#idleTimer.refresh();
  }

  /** Asking again gives the same answer, for a client that has lost the first. */
  commit(idempotencyKey: string | undefined): Promise<number> {
    this.#outcome ??= this.core.commit(idempotencyKey).finally(this.#end);
    return this.#outcome;
  }

  rollBack(failure?: DeweyError): void {
    this.core.rollBack(failure);
    if (this.core.state === 'rolled-back') this.#end();
  }

  /** SESSION-2. */
  async changing<Result>(gone: AbortSignal, change: () => Promise<Result>): Promise<Result> {
    const unsubscribe = onAbort(gone, () => this.abandon());
    try {
      return await change();
    } finally {
      unsubscribe?.();
    }
  }

  abandon(): void {
    this.rollBack(
      new DeweyError('ABORTED', 'The transaction was rolled back, since its client closed the connection.'),
    );
  }

  async beginSavepoint(): Promise<void> {
    if (this.#marks.length >= this.#limits.handles)
      throw pastLimit(422, 'the depth of savepoints', this.#limits, 'handles');
    await this.core.read((workspace) => this.#marks.push(workspace.mark()));
  }

  /** Ends the innermost. */
  endSavepoint(undoes: boolean): Promise<void> {
    return this.core.read((workspace) => {
      const mark = this.#marks.pop();
      if (mark === undefined) throw invalidArgument('The transaction has no savepoint. Begin one first.');
      if (undoes) workspace.restore(mark);
    });
  }

  handle(number: unknown): NodeHandle {
    if (this.core.state !== 'open') throw this.core.finishedError();
    const handle = typeof number === 'number' ? this.#handles[number] : undefined;
    if (handle === undefined) throw wrongArgument('A handle', 'a number that this transaction has given out', number);
    return handle;
  }

  /** Gives each handle in `value` a number. If that fails, none has got one. */
  encode(value: unknown): WireValue {
    const before = this.#handles.length;
    try {
      return encodeResult(value, (other) => (other instanceof NodeHandle ? this.#number(other) : null));
    } catch (error) {
      this.#handles.length = before;
      throw error;
    }
  }

  /** A change calls it beforehand, since it must not fail once it has been made. */
  checkRoom(): void {
    if (this.#handles.length < this.#limits.handles) return;
    throw pastLimit(
      422,
      "the number of a transaction's handles",
      this.#limits,
      'handles',
      'Ask for values in place of nodes',
    );
  }

  #number(handle: NodeHandle): WireValue {
    this.checkRoom();
    return { $type: 'handle', handle: this.#handles.push(handle) - 1, ...handle.toJSON() };
  }

  #expire(): void {
    if (this.#requests > 0) return;
    const cause = `The transaction was rolled back after ${this.#limits.transactionIdleMs} ms without a request.`;
    this.rollBack(new DeweyError('TIMEOUT', `${cause} Keep it short, or raise the server's transactionIdleMs.`));
  }
}
