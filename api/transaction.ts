import { watchForLeak } from '../base/leaks.ts';
import { A_BOOLEAN, A_FUNCTION, checkArgument, checkOptions, type Rules } from '../base/options.ts';
import { type NodeAddress, parseAddress } from '../nodes/node-id.ts';
import { findNode } from '../nodes/reading.ts';
import type { Workspace } from '../nodes/workspace.ts';
import type { Engine } from '../txn/engine.ts';
import type { ImportJob } from '../txn/imports.ts';
import type { Idempotent } from '../txn/settings.ts';
import type { TransactionCore } from '../txn/transaction.ts';
import type { XmlFragment } from '../xml/fragment.ts';
import type { XmlSource } from '../xml/source.ts';
import {
  checkName,
  checkNewName,
  checkPutInTransaction,
  type PutBinaryOptions,
  type PutOptions,
  sourceOf,
  storing,
} from './arguments.ts';
import { Ending } from './ending.ts';
import { NodeHandle } from './node-handle.ts';
import { LockingCall } from './query/locking-call.ts';
import {
  checkQuery,
  EXPLAIN_RULES,
  type ExplainOptions,
  QUERY_RULES,
  type QueryOptions,
  SERIALIZE_RULES,
  type SerializeOptions,
  TRANSACTION_QUERY_RULES,
  type TransactionQueryOptions,
} from './query/options.ts';
import { Plan } from './query/plan.ts';

export interface NodeOptions {
  /** Says that the node, or something below it, is about to change. Others who say so too wait instead of deadlocking. */
  readonly forUpdate?: boolean;
}

export interface CommitResult {
  readonly sequence: number;
}

const NODE_RULES: Rules<NodeOptions> = { forUpdate: A_BOOLEAN };
const DOCUMENT_NODE: NodeAddress = { steps: '', stamp: undefined };

/** A call that fails changes nothing. Calls take effect in the order in which they are made. */
export class Transaction implements AsyncDisposable {
  readonly #engine: Engine;
  readonly #core: TransactionCore;
  readonly #ending: Ending;

  /** @internal */
  constructor(engine: Engine, core: TransactionCore, isManaged: boolean) {
    this.#engine = engine;
    this.#core = core;
    this.#ending = new Ending(core, isManaged);
    if (isManaged) return;
    const warning = 'A deweydb transaction was neither committed nor rolled back, and kept its locks until now.';
    // A commit that waits its turn keeps the ending alive, though its caller may have let go of this.
    core.onEnding = watchForLeak(this.#ending, core.rollBack.bind(core, undefined), warning);
  }

  /** @internal For the command line, which tries an update out. */
  get hasChanges(): boolean {
    const { writes, documents } = this.#core.workspace;
    return !writes.isEmpty || documents.hasChanges;
  }

  /** The document node. It fails with `NOT_FOUND` if there is no such document. */
  document(name: string, options?: NodeOptions): Promise<NodeHandle> {
    return this.#core.read((workspace) => this.#find(workspace, name, DOCUMENT_NODE, options) as NodeHandle);
  }

  /** The node with that `nodeId` or `ref`, or `null`. */
  node(document: string, nodeId: string, options?: NodeOptions): Promise<NodeHandle | null> {
    return this.#core.read((workspace) => this.#find(workspace, document, parseAddress(nodeId), options));
  }

  has(name: string): Promise<boolean> {
    return this.#core.read((workspace) => {
      checkName(name);
      return (
        workspace.documents.find(name, workspace.isolation === 'read-committed' ? undefined : 'read') !== undefined
      );
    });
  }

  /**
   * Runs XQuery on what the transaction sees, and locks what it reads. Stored nodes come as handles. For a query that
   * gives anything else, say what with `Item`.
   */
  async query<Item = NodeHandle>(text: string, options?: TransactionQueryOptions): Promise<Item[]> {
    const checked = checkQuery('query', text, options, TRANSACTION_QUERY_RULES);
    const call = new LockingCall(this.#engine, text, checked);
    return call.traced(
      call.read(this.#core, checked.forUpdate ?? false, (evaluation) => evaluation.results() as Item[]),
    );
  }

  async serialize(text: string, options?: SerializeOptions): Promise<string> {
    const checked = checkQuery('serialize', text, options, SERIALIZE_RULES);
    const call = new LockingCall(this.#engine, text, checked);
    const output = { ...checked.output };
    return call.traced(call.read(this.#core, false, (evaluation) => evaluation.serialized(output)));
  }

  /** How a query or an update would be answered here. With `analyze` it takes the locks of a query. */
  async explain(text: string, options?: ExplainOptions): Promise<Plan> {
    const call = new LockingCall(this.#engine, text, checkQuery('explain', text, options, EXPLAIN_RULES));
    return new Plan(await call.traced(call.explain(this.#core)));
  }

  /** Runs XQuery Update. Later calls see its changes. */
  async update(text: string, options?: QueryOptions): Promise<void> {
    const call = new LockingCall(this.#engine, text, checkQuery('update', text, options, QUERY_RULES));
    return call.traced(call.update(this.#core));
  }

  /** A stream is stored when it has been read to its end, and the transaction's other calls go on meanwhile. */
  put(
    name: string,
    source: XmlSource | XmlFragment,
    options?: Omit<PutOptions, 'lockTimeoutMs' | 'idempotencyKey'>,
  ): Promise<void> {
    return this.#put(name, { source: sourceOf(source), binary: false, options });
  }

  putBinary(
    name: string,
    source: XmlSource,
    options?: Omit<PutBinaryOptions, 'lockTimeoutMs' | 'idempotencyKey'>,
  ): Promise<void> {
    return this.#put(name, { source, binary: true, options });
  }

  remove(name: string): Promise<void> {
    return this.#core.change((workspace) => {
      checkName(name);
      workspace.documents.remove(name);
    });
  }

  /** It does not overwrite: the new name must be free. */
  rename(from: string, to: string): Promise<void> {
    return this.#core.change((workspace) => {
      checkName(from);
      checkNewName(this.#engine, to);
      workspace.documents.rename(from, to);
    });
  }

  /** Undoes what `body` changed if it throws, and passes the error on. The transaction stays open, with its locks. */
  async savepoint<Result>(body: (transaction: Transaction) => Result | Promise<Result>): Promise<Result> {
    checkArgument('The body of a savepoint', body, A_FUNCTION);
    return this.#core.savepoint(() => body(this));
  }

  /** If a commit has had the `idempotencyKey`, this one is rolled back instead, and gives that one's sequence. */
  commit(options?: Idempotent): Promise<CommitResult> {
    return this.#ending.commit(options);
  }

  /** It does nothing if the transaction has been rolled back already. */
  rollback(): Promise<void> {
    return this.#ending.rollback();
  }

  /** Rolls back unless it has been committed. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.#ending.dispose();
  }

  #put(name: string, job: ImportJob): Promise<void> {
    return storing(this.#engine, name, job, () => {
      checkPutInTransaction(job.options);
      return this.#core.put(name, job);
    });
  }

  #find(workspace: Workspace, name: string, address: NodeAddress, options: NodeOptions | undefined): NodeHandle | null {
    checkName(name);
    checkOptions(address === DOCUMENT_NODE ? 'document' : 'node', options, NODE_RULES);
    const node = findNode(workspace, name, address, options?.forUpdate ?? false);
    return node === undefined ? null : new NodeHandle(this.#core, node);
  }
}
