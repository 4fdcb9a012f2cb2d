import { messageOf } from '../../base/errors.ts';
import type { PendingDocument } from '../../nodes/pending-document.ts';
import type { Store } from '../../nodes/store.ts';
import { BuildThread } from './thread.ts';
import { type JobPlace, ThreadedBuild } from './threaded-build.ts';

/** The threads that build the large imports of one database. */
export class ImportThreads {
  readonly #store: Store;
  readonly #place: JobPlace;
  readonly #countMax: number;
  #threads: BuildThread[] = [];
  #isUsable = true;

  constructor(store: Store, place: JobPlace, countMax: number) {
    this.#store = store;
    this.#place = place;
    this.#countMax = countMax;
  }

  /** Has a thread start while parsing goes on, unless one is idle. */
  warmUp(): void {
    this.#findIdle();
  }

  /** Gives `undefined` if no thread can be had now. The import then builds its own trees. */
  async start(document: PendingDocument, signal: AbortSignal): Promise<ThreadedBuild | undefined> {
    const thread = this.#findIdle();
    if (thread === undefined) return undefined;
    const build = new ThreadedBuild(this.#store, document, signal, (job) => thread.run({ ...job, ...this.#place }));
    try {
      await build.started();
      return build;
    } catch (error) {
      await build.stop();
      signal.throwIfAborted();
      this.#giveUp(error);
      return undefined;
    }
  }

  async endIdle(): Promise<void> {
    await Promise.all(this.#threads.filter((thread) => !thread.isBusy).map((thread) => thread.end()));
  }

  #findIdle(): BuildThread | undefined {
    if (!this.#isUsable) return undefined;
    this.#threads = this.#threads.filter((thread) => thread.isAlive);
    try {
      const isRoom = this.#threads.length < this.#countMax;
      if (isRoom && this.#threads.every((thread) => thread.isBusy)) this.#threads.push(new BuildThread());
    } catch (error) {
      // Node's permission model can forbid threads.
      this.#giveUp(error);
    }
    return this.#threads.find((thread) => !thread.isBusy);
  }

  #giveUp(cause: unknown): void {
    this.#isUsable = false;
    process.emitWarning(`deweydb now imports on one thread. ${messageOf(cause)}`, { code: 'DEWEYDB_WORKER' });
  }
}
