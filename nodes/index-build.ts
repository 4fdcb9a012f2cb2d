import type { Steps } from '../base/slices.ts';
import { TreeBuilder } from '../btree/builder.ts';
import { SortedRuns } from '../btree/sorted-runs.ts';
import { type Link, NO_LINK } from '../buffer/page.ts';
import type { PageSupply } from '../buffer/scratch-pages.ts';
import type { IndexBatches } from './index-batches.ts';
import { INDEX_NAMES } from './trees.ts';

/** Builds private index trees bottom-up from sorted runs, in bounded memory. */
export class IndexBuild {
  readonly batches: IndexBatches;
  readonly #pages: PageSupply;
  readonly #runs: readonly SortedRuns[];

  constructor(pages: PageSupply, batches: IndexBatches) {
    this.batches = batches;
    this.#pages = pages;
    this.#runs = batches.all.map(() => new SortedRuns(pages));
  }

  /** Makes a run of each batch that weighs at least `runBytes`. */
  *spill(runBytes: number): Steps {
    for (const [index, [, indexer]] of this.batches.all.entries()) {
      if (indexer.weightBytes >= runBytes) yield* this.#runs[index].addRun((sink) => indexer.drain(sink));
    }
  }

  /** Gives the roots, in the order of `INDEX_NAMES`. */
  *finish(): Steps<Link[]> {
    const roots = INDEX_NAMES.map(() => NO_LINK);
    this.batches.end();
    for (const [index, [name, indexer]] of this.batches.all.entries()) {
      const tree = new TreeBuilder(this.#pages);
      const runs = this.#runs[index];
      if (runs.isEmpty) yield* indexer.drain(tree);
      else {
        yield* runs.addRun((sink) => indexer.drain(sink));
        yield* runs.mergeInto(tree);
      }
      roots[INDEX_NAMES.indexOf(name)] = tree.finish();
    }
    return roots;
  }
}
