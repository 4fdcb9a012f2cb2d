import { aborted, throwIfAborted } from '../base/errors.ts';
import { onAbort } from '../base/signals.ts';
import { Slicer } from '../base/slices.ts';
import { Loader } from '../nodes/loader.ts';
import { PendingDocument } from '../nodes/pending-document.ts';
import type { Store } from '../nodes/store.ts';
import { type ParseOptions, parseXml } from '../xml/parse.ts';
import { readChunks, type XmlSource } from '../xml/source.ts';
import type { Checkpointer, CheckpointParts } from './checkpointer.ts';
import { databaseClosed, type Health } from './health.ts';
import type { ThreadedBuild } from './import-thread/threaded-build.ts';
import { ImportThreads } from './import-thread/threads.ts';
import type { Idempotent, Settings, TransactionOptions } from './settings.ts';

export type ImportOptions = Omit<ParseOptions, 'afterChunk'> & Pick<TransactionOptions, 'lockTimeoutMs'> & Idempotent;

export interface ImportJob {
  readonly source: XmlSource;
  readonly binary: boolean;
  readonly options: ImportOptions | undefined;
}

/** An import that is under way. `stop` makes `done` fail with that reason, even if the source has stalled. */
export interface Import {
  readonly done: Promise<PendingDocument>;
  stop(reason: unknown): void;
}

/** Streams sources into pending documents. They take no lock, so other writers go on meanwhile. */
export class Imports {
  readonly #store: Store;
  readonly #health: Health;
  readonly #settings: Settings;
  readonly #checkpointer: Checkpointer;
  readonly #running = new Set<Import>();
  /** Those that have been handed out, and not discarded. */
  readonly #loaded = new Set<PendingDocument>();
  readonly #location: string;
  #threads: ImportThreads | undefined;

  constructor({ store, health, settings }: CheckpointParts, checkpointer: Checkpointer, location: string) {
    this.#location = location;
    this.#checkpointer = checkpointer;
    this.#store = store;
    this.#health = health;
    this.#settings = settings;
  }

  get isRunning(): boolean {
    return this.#running.size > 0;
  }

  /** Whoever gets the document calls `discard` when done with it, committed or not. */
  start(job: ImportJob): Import {
    this.#health.checkWritable();
    const signal = job.options?.signal;
    throwIfAborted(signal);
    const controller = new AbortController();
    const unsubscribe = onAbort(signal, () => controller.abort(aborted(signal as AbortSignal)));
    const done = this.#load(job, controller.signal).finally(() => {
      unsubscribe?.();
      this.#running.delete(running);
    });
    const running: Import = { done, stop: (reason) => controller.abort(reason) };
    this.#running.add(running);
    return running;
  }

  discard(document: PendingDocument): void {
    this.#loaded.delete(document);
    document.discard();
    if (!document.isLarge || !this.#health.canWrite || this.#health.closed) return;
    try {
      this.#store.pager.shrinkFile();
    } catch (error) {
      this.#health.failWrites(error);
    }
  }

  discardAll(): void {
    for (const document of this.#loaded) this.discard(document);
  }

  async stopAll(reason: unknown = databaseClosed()): Promise<void> {
    for (const running of this.#running) running.stop(reason);
    await Promise.allSettled([...this.#running].map((running) => running.done));
    await this.#threads?.endIdle();
  }

  async #load({ source, binary, options }: ImportJob, signal: AbortSignal): Promise<PendingDocument> {
    const document = new PendingDocument(this.#store, this.#settings, binary);
    const loader = new Loader(this.#store, document);
    const slicer = new Slicer(this.#settings.sliceMs);
    const resume = (): void => signal.throwIfAborted();
    let threaded: ThreadedBuild | undefined;
    let isFirst = true;
    const build = async (): Promise<void> => {
      if (isFirst) threaded = await this.#threadsFor(document, 1)?.start(document, signal);
      isFirst = false;
      await (threaded?.build() ?? slicer.run(document.build(), resume));
    };
    const afterChunk = (): Promise<void> | undefined => {
      this.#checkpointer.writeBehind();
      if (isFirst) this.#threadsFor(document, 1 / 2)?.warmUp();
      return document.isDue ? build() : undefined;
    };
    try {
      if (binary) await loadBinary(source, loader, { ...options, signal, afterChunk }, slicer);
      else await parseXml(source, loader, { ...options, signal, afterChunk });
      if (document.isLarge) await (threaded?.finish() ?? slicer.run(document.finish(), resume));
      resume();
      this.#loaded.add(document);
      return document;
    } catch (error) {
      if (threaded !== undefined) await threaded.stop();
      this.discard(document);
      throw signal.aborted ? signal.reason : error;
    }
  }

  /** If the document has this share of what earns it a thread. A binary file is only copied, and earns none. */
  #threadsFor(document: PendingDocument, share: number): ImportThreads | undefined {
    const { workers, threadBytes } = this.#settings;
    const { descriptor } = this.#store.pager.file.file;
    if (document.waitingBytes < share * threadBytes || document.binary) return undefined;
    if (workers === 0 || descriptor === undefined) return undefined;
    this.#threads ??= new ImportThreads(this.#store, { location: this.#location, descriptor }, workers);
    return this.#threads;
  }
}

async function loadBinary(source: XmlSource, loader: Loader, options: ParseOptions, slicer: Slicer): Promise<void> {
  let bytes = 0;
  loader.startDocument({});
  for await (const chunk of readChunks(source, options.signal)) {
    const piece = typeof chunk === 'string' ? Buffer.from(chunk) : chunk;
    loader.piece(piece);
    bytes += piece.length;
    options.onProgress?.({ bytes });
    await options.afterChunk?.();
    if (slicer.due) await slicer.pause();
  }
}
