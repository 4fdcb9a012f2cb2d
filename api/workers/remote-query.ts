import { DeweyError } from '../../base/errors.ts';
import { onAbort } from '../../base/signals.ts';
import { Slicer } from '../../base/slices.ts';
import type { Part } from '../../query/twigs/parts.ts';
import type { Lease } from '../../txn/snapshots.ts';
import { TIMEOUT_MS_MAX } from '../arguments.ts';
import type { Evaluation } from '../query/evaluation.ts';
import { evaluationFor, type Form, type FormOptions, isStream } from '../query/forms.ts';
import { BoundValue } from '../query/variables.ts';
import { detachingView } from '../query/view.ts';
import { type PackedJob, packJob, UnpackedJob, valuesOf } from './job-packing.ts';
import { canMerge, cutsOf, Merger } from './parts.ts';
import { RemoteJob, type Source, WorkerFailure } from './remote-job.ts';
import type { Scheduler } from './scheduler.ts';
import { SplitJob } from './split-job.ts';

let queryCount = 0;

/** A query that has used up its inline budget. */
export interface Move {
  readonly form: Form;
  readonly text: string;
  readonly options: FormOptions;
  /** It gives the input, the time and the deadline, and runs no further. */
  readonly evaluation: Evaluation;
  readonly lease: Lease;
  /** The values that the caller has had. */
  readonly skip: number;
}

export interface Placement {
  /** `undefined` if workers cannot be used. */
  readonly scheduler: Scheduler | undefined;
  /** The fewest nodes that are worth a part of their own. */
  readonly partNodes: number;
  onFailure(cause: unknown): void;
  onEnd(busyMs: number): void;
}

/** The result of a query that has moved. If its worker fails, it is worked out in this thread after all. */
export class RemoteQuery {
  readonly #move: Move;
  readonly #placement: Placement;
  readonly #packed: PackedJob;
  readonly #slicer = new Slicer();
  #source: Source | UnpackedJob;
  #leftMs: number;
  #wake: (() => void) | undefined;

  constructor(move: Move, placement: Placement) {
    const { form, text, options, evaluation, lease, skip } = move;
    const { job, trees } = packJob(form, text, options, evaluation);
    const wake = (): void => this.#wake?.();
    this.#move = move;
    this.#placement = placement;
    this.#packed = { job: { ...job, skip }, trees };
    this.#leftMs = evaluation.run.deadline - performance.now();
    const { scheduler } = placement;
    const source = scheduler && this.#send(scheduler, wake);
    this.#source = source ?? this.#runHere(skip);
    const stop = (): void => {
      source?.close();
      wake();
    };
    const unsubscribe = onAbort(options.signal, stop);
    lease.onClose = () => {
      unsubscribe?.();
      stop();
    };
  }

  /** The next values, or `undefined` at the end. As inline, a stream's timeout runs only during these calls. */
  async take(): Promise<unknown[] | undefined> {
    const values: unknown[] = [];
    const deadline = performance.now() + this.#leftMs;
    while (values.length === 0) if (!(await this.#advance(values, deadline))) return undefined;
    this.#leftMs = deadline - performance.now();
    return values;
  }

  /** For a form that is no stream. */
  async whole(): Promise<unknown> {
    const values: unknown[] = [];
    const deadline = performance.now() + this.#leftMs;
    while (await this.#advance(values, deadline));
    const { form } = this.#move;
    return form === 'values' ? values : form === 'text' ? values[0] : JSON.parse(values[0] as string);
  }

  /** Adds values, or waits for some. False at the end. */
  async #advance(values: unknown[], deadline: number): Promise<boolean> {
    const { evaluation, lease, form } = this.#move;
    if (this.#slicer.due) await this.#slicer.pause();
    lease.check();
    evaluation.run.resume(deadline);
    evaluation.run.check();
    const source = this.#source;
    if (source instanceof UnpackedJob) {
      source.evaluation.run.resume(deadline);
      for (let value = source.next(); value !== undefined; value = source.next()) {
        values.push(value);
        if (isStream(form)) return true;
      }
      return false;
    }
    try {
      const state = source.read(values);
      if (state === 'waiting') await this.#news(deadline);
      if (state === 'ended') this.#placement.onEnd(source.busyMs);
      return state !== 'ended';
    } catch (error) {
      if (!(error instanceof WorkerFailure)) throw error;
      this.#placement.onFailure(error.cause);
      source.close();
      this.#source = this.#runHere(source.given);
      return true;
    }
  }

  /** Its timer also keeps the process alive, which an idle worker does not. */
  async #news(deadline: number): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      this.#wake = resolve;
      timer = setTimeout(resolve, Math.min(deadline - performance.now() + 1, TIMEOUT_MS_MAX));
    });
    clearTimeout(timer);
  }

  #send(scheduler: Scheduler, onNews: () => void): Source {
    const { form, options, evaluation, lease } = this.#move;
    const { job, trees } = this.#packed;
    const order = { query: ++queryCount, roots: lease.trees.roots(), scheduler, onNews };
    const parts = this.#parts(scheduler.room);
    if (parts.length < 2) return new RemoteJob(this.#packed, order);
    const jobs = parts.map((part) => new RemoteJob({ job: { ...job, part }, trees }, order));
    const merger = new Merger(form, evaluation);
    return new SplitJob(jobs, merger, () => {
      const total = { ...job.options, contextItem: new BoundValue([merger.total ?? 0]) };
      return valuesOf(form, evaluationFor(form, '.', total, detachingView(lease)), options);
    });
  }

  /** A query that fails or is slow on the way to its driver is left whole, for a worker to find that out. */
  #parts(partsMax: number): readonly Part[] {
    const { form, options, evaluation, skip } = this.#move;
    if (partsMax < 2 || skip > 0) return [];
    try {
      if (!canMerge(form, evaluation, options)) return [];
      return cutsOf(this.#runHere(0).evaluation, partsMax, this.#placement.partNodes);
    } catch (error) {
      if (error instanceof DeweyError) return [];
      throw error;
    }
  }

  #runHere(skip: number): UnpackedJob {
    const { lease, options } = this.#move;
    return new UnpackedJob({ ...this.#packed.job, skip }, detachingView(lease), options.signal);
  }
}
