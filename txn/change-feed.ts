import { DeweyError, invalidArgument, throwIfAborted } from '../base/errors.ts';
import { watchForLeak } from '../base/leaks.ts';
import { onAbort } from '../base/signals.ts';
import { Slicer } from '../base/slices.ts';
import { type Change, describeCommit } from '../nodes/changes.ts';
import { decodeCommit } from '../nodes/commit-record.ts';
import { LogCursor } from '../wal/log-cursor.ts';
import type { Engine } from './engine.ts';
import { earliestSince } from './stats.ts';

export interface ChangesOptions {
  /** The feed starts with the commit after this sequence. By default that is the next one to be made. */
  readonly since?: number;
  /** With `false` the feed ends when it has caught up. By default it waits for more until the database closes. */
  readonly follow?: boolean;
  readonly signal?: AbortSignal;
}

export interface CommitChanges {
  readonly sequence: number;
  readonly changes: Change[];
}

/** Reads commits from the log, so a slow reader costs no memory. Unlike a generator, it can be ended while it waits. */
export class ChangeFeed implements AsyncIterableIterator<CommitChanges>, AsyncDisposable {
  readonly #engine: Engine;
  readonly #options: ChangesOptions;
  readonly #cursor: LogCursor;
  readonly #slicer: Slicer;
  readonly #unwatch: () => void;
  /** Read from the log and not yet given out, last first. */
  #records: Buffer[] = [];
  #previous: Promise<unknown> = Promise.resolve();
  #wake: (() => void) | undefined;
  #ended = false;

  constructor(engine: Engine, options: ChangesOptions = {}) {
    engine.health.checkReadable();
    this.#engine = engine;
    this.#options = options;
    this.#cursor = new LogCursor(engine.log, (options.since ?? engine.store.sequence) + 1);
    this.#slicer = new Slicer(engine.settings.sliceMs);
    const { logReaders } = engine.checkpointer;
    logReaders.add(this.#cursor);
    const warning = 'A deweydb change feed was never ended, and kept the log from being trimmed.';
    this.#unwatch = watchForLeak(this, logReaders.delete.bind(logReaders, this.#cursor), warning);
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<IteratorResult<CommitChanges, undefined>> {
    const result = this.#previous.then(() => this.#advance());
    this.#previous = result.catch(() => this.return());
    return result;
  }

  async return(): Promise<IteratorResult<CommitChanges, undefined>> {
    this.#ended = true;
    this.#unwatch();
    this.#records = [];
    this.#engine.checkpointer.logReaders.delete(this.#cursor);
    this.#wake?.();
    return { done: true, value: undefined };
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.return();
  }

  async #advance(): Promise<IteratorResult<CommitChanges, undefined>> {
    const { store, health, settings } = this.#engine;
    const cursor = this.#cursor;
    if (this.#slicer.due) await this.#slicer.pause();
    for (;;) {
      if (this.#ended || (health.closed && this.#options.follow !== false)) return this.return();
      throwIfAborted(this.#options.signal);
      const record = this.#records.pop();
      if (record !== undefined) {
        const sequence = cursor.next - this.#records.length - 1;
        return { done: false, value: { sequence, changes: describeCommit(decodeCommit(record), store.summary) } };
      }
      if (cursor.next > store.sequence + 1) {
        throw invalidArgument(
          `since is ${cursor.next - 1}, and the last commit of this database is ${store.sequence}.`,
        );
      }
      if (cursor.next <= store.sequence) this.#read();
      else if (settings.readOnly || this.#options.follow === false) return this.return();
      else await this.#nextCommit();
    }
  }

  #read(): void {
    const engine = this.#engine;
    engine.health.checkReadable();
    this.#records = this.#cursor.read(engine.store.sequence).reverse();
    if (this.#records.length > 0) return;
    throw new DeweyError(
      'LIMIT',
      `Commit ${this.#cursor.next} is past the retention of the log, which now starts after ${earliestSince(engine)}. ` +
        'Read a snapshot and go on from its sequence, or raise changeRetentionBytes.',
    );
  }

  async #nextCommit(): Promise<void> {
    const { pipeline, health } = this.#engine;
    const { signal } = this.#options;
    health.checkReadable();
    let wake = (): void => {};
    const promise = new Promise<void>((resolve) => {
      wake = resolve;
    });
    this.#wake = wake;
    pipeline.listeners.add(wake);
    const unsubscribe = onAbort(signal, wake);
    await promise;
    pipeline.listeners.delete(wake);
    unsubscribe?.();
  }
}
