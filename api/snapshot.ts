import { A_STRING, checkArgument } from '../base/options.ts';
import { parseAddress } from '../nodes/node-id.ts';
import type { CatalogEntry } from '../records/catalog.ts';
import type { Lease } from '../txn/snapshots.ts';
import { checkName } from './arguments.ts';
import type { SnapshotDocument } from './dom/document.ts';
import { Documents } from './dom/documents.ts';
import { Reader } from './dom/reader.ts';
import type { SnapshotNode } from './dom/types.ts';
import { EventIterator, type XmlEvent } from './events.ts';
import { boundedPieces, requireXml } from './export.ts';
import { DomView } from './query/dom-view.ts';
import { Evaluation } from './query/evaluation.ts';
import { STREAMS } from './query/forms.ts';
import {
  checkQuery,
  EXPLAIN_RULES,
  type ExplainOptions,
  QUERY_RULES,
  type QueryOptions,
  SERIALIZE_RULES,
  type SerializeOptions,
} from './query/options.ts';
import { Plan } from './query/plan.ts';
import { Puller } from './query/puller.ts';
import type { QueryValue } from './query/results.ts';

export interface DocumentInfo {
  readonly name: string;
  readonly kind: 'xml' | 'binary';
}

export function documentInfo({ name, binary }: CatalogEntry): DocumentInfo {
  return { name, kind: binary ? 'binary' : 'xml' };
}

export function checkPrefix(prefix: string): void {
  checkArgument('The prefix of list', prefix, A_STRING);
}

/** The database as it stood after one commit. It takes no locks and never waits, and all its calls are synchronous. */
export class Snapshot implements AsyncDisposable, Disposable {
  readonly #lease: Lease;
  #documents: Documents | undefined;
  #queryView: DomView | undefined;

  /** @internal */
  constructor(lease: Lease) {
    this.#lease = lease;
  }

  /** The last commit that it sees. */
  get sequence(): number {
    return this.#lease.version.sequence;
  }

  list(prefix = ''): DocumentInfo[] {
    checkPrefix(prefix);
    return Array.from(this.#lease.trees.catalog.list(prefix), documentInfo);
  }

  has(name: string): boolean {
    checkName(name);
    return this.#lease.trees.catalog.find(name) !== undefined;
  }

  /** A document as a read-only DOM, whose nodes can be read until the snapshot is closed. */
  document(name: string): SnapshotDocument {
    return this.#dom.document(this.#requireXml(name));
  }

  /** The node with that `nodeId` or `ref`. A missing document is an error, except that a ref finds nothing in it. */
  node(document: string, nodeId: string): SnapshotNode | null {
    checkName(document);
    const address = parseAddress(nodeId);
    const entry = address.stamp === undefined ? this.#requireXml(document) : this.#lease.trees.catalog.find(document);
    return entry === undefined || entry.binary ? null : this.#dom.node(entry, address);
  }

  /** A document as SAX-style events, in bounded memory. */
  events(name: string): IterableIterator<XmlEvent> {
    const { label } = this.#requireXml(name);
    return new EventIterator(new Reader(this.#lease, this), label);
  }

  /** Runs XQuery. Stored nodes come as this snapshot's DOM nodes. */
  query<Item = QueryValue<SnapshotNode>>(text: string, options?: QueryOptions): Item[] {
    return new Evaluation(text, checkQuery('query', text, options, QUERY_RULES), this.#view).results() as Item[];
  }

  /** The same an item at a time. */
  iterate<Item = QueryValue<SnapshotNode>>(text: string, options?: QueryOptions): IterableIterator<Item> {
    return new Puller(text, checkQuery('iterate', text, options, QUERY_RULES), this.#view, STREAMS.iterated);
  }

  serialize(text: string, options?: SerializeOptions): string {
    const checked = checkQuery('serialize', text, options, SERIALIZE_RULES);
    return new Evaluation(text, checked, this.#view).serialized(checked.output);
  }

  explain(text: string, options?: ExplainOptions): Plan {
    return new Plan(
      Evaluation.explaining(text, checkQuery('explain', text, options, EXPLAIN_RULES), this.#view).plan(),
    );
  }

  getBinary(name: string): Buffer {
    checkName(name);
    return Buffer.concat([...boundedPieces(this.#lease.trees, name)]);
  }

  close(): void {
    this.#lease.close();
    this.#documents?.release();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.close();
  }

  get #dom(): Documents {
    this.#documents ??= new Documents(new Reader(this.#lease, this));
    return this.#documents;
  }

  get #view(): DomView {
    this.#queryView ??= new DomView(this.#lease, this.#dom);
    return this.#queryView;
  }

  #requireXml(name: string): CatalogEntry {
    checkName(name);
    return requireXml(this.#lease.trees, name);
  }
}
