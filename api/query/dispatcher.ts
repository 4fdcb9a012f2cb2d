/** Runs a database's snapshot queries: inline at first, and on a worker once they prove long. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Link } from '../../buffer/page.ts';
import type { Engine } from '../../txn/engine.ts';
import type { Lease } from '../../txn/snapshots.ts';
import type { Move, RemoteQuery } from '../workers/remote-query.ts';
import type { Workers } from '../workers/workers.ts';
import { InlineBudget, needsWorker } from './budget.ts';
import type { Evaluation } from './evaluation.ts';
import { evaluationFor, type FormOptions, type WholeForm, type Wholes, wholeOf } from './forms.ts';
import { copyOptions, type QueryOptions } from './options.ts';
import { detachingView, type View } from './view.ts';

export interface WorkerStats {
  readonly threads: number;
  /** The queries, or parts of queries, that are on a thread now, and those that wait for one. */
  readonly running: number;
  readonly waiting: number;
  /** How many have been started on a thread since the database was opened. */
  readonly jobs: number;
}

export class Dispatcher {
  readonly budget: InlineBudget;
  readonly #engine: Engine;
  readonly #mayMove: boolean;
  #loading: Promise<Workers> | undefined;
  #workers: Workers | undefined;
  #view: View | undefined;
  #viewedRoots: readonly Link[] = [];

  constructor(engine: Engine) {
    this.budget = new InlineBudget(engine.settings.inlineMs);
    this.#engine = engine;
    this.#mayMove = engine.settings.workers > 0 && engine.data.pager.file.file.descriptor !== undefined;
  }

  get stats(): WorkerStats {
    return this.#workers?.stats ?? { threads: 0, running: 0, waiting: 0, jobs: 0 };
  }

  canMove(options: QueryOptions): boolean {
    return this.#mayMove && !callsBack(options) && this.#workers?.isUsable !== false;
  }

  /** The options have been checked. It reads the database as it stands now, wherever and whenever it runs. */
  run<Name extends WholeForm>(form: Name, text: string, options: FormOptions): Wholes[Name] | Promise<Wholes[Name]> {
    if (this.budget.wait !== undefined || callsBack(options)) return this.#runLeased(form, text, options);
    const view = this.#currentView();
    try {
      return this.#runOn(view, undefined, form, text, options);
    } finally {
      view.library.serve();
    }
  }

  /**
   * For the server, whose queries are mostly look-ups that cost less than a snapshot of their own would. It gives
   * `undefined` if the query proves long, or if `take` does. The caller then starts again, with `pull`.
   */
  briefly<Result>(text: string, options: FormOptions, take: (evaluation: Evaluation) => Result): Result | undefined {
    if (this.budget.wait !== undefined || !this.canMove(options)) return undefined;
    const view = this.#currentView();
    try {
      const evaluation = evaluationFor('encoded', text, options, view);
      this.budget.watch(evaluation);
      return take(evaluation);
    } catch (error) {
      if (!needsWorker(error)) throw error;
      return undefined;
    } finally {
      this.budget.unwatch();
      view.library.serve();
    }
  }

  /** The query ends when `move.lease` is closed. */
  async move(move: Move): Promise<RemoteQuery> {
    // The run inline, loading, and starting threads each take a turn. An immediate may still come in the present one.
    await nextTurn();
    await nextTurn();
    this.#loading ??= import('../workers/workers.ts').then(({ Workers }) => nextTurn(new Workers(this.#engine)));
    this.#workers = await this.#loading;
    return this.#workers.start(move, (busyMs) => this.budget.learn(move.evaluation, busyMs));
  }

  async close(): Promise<void> {
    this.#view = undefined;
    await this.#workers?.close();
  }

  async #runLeased<Name extends WholeForm>(form: Name, text: string, given: FormOptions): Promise<Wholes[Name]> {
    const lease = this.#engine.snapshots.open();
    try {
      const options = this.budget.wait === undefined ? given : copyOptions(given);
      while (this.budget.wait !== undefined) await this.budget.wait;
      return await this.#runOn(detachingView(lease), lease, form, text, options);
    } finally {
      lease.close();
    }
  }

  #runOn<Name extends WholeForm>(
    view: View,
    lease: Lease | undefined,
    form: Name,
    text: string,
    options: FormOptions,
  ): Wholes[Name] | Promise<Wholes[Name]> {
    const evaluation = evaluationFor(form, text, options, view);
    if (!this.canMove(options)) return wholeOf(form, evaluation, options);
    try {
      this.budget.watch(evaluation);
      return wholeOf(form, evaluation, options);
    } catch (error) {
      if (!needsWorker(error)) throw error;
    } finally {
      this.budget.unwatch();
    }
    const copy = copyOptions(options);
    const move = { form, text, options: copy, evaluation, lease: lease ?? this.#engine.snapshots.open(), skip: 0 };
    return this.#finish(move) as Promise<Wholes[Name]>;
  }

  async #finish(move: Move): Promise<unknown> {
    try {
      return await (await this.move(move)).whole();
    } finally {
      move.lease.close();
    }
  }

  /** Nothing changes while a query runs synchronously and calls nobody, so it needs no pin. */
  #currentView(): View {
    const { health, store } = this.#engine;
    const trees = store.published;
    health.checkReadable();
    let isCurrent = this.#view?.trees === trees;
    for (let slot = 0; isCurrent && slot < trees.all.length; slot++) {
      isCurrent = trees.all[slot].root === this.#viewedRoots[slot];
    }
    if (!isCurrent) {
      this.#view = detachingView({ trees, check: () => {} });
      this.#viewedRoots = trees.roots();
    }
    return this.#view as View;
  }
}

function callsBack({ resolver, onTrace }: QueryOptions): boolean {
  return resolver !== undefined || onTrace !== undefined;
}
