import type { DomLike } from '../api/content.ts';
import type { InsertOptions } from '../api/node-handle.ts';
import { type DetachedNode, NodeCopy } from '../api/query/detached-node.ts';
import type { ToObjectOptions, XmlObject } from '../api/to-object.ts';
import { FRAGMENT_BATCH, type HandleMethod } from '../api/wire/calls.ts';
import type { WireHandle, WireValue } from '../api/wire/values.ts';
import { invalidArgument } from '../base/errors.ts';
import type { NodeKind } from '../records/record.ts';
import type { XmlFragment } from '../xml/fragment.ts';
import type { Session } from './session.ts';
import { ENCODE } from './values.ts';

export type RemoteContent = RemoteContentItem | readonly RemoteContentItem[];
type RemoteContentItem = string | XmlFragment | RemoteHandle | DetachedNode | DomLike;

/** A node within a transaction on a server. Its methods are those of a `NodeHandle`, and each is one request. */
export class RemoteHandle {
  /** Like `nodeId` and `ref`, it is as it was when the handle was given. */
  readonly document: string;
  readonly nodeId: string;
  readonly ref: string;
  readonly kind: NodeKind;
  readonly #session: Session;
  readonly #number: number | undefined;

  /** @internal */
  constructor(session: Session, { document, nodeId, ref, kind, handle }: WireHandle) {
    this.document = document;
    this.nodeId = nodeId;
    this.ref = ref;
    this.kind = kind as NodeKind;
    this.#session = session;
    this.#number = handle;
  }

  getParentNode(): Promise<RemoteHandle | null> {
    return this.#call('getParentNode');
  }

  getFirstChild(): Promise<RemoteHandle | null> {
    return this.#call('getFirstChild');
  }

  getLastChild(): Promise<RemoteHandle | null> {
    return this.#call('getLastChild');
  }

  getPreviousSibling(): Promise<RemoteHandle | null> {
    return this.#call('getPreviousSibling');
  }

  getNextSibling(): Promise<RemoteHandle | null> {
    return this.#call('getNextSibling');
  }

  getChildNodes(): Promise<RemoteHandle[]> {
    return this.#call('getChildNodes');
  }

  /** They are fetched, and so locked, some at a time. */
  async *getFragmentNodes(): AsyncIterableIterator<RemoteHandle> {
    for (let last: RemoteHandle | undefined; ; ) {
      const nodes: RemoteHandle[] = await this.#call('getFragmentNodes', last);
      yield* nodes;
      if (nodes.length < FRAGMENT_BATCH) return;
      last = nodes.at(-1);
    }
  }

  getName(): Promise<string | null> {
    return this.#call('getName');
  }

  getLocalName(): Promise<string | null> {
    return this.#call('getLocalName');
  }

  getNamespaceURI(): Promise<string | null> {
    return this.#call('getNamespaceURI');
  }

  getValue(): Promise<string> {
    return this.#call('getValue');
  }

  toXml(): Promise<string> {
    return this.#call('toXml');
  }

  async toObject<Shape = XmlObject>(options?: ToObjectOptions): Promise<Shape> {
    return (await this.#detach()).toObject(options);
  }

  getAttribute(name: string): Promise<string | null> {
    return this.#call('getAttribute', name);
  }

  getAttributeNode(name: string): Promise<RemoteHandle | null> {
    return this.#call('getAttributeNode', name);
  }

  getAttributes(): Promise<RemoteHandle[]> {
    return this.#call('getAttributes');
  }

  append(content: RemoteContent, options?: InsertOptions): Promise<RemoteHandle | null> {
    return this.#place('append', content, options);
  }

  prepend(content: RemoteContent, options?: InsertOptions): Promise<RemoteHandle | null> {
    return this.#place('prepend', content, options);
  }

  before(content: RemoteContent, options?: InsertOptions): Promise<RemoteHandle | null> {
    return this.#place('before', content, options);
  }

  after(content: RemoteContent, options?: InsertOptions): Promise<RemoteHandle | null> {
    return this.#place('after', content, options);
  }

  replaceWith(content: RemoteContent, ...surplus: never[]): Promise<RemoteHandle | null> {
    if (surplus.length === 0) return this.#place('replaceWith', content);
    return Promise.reject(invalidArgument('replaceWith takes one argument. Pass several nodes as an array.'));
  }

  async remove(): Promise<void> {
    await this.#call('remove');
  }

  async setValue(value: string): Promise<void> {
    await this.#call('setValue', value);
  }

  async rename(name: string): Promise<void> {
    await this.#call('rename', name);
  }

  async setAttribute(name: string, value: string): Promise<void> {
    await this.#call('setAttribute', name, value);
  }

  async removeAttribute(name: string): Promise<void> {
    await this.#call('removeAttribute', name);
  }

  toJSON(): { document: string; nodeId: string; ref: string; kind: NodeKind } {
    return { document: this.document, nodeId: this.nodeId, ref: this.ref, kind: this.kind };
  }

  /** @internal Outside its own transaction it stands for the stored node with its ref. */
  [ENCODE](owner: object | undefined): WireValue {
    return { $type: 'handle', handle: owner === this.#session ? this.#number : undefined, ...this.toJSON() };
  }

  #call<Result>(method: HandleMethod | 'getFragmentNodes', ...values: unknown[]): Promise<Result> {
    return this.#session.call(method, values, this.#number);
  }

  /** Another transaction's nodes are read now, under its locks, and sent as copies. */
  #place(method: HandleMethod, content: RemoteContent, options?: InsertOptions): Promise<RemoteHandle | null> {
    const items: readonly unknown[] = Array.isArray(content) ? content : [content];
    const isForeign = (item: unknown): item is RemoteHandle =>
      item instanceof RemoteHandle && item.#session !== this.#session;
    if (!items.some(isForeign)) return this.#call(method, content, options);
    const copies = Promise.all(items.map((item) => (isForeign(item) ? item.#detach() : item)));
    return this.#session.call(
      method,
      copies.then((parts) => [parts, options]),
      this.#number,
    );
  }

  async #detach(): Promise<NodeCopy> {
    const isText = this.kind === 'text';
    const text = await (isText ? this.getValue() : this.toXml());
    return new NodeCopy({ ...this.toJSON(), name: null, value: isText ? text : '' }, text);
  }
}
