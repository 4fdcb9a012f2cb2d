import { invalidArgument } from '../base/errors.ts';
import { A_BOOLEAN, A_STRING, checkArgument, checkOptions, type Rules } from '../base/options.ts';
import { formatNodeId } from '../dewey/label.ts';
import * as attributes from '../nodes/attributes.ts';
import { attributeAsChild, type Content } from '../nodes/drafts.ts';
import * as editing from '../nodes/editing.ts';
import { type GivenName, parseName } from '../nodes/namespaces.ts';
import { formatRef } from '../nodes/node-id.ts';
import * as reading from '../nodes/reading.ts';
import { rename } from '../nodes/renaming.ts';
import type { Node, Workspace } from '../nodes/workspace.ts';
import { KIND, kindName, type NodeKind } from '../records/record.ts';
import type { TransactionCore } from '../txn/transaction.ts';
import type { XmlFragment } from '../xml/fragment.ts';
import { contentOf, type DomLike, recorded } from './content.ts';
import type { DetachedNode } from './query/detached-node.ts';
import { buildObject, type ToObjectOptions, type XmlObject } from './to-object.ts';

/** A string is text. Markup comes from the `xml` tag, from `xml.parse`, or from another node, which is copied. */
export type NodeContent = ContentItem | readonly ContentItem[];
type ContentItem = string | XmlFragment | NodeHandle | DetachedNode | DomLike;

export interface InsertOptions {
  /** Does not wait for other such inserts at the same place. Their order among themselves is unspecified. */
  readonly anyOrder?: boolean;
}

const INSERT_RULES: Rules<InsertOptions> = { anyOrder: A_BOOLEAN };

/**
 * A node within a transaction, good until that ends. Every method gives a promise, since it may wait for a lock.
 * Names are written `local`, `prefix:local` with a prefix that is in scope, or `Q{namespace}prefix:local`.
 */
export class NodeHandle {
  readonly #transaction: TransactionCore;
  readonly #node: Node;

  /** @internal */
  constructor(transaction: TransactionCore, node: Node) {
    this.#transaction = transaction;
    this.#node = node;
  }

  /** The name of its document. */
  get document(): string {
    return this.#node.document.name;
  }

