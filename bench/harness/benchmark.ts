import type { Context } from './context.ts';
import { duration, times } from './format.ts';

/** A line of a group's table. */
export interface Row {
  readonly work: string;
  readonly ours?: string;
  readonly peer?: string;
  readonly ratio?: string;
  readonly target?: string;
  /** Absent where a figure is only reported. */
  readonly result?: 'met' | 'missed' | 'skipped' | 'failed';
}

export interface Benchmark {
  readonly name: string;
  readonly summary: string;
  run(context: Context): Promise<Row[]>;
}

/** A peer or an input is missing. The message says what to install. */
export class Missing extends Error {}

export function verdict(isMet: boolean): 'met' | 'missed' {
  return isMet ? 'met' : 'missed';
}

/** Ten times the work in this many times the time still counts as linear: trees deepen and caches miss. */
export const LINEAR_RATIO_MAX = 12;

export function stallRow(work: string, stallMs: number, quietStallMs: number, quietWork: string): Row {
  return {
    work,
    ours: duration(stallMs),
    peer: `${quietWork}: ${duration(quietStallMs)}`,
    ratio: times(stallMs / quietStallMs),
    target: 'under 50 ms',
    result: verdict(stallMs < 50),
  };
}
