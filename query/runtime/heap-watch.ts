import type { DeweyError } from '../../base/errors.ts';
import { limitError } from '../../base/limits.ts';

/** Asking for the heap's size takes microseconds, so it is done only after this long. */
const CHECK_MS = 10;
/** Of the heap that was free when the least was in use. */
const SHARE_MAX = 0.7;
/** V8's limit includes this much for new objects, which nothing that is kept can use. */
const NURSERY_BYTES = 48 * 1024 * 1024;
/** A collection takes long, so after one the heap may pass the bound by this share of it before the next. */
const SLACK = 0.25;
const LARGE_BYTES = 4 * 1024 * 1024;
/** What a heap that has passed its last check still has free. */
const LARGEST_SHARE = 1 - SHARE_MAX;
const REMEDY = 'Narrow the query, read its result with iterate(), or raise';

/** It takes milliseconds to load, and a short query never needs it. */
const v8 = (): typeof import('node:v8') => process.getBuiltinModule('node:v8');

let limitBytes: number | undefined;

/** What this thread's heap can keep. */
export function heapLimitBytes(): number {
  limitBytes ??= v8().getHeapStatistics().heap_size_limit;
  return Math.max(limitBytes - NURSERY_BYTES, limitBytes / 4);
}

/** V8 ends the process, even from a worker, if one allocation goes far past the limit. No check comes in time for that. */
export function checkRoomFor(bytes: number): void {
  if (bytes < LARGE_BYTES) return;
  const bytesMax = Math.floor(heapLimitBytes() * LARGEST_SHARE);
  if (bytes > bytesMax)
    throw limitError('the bytes of one value in this heap', bytesMax, `${REMEDY} --max-old-space-size.`);
}

/** Ends a query that takes too much of its thread's heap. A full heap would end the process. */
export class HeapWatch {
  readonly #memoryBytes: number;
  #checkedAt: number;
  #leastBytes = Number.POSITIVE_INFINITY;
  /** The least that has been in use since the query last took over the thread. */
  #baseBytes = Number.POSITIVE_INFINITY;
  #collectAtBytes = 0;

  constructor(now: number, memoryBytes = Number.POSITIVE_INFINITY) {
    this.#checkedAt = now;
    this.#memoryBytes = memoryBytes;
  }

  /** What others have allocated since the last check is not the query's. */
  resume(): void {
    this.#baseBytes = Number.POSITIVE_INFINITY;
  }

  check(now: number): void {
    const isBounded = this.#memoryBytes !== Number.POSITIVE_INFINITY;
    if (!isBounded && now - this.#checkedAt < CHECK_MS) return;
    this.#checkedAt = now;
    const used = v8().getHeapStatistics().used_heap_size;
    this.#leastBytes = Math.min(this.#leastBytes, used);
    const room = SHARE_MAX * (heapLimitBytes() - this.#leastBytes);
    if (used > this.#leastBytes + room) this.#checkRoom(room);
    this.#baseBytes = Math.min(this.#baseBytes, used);
    if (used - this.#baseBytes > this.#memoryBytes && used > this.#collectAtBytes) this.#checkLive();
  }

  /** It goes on only if a collection frees enough to be worth its time. */
  #checkRoom(room: number): void {
    collectGarbage();
    if (v8().getHeapStatistics().used_heap_size <= this.#leastBytes + (1 - SLACK) * room) return;
    const megabytes = Math.round((this.#leastBytes + room) / 2 ** 20);
    throw limitError('the megabytes of heap in use while a query runs', megabytes, `${REMEDY} --max-old-space-size.`);
  }

  /** What is in use may be garbage, and only a collection tells. */
  #checkLive(): void {
    collectGarbage();
    const live = v8().getHeapStatistics().used_heap_size;
    this.#baseBytes = Math.min(this.#baseBytes, live);
    if (live - this.#baseBytes > this.#memoryBytes) throw memoryExceeded(this.#memoryBytes);
    this.#collectAtBytes = live + Math.max(SLACK * this.#memoryBytes, YOUNG_BYTES);
  }
}

export function memoryExceeded(memoryBytes: number): DeweyError {
  return limitError('the bytes of memory that the query holds', memoryBytes, `${REMEDY} memoryBytes.`);
}

/** Up to this much garbage waits for V8's own quick collections. */
const YOUNG_BYTES = 32 * 1024 * 1024;

let collect: (() => void) | undefined;

function collectGarbage(): void {
  if (collect === undefined && globalThis.gc === undefined) {
    // The flag affects only contexts that are made while it is set. Another thread may clear it too soon for us.
    v8().setFlagsFromString('--expose-gc');
    collect = process.getBuiltinModule('node:vm').runInNewContext('globalThis.gc');
    v8().setFlagsFromString('--no-expose-gc');
  }
  (collect ?? globalThis.gc)?.();
}
