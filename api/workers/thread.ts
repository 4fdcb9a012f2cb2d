import { Piscina } from 'piscina';
import { type Delivery, FLAG, type Progress, type Step, type WorkerSetup } from './job.ts';

const ENTRY = import.meta.url.endsWith('.ts') ? '../../scripts/worker-from-source.js' : './worker.js';
/** The main thread has one, so a query that overflows that is run again here. */
const STACK_MEGABYTES = 64;
/** A step that has not stopped by then is in a loop that makes no checks, and its thread is ended. */
const STOPPING_MS = 1000;

/** One worker. It is a pool of its own, since the steps of a stream must all reach the same thread. */
export class Thread {
  /** Who hears of the pieces of each attempt that it has begun. */
  readonly receivers = new Map<number, (bytes: Uint8Array) => void>();
  /** When its present step began, or its last one ended. */
  since = performance.now();
  isAlive = true;
  readonly #flags = new Int32Array(new SharedArrayBuffer(2 * Int32Array.BYTES_PER_ELEMENT));
  readonly #piscina: Piscina;
  #running: number | undefined;
  #stopping: NodeJS.Timeout | undefined;
  #ending: Promise<void> | undefined;

  constructor(setup: Omit<WorkerSetup, 'flags'>) {
    this.#piscina = new Piscina({
      filename: new URL(ENTRY, import.meta.url).href,
      name: 'step',
      minThreads: 1,
      maxThreads: 1,
      idleTimeout: Number.POSITIVE_INFINITY,
      recordTiming: false,
      // The application's preloaded modules are not for this thread.
      execArgv: [],
      resourceLimits: { stackSizeMb: STACK_MEGABYTES },
      workerData: { ...setup, flags: this.#flags } satisfies WorkerSetup,
    });
    this.#piscina.on('message', ({ id, bytes }: Delivery) => this.receivers.get(id)?.(bytes));
    this.#piscina.on('error', () => this.end());
  }

  get isBusy(): boolean {
    return this.#running !== undefined;
  }

  set mustGiveWay(mustGiveWay: boolean) {
    Atomics.store(this.#flags, FLAG.giveWay, Number(mustGiveWay));
  }

  /** It fails only if the thread has. */
  async run(step: Step): Promise<Progress> {
    for (const flag of Object.values(FLAG)) Atomics.store(this.#flags, flag, 0);
    this.#running = step.id;
    this.since = performance.now();
    try {
      return await this.#piscina.run(step);
    } catch (error) {
      void this.end();
      throw error;
    } finally {
      clearTimeout(this.#stopping);
      this.#running = undefined;
      this.since = performance.now();
    }
  }

  /** Stops an attempt, or forgets one that has paused or may be about to. */
  release(id: number, mayBePaused: boolean): void {
    if (!this.receivers.delete(id) || !this.isAlive) return;
    if (this.#running === id) {
      Atomics.store(this.#flags, FLAG.stop, 1);
      this.#stopping = setTimeout(() => this.end(), STOPPING_MS).unref();
    }
    if (mayBePaused) this.#piscina.run(id, { name: 'drop' }).catch(() => {});
  }

  end(): Promise<void> {
    this.isAlive = false;
    this.#ending ??= this.#piscina.destroy().catch(() => {});
    return this.#ending;
  }
}