  /** The dotted DeweyID. It is good in later transactions and snapshots, and may be reused once the node is removed. */
  get nodeId(): string {
    return formatNodeId(this.#transaction.workspace.labelOf(this.#node));
  }

  /** An opaque string to keep for long. It finds this very node or nothing. */
  get ref(): string {
    const node = this.#node;
    return formatRef(this.#transaction.workspace.labelOf(node), node.stamp || node.document.stamp);
  }

  get kind(): NodeKind {
    return kindName(this.#node.kind);
  }

  /** An attribute's parent is its element. */
  getParentNode(): Promise<NodeHandle | null> {
    return this.#find((workspace) => reading.parent(workspace, this.#node));
  }

  getFirstChild(): Promise<NodeHandle | null> {
    return this.#find((workspace) => reading.endChild(workspace, this.#node, 'forward'));
  }

  getLastChild(): Promise<NodeHandle | null> {
    return this.#find((workspace) => reading.endChild(workspace, this.#node, 'backward'));
  }

  getPreviousSibling(): Promise<NodeHandle | null> {
    return this.#find((workspace) => reading.sibling(workspace, this.#node, 'backward'));
  }

  getNextSibling(): Promise<NodeHandle | null> {
    return this.#find((workspace) => reading.sibling(workspace, this.#node, 'forward'));
  }

  getChildNodes(): Promise<NodeHandle[]> {
    return this.#findAll((workspace) => reading.children(workspace, this.#node));
  }

  /** This node and all below it, attributes included, in document order. */
  getFragmentNodes(): AsyncIterableIterator<NodeHandle> {
    return this.fragmentAfter(undefined);
  }

  /** @internal For the server, which gives them some at a time. */
  async *fragmentAfter(last: unknown): AsyncIterableIterator<NodeHandle> {
    const start = last instanceof NodeHandle ? last.#node : undefined;
    const after = (previous: Node | undefined): Promise<NodeHandle | null> =>
      this.#find((workspace) => reading.nextInFragment(workspace, this.#node, previous));
    for (let handle = await after(start); handle !== null; handle = await after(handle.#node)) yield handle;
  }

  /** The name as written, with its prefix; a processing instruction's target; `null` for other nodes. */
  getName(): Promise<string | null> {
    return this.#transaction.read((workspace) => reading.name(workspace, this.#node)?.qualified ?? null);
  }

  getLocalName(): Promise<string | null> {
    return this.#transaction.read((workspace) => reading.name(workspace, this.#node)?.local ?? null);
  }

  getNamespaceURI(): Promise<string | null> {
    return this.#transaction.read((workspace) => reading.name(workspace, this.#node)?.uri || null);
  }

  /** The string value: for an element or a document, all the text below it. */
  getValue(): Promise<string> {
    return this.#transaction.read((workspace) => reading.stringValue(workspace, this.#node));
  }

  /** An element comes with the namespace declarations that are in scope. */
  toXml(): Promise<string> {
    return this.#transaction.read((workspace) => reading.toXml(workspace, this.#node));
  }

  /** An element's or document's content as plain data: attributes as `@name`, children by name, text as `#text`. */
  toObject<Shape = XmlObject>(options?: ToObjectOptions): Promise<Shape> {
    return this.#transaction.read((workspace) => {
      if (!reading.hasChildren(this.#node)) {
        throw invalidArgument(`toObject is for elements and documents. Read this ${this.kind} node with getValue.`);
      }
      return buildObject(options, (sink) => reading.emit(workspace, this.#node, sink)) as Shape;
    });
  }

  getAttribute(name: string): Promise<string | null> {
    return this.#transaction.read((workspace) => attributes.attributeValue(workspace, this.#node, given(name)) ?? null);
  }

  getAttributeNode(name: string): Promise<NodeHandle | null> {
    return this.#find((workspace) => attributes.attributeNode(workspace, this.#node, given(name)));
  }

  /** Namespace declarations are not among them. */
  getAttributes(): Promise<NodeHandle[]> {
    return this.#findAll((workspace) => reading.attributes(workspace, this.#node));
  }

  /** Like the other inserts, it gives the first new node or the text that took it in, or `null` for empty content. */
  append(content: NodeContent, options?: InsertOptions): Promise<NodeHandle | null> {
    return this.#insert('append', content, options);
  }

  prepend(content: NodeContent, options?: InsertOptions): Promise<NodeHandle | null> {
    return this.#insert('prepend', content, options);
  }

  before(content: NodeContent, options?: InsertOptions): Promise<NodeHandle | null> {
    return this.#insert('before', content, options);
  }

  after(content: NodeContent, options?: InsertOptions): Promise<NodeHandle | null> {
    return this.#insert('after', content, options);
  }

  replaceWith(content: NodeContent, ...surplus: never[]): Promise<NodeHandle | null> {
    if (surplus.length > 0)
      return Promise.reject(invalidArgument('replaceWith takes one argument. Pass several nodes as an array.'));
    return this.#place(content, (workspace, nodes) => editing.replace(workspace, this.#node, nodes));
  }

  remove(): Promise<void> {
    return this.#transaction.change((workspace) => editing.remove(workspace, this.#node));
  }

  /** On an element, replaces its content with the text. Text that becomes empty is removed. */
  setValue(value: string): Promise<void> {
    return this.#transaction.change((workspace) => editing.setValue(workspace, this.#node, text(value)));
  }

  rename(name: string): Promise<void> {
    return this.#transaction.change((workspace) => rename(workspace, this.#node, given(name)));
  }

  setAttribute(name: string, value: string): Promise<void> {
    return this.#transaction.change((workspace) =>
      attributes.setAttribute(workspace, this.#node, given(name), text(value)),
    );
  }

  /** It does nothing if there is no such attribute. */
  removeAttribute(name: string): Promise<void> {
    return this.#transaction.change((workspace) => attributes.removeAttribute(workspace, this.#node, given(name)));
  }

  toJSON(): { document: string; nodeId: string; ref: string; kind: NodeKind } {
    return { document: this.document, nodeId: this.nodeId, ref: this.ref, kind: this.kind };
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `NodeHandle <${this.kind} ${this.nodeId} of ${JSON.stringify(this.document)}>`;
  }

  /** @internal */
  get pager(): object {
    return this.#transaction.workspace.store.pager;
  }

  /** @internal Its node, if it belongs to that transaction. */
  nodeIn(transaction: TransactionCore): Node | undefined {
    return transaction === this.#transaction ? this.#node : undefined;
  }

  #handle(node: Node | undefined): NodeHandle | null {
    return node === undefined ? null : new NodeHandle(this.#transaction, node);
  }

  #find(operation: (workspace: Workspace) => Node | undefined): Promise<NodeHandle | null> {
    return this.#transaction.read((workspace) => this.#handle(operation(workspace)));
  }

  #findAll(operation: (workspace: Workspace) => Node[]): Promise<NodeHandle[]> {
    return this.#transaction.read((workspace) =>
      operation(workspace).map((node) => new NodeHandle(this.#transaction, node)),
    );
  }

  #insert(
    position: editing.Position,
    content: NodeContent,
    options: InsertOptions | undefined,
  ): Promise<NodeHandle | null> {
    return this.#place(content, (workspace, nodes) => {
      checkOptions(position, options, INSERT_RULES);
      return editing.insert(workspace, this.#node, position, nodes, options?.anyOrder ?? false);
    });
  }

  #place(
    content: NodeContent,
    operation: (workspace: Workspace, nodes: Content) => Node | undefined,
  ): Promise<NodeHandle | null> {
    const items: readonly unknown[] = Array.isArray(content) ? [...content] : [content];
    const run = (workspace: Workspace, parts: readonly Content[]): NodeHandle | null =>
      this.#handle(
        operation(workspace, (scope, sink) => {
          for (const part of parts) part(scope, sink);
        }),
      );
    if (!items.some((item) => this.#isForeign(item))) {
      return this.#transaction.change((workspace) =>
        run(
          workspace,
          items.map((item) => this.#contentOf(item)),
        ),
      );
    }
    // The other transaction is asked now, not in this call's turn: two that copy from each other would wait for ever.
    const parts = Promise.all(
      items.map(async (item) => (this.#isForeign(item) ? item.#detach() : this.#contentOf(item))),
    );
    parts.catch(() => {});
    return this.#transaction.changeAfter(() => parts, run);
  }

  #isForeign(item: unknown): item is NodeHandle {
    return item instanceof NodeHandle && item.#transaction !== this.#transaction;
  }

  #contentOf(item: unknown): Content {
    if (!(item instanceof NodeHandle)) return contentOf(item);
    if (item.#node.kind === KIND.attribute) throw attributeAsChild();
    return (_, sink) => reading.emit(this.#transaction.workspace, item.#node, sink);
  }

  /** A copy for another transaction, read under this one's locks. */
  async #detach(): Promise<Content> {
    if (this.#node.kind === KIND.attribute) throw attributeAsChild();
    return this.#transaction.read((workspace) => recorded((sink) => reading.emit(workspace, this.#node, sink)));
  }
}

function given(name: string): GivenName {
  checkArgument('A name', name, A_STRING);
  return parseName(name);
}

const A_VALUE = { ...A_STRING, expected: 'a string (convert it with String())' };

function text(value: string): string {
  checkArgument('A value', value, A_VALUE);
  return value;
}
