/** What a worker thread runs. Piscina calls its two functions, one at a time. */
import { serialize } from 'node:v8';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { guarded } from '../../query/engine.ts';
import { memoryExceeded } from '../../query/runtime/heap-watch.ts';
import { isStream } from '../query/forms.ts';
import { detachingView } from '../query/view.ts';
import { BorrowedStore } from './borrowed-store.ts';
import { packFailure } from './failures.ts';
import {
  type Delivery,
  FLAG,
  type Job,
  PIECES_PER_STEP,
  type Progress,
  type Step,
  TRIAL_MS,
  type WorkerSetup,
} from './job.ts';
import { UnpackedJob } from './job-packing.ts';
import { Packer } from './packer.ts';
import { isAggregate } from './parts.ts';
import { type Piece, STREAM_TREES_MAX } from './pieces.ts';

/** A stream's values wait no longer than this for their piece to fill. */
const FLUSH_MS = 20;
const GIVING_WAY = new Error('The worker is wanted for another job.');

const setup = workerData as WorkerSetup;
const store = new BorrowedStore(setup);
/** The streams that are between two steps. */
const paused = new Map<number, Attempt>();

class Attempt {
  pieces = 0;
  busyMs = 0;
  readonly #id: number;
  readonly #job: Job;
  readonly #unpacked: UnpackedJob;
  readonly #packer: Packer;
  #flushedAt = 0;

  constructor(id: number, { job, roots }: NonNullable<Step['start']>) {
    this.#id = id;
    this.#job = job;
    this.#unpacked = new UnpackedJob(job, detachingView({ trees: store.at(roots), check: () => {} }));
    const treesMax = isStream(job.form) ? STREAM_TREES_MAX : undefined;
    this.#packer = new Packer((piece) => this.#send(piece), this.#unpacked.trees, treesMax);
  }

  /** True at the end of the result. */
  advance(): boolean {
    const startedAt = performance.now();
    const { form, options, part } = this.#job;
    const { run, query } = this.#unpacked.evaluation;
    const streams = isStream(form) && part === undefined;
    const isHeld = !streams && (part === undefined || !isAggregate(query));
    const piecesMax = streams ? this.pieces + PIECES_PER_STEP : Number.POSITIVE_INFINITY;
    const bytesMax = (isHeld && options.memoryBytes) || Number.POSITIVE_INFINITY;
    run.resume(options.timeoutMs === undefined ? undefined : startedAt + options.timeoutMs - this.busyMs);
    run.onCheck = (now) => {
      const isOverdue = Atomics.load(setup.flags, FLAG.giveWay) !== 0 && now - startedAt > TRIAL_MS;
      if (isOverdue || Atomics.load(setup.flags, FLAG.stop) !== 0) throw GIVING_WAY;
      if (streams && now - this.#flushedAt > FLUSH_MS) this.#packer.flush();
    };
    try {
      run.check();
      while (this.pieces < piecesMax) {
        const value = guarded(() => this.#unpacked.next());
        if (value === undefined) return true;
        guarded(() => this.#packer.write(value));
        if (this.#packer.bytes > bytesMax) throw memoryExceeded(bytesMax);
      }
      return false;
    } finally {
      this.#packer.flush();
      this.busyMs += performance.now() - startedAt;
    }
  }

  #send(piece: Piece): void {
    const bytes = serialize(piece);
    const delivery: Delivery = { id: this.#id, bytes };
    (parentPort as MessagePort).postMessage(delivery, [bytes.buffer as ArrayBuffer]);
    this.pieces++;
    this.#flushedAt = performance.now();
  }
}

export function step({ id, start }: Step): Progress {
  let attempt = paused.get(id);
  const progress = (state: Progress['state']): Progress => ({
    state,
    pieces: attempt?.pieces ?? 0,
    busyMs: attempt?.busyMs ?? 0,
  });
  drop(id);
  try {
    attempt ??= new Attempt(id, start as NonNullable<Step['start']>);
    if (attempt.advance()) return progress('ended');
    paused.set(id, attempt);
    return progress('paused');
  } catch (error) {
    return error === GIVING_WAY ? progress('gave way') : { ...progress('ended'), failure: packFailure(error) };
  }
}

export function drop(id: number): void {
  paused.delete(id);
}
