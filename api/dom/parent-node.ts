import { A_STRING, checkArgument } from '../../base/options.ts';
import { Emitter } from '../../nodes/emitter.ts';
import { buildObject, type ToObjectOptions, type XmlObject } from '../to-object.ts';
import type { SnapshotElement } from './element.ts';
import type { Group } from './group.ts';
import type { SnapshotNodeList } from './list.ts';
import { LIST } from './list-cache.ts';
import { BaseNode } from './node.ts';
import { refuseChanges } from './read-only.ts';
import type { SnapshotChildNode } from './types.ts';
import { CHILD_ELEMENTS, CHILD_NODES, WalkedList } from './walked-list.ts';

/** What documents and elements share. */
export abstract class ParentNode extends BaseNode {
  override get firstChild(): SnapshotChildNode | null {
    const outline = this.enter();
    return outline.node(outline.firstChild(this.rank)) as SnapshotChildNode | null;
  }

  override get lastChild(): SnapshotChildNode | null {
    const outline = this.enter();
    return outline.node(outline.lastChild(this.rank)) as SnapshotChildNode | null;
  }

  get firstElementChild(): SnapshotElement | null {
    const outline = this.enter();
    return outline.node(outline.elementFrom(outline.firstChild(this.rank))) as SnapshotElement | null;
  }

  get lastElementChild(): SnapshotElement | null {
    const outline = this.enter();
    return outline.node(outline.elementUpTo(outline.lastChild(this.rank))) as SnapshotElement | null;
  }

  override get childNodes(): SnapshotNodeList<SnapshotChildNode> {
    return this.enter().lists.get(this.group, this.rank, LIST.childNodes, createChildNodes);
  }

  get children(): SnapshotNodeList<SnapshotElement> {
    return this.enter().lists.get(this.group, this.rank, LIST.children, createChildren);
  }

  get childElementCount(): number {
    return this.children.length;
  }

  /** The descendants with that name as it is written, or all for `*`, in document order. */
  getElementsByTagName(name: string): SnapshotNodeList<SnapshotElement> {
    checkArgument('The name of getElementsByTagName', name, A_STRING);
    return this.enter().document.searches.byName(this, name);
  }

  /** Either argument may be `*`. */
  getElementsByTagNameNS(namespace: string | null, localName: string): SnapshotNodeList<SnapshotElement> {
    checkArgument('The namespace of getElementsByTagNameNS', namespace ?? '', A_STRING);
    checkArgument('The local name of getElementsByTagNameNS', localName, A_STRING);
    return this.enter().document.searches.byNamespace(this, namespace ?? '', localName);
  }

  /** Its content as plain data: attributes as `@name`, children by name, and text as `#text`. */
  toObject<Shape = XmlObject>(options?: ToObjectOptions): Shape {
    const outline = this.enter();
    const label = outline.label(this.rank);
    return buildObject(options, (sink) => new Emitter(outline.reader.cursor, label, sink).finish()) as Shape;
  }
}
refuseChanges(ParentNode.prototype, 'append prepend replaceChildren');

function createChildNodes(group: Group, rank: number): SnapshotNodeList<SnapshotChildNode> {
  return new WalkedList(group, rank, CHILD_NODES);
}

function createChildren(group: Group, rank: number): SnapshotNodeList<SnapshotElement> {
  return new WalkedList(group, rank, CHILD_ELEMENTS);
}
