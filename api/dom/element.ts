import type { SnapshotAttr } from './attribute.ts';
import { createAttributeMap, findAttribute, findAttributeNS, type SnapshotNamedNodeMap } from './attribute-map.ts';
import { NODE } from './constants.ts';
import type { SnapshotDocument } from './document.ts';
import { LIST } from './list-cache.ts';
import { NONE } from './outline.ts';
import { ParentNode } from './parent-node.ts';
import { refuseChanges } from './read-only.ts';

export class SnapshotElement extends ParentNode {
  get nodeType(): 1 {
    return NODE.ELEMENT_NODE;
  }

  get nodeName(): string {
    return this.group.name(this.rank).qualified;
  }

  get tagName(): string {
    return this.group.name(this.rank).qualified;
  }

  override get localName(): string {
    return this.group.name(this.rank).local;
  }

  override get prefix(): string | null {
    return this.group.name(this.rank).prefix || null;
  }

  override get namespaceURI(): string | null {
    return this.group.name(this.rank).uri || null;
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
    return this.enter().lists.get(this.group, this.rank, LIST.attributes, createAttributeMap);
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
