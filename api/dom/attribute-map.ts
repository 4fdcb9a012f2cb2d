import { A_STRING, checkArgument } from '../../base/options.ts';
import { KIND } from '../../records/record.ts';
import { NamespaceDeclaration, type SnapshotAttr } from './attribute.ts';
import type { SnapshotElement } from './element.ts';
import type { Group } from './group.ts';
import { SnapshotNodeList } from './list.ts';
import { LIST, listKey, SHORT_LIST_MAX } from './list-cache.ts';
import { NONE, type Outline } from './outline.ts';
import { refuseChanges } from './read-only.ts';

const NO_DECLARATIONS: readonly SnapshotAttr[] = [];

/** An element's namespace declarations, then its stored attributes, which are the entries just after it. */
export class SnapshotNamedNodeMap extends SnapshotNodeList<SnapshotAttr> {
  readonly #element: SnapshotElement;
  readonly #declarations: readonly SnapshotAttr[];
  readonly #length: number;

  /** @internal */
  constructor(element: SnapshotElement) {
    super();
    const { rank } = element;
    const outline = element.enter();
    const bindings = outline.bindings(rank);
    this.#element = element;
    this.#declarations =
      bindings.length === 0
        ? NO_DECLARATIONS
        : bindings.map((binding, index) => new NamespaceDeclaration(element, binding, index));
    this.#length = bindings.length + outline.attributesEnd(rank) - rank - 1;
    if (bindings.length > 0 || this.#length > SHORT_LIST_MAX)
      element.group.keepList(listKey(rank, LIST.attributes), this);
  }

  get length(): number {
    return this.#length;
  }

  /** @internal */
  itemAt(index: number): SnapshotAttr | null {
    const outline = this.#element.enter();
    const declarations = this.#declarations;
    if (index >= this.#length) return null;
    if (index < declarations.length) return declarations[index];
    return outline.node(this.#element.rank + 1 + index - declarations.length) as SnapshotAttr;
  }

  getNamedItem(name: string): SnapshotAttr | null {
    const outline = this.#element.enter();
    const stored = outline.node(findAttribute(outline, this.#element.rank, name)) as SnapshotAttr | null;
    return stored ?? this.#declarations.find((declaration) => declaration.name === name) ?? null;
  }

  getNamedItemNS(namespace: string | null, localName: string): SnapshotAttr | null {
    const outline = this.#element.enter();
    const rank = findAttributeNS(outline, this.#element.rank, namespace, localName);
    if (rank !== NONE) return outline.node(rank) as SnapshotAttr;
    return this.#declarations.find((each) => each.namespaceURI === namespace && each.localName === localName) ?? null;
  }
}
refuseChanges(SnapshotNamedNodeMap.prototype, 'setNamedItem setNamedItemNS removeNamedItem removeNamedItemNS');

export function createAttributeMap(group: Group, rank: number): SnapshotNamedNodeMap {
  return new SnapshotNamedNodeMap(group.node(rank) as SnapshotElement);
}

export function findAttribute(outline: Outline, element: number, name: string): number {
  checkArgument("An attribute's name", name, A_STRING);
  for (let rank = element + 1; outline.kind(rank) === KIND.attribute; rank++) {
    if (outline.path(rank).name.qualified === name) return rank;
  }
  return NONE;
}

export function findAttributeNS(outline: Outline, element: number, namespace: string | null, local: string): number {
  checkArgument("An attribute's local name", local, A_STRING);
  for (let rank = element + 1; outline.kind(rank) === KIND.attribute; rank++) {
    const { name } = outline.path(rank);
    if (name.local === local && name.uri === (namespace ?? '')) return rank;
  }
  return NONE;
}
