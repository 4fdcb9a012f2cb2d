import { on } from 'node:events';
import { extname } from 'node:path';
import { Worker } from 'node:worker_threads';
import { printNote, writeData } from '../output.ts';
import type { Outcome, Reply, Request, WorkerSetup } from './shell-worker.ts';

/** The shell's end of the thread that has the database. It takes one request at a time. */
export class Connection {
  readonly #worker: Worker;
  readonly #replies: AsyncIterator<Reply[]>;
  readonly #stop = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  #isBusy = false;

  constructor(folder: string, isReadOnly: boolean) {
    const workerData: WorkerSetup = { folder, isReadOnly, stop: this.#stop };
    this.#worker = new Worker(new URL(`./shell-worker${extname(import.meta.url)}`, import.meta.url), { workerData });
    this.#replies = on(this.#worker, 'message');
  }

  get isBusy(): boolean {
    return this.#isBusy;
  }

  /** To be awaited before any request. If it has failed, the thread has ended. */
  opened(): Promise<Outcome> {
    return this.#outcome();
  }

  ask(request: Request): Promise<Outcome> {
    Atomics.store(this.#stop, 0, 0);
    this.#worker.postMessage(request);
    return this.#outcome();
  }

  /** False if the current request has been told to stop before. */
  interrupt(): boolean {
    return Atomics.exchange(this.#stop, 0, 1) === 0;
  }

  async terminate(): Promise<void> {
    await this.#worker.terminate();
  }

  async #outcome(): Promise<Outcome> {
    this.#isBusy = true;
    for (;;) {
      const [reply] = (await this.#replies.next()).value as Reply[];
      if (reply.kind === 'note') printNote(reply.line);
      else if (reply.kind === 'write') {
        await writeData(reply.data);
        this.#worker.postMessage(undefined);
      } else {
        this.#isBusy = false;
        return reply;
      }
    }
  }
}
