import { LINEAR_RATIO_MAX, type Row, verdict } from '../harness/benchmark.ts';
import { duration, size, times } from '../harness/format.ts';

export interface Timing {
  readonly bytes: number;
  readonly elapsedMs: number;
}

/** The documents are not exactly ten times apart, so the ratio is scaled to what it would be if they were. */
export function growthRow(work: string, small: Timing, large: Timing): Row {
  const ratio = (10 * large.elapsedMs * small.bytes) / (small.elapsedMs * large.bytes);
  return {
    work: `${work}, ${size(large.bytes)}`,
    ours: duration(large.elapsedMs),
    peer: `${size(small.bytes)}: ${duration(small.elapsedMs)}`,
    ratio: `${times(ratio)} for 10× the size`,
    target: `linear (at most ${LINEAR_RATIO_MAX}×)`,
    result: verdict(ratio <= LINEAR_RATIO_MAX),
  };
}
