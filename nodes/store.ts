import { Tree } from '../btree/tree.ts';
import { NO_LINK } from '../buffer/page.ts';
import type { Pager, Pin } from '../buffer/pager.ts';
import type { CheckpointState } from '../buffer/superblock.ts';
import { Summary } from '../indexes/summary.ts';
import { Vocabulary } from '../records/vocabulary.ts';
import { TREE_NAMES, Trees } from './trees.ts';

/** The database as it stood after one commit. Its pages stay until every holder has released it. */
export interface Version {
  readonly trees: Trees;
  readonly sequence: number;
  readonly pin: Pin;
  holders: number;
}

/**
 * The committed state.
 *
 * STORE-1: only apply, staging and compaction change `live`, and never two of them at once.
 * STORE-2: readers see `published` and `sequence`. While a commit is applied in slices those stay as they were before
 *          it, and nobody makes a new pin, since it would not keep the pages that the commit has already replaced.
 */
export class Store {
  readonly pager: Pager;
  readonly summary: Summary;
  readonly live: Trees;
  sequence: number;
  nextDocumentId: number;
  nextStamp: number;
  /** How many versions are held. */
  versions = 0;
  /** How far apply has come in indexing stored nodes. */
  readonly indexing = { nodes: 0, totalNodes: 0 };
  /** While it is set, apply may have lists of texts sorted elsewhere, as `listWordRuns` does it. It never rejects. */
  wordHelper: ((texts: Buffer) => Promise<Buffer[] | undefined>) | undefined;
  #newest: Version | undefined;
  #frozen: Version | undefined;

  constructor(pager: Pager, state: CheckpointState) {
    const stored = new Tree(pager, state.roots[TREE_NAMES.indexOf('vocabulary')] ?? NO_LINK);
    this.pager = pager;
    this.summary = new Summary(stored, new Vocabulary(stored));
    this.live = new Trees(pager, this.summary, state.roots);
    this.sequence = state.sequence;
    this.nextDocumentId = state.nextDocumentId;
    this.nextStamp = state.nextStamp;
  }

  get published(): Trees {
    return this.#frozen?.trees ?? this.live;
  }

  /** Readers share a version for as long as the live trees have not changed. */
  acquire(): Version {
    const version = this.#frozen ?? this.#currentVersion();
    version.holders++;
    return version;
  }

  release(version: Version): void {
    if (--version.holders > 0) return;
    this.pager.unpin(version.pin);
    this.versions--;
    if (this.#newest === version) this.#newest = undefined;
  }

  freeze(): void {
    this.#frozen = this.acquire();
  }

  /** Shows readers the commit that has just been applied. */
  publish(): void {
    this.sequence++;
    if (this.#frozen !== undefined) this.release(this.#frozen);
    this.#frozen = undefined;
  }

  #currentVersion(): Version {
    const { live, sequence } = this;
    const newest = this.#newest;
    if (newest?.sequence === sequence && newest.trees.all.every(({ root }, slot) => root === live.all[slot].root)) {
      return newest;
    }
    this.versions++;
    this.#newest = {
      trees: new Trees(this.pager, this.summary, live.roots(), live.indexes),
      sequence,
      pin: this.pager.pin(),
      holders: 0,
    };
    return this.#newest;
  }
}
