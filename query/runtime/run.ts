import { DeweyError, throwIfAborted } from '../../base/errors.ts';
import type { CompiledQuery } from '../engine.ts';
import { countdown } from './countdown.ts';
import { HeapWatch } from './heap-watch.ts';
import type { Host } from './host.ts';

const TICKS_PER_CHECK = 2048;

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
  /** Called at each check with `performance.now()`. It may throw, to end the run. */
  onCheck: ((now: number) => void) | undefined;
  #workAtCheck = 0;
  #startedAt: number | undefined;
  #seed: number | undefined;
  #heap: HeapWatch | undefined;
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

  /** For the random numbers of a query that gives no seed. */
  get seed(): number {
    this.#seed ??= Math.random();
    return this.#seed;
  }

  /** Makes it give what another run of the same query gives. */
  repeat({ now, seed }: Pick<Run, 'now' | 'seed'>): void {
    this.#startedAt = now;
    this.#seed = seed;
  }

  /** For a run that goes on after others have had the thread. */
  resume(deadline = Number.POSITIVE_INFINITY): void {
    this.deadline = deadline;
    this.#heap?.resume();
  }

  /** Every loop that a query can make long calls this. `work` is in items, or in about 64 characters each. */
  tick(work = 1): void {
    countdown.ticks -= work;
    if (countdown.ticks <= 0) this.check();
  }

  /** It grows by what is ticked. Only a difference within one turn of the event loop means anything. */
  get work(): number {
    return this.#workAtCheck + TICKS_PER_CHECK - countdown.ticks;
  }

  /** The next check comes within so many ticks. Those that are left out do not count as work. */
  checkWithin(ticks: number): void {
    const spared = Math.max(0, countdown.ticks - ticks);
    countdown.ticks -= spared;
    this.#workAtCheck -= spared;
  }

  check(): void {
    this.#workAtCheck = this.work;
    countdown.ticks = TICKS_PER_CHECK;
    throwIfAborted(this.host.signal);
    const now = performance.now();
    if (now > this.deadline) throw this.timeout();
    this.onCheck?.(now);
    this.#heap ??= new HeapWatch(now, this.host.memoryBytes);
    this.#heap.check(now);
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
}
