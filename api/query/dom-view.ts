import { SnapshotLibrary } from '../../query/stored/snapshot-library.ts';
import { StoredNode } from '../../query/stored/stored-node.ts';
import type { NodeKind } from '../../query/tree/node.ts';
import type { Lease } from '../../txn/snapshots.ts';
import type { Documents } from '../dom/documents.ts';
import { BaseNode } from '../dom/node.ts';
import type { SnapshotNode } from '../dom/types.ts';
import type { View } from './view.ts';

/** A snapshot whose stored nodes are its own DOM nodes. */
export class DomView implements View {
  readonly library: SnapshotLibrary;
  readonly #lease: Lease;
  readonly #documents: Documents;

  constructor(lease: Lease, documents: Documents) {
    this.library = new SnapshotLibrary(lease);
    this.#lease = lease;
    this.#documents = documents;
  }

  present({ document, label }: StoredNode): SnapshotNode {
    return this.#documents.nodeAt(document.entry, label);
  }

  ownNode(value: object): StoredNode | undefined {
    if (!(value instanceof BaseNode) || value.group.outline.reader.lease !== this.#lease || !value.isStored())
      return undefined;
    const outline = value.enter();
    const { rank } = value;
    const document = this.library.documentOf(outline.entry);
    return new StoredNode(document, outline.label(rank), outline.kind(rank) as NodeKind, outline.path(rank));
  }
}
