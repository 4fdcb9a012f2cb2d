/**
 * Decides which step runs on which thread, and when.
 *
 * SCHEDULER-1: `size` steps run at once, first come first served.
 * SCHEDULER-2: while all of those are slow, one more runs on trial. If it is slow too it gives way, and is not tried
 *              again. So queries that run away hold up only other slow ones.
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
    if (busy.length <= this.size) for (const thread of busy) thread.isOnTrial = false;
    for (const ticket of this.waiting) {
      const isTrial = busy.length === this.size;
      if (busy.length > this.size || (isTrial && busy.some(({ since }) => now - since < SLOW_MS))) break;
      const home = ticket.home?.isAlive ? ticket.home : undefined;
      if ((isTrial && ticket.hasGivenWay) || (home?.isBusy && now - home.since < TRIAL_MS)) continue;
      this.#start(ticket, home?.isBusy === false ? home : undefined, isTrial);
      busy = this.#busy();
    }
    clearTimeout(this.#timer);
    if (this.#threads.length === 0) return;
    this.#timer = setTimeout(() => this.#dispatch(), this.waiting.size > 0 ? SLOW_MS / 2 : IDLE_MS).unref();
  }

  #start(ticket: Ticket, home: Thread | undefined, isTrial: boolean): void {
    this.waiting.delete(ticket);
    try {
      const thread = home ?? this.#freeThread();
      thread.isOnTrial = isTrial;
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

  #busy(): Thread[] {
    return this.#threads.filter(({ isBusy }) => isBusy);
  }
}
