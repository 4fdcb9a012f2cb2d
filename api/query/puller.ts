import { throwIfAborted } from '../../base/errors.ts';
import type { Stream } from '../../query/values/stream.ts';
import { Evaluation } from './evaluation.ts';
import type { FormOptions, Opener } from './forms.ts';
import { copyOptions } from './options.ts';
import type { View } from './view.ts';

export const DONE = { done: true, value: undefined } as const;

/** Reads a query bit by bit. It starts at the first `next`, and time between calls does not count toward its timeout. */
export class Puller<Value> implements IterableIterator<Value> {
  readonly text: string;
  readonly options: FormOptions;
  readonly #view: View;
  readonly #open: Opener;
  #evaluation: Evaluation | undefined;
  #values: Stream<unknown> | undefined;
  #leftMs: number | undefined;
  #hasEnded = false;

  constructor(text: string, options: FormOptions, view: View, open: Opener) {
    this.text = text;
    this.options = copyOptions(options);
    this.#view = view;
    this.#open = open;
    this.#leftMs = options.timeoutMs;
  }

  next(): IteratorResult<Value, undefined> {
    return this.pull();
  }

  /** `onResume` is called before the query does any work. */
  pull(onResume?: (evaluation: Evaluation) => void): IteratorResult<Value, undefined> {
    if (this.#hasEnded) return DONE;
    let value: unknown;
    try {
      value = this.#nextValue(onResume);
    } finally {
      if (value === undefined) this.return();
    }
    return value === undefined ? DONE : { done: false, value: value as Value };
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

  #nextValue(onResume: ((evaluation: Evaluation) => void) | undefined): unknown {
    const deadline = this.#leftMs === undefined ? undefined : performance.now() + this.#leftMs;
    this.#view.library.check();
    this.#evaluation ??= new Evaluation(this.text, this.options, this.#view);
    const { run } = this.#evaluation;
    throwIfAborted(run.host.signal);
    run.resume(deadline);
    this.#view.library.serve(run);
    onResume?.(this.#evaluation);
    this.#values ??= this.#open(this.#evaluation, this.options);
    const value = this.#values.next();
    if (deadline !== undefined) this.#leftMs = deadline - performance.now();
    return value;
  }
}
