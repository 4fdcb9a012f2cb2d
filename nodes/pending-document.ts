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
import { addToList } from '../records/node-list.ts';
import { BulkLoad } from './bulk-load.ts';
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

/** A document under a fresh id, from its first node until it is committed or discarded. It has no name yet. */
export class PendingDocument {
  readonly id: number;
  readonly label: Label;
  readonly stamp: number;
  readonly binary: boolean;
  readonly claims: Claims;
  /** Its pages and names have been given back. */
  isDiscarded = false;
  readonly #store: Store;
  readonly #settings: LoadSettings;
  /** Those that its private trees are built under. */
  readonly #indexes: IndexSettings;
  #list: ByteWriter | undefined = new ByteWriter(2048);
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
    this.#indexes = store.live.indexes;
  }

  /** Its node list if it is small. */
  get nodes(): Buffer | undefined {
    return this.#list?.view();
  }

  get isLarge(): boolean {
    return this.#pages !== undefined;
  }

  /** Takes the next node in document order. */
  add(key: Buffer, keyLength: number, record: ByteWriter): void {
    const list = this.#list;
    if (list !== undefined) {
      if (list.length + record.length <= this.#settings.smallDocumentBytes) {
        addToList(list, key, keyLength, record);
        return;
      }
      this.#list = undefined;
      this.#pages = new ScratchPages(this.#store.pager);
      this.#load = this.#newLoad(this.#pages);
      this.#load.addList(list.view());
    }
    this.#load?.add(key, keyLength, record.bytes, 0, record.length);
  }

  /** Work that should be done between two chunks of input, to keep memory bounded. */
  housekeeping(): Steps | undefined {
    const build = this.#load?.indexes;
    const { runBytes } = this.#settings;
    return build !== undefined && build.batches.weightBytes >= runBytes ? build.spill(runBytes) : undefined;
  }

  *finish(): Steps {
    if (this.#load !== undefined) this.#roots = yield* this.#load.finish();
    this.#load = undefined;
  }

  /** For its own transaction to read. A small document gets them in memory, if it is ever read. */
  trees(): Trees {
    if (this.#trees !== undefined) return this.#trees;
    let { pager } = this.#store;
    if (this.#list !== undefined) {
      pager = new Pager(new PageFile(new MemoryFile(), pager.pageBytes), 0, new Bitmap(), 0);
      const load = this.#newLoad(new ScratchPages(pager));
      load.addList(this.#list.view());
      this.#roots = runAtOnce(load.finish());
    }
    this.#trees = new Trees(pager, this.#store.summary, this.#roots, this.#indexes);
    return this.#trees;
  }

  /** Hands a large document's pages to the live trees, so that the next checkpoint holds them. */
  stage(): void {
    this.#pages?.adopt();
    addStaged(this.#store.live, this.label, this.#roots, this.#indexes.serial);
  }

  /** Gives back whatever has not been committed. */
  discard(): void {
    this.isDiscarded = true;
    this.claims.release();
    this.#pages?.discard();
    this.#load = undefined;
  }

  #newLoad(pages: ScratchPages): BulkLoad {
    return new BulkLoad(pages, IndexBatches.of(this.#indexes, this.#store.summary));
  }
}
