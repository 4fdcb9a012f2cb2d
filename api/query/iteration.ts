import { throwIfAborted } from '../../base/errors.ts';
import { Slicer } from '../../base/slices.ts';
import type { Stream } from '../../query/values/stream.ts';
import type { Lease } from '../../txn/snapshots.ts';
import { Evaluation } from './evaluation.ts';
import { copyOptions, type QueryOptions } from './options.ts';
import { detachingView, type View } from './view.ts';

/** Asks an evaluation for its values. */
export type Opener = (evaluation: Evaluation) => Stream<unknown>;

const DONE = { done: true, value: undefined } as const;

/** Reads a query bit by bit. It starts at the first `next`, and time between calls does not count toward its timeout. */
export class Puller<Value> implements IterableIterator<Value> {
  readonly #view: View;
  readonly #start: () => Evaluation;
  readonly #open: Opener;
  #evaluation: Evaluation | undefined;
  #values: Stream<unknown> | undefined;
  #leftMs: number | undefined;
  #hasEnded = false;

  constructor(text: string, options: QueryOptions, view: View, open: Opener) {
    const copy = copyOptions(options);
    this.#view = view;
    this.#start = () => new Evaluation(text, copy, view);
    this.#open = open;
    this.#leftMs = options.timeoutMs;
  }

  next(): IteratorResult<Value, undefined> {
    if (this.#hasEnded) return DONE;
    // A failure leaves it ended.
    this.#hasEnded = true;
    const value = this.#pull();
    if (value === undefined) return this.return();
    this.#hasEnded = false;
    return { done: false, value: value as Value };
  }

  return(): IteratorResult<Value, undefined> {
    this.#hasEnded = true;
    this.#evaluation = undefined;
    this.#values = undefined;
    return DONE;
  }

  [Symbol.iterator](): this {
    return this;
  }

  #pull(): unknown {
    const deadline = this.#leftMs === undefined ? undefined : performance.now() + this.#leftMs;
    this.#view.library.check();
    this.#evaluation ??= this.#start();
    const { run } = this.#evaluation;
    throwIfAborted(run.host.signal);
    if (deadline !== undefined) run.deadline = deadline;
    this.#view.library.serve(run);
    this.#values ??= this.#open(this.#evaluation);
    const value = this.#values.next();
    if (deadline !== undefined) this.#leftMs = deadline - performance.now();
    return value;
  }
}

/** The same for a service: it has a snapshot of its own, and lets the event loop turn. */
export class PacedPuller<Value> implements AsyncIterableIterator<Value>, AsyncDisposable {
  readonly #lease: Lease;
  readonly #puller: Puller<Value>;
  readonly #slicer = new Slicer();

  constructor(lease: Lease, text: string, options: QueryOptions, open: Opener) {
    this.#lease = lease;
    this.#puller = new Puller(text, options, detachingView(lease), open);
    lease.watch(this);
  }

  async next(): Promise<IteratorResult<Value, undefined>> {
    if (this.#slicer.due) await this.#slicer.pause();
    let step: IteratorResult<Value, undefined> = DONE;
    try {
      step = this.#puller.next();
      return step;
    } finally {
      if (step.done) this.#end();
    }
  }

  async return(): Promise<IteratorResult<Value, undefined>> {
    this.#end();
    return DONE;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#end();
  }

  #end(): void {
    this.#puller.return();
    this.#lease.close();
  }
}

export function resultStream(evaluation: Evaluation): Stream<unknown> {
  return evaluation.resultStream();
}
