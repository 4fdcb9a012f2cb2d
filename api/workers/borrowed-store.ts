import { Tree } from '../../btree/tree.ts';
import type { Link } from '../../buffer/page.ts';
import { PageFile } from '../../buffer/page-file.ts';
import { ReadingPager } from '../../buffer/reading-pager.ts';
import { BorrowedFile } from '../../disk/borrowed-file.ts';
import { Summary } from '../../indexes/summary.ts';
import { TREE_NAMES, Trees } from '../../nodes/trees.ts';
import { Vocabulary } from '../../records/vocabulary.ts';
import type { WorkerSetup } from './job.ts';

const VOCABULARY = TREE_NAMES.indexOf('vocabulary');

/** The snapshots of a database that another thread has open. Pages and the summary are kept from one to the next. */
export class BorrowedStore {
  readonly #pager: ReadingPager;
  #summary: Summary | undefined;
  #summaryGeneration = -1;
  #trees: Trees | undefined;

  constructor({ descriptor, location, pageBytes, cacheBytes }: WorkerSetup) {
    this.#pager = new ReadingPager(new PageFile(new BorrowedFile(descriptor, location), pageBytes), cacheBytes);
  }

  at(roots: readonly Link[]): Trees {
    if (!this.#trees?.all.every(({ root }, slot) => root.generation === roots[slot].generation)) {
      this.#trees = new Trees(this.#pager, this.#summaryAt(roots[VOCABULARY]), roots);
    }
    return this.#trees as Trees;
  }

  /** Committed paths and names never change, so a later summary serves an earlier snapshot too. */
  #summaryAt(root: Link): Summary {
    if (this.#summary === undefined || root.generation > this.#summaryGeneration) {
      const stored = new Tree(this.#pager, root);
      this.#summary = new Summary(stored, new Vocabulary(stored));
      this.#summaryGeneration = root.generation;
    }
    return this.#summary;
  }
}
