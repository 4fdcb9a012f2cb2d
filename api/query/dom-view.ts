import type { Trees } from '../../nodes/trees.ts';
import { SnapshotLibrary } from '../../query/stored/snapshot-library.ts';
import type { StoredNode } from '../../query/stored/stored-node.ts';
import type { Lease } from '../../txn/snapshots.ts';
import type { Documents } from '../dom/documents.ts';
import { BaseNode } from '../dom/node.ts';
import type { SnapshotNode } from '../dom/types.ts';
import { RankedNode } from './ranked-node.ts';
import type { View } from './view.ts';

/** A snapshot whose stored nodes are its own DOM nodes. */
export class DomView implements View {
  readonly library: SnapshotLibrary;
  readonly trees: Trees;
  readonly #lease: Lease;
  readonly #documents: Documents;

  constructor(lease: Lease, documents: Documents) {
    this.library = new SnapshotLibrary(lease);
    this.trees = lease.trees;
    this.#lease = lease;
    this.#documents = documents;
  }

  present(node: StoredNode): SnapshotNode {
    if (node instanceof RankedNode) return node.outline.enter().node(node.rank) as SnapshotNode;
    return this.#documents.nodeAt(node.document.entry, node.label);
  }

  ownNode(value: object): StoredNode | undefined {
    if (!(value instanceof BaseNode) || !value.isStored()) return undefined;
    if (value.group.outline.reader.lease !== this.#lease) return undefined;
    const outline = value.enter();
    return new RankedNode(this.library.documentOf(outline.entry), outline, value.rank);
  }
}
