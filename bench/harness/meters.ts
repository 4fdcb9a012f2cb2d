import { existsSync, readFileSync } from 'node:fs';

export function percentile(values: readonly number[], fraction: number): number {
  return Float64Array.from(values).sort()[Math.max(0, Math.ceil(values.length * fraction) - 1)];
}

export function median(values: readonly number[]): number {
  return percentile(values, 0.5);
}

export function geometricMean(values: readonly number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

export async function timeMs(work: () => unknown): Promise<number> {
  const startedAt = performance.now();
  await work();
  return performance.now() - startedAt;
}

export function peakResidentBytes(): number {
  // On Linux, getrusage also counts what the parent held when it forked.
  const status = existsSync('/proc/self/status') ? readFileSync('/proc/self/status', 'utf8') : '';
  return 1024 * Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS);
}

/** The longest time between two marks. */
export class GapMeter {
  #markedAt = performance.now();
  #longestMs = 0;

  /** Gives the longest gap so far. */
  mark(): number {
    const now = performance.now();
    this.#longestMs = Math.max(this.#longestMs, now - this.#markedAt);
    this.#markedAt = now;
    return this.#longestMs;
  }
}

/** Runs a timer of 1 ms. The function that it gives stops the timer, and tells the longest that it went unserved. */
export function watchStalls(): () => number {
  const gaps = new GapMeter();
  const timer = setInterval(() => gaps.mark(), 1);
  return () => {
    clearInterval(timer);
    return gaps.mark();
  };
}
