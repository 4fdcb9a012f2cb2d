import { GapMeter, percentile } from './meters.ts';

export interface Load {
  readonly count: number;
  readonly perSecond: number;
  readonly p99Ms: number;
  /** The longest time in which no client finished anything. */
  readonly longestGapMs: number;
}

/** A condition that holds for so long from now. */
export function during(milliseconds: number): () => boolean {
  const deadline = performance.now() + milliseconds;
  return () => performance.now() < deadline;
}

/**
 * A closed loop: each client starts its next operation when its last has ended. Operations under way at the end are
 * awaited and counted, with their time, so the slowest are not left out of the latencies.
 */
export async function runClients(
  clients: number,
  goesOn: () => boolean,
  operation: (client: number) => Promise<unknown>,
): Promise<Load> {
  const latencies: number[] = [];
  const gaps = new GapMeter();
  const startedAt = performance.now();
  await Promise.all(
    Array.from({ length: clients }, async (_, client) => {
      do {
        const calledAt = performance.now();
        await operation(client);
        latencies.push(performance.now() - calledAt);
        gaps.mark();
      } while (goesOn());
    }),
  );
  const seconds = (performance.now() - startedAt) / 1000;
  const longestGapMs = gaps.mark();
  const count = latencies.length;
  return { count, perSecond: count / seconds, p99Ms: percentile(latencies, 0.99), longestGapMs };
}
