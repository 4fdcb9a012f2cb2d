import type { XmlName } from '../../xml/model.ts';
import type { SnapshotAttr } from './attribute.ts';
import { findAttribute, findAttributeNS, SnapshotNamedNodeMap } from './attribute-map.ts';
import { NODE } from './constants.ts';
import type { SnapshotDocument } from './document.ts';
import type { Group } from './group.ts';
import { NONE } from './outline.ts';
import { ParentNode } from './parent-node.ts';
import { refuseChanges } from './read-only.ts';

export class SnapshotElement extends ParentNode {
  readonly #name: XmlName;
  #attributes: SnapshotNamedNodeMap | undefined;

  /** @internal */
  constructor(group: Group, rank: number, name: XmlName) {
    super(group, rank);
    this.#name = name;
  }

  get nodeType(): 1 {
    return NODE.ELEMENT_NODE;
  }

  get nodeName(): string {
    return this.#name.qualified;
  }

  get tagName(): string {
    return this.#name.qualified;
  }

  override get localName(): string {
    return this.#name.local;
  }

  override get prefix(): string | null {
    return this.#name.prefix || null;
  }

  override get namespaceURI(): string | null {
    return this.#name.uri || null;
  }

  override get ownerDocument(): SnapshotDocument {
    return this.group.outline.document;
  }

  override get textContent(): string {
    return this.enter().textBelow(this.rank);
  }

  get id(): string {
    return this.getAttribute('id') ?? '';
  }

  get className(): string {
    return this.getAttribute('class') ?? '';
  }

  /** Its namespace declarations, then its other attributes. */
  get attributes(): SnapshotNamedNodeMap {
    this.#attributes ??= new SnapshotNamedNodeMap(this);
    return this.#attributes;
  }

  hasAttributes(): boolean {
    return this.attributes.length > 0;
  }

  getAttributeNames(): string[] {
    return Array.from(this.attributes, ({ name }) => name);
  }

  getAttribute(name: string): string | null {
    const outline = this.enter();
    const rank = findAttribute(outline, this.rank, name);
    if (rank !== NONE) return outline.value(rank);
    return name.startsWith('xmlns') ? (this.getAttributeNode(name)?.value ?? null) : null;
  }

  getAttributeNS(namespace: string | null, localName: string): string | null {
    const outline = this.enter();
    const rank = findAttributeNS(outline, this.rank, namespace, localName);
    if (rank !== NONE) return outline.value(rank);
    return namespace ? (this.getAttributeNodeNS(namespace, localName)?.value ?? null) : null;
  }

  getAttributeNode(name: string): SnapshotAttr | null {
    return this.attributes.getNamedItem(name);
  }

  getAttributeNodeNS(namespace: string | null, localName: string): SnapshotAttr | null {
    return this.attributes.getNamedItemNS(namespace, localName);
  }

  hasAttribute(name: string): boolean {
    return this.getAttributeNode(name) !== null;
  }

  hasAttributeNS(namespace: string | null, localName: string): boolean {
    return this.getAttributeNodeNS(namespace, localName) !== null;
  }

  /** @internal */
  override scopeElement(): SnapshotElement {
    return this;
  }
}
refuseChanges(
  SnapshotElement.prototype,
  `setAttribute setAttributeNS setAttributeNode setAttributeNodeNS removeAttribute removeAttributeNS
   removeAttributeNode toggleAttribute insertAdjacentElement insertAdjacentText insertAdjacentHTML`,
  'innerHTML outerHTML',
);
