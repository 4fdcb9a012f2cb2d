/**
 * A query in a transaction. It starts again after each lock wait (WORK-1), and an update on the database after a
 * deadlock too.
 *
 * CALL-1: the timeout runs from when the call was made, and it and the signal end a lock wait.
 * CALL-2: `onTrace` hears only of the last attempt, once the call has ended.
 * CALL-3: with `BLOCKING_MS`, an attempt that computes for longer without a pause fails with `Blocked`.
 */
import { aborted, DeweyError } from '../../base/errors.ts';
import { onAbort } from '../../base/signals.ts';
import type { Steps } from '../../base/slices.ts';
import { LockWait } from '../../locking/locker.ts';
import type { PlanData } from '../../query/explain/plan.ts';
import { applyUpdates } from '../../query/update/apply.ts';
import { pendingUpdatesOf } from '../../query/update/pending.ts';
import type { Engine } from '../../txn/engine.ts';
import type { TransactionCore } from '../../txn/transaction.ts';
import { TIMEOUT_MS_MAX } from '../arguments.ts';
import { Evaluation } from './evaluation.ts';
import { HandleView } from './handle-view.ts';
import { copyOptions, type QueryOptions } from './options.ts';
import type { View } from './view.ts';

/** The key of an option that only the server gives, since its clients share one thread. */
export const BLOCKING_MS = Symbol('blockingMs');

export type LockingOptions = QueryOptions & { readonly [BLOCKING_MS]?: number };

export class Blocked extends DeweyError {}

const evaluate = (text: string, options: QueryOptions, view: View): Evaluation => new Evaluation(text, options, view);

export class LockingCall {
  readonly #engine: Engine;
  readonly #text: string;
  readonly #options: LockingOptions;
  readonly #onTrace: QueryOptions['onTrace'];
  readonly #deadline: number;
  #traces: [value: string, label: string][] = [];

  /** The options have been checked. */
  constructor(engine: Engine, text: string, options: QueryOptions) {
    const { onTrace, timeoutMs } = options;
    this.#engine = engine;
    this.#text = text;
    const copy = copyOptions(options);
    this.#options = onTrace ? { ...copy, onTrace: (value, label) => this.#traces.push([value, label]) } : copy;
    this.#onTrace = onTrace;
    this.#deadline = timeoutMs === undefined ? Number.POSITIVE_INFINITY : performance.now() + timeoutMs;
  }

  read<Result>(
    transaction: TransactionCore,
    forUpdate: boolean,
    take: (evaluation: Evaluation) => Result,
    create = evaluate,
  ): Promise<Result> {
    return transaction.read(() => {
      try {
        return take(this.#start(transaction, forUpdate, create));
      } catch (thrown) {
        throw this.#bounded(thrown, transaction);
      }
    });
  }

  explain(transaction: TransactionCore): Promise<PlanData> {
    return this.read(transaction, false, (evaluation) => evaluation.plan(), Evaluation.explaining);
  }

  update(transaction: TransactionCore): Promise<void> {
    return transaction.changeInSlices(() => this.#updating(transaction));
  }

  /** `outcome` is that of all attempts together (CALL-2). */
  traced<Result>(outcome: Promise<Result>): Promise<Result> {
    const onTrace = this.#onTrace;
    if (onTrace === undefined) return outcome;
    return outcome.finally(() => {
      for (const [value, label] of this.#traces) onTrace(value, label);
    });
  }

  *#updating(transaction: TransactionCore): Steps {
    try {
      const evaluation = this.#start(transaction, true);
      evaluation.gatherUpdates();
      evaluation.run.onCheck = undefined;
      yield* applyUpdates(pendingUpdatesOf(evaluation.run), transaction.workspace);
      transaction.workspace.indexLocks.confirm();
    } catch (thrown) {
      throw this.#bounded(thrown, transaction);
    }
  }

  #start(transaction: TransactionCore, meansToChange: boolean, create = evaluate): Evaluation {
    this.#traces = [];
    const evaluation = create(this.#text, this.#options, new HandleView(transaction, meansToChange));
    evaluation.run.deadline = this.#deadline;
    if (this.#options.timeoutMs !== undefined) evaluation.run.check();
    const blockingMs = this.#options[BLOCKING_MS];
    if (blockingMs === undefined) return evaluation;
    const endsAt = performance.now() + blockingMs;
    evaluation.run.onCheck = (now) => {
      if (now > endsAt) throw new Blocked('TIMEOUT', `The query held the thread for more than ${blockingMs} ms.`);
    };
    return evaluation;
  }

  /** CALL-1. Gives back what was thrown. */
  #bounded(thrown: unknown, transaction: TransactionCore): unknown {
    const { locks } = transaction.workspace;
    const request = locks.waiting;
    if (!(thrown instanceof LockWait) || request === undefined) return thrown;
    const { signal, timeoutMs } = this.#options;
    const cancel = (error: Error): void => {
      if (locks.waiting === request) this.#engine.locks.cancel(request, error);
    };
    const leftMs = Math.max(0, this.#deadline - performance.now());
    const timer = leftMs > TIMEOUT_MS_MAX ? undefined : setTimeout(() => cancel(waitedTooLong(timeoutMs)), leftMs);
    const unsubscribe = signal && onAbort(signal, () => cancel(aborted(signal)));
    const disarm = (): void => {
      clearTimeout(timer);
      unsubscribe?.();
    };
    thrown.granted.then(disarm, disarm);
    return thrown;
  }
}

function waitedTooLong(timeoutMs: number | undefined): DeweyError {
  const remedy = 'Raise timeoutMs, or keep the transactions that change these nodes short.';
  return new DeweyError('TIMEOUT', `The query was still waiting for a lock after ${timeoutMs} ms. ${remedy}`);
}
