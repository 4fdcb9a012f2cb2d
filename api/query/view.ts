import type { Trees } from '../../nodes/trees.ts';
import type { StoredLibrary } from '../../query/stored/library.ts';
import { SnapshotLibrary } from '../../query/stored/snapshot-library.ts';
import type { StoredNode } from '../../query/stored/stored-node.ts';
import type { Lease } from '../../txn/snapshots.ts';
import { detach } from './detaching.ts';

/** What a query reads, and the form in which its caller holds stored nodes. */
export interface View {
  readonly library: StoredLibrary;
  /** What has been committed. */
  readonly trees: Trees;
  /** What a stored node becomes in a result. */
  present(node: StoredNode): unknown;
  /** The reverse, if `value` is live in this very view. Other nodes are found by their refs. */
  ownNode(value: object): StoredNode | undefined;
}

/** Its results are plain data, and outlive the snapshot. */
export function detachingView(lease: Pick<Lease, 'trees' | 'check'>): View {
  return { library: new SnapshotLibrary(lease), trees: lease.trees, present: detach, ownNode: () => undefined };
}
