import { DeweyError } from '../../base/errors.ts';
import type { OpenDocument } from '../../nodes/documents.ts';
import type { Trees } from '../../nodes/trees.ts';
import type { Node, Workspace } from '../../nodes/workspace.ts';
import type { NodeKind } from '../tree/node.ts';
import { StoredDocument, TreeReader } from './document.ts';
import { StoredLibrary } from './library.ts';
import { StoredNode } from './stored-node.ts';

/** The documents as a transaction sees them. It serves one attempt at one query, during which no tree changes (WORK-1). */
export class TransactionLibrary extends StoredLibrary {
  readonly workspace: Workspace;
  /** It is an update, or was asked for with `forUpdate`. */
  readonly meansToChange: boolean;
  readonly #readers = new Map<Trees, TreeReader>();
  #isOpen = true;

  constructor(workspace: Workspace, meansToChange: boolean) {
    super();
    this.workspace = workspace;
    this.meansToChange = meansToChange;
  }

  check(): void {
    if (!this.#isOpen) throw new DeweyError('CLOSED', 'The query that found this node has ended.');
  }

  /** Needed only if a function item leaves the query, since that can hold its nodes. */
  close(): void {
    this.#isOpen = false;
  }

  /** The node of a handle. It throws `STALE_NODE` if that is gone. */
  fromHandle(node: Node): StoredNode {
    const cursor = this.workspace.locateForReading(node, 'readNode');
    return new StoredNode(this.#meet(node.document), node.label, node.kind as NodeKind, cursor.path());
  }

  /** What a handle, or an operation of the node manager, needs. */
  toHandle(node: StoredNode): Node {
    const { relabelling } = this.workspace;
    const document = node.document.open as OpenDocument;
    return { document, kind: node.kind as Node['kind'], stamp: node.stamp(), label: node.label, relabelling };
  }

  readerOf(prefix: string): TreeReader | undefined {
    const { documents, locks, store } = this.workspace;
    if (documents.hasChanges) return undefined;
    if (this.#locksNames) locks.lockDocumentList(prefix);
    return this.#readerFor(store.published);
  }

  protected find(name: string): StoredDocument | undefined {
    const document = this.workspace.documents.find(name, this.#locksNames ? 'read' : undefined);
    return document && this.#meet(document);
  }

  protected list(prefix: string): StoredDocument[] {
    return this.workspace.documents.list(prefix, this.#locksNames).map((document) => this.#meet(document));
  }

  get #locksNames(): boolean {
    return this.workspace.isolation !== 'read-committed';
  }

  #meet(document: OpenDocument): StoredDocument {
    const trees = document.pending?.trees() ?? this.workspace.store.published;
    return new StoredDocument(this.#readerFor(trees), document, document);
  }

  #readerFor(trees: Trees): TreeReader {
    const reader = this.#readers.get(trees) ?? new TreeReader(trees, this);
    this.#readers.set(trees, reader);
    return reader;
  }
}
