import { getHeapStatistics } from 'node:v8';
import { queryLimits } from '../limits.ts';

/** A row with its key takes about a quarter of this. */
const HEAP_BYTES_PER_ROW = 1024;
const HEAP_ROWS = Math.floor(getHeapStatistics().heap_size_limit / HEAP_BYTES_PER_ROW);

/** How many rows a plan may hold that the query as it was written would not. */
export function rowsMax(): number {
  return Math.min(queryLimits.joinRows, HEAP_ROWS);
}
