/**
 * What one transaction has: its view of the documents, its changes and its locks. The node operations work on it.
 *
 * WORK-1: an operation is synchronous. It returns, fails, or throws `LockWait` and is run again after the wait.
 * WORK-2: an operation that changes something runs in `atomically`, so unless it returns it has changed nothing.
 * WORK-3: what a change relies on is locked whatever the isolation level. The level decides only what reading locks.
 */
import { DeweyError } from '../base/errors.ts';
import { childrenStart, documentOf, formatNodeId, type Label, subtreeEnd } from '../dewey/label.ts';
import { Claims } from '../indexes/claims.ts';
import type { Path } from '../indexes/summary.ts';
import { edgeFromLeft, edgeFromRight } from '../locking/lock-names.ts';
import type { Locker } from '../locking/locker.ts';
import type { Access, EdgeAccess } from '../locking/protocol.ts';
import type { Kind } from '../records/record.ts';
import { findRequest } from '../records/requests.ts';
import type { Name } from '../records/vocabulary.ts';
import { Documents, type OpenDocument } from './documents.ts';
import { IndexLocker, type IndexLocks } from './index-locks.ts';
import { MergedCursor } from './merged-cursor.ts';
import type { NodeCursor } from './node-cursor.ts';
import type { PendingDocument } from './pending-document.ts';
import { followLabel, type Relabelling } from './relabelling.ts';
import type { Reservations } from './reservations.ts';
import type { Store } from './store.ts';
import { type Range, type WriteMark, WriteSet } from './write-set.ts';

export type Isolation = 'serializable' | 'repeatable-read' | 'read-committed';

/** One node, as a transaction found it. */
export interface Node {
  readonly document: OpenDocument;
  readonly kind: Kind;
  readonly stamp: number;
  /** Its label after `relabelling`. */
  label: Label;
  relabelling: Relabelling | undefined;
}

/** A place between two children; `undefined` stands for either end of the list. */
export interface Gap {
  readonly parent: Label;
  readonly left: Label | undefined;
  readonly right: Label | undefined;
}

export function rangeOf({ parent, left, right }: Gap): Range {
  return [left === undefined ? childrenStart(parent) : subtreeEnd(left), right ?? subtreeEnd(parent)];
}

export interface Mark {
  readonly writes: WriteMark;
  readonly documents: number;
  readonly claims: number;
  readonly relabelling: Relabelling | undefined;
}

/** What all transactions of a database share. */
export interface Commons {
  readonly store: Store;
  readonly reservations: Reservations;
  readonly indexLocks: IndexLocks;
  /** Siblings are relabelled when the step to a new one would be longer than this. */
  readonly stepBytesMax: number;
}

export class Workspace {
  readonly commons: Commons;
  readonly store: Store;
  readonly locks: Locker;
  readonly indexLocks: IndexLocker;
  readonly isolation: Isolation;
  readonly documents: Documents;
  /** Gives an empty XML document to fill, which is discarded when the transaction ends without it. */
  readonly newDocument: () => PendingDocument;
  readonly writes = new WriteSet();
  relabelling: Relabelling | undefined;
  /** It is logged with the commit. */
  idempotencyKey: string | undefined;
  #claims: Claims | undefined;
  readonly #reserved: Label[] = [];

  constructor(commons: Commons, locks: Locker, isolation: Isolation, newDocument: () => PendingDocument) {
    this.newDocument = newDocument;
    this.commons = commons;
    this.store = commons.store;
    this.locks = locks;
    this.isolation = isolation;
    this.documents = new Documents(commons.store, locks);
    this.indexLocks = new IndexLocker(commons.indexLocks, this);
  }

  get claims(): Claims {
    this.#claims ??= new Claims(this.store.summary);
    return this.#claims;
  }

