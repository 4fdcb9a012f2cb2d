import { queryLimits } from '../limits.ts';
import { heapLimitBytes } from '../runtime/heap-watch.ts';
import type { Run } from '../runtime/run.ts';

/** A row with its key takes about a quarter of this. */
const BYTES_PER_ROW = 1024;

/** How many rows a plan may hold that the query as it was written would not. */
export function rowsMax({ host }: Run): number {
  const bytes = Math.min(heapLimitBytes(), host.memoryBytes ?? Number.POSITIVE_INFINITY);
  return Math.min(queryLimits.joinRows, Math.floor(bytes / BYTES_PER_ROW));
}
