import { ByteWriter } from '../base/bytes.ts';
import { runAtOnce, type Steps } from '../base/slices.ts';
import { Bitmap } from '../buffer/bitmap.ts';
import type { Link } from '../buffer/page.ts';
import { PageFile } from '../buffer/page-file.ts';
import { Pager } from '../buffer/pager.ts';
import { ScratchPages } from '../buffer/scratch-pages.ts';
import { documentLabel, type Label } from '../dewey/label.ts';
import { MemoryFile } from '../disk/memory-file.ts';
import { Claims } from '../indexes/claims.ts';
import type { IndexSettings } from '../indexes/settings.ts';
import { BulkLoad, type LoadPlan } from './bulk-load.ts';
import { IndexBatches } from './index-batches.ts';
import { addStaged } from './staged.ts';
import type { Store } from './store.ts';
import { Trees } from './trees.ts';

export interface LoadSettings {
  /** A document whose records take no more than this travels in the log. A larger one gets private trees. */
  readonly smallDocumentBytes: number;
  /** How much of each index is sorted in memory at a time. */
  readonly runBytes: number;
}

/** In units of `smallDocumentBytes`. The first list is the longer, since values are packed by what it shows. */
const LIST = { first: 4, later: 1 / 2 } as const;

/** A document under a fresh id, from its first node until it is committed or discarded. It has no name yet. */
export class PendingDocument {
  readonly id: number;
  readonly label: Label;
  readonly stamp: number;
  readonly binary: boolean;
  readonly claims: Claims;
  /** Those that its private trees are built under. */
  readonly indexes: IndexSettings;
  /** Its pages and names have been given back. */
  isDiscarded = false;
  readonly #store: Store;
  readonly #settings: LoadSettings;
  /** The nodes that are not in its trees. */
  #list = new ByteWriter(2048);
  #isBuilding = false;
  #load: BulkLoad | undefined;
  #pages: ScratchPages | undefined;
  #roots: Link[] = [];
  #trees: Trees | undefined;

  constructor(store: Store, settings: LoadSettings, binary: boolean) {
    this.id = store.nextDocumentId++;
    this.label = documentLabel(this.id);
    this.stamp = store.nextStamp++;
    this.binary = binary;
    this.claims = new Claims(store.summary);
    this.#store = store;
    this.#settings = settings;
    this.indexes = store.live.indexes;
  }

  /** Its node list if it is small. */
  get nodes(): Buffer | undefined {
    return this.isLarge ? undefined : this.#list.view();
  }

  get isLarge(): boolean {
    return this.#isBuilding || this.waitingBytes > this.#settings.smallDocumentBytes;
  }

  get waitingBytes(): number {
    return this.#list.length;
  }

  /** Whether the nodes that wait should be built into its trees, to keep memory bounded. */
  get isDue(): boolean {
    return this.waitingBytes > this.#settings.smallDocumentBytes * (this.#isBuilding ? LIST.later : LIST.first);
  }

  /** Those of a large document's private trees. */
  get pages(): ScratchPages {
    this.#pages ??= new ScratchPages(this.#store.pager);
    return this.#pages;
  }

  get plan(): LoadPlan {
    return { document: this.label, runBytes: this.#settings.runBytes, mayPack: this.isLarge && !this.binary };
  }

  /** Where the next node in document order is written. */
  get list(): ByteWriter {
    return this.#list;
  }

  /** Builds the nodes that wait into its trees. No node is added meanwhile. */
  *build(): Steps {
    this.#isBuilding = true;
    this.#load ??= this.#newLoad(this.pages);
    yield* this.#load.add(this.#list.view());
    this.#list.length = 0;
  }

  *finish(): Steps {
    if (!this.isLarge) return;
    yield* this.build();
    this.setRoots(yield* (this.#load as BulkLoad).finish());
  }

  /** In place of `build`, for one who builds its trees elsewhere. The list has a memory block of its own. */
  takeList(): Buffer {
    const list = this.#list.view();
    this.#isBuilding = true;
    this.#list = new ByteWriter(Math.max(Buffer.poolSize, this.#settings.smallDocumentBytes));
    return list;
  }

  /** In place of `finish`. */
  setRoots(roots: Link[]): void {
    this.#roots = roots;
    this.#letGo();
  }

  /** For its own transaction to read. A small document gets them in memory, if it is ever read. */
  trees(): Trees {
    if (this.#trees !== undefined) return this.#trees;
    let { pager } = this.#store;
    if (!this.isLarge) {
      pager = new Pager(new PageFile(new MemoryFile(), pager.pageBytes), 0, new Bitmap(), 0);
      const load = this.#newLoad(new ScratchPages(pager));
      runAtOnce(load.add(this.#list.view()));
      this.#roots = runAtOnce(load.finish());
    }
    this.#trees = new Trees(pager, this.#store.summary, this.#roots, this.indexes);
    return this.#trees;
  }

  /** Hands a large document's pages to the live trees, so that the next checkpoint holds them. */
  stage(): void {
    this.#pages?.adopt();
    addStaged(this.#store.live, this.label, this.#roots, this.indexes.serial);
  }

  /** Gives back whatever has not been committed. */
  discard(): void {
    this.isDiscarded = true;
    this.claims.release();
    this.#pages?.discard();
    if (this.#isBuilding) this.#letGo();
  }

  #letGo(): void {
    this.#load = undefined;
    this.#list = new ByteWriter(0);
  }

  #newLoad(pages: ScratchPages): BulkLoad {
    return new BulkLoad(pages, IndexBatches.of(this.indexes, this.#store.summary), this.plan);
  }
}
