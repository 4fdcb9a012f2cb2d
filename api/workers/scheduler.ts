/**
 * Decides which step runs on which thread, and when.
 *
 * SCHEDULER-1: `size` steps run at once, first come first served.
 * SCHEDULER-2: while all of those are slow, more start until they are of `size` queries, and then one on trial. If that
 *              is slow too, it gives way to any that has not been tried. So it takes `size` queries that run away,
 *              split or not, to hold up others, and only slow ones.
 * SCHEDULER-3: a stream goes on where it began, unless that thread is held up. It then starts again on another.
 */
import type { WorkerStats } from '../query/dispatcher.ts';
import { TRIAL_MS, type WorkerSetup } from './job.ts';
import { Thread } from './thread.ts';

const SLOW_MS = 100;
const IDLE_MS = 5 * 60_000;

export interface Ticket {
  /** The thread that has its paused attempt. */
  readonly home: Thread | undefined;
  readonly hasGivenWay: boolean;
  /** The parts of one query have the same. */
  readonly query: number;
  /** Runs one step, and never fails. */
  runOn(thread: Thread): Promise<void>;
  fail(error: unknown): void;
}

export class Scheduler {
  readonly size: number;
  /** Those that have been started on a thread. */
  jobs = 0;
  /** Oldest first. */
  readonly waiting = new Set<Ticket>();
  readonly #setup: Omit<WorkerSetup, 'flags'>;
  #threads: Thread[] = [];
  /** The query that each thread has last been given. */
  readonly #queries = new WeakMap<Thread, number>();
  #onTrial: Thread | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(size: number, setup: Omit<WorkerSetup, 'flags'>) {
    this.size = size;
    this.#setup = setup;
  }

  get stats(): WorkerStats {
    const threads = this.#threads.filter(({ isAlive }) => isAlive).length;
    return { threads, running: this.#busy().length, waiting: this.waiting.size, jobs: this.jobs };
  }

  /** How many more steps could start now. */
  get room(): number {
    return Math.max(0, this.size - this.#busy().length - this.waiting.size);
  }

  ask(ticket: Ticket): void {
    this.waiting.add(ticket);
    this.#dispatch();
  }

  async close(): Promise<void> {
    this.waiting.clear();
    clearTimeout(this.#timer);
    await Promise.all(this.#threads.splice(0).map((thread) => thread.end()));
  }

  #dispatch(): void {
    const now = performance.now();
    for (const thread of this.#threads) {
      if (!thread.isBusy && thread.receivers.size === 0 && now - thread.since >= IDLE_MS) void thread.end();
    }
    this.#threads = this.#threads.filter(({ isAlive }) => isAlive);
    let busy = this.#busy();
    const queryCount = (): number => new Set(busy.map((thread) => this.#queries.get(thread))).size;
    if (queryCount() <= this.size) this.#onTrial = undefined;
    for (const ticket of this.waiting) {
      const queries = queryCount();
      const isTrial = queries === this.size;
      if (queries > this.size || (busy.length >= this.size && busy.some(({ since }) => now - since < SLOW_MS))) break;
      const home = ticket.home?.isAlive ? ticket.home : undefined;
      if (home?.isBusy && now - home.since < TRIAL_MS) continue;
      if (isTrial && ticket.hasGivenWay && this.#hasUntried()) continue;
      this.#start(ticket, home?.isBusy === false ? home : undefined, isTrial);
      busy = this.#busy();
    }
    for (const thread of busy) thread.mustGiveWay = thread === this.#onTrial && this.#hasUntried();
    clearTimeout(this.#timer);
    if (this.#threads.length === 0) return;
    this.#timer = setTimeout(() => this.#dispatch(), this.waiting.size > 0 ? SLOW_MS / 2 : IDLE_MS).unref();
  }

  #start(ticket: Ticket, home: Thread | undefined, isTrial: boolean): void {
    this.waiting.delete(ticket);
    try {
      const thread = home ?? this.#freeThread();
      if (isTrial) this.#onTrial = thread;
      this.#queries.set(thread, ticket.query);
      void ticket.runOn(thread).then(() => this.#dispatch());
    } catch (error) {
      ticket.fail(error);
    }
  }

  /** The earliest is the warmest. One with paused streams is taken last, since a new job could hold them up. */
  #freeThread(): Thread {
    const idle = this.#threads.filter(({ isBusy }) => !isBusy);
    const [best] = idle.sort((left, right) => left.receivers.size - right.receivers.size);
    if (best !== undefined && (best.receivers.size === 0 || this.#threads.length >= this.size)) return best;
    const thread = new Thread(this.#setup);
    this.#threads.push(thread);
    return thread;
  }

  #hasUntried(): boolean {
    for (const { hasGivenWay } of this.waiting) if (!hasGivenWay) return true;
    return false;
  }

  #busy(): Thread[] {
    return this.#threads.filter(({ isBusy }) => isBusy);
  }
}
