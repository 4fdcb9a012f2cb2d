import { throwIfAborted } from '../../base/errors.ts';
import { Slicer } from '../../base/slices.ts';
import type { Lease } from '../../txn/snapshots.ts';
import type { RemoteQuery } from '../workers/remote-query.ts';
import { needsWorker } from './budget.ts';
import type { Dispatcher } from './dispatcher.ts';
import type { Evaluation } from './evaluation.ts';
import { type FormOptions, type Opener, STREAMS, type StreamForm } from './forms.ts';
import { DONE, Puller } from './puller.ts';
import { detachingView } from './view.ts';

/**
 * Reads a query bit by bit for a service: it has a snapshot of its own, and lets the event loop turn. Past its budget
 * a worker runs the query again, and leaves out the values that have been given.
 */
export class PacedPuller<Value> implements AsyncIterableIterator<Value>, AsyncDisposable {
  readonly #dispatcher: Dispatcher;
  readonly #lease: Lease;
  readonly #puller: Puller<Value>;
  /** Set if it can move. */
  readonly #form: StreamForm | undefined;
  readonly #slicer = new Slicer();
  #usedMs = 0;
  #given = 0;
  #hasEnded = false;
  #remote: Promise<RemoteQuery> | undefined;
  #batch: readonly unknown[] = [];
  #batchAt = 0;
  /** Calls that are made together wait for the same one, and so keep their order. */
  #waiting: Promise<void> | undefined;

  /** An `Opener` may keep state of its own, so it stays inline. */
  constructor(dispatcher: Dispatcher, lease: Lease, text: string, options: FormOptions, form: StreamForm | Opener) {
    const isNamed = typeof form === 'string';
    this.#dispatcher = dispatcher;
    this.#lease = lease;
    this.#puller = new Puller(text, options, detachingView(lease), isNamed ? STREAMS[form] : form);
    this.#form = isNamed && dispatcher.canMove(options) ? form : undefined;
    lease.watch(this);
  }

  async next(): Promise<IteratorResult<Value, undefined>> {
    try {
      while (!this.#hasEnded) {
        this.#waiting ??= this.#obstacle()?.finally(() => {
          this.#waiting = undefined;
        });
        const step = this.#waiting === undefined ? this.#step() : void (await this.#waiting);
        if (step?.done) this.#end();
        else if (step !== undefined) return step;
      }
    } catch (error) {
      if (this.#hasEnded) return DONE;
      this.#end();
      throw error;
    }
    return DONE;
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

  #obstacle(): Promise<void> | undefined {
    if (this.#slicer.due) return this.#slicer.pause();
    if (this.#remote === undefined) return this.#dispatcher.budget.wait;
    return this.#batchAt < this.#batch.length ? undefined : this.#refill(this.#remote);
  }

  async #refill(remote: Promise<RemoteQuery>): Promise<void> {
    const batch = await (await remote).take();
    if (batch === undefined) this.#end();
    this.#batch = batch ?? [];
    this.#batchAt = 0;
  }

  /** `undefined` if it has just moved. */
  #step(): IteratorResult<Value, undefined> | undefined {
    if (this.#remote === undefined) return this.#form === undefined ? this.#puller.next() : this.#tryInline(this.#form);
    this.#lease.check();
    throwIfAborted(this.#puller.options.signal);
    return { done: false, value: this.#batch[this.#batchAt++] as Value };
  }

  #tryInline(form: StreamForm): IteratorResult<Value, undefined> | undefined {
    const { budget } = this.#dispatcher;
    const { text, options } = this.#puller;
    let evaluation: Evaluation | undefined;
    try {
      const step = this.#puller.pull((started) => {
        evaluation = started;
        budget.watch(started, this.#usedMs);
      });
      this.#usedMs = budget.usedMs;
      this.#given++;
      return step;
    } catch (error) {
      if (!needsWorker(error) || evaluation === undefined) throw error;
      this.#remote = this.#dispatcher.move({ form, text, options, evaluation, lease: this.#lease, skip: this.#given });
      // The next step hears of a failure, unless the caller has left by then.
      this.#remote.catch(() => {});
      return undefined;
    } finally {
      budget.unwatch();
    }
  }

  #end(): void {
    this.#hasEnded = true;
    this.#batch = [];
    this.#puller.return();
    this.#lease.close();
  }
}
