import { loneNode } from '../../query/tree/builder.ts';
import { type MemoryNode, NO_ORIGIN } from '../../query/tree/memory-node.ts';
import { NODE, type NodeKind } from '../../query/tree/node.ts';
import { type Kind, kindName } from '../../records/record.ts';
import { escapeAttribute } from '../../xml/escape.ts';
import type { XmlSink } from '../../xml/model.ts';
import { DetachedNode } from './detached-node.ts';
import { markupOf } from './detaching.ts';

export type ConstructedNodeList = readonly ConstructedNode[] & { item(index: number): ConstructedNode | null };

const NODE_TYPES: Record<NodeKind, number> = {
  [NODE.element]: 1,
  [NODE.attribute]: 2,
  [NODE.text]: 3,
  [NODE.instruction]: 7,
  [NODE.comment]: 8,
  [NODE.document]: 9,
  [NODE.namespace]: 13,
};

let emptyDocument: ConstructedNode | undefined;

/**
 * A node that a query has made or parsed. It turns up among DOM nodes and among handles, so it has the DOM's everyday
 * reading and a handle's `getName`, `getValue` and `toXml`.
 */
export class ConstructedNode extends DetachedNode<null> {
  readonly #node: MemoryNode;
  /** The nodes that have been reached from one result, so that each is one object. */
  #relatives: Map<MemoryNode, ConstructedNode> | undefined;
  #childNodes: ConstructedNodeList | undefined;
  #attributes: ConstructedNodeList | undefined;

  /** @internal */
  constructor(node: MemoryNode, relatives?: Map<MemoryNode, ConstructedNode>, value = node.stringValue()) {
    const kind = node.kind === NODE.namespace ? 'namespace' : kindName(node.kind as Kind);
    const name = node.nodeName?.qualified || null;
    super({ document: null, nodeId: null, ref: null, kind, name, value });
    this.#node = node;
    this.#relatives = relatives;
  }

  /** @internal */
  get node(): MemoryNode {
    return this.#node;
  }

  get nodeType(): number {
    return NODE_TYPES[this.#node.kind];
  }

  get nodeName(): string {
    return this.name ?? `#${this.kind}`;
  }

  get tagName(): string | undefined {
    return this.kind === 'element' ? this.nodeName : undefined;
  }

  get localName(): string | null {
    return this.#node.nodeName?.local ?? null;
  }

  get prefix(): string | null {
    return this.#node.nodeName?.prefix || null;
  }

  get namespaceURI(): string | null {
    return this.#node.nodeName?.uri || null;
  }

  get nodeValue(): string | null {
    return this.kind === 'element' || this.kind === 'document' ? null : this.value;
  }

  get data(): string | undefined {
    return this.kind === 'attribute' ? undefined : (this.nodeValue ?? undefined);
  }

  get target(): string | undefined {
    return this.kind === 'processing-instruction' ? this.nodeName : undefined;
  }

  get textContent(): string {
    return this.value;
  }

  /** As in the DOM, a node that is in no document has an owner all the same: here an empty one. */
  get ownerDocument(): ConstructedNode | null {
    if (this.kind === 'document') return null;
    const root = this.#node.root();
    if (root.kind === NODE.document) return this.#wrap(root);
    emptyDocument ??= new ConstructedNode(loneNode(NODE.document, undefined, '', NO_ORIGIN));
    return emptyDocument;
  }

  get parentNode(): ConstructedNode | null {
    return this.kind === 'attribute' ? null : this.#wrap(this.#node.parentNode);
  }

  get firstChild(): ConstructedNode | null {
    return this.#wrap(this.#node.children.at(0));
  }

  get lastChild(): ConstructedNode | null {
    return this.#wrap(this.#node.children.at(-1));
  }

  get previousSibling(): ConstructedNode | null {
    return this.#wrap(this.#node.walk('preceding-sibling', {}).next());
  }

  get nextSibling(): ConstructedNode | null {
    return this.#wrap(this.#node.walk('following-sibling', {}).next());
  }

  get firstElementChild(): ConstructedNode | null {
    return this.#wrap(this.#node.walk('child', { kind: NODE.element }).next());
  }

  get nextElementSibling(): ConstructedNode | null {
    return this.#wrap(this.#node.walk('following-sibling', { kind: NODE.element }).next());
  }

  get childNodes(): ConstructedNodeList {
    this.#childNodes ??= this.#list(this.#node.children);
    return this.#childNodes;
  }

  get children(): ConstructedNodeList {
    return this.#list(this.#node.children.filter(({ kind }) => kind === NODE.element));
  }

  /** Namespace declarations are not among them. */
  get attributes(): ConstructedNodeList {
    this.#attributes ??= this.#list(this.#node.attributes);
    return this.#attributes;
  }

  /** By its name as written, with its prefix. */
  getAttribute(name: string): string | null {
    return this.#node.attributes.find(({ nodeName }) => nodeName?.qualified === name)?.value ?? null;
  }

  async getName(): Promise<string | null> {
    return this.name;
  }

  async getValue(): Promise<string> {
    return this.value;
  }

  async toXml(): Promise<string> {
    return this.toString();
  }

  toString(): string {
    if (this.kind !== 'namespace') return markupOf(this.#node);
    return `xmlns${this.name === null ? '' : `:${this.name}`}="${escapeAttribute(this.value)}"`;
  }

  /** @internal */
  emit(sink: XmlSink): void {
    this.#node.emit(sink);
  }

  #wrap(node: MemoryNode | undefined): ConstructedNode | null {
    if (node === undefined) return null;
    this.#relatives ??= new Map([[this.#node, this]]);
    const relative = this.#relatives.get(node) ?? new ConstructedNode(node, this.#relatives);
    this.#relatives.set(node, relative);
    return relative;
  }

  #list(nodes: readonly MemoryNode[]): ConstructedNodeList {
    const members = nodes.map((node) => this.#wrap(node) as ConstructedNode);
    const item = (index: number): ConstructedNode | null => members[index] ?? null;
    return Object.freeze(Object.defineProperty(members, 'item', { value: item })) as ConstructedNodeList;
  }
}
