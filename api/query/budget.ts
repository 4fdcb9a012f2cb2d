/**
 * The time for which queries may hold the event loop. It is counted at a run's checks, so a query that ends before
 * its first one pays next to nothing.
 *
 * BUDGET-1: one query may take `inlineMs` in all, and is then ended with `OVERRUN`.
 * BUDGET-2: once queries have taken half of that in one turn of the event loop, no more start before the next.
 */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { isStackOverflow } from '../../query/engine.ts';
import type { Evaluation } from './evaluation.ts';

const OVERRUN = new Error('The query is to go on in another thread.');

/** Whether a query that has failed so is to run again on a worker, which has time and a far deeper stack. */
export function needsWorker(error: unknown): boolean {
  return error === OVERRUN || isStackOverflow(error);
}

/** About the work between two checks. All runs count toward the next one, so the first may come at any time. */
const FIRST_CHECK_MS = 0.25;
/** Enough for a look-up, should other variables make a long query short. */
const LONG_TICKS = 128;
/** A query's first run has cold code and pages, so it is timed from its start and checked this often. */
const COLD_TICKS = 256;
/** A long query is tried inline again once a worker has run it within this share of the budget. */
const RETURNING_SHARE = 0.75;

export class InlineBudget {
  /** What the query that was watched last has taken. */
  usedMs = 0;
  readonly #inlineMs: number;
  /** Whether a compiled query was long when it last ran. Those that were leave after `LONG_TICKS`. */
  readonly #wasLong = new WeakMap<object, boolean>();
  #evaluation: Evaluation | undefined;
  #isCold = false;
  #checkedAt = 0;
  #turnMs = 0;
  #turn: Promise<void> | undefined;

  constructor(inlineMs: number) {
    this.#inlineMs = inlineMs;
  }

  /** Set if a query must wait for it (BUDGET-2). */
  get wait(): Promise<void> | undefined {
    return this.#turnMs > this.#inlineMs / 2 ? this.#turn : undefined;
  }

  /** For as long as it runs synchronously. `usedMs` is what it has taken before. */
  watch(evaluation: Evaluation, usedMs = 0): void {
    this.usedMs = usedMs;
    this.#evaluation = evaluation;
    const wasLong = this.#wasLong.get(evaluation.query);
    this.#isCold = wasLong === undefined;
    this.#checkedAt = this.#isCold ? performance.now() : 0;
    if (this.#isCold) this.#wasLong.set(evaluation.query, false);
    evaluation.run.onCheck = this.#check;
    if (wasLong !== false) evaluation.run.checkWithin(wasLong ? LONG_TICKS : COLD_TICKS);
    if (this.#inlineMs === 0) throw OVERRUN;
  }

  unwatch(): void {
    if (this.#evaluation !== undefined) this.#evaluation.run.onCheck = undefined;
    this.#evaluation = undefined;
  }

  /** Hears how long a query took on workers. */
  learn({ query }: Evaluation, busyMs: number): void {
    if (busyMs < RETURNING_SHARE * this.#inlineMs) this.#wasLong.set(query, false);
  }

  readonly #check = (now: number): void => {
    const { query, run } = this.#evaluation as Evaluation;
    if (this.#isCold) run.checkWithin(COLD_TICKS);
    const elapsedMs = this.#checkedAt === 0 ? FIRST_CHECK_MS : now - this.#checkedAt;
    this.#checkedAt = now;
    this.usedMs += elapsedMs;
    this.#turnMs += elapsedMs;
    this.#turn ??= nextTurn().then(() => {
      this.#turnMs = 0;
      this.#turn = undefined;
    });
    if (this.usedMs < this.#inlineMs && !this.#wasLong.get(query)) return;
    this.#wasLong.set(query, true);
    throw OVERRUN;
  };
}
