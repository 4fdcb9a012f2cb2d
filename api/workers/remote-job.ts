import { deserialize } from 'node:v8';
import { DeweyError } from '../../base/errors.ts';
import type { Link } from '../../buffer/page.ts';
import { isStream } from '../query/forms.ts';
import { unpackFailure } from './failures.ts';
import { PIECES_PER_STEP, type Progress, type Step } from './job.ts';
import type { PackedJob } from './job-packing.ts';
import type { Piece } from './pieces.ts';
import type { Scheduler, Ticket } from './scheduler.ts';
import type { Thread } from './thread.ts';
import { Unpacker } from './unpacker.ts';

/** A thread could not be started, or has ended for no fault of the query. */
export class WorkerFailure extends Error {}

/** Where the values of a query that has moved come from. */
export interface Source {
  /** The values so far, with those that it began by leaving out. */
  readonly given: number;
  readonly busyMs: number;
  /** Adds the values of one piece, if one is there. A failure is thrown after the values that came before it. */
  read(values: unknown[]): 'read' | 'waiting' | 'ended';
  close(): void;
}

/** What the jobs of one query share. */
export interface Order {
  readonly query: number;
  readonly roots: readonly Link[];
  readonly scheduler: Scheduler;
  onNews(): void;
}

let attemptCount = 0;

/** One run of a job on one thread. */
interface Attempt {
  readonly id: number;
  readonly thread: Thread;
  readonly unpacker: Unpacker;
  readonly unread: Uint8Array[];
  received: number;
  /** `undefined` while a step runs or waits. */
  progress: Progress | undefined;
}

/** The main thread's end of a job. Each attempt leaves out the values that have been read, so any can be given up. */
export class RemoteJob implements Source, Ticket {
  hasGivenWay = false;
  given: number;
  readonly query: number;
  readonly #packed: PackedJob;
  readonly #roots: readonly Link[];
  readonly #scheduler: Scheduler;
  readonly #onNews: () => void;
  #attempt: Attempt | undefined;
  #failure: { readonly error: unknown } | undefined;

  constructor(packed: PackedJob, { query, roots, scheduler, onNews }: Order) {
    this.query = query;
    this.given = packed.job.skip;
    this.#packed = packed;
    this.#roots = roots;
    this.#scheduler = scheduler;
    this.#onNews = onNews;
    scheduler.ask(this);
  }

  get home(): Thread | undefined {
    return this.#attempt?.thread;
  }

  get busyMs(): number {
    return this.#attempt?.progress?.busyMs ?? 0;
  }

  read(values: unknown[]): ReturnType<Source['read']> {
    if (this.#failure !== undefined) throw this.#failure.error;
    const attempt = this.#attempt;
    const bytes = attempt?.unread.shift();
    if (attempt !== undefined && bytes !== undefined) {
      const before = values.length;
      attempt.unpacker.read(deserialize(bytes) as Piece, values);
      this.given += values.length - before;
      this.#keepGoing(attempt);
      return 'read';
    }
    const progress = attempt?.progress;
    if (progress?.state !== 'ended' || progress.pieces !== attempt?.received) return 'waiting';
    if (progress.failure !== undefined) throw unpackFailure(progress.failure);
    return 'ended';
  }

  async runOn(thread: Thread): Promise<void> {
    const isNew = this.home !== thread;
    const attempt = isNew ? this.#begin(thread) : (this.#attempt as Attempt);
    const job = { ...this.#packed.job, skip: this.given };
    const step: Step = { id: attempt.id, start: isNew ? { job, roots: this.#roots } : undefined };
    try {
      attempt.progress = await thread.run(step);
    } catch (error) {
      if (this.#attempt === attempt) this.fail(error);
      return;
    }
    if (this.#attempt !== attempt) return;
    if (attempt.progress.state === 'gave way') {
      this.hasGivenWay = true;
      this.#abandon();
      this.#scheduler.ask(this);
    } else this.#keepGoing(attempt);
    this.#onNews();
  }

  fail(cause: unknown): void {
    const isOutOfMemory = (cause as NodeJS.ErrnoException | undefined)?.code === 'ERR_WORKER_OUT_OF_MEMORY';
    this.#failure = { error: isOutOfMemory ? outOfMemory(cause) : new WorkerFailure('A worker failed.', { cause }) };
    this.#onNews();
  }

  close(): void {
    this.#scheduler.waiting.delete(this);
    this.#abandon();
  }

  #begin(thread: Thread): Attempt {
    this.#abandon();
    this.#scheduler.jobs++;
    const unpacker = new Unpacker(undefined, this.#packed.trees);
    const attempt: Attempt = { id: ++attemptCount, thread, unpacker, unread: [], received: 0, progress: undefined };
    this.#attempt = attempt;
    thread.receivers.set(attempt.id, (bytes) => {
      attempt.unread.push(bytes);
      attempt.received++;
      this.#onNews();
    });
    return attempt;
  }

  #keepGoing(attempt: Attempt): void {
    const { progress, received, unread } = attempt;
    if (progress?.state !== 'paused' || progress.pieces - received + unread.length >= PIECES_PER_STEP) return;
    attempt.progress = undefined;
    this.#scheduler.ask(this);
  }

  #abandon(): void {
    const attempt = this.#attempt;
    this.#attempt = undefined;
    attempt?.thread.release(attempt.id, isStream(this.#packed.job.form) && attempt.progress?.state !== 'ended');
  }
}

function outOfMemory(cause: unknown): DeweyError {
  const remedy = 'Narrow the query, read its result with iterate(), or raise --max-old-space-size.';
  return new DeweyError('LIMIT', `Limit exceeded: the query filled the heap of its worker. ${remedy}`, { cause });
}
