import { Worker } from 'node:worker_threads';
import type { BuildJob, Job, Outcome, WordJob } from './messages.ts';

const ENTRY = import.meta.url.endsWith('.ts') ? '../../scripts/import-worker-from-source.js' : './worker.js';
/** The next file of a folder finds the thread warm. */
const IDLE_MS = 2000;

/**
 * A thread that runs one job at a time, and ends when it has been idle for a while. It is no piscina pool, which fails
 * a job before its thread has stopped (THREAD-2), and never fails one whose thread cannot start.
 */
export class BuildThread {
  isAlive = true;
  readonly #worker: Worker;
  readonly #exited: Promise<void>;
  #idle: NodeJS.Timeout | undefined;
  #job: { resolve(result: unknown): void; reject(cause: unknown): void } | undefined;

  constructor() {
    // The application's preloaded modules are not for this thread.
    const worker = new Worker(new URL(ENTRY, import.meta.url), { execArgv: [] });
    let cause: unknown = new Error('the thread has stopped');
    worker.on('error', (error) => (cause = error));
    worker.on('message', (result: unknown) => {
      this.#job?.resolve(result);
      this.#rest();
    });
    this.#exited = new Promise((resolve) => {
      worker.once('exit', () => {
        this.isAlive = false;
        this.#job?.reject(cause);
        resolve();
      });
    });
    this.#worker = worker;
    this.#rest();
  }

  get isBusy(): boolean {
    return this.#job !== undefined;
  }

  /** The thread is alive, and not busy. */
  run(job: BuildJob): Promise<Outcome>;
  run(job: WordJob): Promise<Uint8Array[]>;
  run(job: Job): Promise<unknown> {
    clearTimeout(this.#idle);
    this.#worker.ref();
    return new Promise((resolve, reject) => {
      this.#job = { resolve, reject };
      this.#worker.postMessage(job, 'port' in job ? [job.port] : []);
    });
  }

  end(): Promise<void> {
    clearTimeout(this.#idle);
    this.isAlive = false;
    this.#worker.ref();
    void this.#worker.terminate();
    return this.#exited;
  }

  #rest(): void {
    this.#job = undefined;
    this.#worker.unref();
    this.#idle = setTimeout(() => this.end(), IDLE_MS).unref();
  }
}
