import { DeweyError, throwIfAborted } from '../../base/errors.ts';
import { Slicer, type Steps } from '../../base/slices.ts';
import type { Lease } from '../../txn/snapshots.ts';
import type { Stoppable } from './options.ts';

/** Runs work on a snapshot in slices, and ends it when its snapshot, its signal or its time does. */
export function paced<Result>(lease: Lease, what: string, steps: Steps<Result>, options: Stoppable): Promise<Result> {
  const { signal, timeoutMs = Number.POSITIVE_INFINITY } = options;
  const deadline = performance.now() + timeoutMs;
  throwIfAborted(signal);
  return new Slicer().run(steps, () => {
    lease.check();
    throwIfAborted(signal);
    if (performance.now() <= deadline) return;
    throw new DeweyError('TIMEOUT', `The ${what} ran for more than ${timeoutMs} ms. Narrow it, or raise timeoutMs.`);
  });
}
