import type { Piscina } from 'piscina';
import { messageOf } from '../../base/errors.ts';
import type { PendingDocument } from '../../nodes/pending-document.ts';
import type { Store } from '../../nodes/store.ts';
import { type JobPlace, ThreadedBuild } from './threaded-build.ts';

const ENTRY = import.meta.url.endsWith('.ts') ? '../../scripts/import-worker-from-source.js' : './worker.js';
/** The next file of a folder finds the thread warm. */
const IDLE_MS = 2000;

/** The threads that build large imports. */
export class ImportThreads {
  readonly #store: Store;
  readonly #place: JobPlace;
  readonly #countMax: number;
  #pool: Promise<Piscina> | undefined;
  #busy = 0;
  #isUsable = true;

  constructor(store: Store, place: JobPlace, countMax: number) {
    this.#store = store;
    this.#place = place;
    this.#countMax = countMax;
  }

  /** Gives `undefined` if no thread can be had now. The import then builds its own trees. */
  async start(document: PendingDocument, signal: AbortSignal): Promise<ThreadedBuild | undefined> {
    if (!this.#isUsable || this.#busy === this.#countMax) return undefined;
    const build = new ThreadedBuild(this.#store, document, signal, async (job) => {
      this.#busy++;
      try {
        this.#pool ??= newPool('build', this.#countMax);
        return await (await this.#pool).run({ ...job, ...this.#place }, { transferList: [job.port] });
      } finally {
        this.#busy--;
      }
    });
    try {
      await build.started();
      return build;
    } catch (error) {
      await build.stop();
      signal.throwIfAborted();
      this.#isUsable = false;
      process.emitWarning(`deweydb now imports on one thread. ${messageOf(error)}`, { code: 'DEWEYDB_WORKER' });
      return undefined;
    }
  }

  /** No job is running. */
  async close(): Promise<void> {
    const pool = this.#pool;
    this.#pool = undefined;
    await pool?.then((loaded) => loaded.destroy()).catch(() => {});
  }
}

/** `name` is a function of the worker. */
export async function newPool(name: string, countMax: number): Promise<Piscina> {
  const { Piscina } = await import('piscina');
  const pool = new Piscina({
    filename: new URL(ENTRY, import.meta.url).href,
    name,
    minThreads: 0,
    maxThreads: countMax,
    idleTimeout: IDLE_MS,
    recordTiming: false,
    // The application's preloaded modules are not for this thread.
    execArgv: [],
  });
  // A job hears of its own thread's failure, and an idle thread that fails is replaced.
  return pool.on('error', () => {});
}
