import type { Context } from './context.ts';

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
