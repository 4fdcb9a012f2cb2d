import type { Label } from '../../dewey/label.ts';
import type { CatalogEntry } from '../../records/catalog.ts';
import type { Lease } from '../../txn/snapshots.ts';
import { StoredDocument, TreeReader } from './document.ts';
import { StoredLibrary } from './library.ts';
import type { StoredNode } from './stored-node.ts';

/** The documents of one snapshot. Any number of queries may share it. */
export class SnapshotLibrary extends StoredLibrary {
  readonly workspace = undefined;
  readonly meansToChange = false;
  readonly #lease: Pick<Lease, 'check'>;
  readonly #reader: TreeReader;

  constructor(lease: Pick<Lease, 'trees' | 'check'>) {
    super();
    this.#lease = lease;
    this.#reader = new TreeReader(lease.trees, this);
  }

  check(): void {
    this.#lease.check();
  }

  /** For a caller that knows a node's kind and path, and so can make a `StoredNode` without reading it. */
  documentOf(entry: CatalogEntry): StoredDocument {
    return new StoredDocument(this.#reader, entry);
  }

  nodeAt(entry: CatalogEntry, label: Label): StoredNode | undefined {
    return this.locate(this.documentOf(entry), label);
  }

  readerOf(): TreeReader {
    this.check();
    return this.#reader;
  }

  protected find(name: string): StoredDocument | undefined {
    this.check();
    const entry = this.#reader.trees.catalog.find(name);
    return entry && this.documentOf(entry);
  }

  protected list(prefix: string): StoredDocument[] {
    this.check();
    return Array.from(this.#reader.trees.catalog.list(prefix), (entry) => this.documentOf(entry));
  }
}
