/**
 * The cost model. An item is run for its work to be counted, and the counts are priced. So the estimate follows
 * whatever the planner does without an index, such as hashing in place of probing, and is the same on every machine.
 */
import { DeweyError } from '../../base/errors.ts';
import type { Tree } from '../../btree/tree.ts';
import type { Path } from '../../indexes/summary.ts';
import type { Trees } from '../../nodes/trees.ts';
import { pendingUpdatesOf } from '../../query/update/pending.ts';
import type { Lease } from '../../txn/snapshots.ts';
import { Evaluation } from '../query/evaluation.ts';
import { detachingView } from '../query/view.ts';
import { type Coverage, TrialTrees } from './trial-trees.ts';
import type { Job } from './types.ts';
import { countUpkeep } from './upkeep.ts';

/** Fitted to the times that `npm run bench -- advise` sets beside the estimates. */
const TICK_MS = 0.0008;
const PAGE_VISIT_MS = 0.001;
const ENTRY_CHANGE_MS = 0.006;

/** A trial is stopped at this many times the item's present cost and that of reading every node, and counts as that. */
const COST_RATIO_MAX = 10;
const TOO_COSTLY = new Error('The trial has been stopped.');

/** One item of a workload. Its costs are in milliseconds, for all the times that it runs. */
export class Trials {
  /** Those whose value index it would read. */
  readonly compared = new Set<Path>();
  readonly upkeepMs = new Map<Path, number>();
  readonly presentMs: number;
  readonly #job: Job;
  readonly #lease: Lease;
  readonly #runMsMax: number;
  readonly #known = new Map<string, number>();

  /** It runs the item on the indexes as they are. */
  constructor(job: Job, lease: Lease) {
    const { trees } = lease;
    this.#job = job;
    this.#lease = lease;
    const covers: Coverage = (path) => {
      if (path.committed) this.compared.add(path);
      return trees.indexes.covers(path, trees.summary);
    };
    const { runMs, evaluation } = this.#run(new TrialTrees(trees, trees.valueIndex, covers));
    for (const [path, entries] of countUpkeep(pendingUpdatesOf(evaluation.run), trees.summary)) {
      this.upkeepMs.set(path, job.frequency * entries * ENTRY_CHANGE_MS);
    }
    this.presentMs = job.frequency * runMs;
    this.#runMsMax = COST_RATIO_MAX * (runMs + trees.nodes.size * TICK_MS);
  }

  /** Without upkeep, if only the `indexed` paths were in the value index. `valueIndex` holds all that are compared. */
  costWith(indexed: ReadonlySet<Path>, valueIndex: Tree): number {
    const key = Array.from(this.compared, (path) => Number(indexed.has(path))).join('');
    let runMs = this.#known.get(key);
    if (runMs === undefined) {
      const covers: Coverage = (path) => indexed.has(path) && this.compared.has(path);
      runMs = this.#run(new TrialTrees(this.#lease.trees, valueIndex, covers), this.#runMsMax).runMs;
      this.#known.set(key, runMs);
    }
    return this.#job.frequency * runMs;
  }

  /** An update's changes are gathered, and go no further. Only a run with no `runMsMax` has a timeout. */
  #run(trees: Trees, runMsMax = Number.POSITIVE_INFINITY): { runMs: number; evaluation: Evaluation } {
    const { text, options, name } = this.#job;
    const timeoutMs = Number.isFinite(runMsMax) ? undefined : options.timeoutMs;
    const view = detachingView({ trees, check: () => this.#lease.check() });
    try {
      const evaluation = new Evaluation(text, { ...options, timeoutMs }, view);
      const { run } = evaluation;
      const priced = (): number => run.work * TICK_MS + pageVisits(trees) * PAGE_VISIT_MS;
      const before = priced();
      run.onCheck = () => {
        if (priced() - before > runMsMax) throw TOO_COSTLY;
      };
      return { runMs: drain(evaluation) ? priced() - before : runMsMax, evaluation };
    } catch (error) {
      if (error instanceof DeweyError) error.message = `In ${name}: ${error.message}`;
      throw error;
    }
  }
}

/** False if it was stopped. */
function drain({ query, run, input }: Evaluation): boolean {
  try {
    for (const items = query.stream(run, input); items.next() !== undefined; ) run.tick();
    return true;
  } catch (error) {
    if (error === TOO_COSTLY) return false;
    throw error;
  }
}

function pageVisits({ pager, valueIndex }: Trees): number {
  const pools = new Set([pager.pool, valueIndex.pager.pool]);
  return [...pools].reduce((sum, { hits, misses }) => sum + hits + misses, 0);
}
