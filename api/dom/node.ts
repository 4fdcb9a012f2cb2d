import { hasCode } from '../../base/errors.ts';
import { wrongArgument } from '../../base/options.ts';
import { formatNodeId } from '../../dewey/label.ts';
import { scopeAt } from '../../nodes/node-cursor.ts';
import { formatRef } from '../../nodes/node-id.ts';
import { XmlText } from '../../nodes/xml-text.ts';
import { kindName, type NodeKind } from '../../records/record.ts';
import { XML_NAMESPACE, XMLNS_NAMESPACE } from '../../xml/model.ts';
import type { DomLike } from '../content.ts';
import { NODE, WithConstants } from './constants.ts';
import type { SnapshotDocument } from './document.ts';
import type { SnapshotElement } from './element.ts';
import { areEqual } from './equality.ts';
import type { Group } from './group.ts';
import { EMPTY_LIST, type SnapshotNodeList } from './list.ts';
import type { Outline } from './outline.ts';
import { refuseChanges } from './read-only.ts';
import type { SnapshotChildNode, SnapshotNode, SnapshotParentNode } from './types.ts';

const INSPECTED_LENGTH_MAX = 40;

/** What `JSON.stringify` makes of a node. `toObject` gives an element's content. */
export interface NodeSummary {
  readonly document: string;
  readonly nodeId: string | null;
  readonly ref: string | null;
  readonly kind: NodeKind | 'doctype';
  readonly name: string;
}

type AnyNode = BaseNode<string | null>;

/**
 * What all nodes of a snapshot have. `Id` includes `null` for the classes whose nodes may not be stored as such.
 * A walk makes millions of nodes, so they have as few fields as can be, and no private methods, which would cost one.
 */
export abstract class BaseNode<Id extends string | null = string> extends WithConstants {
  /** @internal */
  declare readonly group: Group;
  /** @internal */
  declare readonly rank: number;

  /** @internal */
  constructor(group: Group, rank: number) {
    super();
    this.group = group;
    this.rank = rank;
  }

  abstract get nodeType(): number;
  abstract get nodeName(): string;

  /** The dotted DeweyID. It is good in later transactions and snapshots, and may be reused once the node is removed. */
  get nodeId(): Id {
    const outline = this.enter();
    return (this.isStored() ? formatNodeId(outline.label(this.rank)) : null) as Id;
  }

  /** An opaque string to keep for long. It finds this very node or nothing. */
  get ref(): Id {
    const outline = this.enter();
    return (this.isStored() ? formatRef(outline.label(this.rank), outline.stamp(this.rank)) : null) as Id;
  }

  get kind(): NodeKind | 'doctype' {
    return kindName(this.group.kind(this.rank));
  }

  get nodeValue(): string | null {
    return null;
  }

  get textContent(): string | null {
    return this.nodeValue;
  }

  get localName(): string | null {
    return null;
  }

  get prefix(): string | null {
    return null;
  }

  get namespaceURI(): string | null {
    return null;
  }

  get isConnected(): boolean {
    return true;
  }

  get ownerDocument(): SnapshotDocument | null {
    return this.group.outline.document;
  }

  getRootNode(): SnapshotNode {
    return this.group.outline.document;
  }

  get parentNode(): SnapshotParentNode | null {
    const outline = this.enter();
    return outline.node(outline.parent(this.rank)) as SnapshotParentNode | null;
  }

  get parentElement(): SnapshotElement | null {
    const parent = this.parentNode;
    return parent?.nodeType === NODE.ELEMENT_NODE ? parent : null;
  }

  get previousSibling(): SnapshotChildNode | null {
    const outline = this.enter();
    return outline.node(outline.previousSibling(this.rank)) as SnapshotChildNode | null;
  }

  get nextSibling(): SnapshotChildNode | null {
    const outline = this.enter();
    return outline.node(outline.nextSibling(this.rank)) as SnapshotChildNode | null;
  }

  get previousElementSibling(): SnapshotElement | null {
    const outline = this.enter();
    return outline.node(outline.elementUpTo(outline.previousSibling(this.rank))) as SnapshotElement | null;
  }

  get nextElementSibling(): SnapshotElement | null {
    const outline = this.enter();
    return outline.node(outline.elementFrom(outline.nextSibling(this.rank))) as SnapshotElement | null;
  }

  get firstChild(): SnapshotChildNode | null {
    return null;
  }

  get lastChild(): SnapshotChildNode | null {
    return null;
  }

  get childNodes(): SnapshotNodeList<SnapshotChildNode> {
    return EMPTY_LIST;
  }

  hasChildNodes(): boolean {
    return this.firstChild !== null;
  }

  isSameNode(other: unknown): boolean {
    return other === this;
  }

  isEqualNode(other: DomLike | null): boolean {
    return other !== null && other !== undefined && areEqual(this, checkNode('isEqualNode', other));
  }

  /** Whether `other` is this node or a descendant. As in the DOM, an attribute is nobody's descendant. */
  contains(other: DomLike | null): boolean {
    if (other === this) return true;
    if (other === null || other === undefined || other.nodeType === NODE.ATTRIBUTE_NODE) return false;
    return (this.compareDocumentPosition(other) & NODE.DOCUMENT_POSITION_CONTAINED_BY) !== 0;
  }

