import { escapeAttribute } from '../../xml/escape.ts';
import { type Binding, XMLNS_NAMESPACE, type XmlName, xmlName } from '../../xml/model.ts';
import { NODE } from './constants.ts';
import type { SnapshotDocument } from './document.ts';
import type { SnapshotElement } from './element.ts';
import { BaseNode } from './node.ts';
import { refuseChanges } from './read-only.ts';

/** An attribute. If it is a namespace declaration, it has no `nodeId` or `ref`. */
export class SnapshotAttr extends BaseNode<string | null> {
  get nodeType(): 2 {
    return NODE.ATTRIBUTE_NODE;
  }

  override get kind(): 'attribute' {
    return 'attribute';
  }

  get nodeName(): string {
    return this.xmlName().qualified;
  }

  get name(): string {
    return this.xmlName().qualified;
  }

  override get localName(): string {
    return this.xmlName().local;
  }

  override get prefix(): string | null {
    return this.xmlName().prefix || null;
  }

  override get namespaceURI(): string | null {
    return this.xmlName().uri || null;
  }

  get value(): string {
    return this.enter().value(this.rank);
  }

  override get nodeValue(): string {
    return this.value;
  }

  override get textContent(): string {
    return this.value;
  }

  get specified(): boolean {
    return true;
  }

  get ownerElement(): SnapshotElement {
    const outline = this.enter();
    return outline.node(this.isStored() ? outline.parent(this.rank) : this.rank) as SnapshotElement;
  }

  override get ownerDocument(): SnapshotDocument {
    return this.group.outline.document;
  }

  override get parentNode(): null {
    return null;
  }

  override get previousSibling(): null {
    return null;
  }

  override get nextSibling(): null {
    return null;
  }

  override get previousElementSibling(): null {
    return null;
  }

  override get nextElementSibling(): null {
    return null;
  }

  /** @internal */
  xmlName(): XmlName {
    return this.group.name(this.rank);
  }

  /** @internal */
  override scopeElement(): SnapshotElement {
    return this.ownerElement;
  }
}
refuseChanges(SnapshotAttr.prototype);

/** A declaration is part of its element's record, so it has the element's rank. */
export class NamespaceDeclaration extends SnapshotAttr {
  readonly #name: XmlName;
  readonly #uri: string;
  readonly #index: number;

  /** @internal */
  constructor(element: SnapshotElement, { prefix, uri }: Binding, index: number) {
    super(element.group, element.rank);
    this.#name = xmlName(XMLNS_NAMESPACE, prefix === '' ? '' : 'xmlns', prefix || 'xmlns');
    this.#uri = uri;
    this.#index = index;
  }

  override get value(): string {
    this.enter();
    return this.#uri;
  }

  override toString(): string {
    return `${this.name}="${escapeAttribute(this.value)}"`;
  }

  /** @internal */
  override xmlName(): XmlName {
    return this.#name;
  }

  /** @internal */
  override isStored(): boolean {
    return false;
  }

  /** @internal */
  override order(): number {
    return this.rank + (this.#index + 1) / (this.ownerElement.attributes.length + 1);
  }
}
refuseChanges(NamespaceDeclaration.prototype);
