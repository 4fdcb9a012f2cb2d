import { getHeapStatistics } from 'node:v8';
import { DeweyError, throwIfAborted } from '../../base/errors.ts';
import { limitError } from '../../base/limits.ts';
import type { CompiledQuery } from '../engine.ts';
import type { Host } from './host.ts';

const TICKS_PER_CHECK = 2048;
/** Asking for the heap's size takes microseconds, so it is done only after this long. */
const HEAP_CHECK_MS = 10;
/** Of the heap that was free when it was first looked at. */
const HEAP_SHARE_MAX = 0.7;

export type LibraryLoader = (
  this: Run,
  namespace: string,
  locations: readonly string[],
  baseUri: string | undefined,
  variables: readonly string[],
) => CompiledQuery;

/** One evaluation of a query: its dynamic context, and the checks that end it if it runs away. */
export class Run {
  readonly host: Host;
  /** The implicit timezone, in minutes east of UTC. */
  readonly timezone: number;
  /** By `performance.now()`. */
  deadline: number;
  /** The engine sets it, since the function library cannot import the compiler that imports it. */
  declare loadLibrary: LibraryLoader;
  #ticks = TICKS_PER_CHECK;
  #startedAt: number | undefined;
  #heapCheckedAt = 0;
  #heapBytesMax = 0;
  #memos: Map<object, unknown> | undefined;

  constructor(host: Host) {
    this.host = host;
    this.timezone = host.timezone;
    this.deadline = host.timeoutMs === undefined ? Number.POSITIVE_INFINITY : performance.now() + host.timeoutMs;
  }

  /** The current time, in milliseconds since 1970. It stands still during the run. */
  get now(): number {
    this.#startedAt ??= Date.now();
    return this.#startedAt;
  }

  /** Every loop that a query can make long calls this. `work` is in items, or in about 64 characters each. */
  tick(work = 1): void {
    this.#ticks -= work;
    if (this.#ticks <= 0) this.check();
  }

  check(): void {
    this.#ticks = TICKS_PER_CHECK;
    throwIfAborted(this.host.signal);
    const now = performance.now();
    if (now > this.deadline) throw this.timeout();
    if (this.#heapCheckedAt === 0) this.#heapCheckedAt = now;
    if (now - this.#heapCheckedAt < HEAP_CHECK_MS) return;
    this.#heapCheckedAt = now;
    this.#checkHeap();
  }

  timeout(): DeweyError {
    const limit = this.host.timeoutMs;
    return new DeweyError('TIMEOUT', `The query ran for more than ${limit} ms. Narrow it, or raise timeoutMs.`);
  }

  /** What a part of the engine keeps for the length of the run. `create` makes it, and is its key. */
  memo<Value>(create: (run: Run) => Value): Value {
    this.#memos ??= new Map();
    if (!this.#memos.has(create)) this.#memos.set(create, create(this));
    return this.#memos.get(create) as Value;
  }

  /** A full heap ends the process, so the query ends first. */
  #checkHeap(): void {
    const { used_heap_size: used, heap_size_limit: limit } = getHeapStatistics();
    this.#heapBytesMax ||= used + HEAP_SHARE_MAX * (limit - used);
    if (used <= this.#heapBytesMax) return;
    const remedy = 'Narrow the query, read its result with iterate(), or raise --max-old-space-size.';
    throw limitError(
      'the megabytes of heap in use while a query runs',
      Math.round(this.#heapBytesMax / 2 ** 20),
      remedy,
    );
  }
}