  compareDocumentPosition(other: DomLike): number {
    if (other === this) return 0;
    if (other instanceof BaseNode) return positionOf(other, this);
    // The xpath package makes its own namespace nodes, and sorts them among ours. They come just after their element.
    const { ownerElement } = checkNode('compareDocumentPosition', other) as { ownerElement?: unknown };
    if (!(ownerElement instanceof BaseNode)) return DISCONNECTED | NODE.DOCUMENT_POSITION_FOLLOWING;
    if (ownerElement === this) return NODE.DOCUMENT_POSITION_CONTAINED_BY | NODE.DOCUMENT_POSITION_FOLLOWING;
    return positionOf(ownerElement, this) & ~NODE.DOCUMENT_POSITION_CONTAINS;
  }

  lookupNamespaceURI(prefix: string | null): string | null {
    const element = this.scopeElement();
    if (element === null) return null;
    if (prefix === 'xml') return XML_NAMESPACE;
    return prefix === 'xmlns' ? XMLNS_NAMESPACE : (scopeOf(element).get(prefix ?? '') ?? null);
  }

  /** The element's own prefix if it fits, or else the nearest that is bound to `namespace` here. */
  lookupPrefix(namespace: string | null): string | null {
    const element = this.scopeElement();
    if (element === null || !namespace) return null;
    if (element.prefix !== null && element.namespaceURI === namespace) return element.prefix;
    const scope = scopeOf(element);
    const outline = element.enter();
    for (let rank = element.rank; rank > 0; rank = outline.parent(rank)) {
      for (const { prefix, uri } of outline.bindings(rank)) {
        if (prefix !== '' && uri === namespace && scope.get(prefix) === uri) return prefix;
      }
    }
    return null;
  }

  isDefaultNamespace(namespace: string | null): boolean {
    return this.lookupNamespaceURI(null) === (namespace || null);
  }

  /** Its XML. An element comes with the namespace declarations that are in scope. */
  override toString(): string {
    const outline = this.enter();
    return new XmlText(() => outline.reader.cursor, outline.label(this.rank)).readAll();
  }

  toJSON(): NodeSummary {
    const { nodeId, ref, kind, nodeName } = this;
    return { document: this.group.outline.entry.name, nodeId, ref, kind, name: nodeName };
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    const title = this.nodeName.startsWith('#') ? this.kind : `${this.kind} ${this.nodeName}`;
    const document = JSON.stringify(this.group.outline.entry.name);
    try {
      const { nodeId, nodeValue } = this;
      const cut = nodeValue !== null && nodeValue.length > INSPECTED_LENGTH_MAX ? '...' : '';
      const value = nodeValue === null ? '' : ` ${JSON.stringify(nodeValue.slice(0, INSPECTED_LENGTH_MAX))}${cut}`;
      return `SnapshotNode <${title}${value}${nodeId === null ? '' : ` at ${nodeId}`} of ${document}>`;
    } catch (error) {
      if (hasCode(error, 'CLOSED')) return `SnapshotNode <${title} of ${document}, closed>`;
      throw error;
    }
  }

  /** @internal */
  enter(): Outline {
    const { group } = this;
    return group.outline.enter(group);
  }

  /** @internal */
  isStored(): boolean {
    return true;
  }

  /** @internal Its place in document order. A node that is not stored lies between two ranks. */
  order(): number {
    return this.rank;
  }

  /** @internal The element whose namespaces are in scope here. */
  scopeElement(): SnapshotElement | null {
    return this.parentElement;
  }
}
refuseChanges(
  BaseNode.prototype,
  'appendChild insertBefore removeChild replaceChild normalize cloneNode before after remove replaceWith',
);

const DISCONNECTED = NODE.DOCUMENT_POSITION_DISCONNECTED | NODE.DOCUMENT_POSITION_IMPLEMENTATION_SPECIFIC;

/** Gives unrelated documents an order that holds for as long as they do. */
const serials = new WeakMap<Outline, number>();
let nextSerial = 0;

function serialOf(outline: Outline): number {
  if (!serials.has(outline)) serials.set(outline, nextSerial++);
  return serials.get(outline) as number;
}

/** Where `node` is, seen from `from`, which is another node. */
function positionOf(node: AnyNode, from: AnyNode): number {
  const outline = from.enter();
  const isConnected = node.group.outline === outline;
  const follows = isConnected ? node.order() > from.order() : serialOf(node.group.outline) > serialOf(outline);
  const side = follows ? NODE.DOCUMENT_POSITION_FOLLOWING : NODE.DOCUMENT_POSITION_PRECEDING;
  if (!isConnected) return DISCONNECTED | side;
  const earlier = follows ? from : node;
  const later = follows ? node : from;
  if (earlier.nodeType === NODE.ATTRIBUTE_NODE) {
    const areOfOneElement = later.nodeType === NODE.ATTRIBUTE_NODE && earlier.scopeElement() === later.scopeElement();
    return areOfOneElement ? NODE.DOCUMENT_POSITION_IMPLEMENTATION_SPECIFIC | side : side;
  }
  if (!isAbove(earlier, later)) return side;
  return side | (follows ? NODE.DOCUMENT_POSITION_CONTAINED_BY : NODE.DOCUMENT_POSITION_CONTAINS);
}

function isAbove(earlier: AnyNode, later: AnyNode): boolean {
  if (earlier.nodeType !== NODE.ELEMENT_NODE) return earlier.nodeType === NODE.DOCUMENT_NODE;
  return later.group.label(later.rank).startsWith(earlier.group.label(earlier.rank));
}

function scopeOf(element: SnapshotElement): Map<string, string> {
  const outline = element.enter();
  return scopeAt(outline.reader.cursor, outline.label(element.rank));
}

function checkNode(call: string, value: DomLike): DomLike {
  if (typeof value === 'object' && value !== null && 'nodeType' in value) return value;
  throw wrongArgument(`The argument of ${call}`, 'a node', value);
}