  /** The names and paths that its commit has to define: its own, and those of the documents that it adds. */
  definitions(): Set<Name | Path> {
    const items = new Set<Name | Path>();
    for (const claims of [this.#claims, ...this.documents.added().map(({ pending }) => pending?.claims)]) {
      for (const item of claims?.all ?? []) if (!item.committed) items.add(item);
    }
    return items;
  }

  documentName(document: Label): string {
    return this.documents.open.get(documentOf(document))?.name ?? '';
  }

  /** All cursors of an operation move together, so it uses one at a time. */
  cursor(document: OpenDocument): NodeCursor {
    return new MergedCursor((document.pending?.trees() ?? this.store.published).sharedCursor, this.writes);
  }

  nodeAt(document: OpenDocument, cursor: NodeCursor, label = cursor.label()): Node {
    return { document, kind: cursor.kind, stamp: cursor.stamp, label, relabelling: this.relabelling };
  }

  labelOf(node: Node): Label {
    return node.relabelling === this.relabelling
      ? node.label
      : followLabel(node.label, node.relabelling, this.relabelling);
  }

  /** Locks a node as the isolation level asks, and gives a cursor on it. */
  locateForReading(node: Node, access: Access): NodeCursor {
    const label = this.labelOf(node);
    this.lockForReading(label, access);
    return this.#locate(node, label);
  }

  locateForChanging(node: Node, access: Access): NodeCursor {
    const label = this.labelOf(node);
    if (!this.documents.hold(node.document)) throw stale(node, label);
    this.locks.lockNode(label, access);
    return this.#locate(node, label);
  }

  /** The trees hold committed data only, so reading what is committed needs no lock at all. */
  lockForReading(label: Label, access: Access): void {
    if (this.isolation !== 'read-committed') this.locks.lockNode(label, access);
  }

  lockGap(gap: Gap, access: EdgeAccess): void {
    const { parent, left, right } = gap;
    if (this.locks.isInBulk(parent)) return;
    this.locks.lockEdge(parent, edgeFromLeft(parent, left), access);
    this.locks.lockEdge(parent, edgeFromRight(parent, right), access);
    if (!this.locks.excludesInserts(access)) return;
    // Inserts that commute hold the edges that the gap had when they came. Commits since may have given it others.
    const inside = this.reservedIn(gap, 'first');
    if (inside !== undefined) this.locks.lockNode(inside, 'readNode');
  }

  /** The first or last label in a gap that another transaction has reserved. */
  reservedIn(gap: Gap, end: 'first' | 'last'): Label | undefined {
    const [after, before] = rangeOf(gap);
    return this.commons.reservations[end](after, before, this);
  }

  /** Locks the label of a new child of `parent`, and keeps others from choosing it (RESERVE-1). */
  claimLabel(parent: Label, label: Label): void {
    this.locks.lockNode(label, 'replace');
    if (this.locks.ownsSubtree(parent)) return;
    this.commons.reservations.reserve(label, this);
    this.#reserved.push(label);
  }

  /** Gives the sequence of the commit that had this key. Without one the key is this transaction's, and others wait. */
  takeKey(key: string): number | undefined {
    this.locks.lockRequest(key);
    const sequence = findRequest(this.store.published.requests, key);
    if (sequence === undefined) this.idempotencyKey = key;
    return sequence;
  }

  newStamp(): number {
    return this.store.nextStamp++;
  }

  atomically<Result>(change: () => Result): Result {
    const mark = this.mark();
    try {
      const result = change();
      this.indexLocks.confirm();
      return result;
    } catch (error) {
      this.restore(mark);
      throw error;
    }
  }

  mark(): Mark {
    const claims = this.#claims?.all.length ?? 0;
    return { writes: this.writes.mark(), documents: this.documents.mark(), claims, relabelling: this.relabelling };
  }

  /** Undoes the changes since `mark`, which serves once. Locks and reservations stay. */
  restore(mark: Mark): void {
    this.writes.restore(mark.writes);
    this.indexLocks.rewind(mark.writes.touched);
    this.documents.restore(mark.documents);
    this.#claims?.release(mark.claims);
    this.relabelling = mark.relabelling;
  }

  /** Lets go of all that others could be waiting for. A lock wait that is going on fails with `reason`. */
  release(reason: () => Error): void {
    for (const label of this.#reserved) this.commons.reservations.release(label, this);
    this.#claims?.release();
    this.indexLocks.release();
    this.locks.releaseAll(reason);
    // Handles outlive their transaction, and should not keep its changes in memory.
    this.#reserved.length = 0;
    this.writes.clear();
  }

  #locate(node: Node, label: Label): NodeCursor {
    const cursor = node.document.removed ? undefined : this.cursor(node.document);
    if (cursor === undefined || !cursor.find(label) || cursor.stamp !== node.stamp) throw stale(node, label);
    node.label = label;
    node.relabelling = this.relabelling;
    return cursor;
  }
}

function stale(node: Node, label: Label): DeweyError {
  return new DeweyError(
    'STALE_NODE',
    `Node ${formatNodeId(label)} of ${JSON.stringify(node.document.name)} is gone: it was removed, replaced, ` +
      'merged into neighbouring text or rolled back. Find the node again.',
  );
}
