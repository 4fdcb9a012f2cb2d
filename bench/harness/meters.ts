import { readFileSync } from 'node:fs';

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

/** Of all threads of this process. */
export async function processorMs(work: () => unknown): Promise<number> {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

/** Undefined if the process has ended, or the system has no /proc. */
export function residentPeakOf(processId: number): number | undefined {
  try {
    const kibibytes = /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${processId}/status`, 'utf8'))?.[1];
    return kibibytes === undefined ? undefined : 1024 * Number(kibibytes);
  } catch {
    return undefined;
  }
}

export function peakResidentBytes(): number {
  // On Linux, getrusage also counts what the parent held when it forked.
  return residentPeakOf(process.pid) ?? 1024 * process.resourceUsage().maxRSS;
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
