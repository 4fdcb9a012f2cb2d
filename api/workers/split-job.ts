import { collect, type Stream } from '../../query/values/stream.ts';
import type { Merger } from './parts.ts';
import type { RemoteJob, Source } from './remote-job.ts';

/** The parts of one query. They run at once, and are read in their order, so the first failure is the query's own. */
export class SplitJob implements Source {
  given = 0;
  readonly #parts: readonly RemoteJob[];
  readonly #merger: Merger;
  readonly #present: () => Stream<unknown>;
  #current = 0;

  /** `present` gives the merger's total in the form that was asked for. */
  constructor(parts: readonly RemoteJob[], merger: Merger, present: () => Stream<unknown>) {
    this.#parts = parts;
    this.#merger = merger;
    this.#present = present;
  }

  get busyMs(): number {
    return this.#parts.reduce((sum, { busyMs }) => sum + busyMs, 0);
  }

  read(merged: unknown[]): ReturnType<Source['read']> {
    if (this.#current === this.#parts.length) return 'ended';
    const values: unknown[] = [];
    const state = this.#parts[this.#current].read(values);
    if (state === 'waiting') return state;
    const before = merged.length;
    this.#merger.take(values, merged);
    if (state === 'ended' && ++this.#current === this.#parts.length) this.#finish(merged);
    this.given += merged.length - before;
    return 'read';
  }

  close(): void {
    for (const part of this.#parts) part.close();
  }

  #finish(merged: unknown[]): void {
    if (this.#merger.isAggregate) merged.push(...collect(this.#present()));
    else this.#merger.finish(merged);
  }
}
