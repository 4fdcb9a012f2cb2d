import type { Steps } from '../../base/slices.ts';
import type { Meter } from '../runtime/host.ts';

/** A step of a search does about as much as this many ticks stand for. */
const TICKS_PER_STEP = 16;

/** A query cannot pause, so it checks its deadline wherever a search would. */
export function runMetered<Result>(steps: Steps<Result>, meter: Meter): Result {
  for (; ; meter.tick(TICKS_PER_STEP)) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}
