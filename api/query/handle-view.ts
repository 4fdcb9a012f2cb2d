import type { Trees } from '../../nodes/trees.ts';
import type { StoredNode } from '../../query/stored/stored-node.ts';
import { TransactionLibrary } from '../../query/stored/transaction-library.ts';
import type { TransactionCore } from '../../txn/transaction.ts';
import { NodeHandle } from '../node-handle.ts';
import type { View } from './view.ts';

/** What a transaction sees during one attempt at a query. Its stored nodes are live handles. */
export class HandleView implements View {
  readonly library: TransactionLibrary;
  readonly trees: Trees;
  readonly #transaction: TransactionCore;

  constructor(transaction: TransactionCore, meansToChange: boolean) {
    this.library = new TransactionLibrary(transaction.workspace, meansToChange);
    this.trees = transaction.workspace.store.published;
    this.#transaction = transaction;
  }

  present(stored: StoredNode): NodeHandle {
    const { library } = this;
    const node = library.toHandle(stored);
    if (library.meansToChange) {
      // At read-committed the search has locked nothing, not even the document's name.
      library.workspace.documents.hold(node.document);
      library.workspace.locks.lockNode(node.label, 'updateSubtree');
    }
    return new NodeHandle(this.#transaction, node);
  }

  ownNode(value: object): StoredNode | undefined {
    const node = value instanceof NodeHandle ? value.nodeIn(this.#transaction) : undefined;
    return node && this.library.fromHandle(node);
  }
}
