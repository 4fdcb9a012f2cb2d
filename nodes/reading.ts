/** The reading operations of the node manager, each with the locks that taDOM gives it (WORK-1). */
import { corrupt, invalidArgument } from '../base/errors.ts';
import { isVirtual, justAfter, type Label, parentOf, virtualChild } from '../dewey/label.ts';
import { KIND } from '../records/record.ts';
import { type XmlName, type XmlSink, xmlName } from '../xml/model.ts';
import { documentNotFound, type OpenDocument } from './documents.ts';
import { Emitter } from './emitter.ts';
import { type NodeCursor, splitInstruction, textBelow, toChildAfter, toChildBefore } from './node-cursor.ts';
import type { NodeAddress } from './node-id.ts';
import { labelBytesMax } from './trees.ts';
import type { Node, Workspace } from './workspace.ts';
import { XmlText } from './xml-text.ts';

export type Direction = 'forward' | 'backward';

export function notXml(name: string): Error {
  return invalidArgument(
    `${JSON.stringify(name)} is a binary file, not an XML document. Read it with getBinary, on the database or a snapshot.`,
  );
}

/** A missing document is an error, except that a ref simply finds nothing in it. */
export function findNode(
  workspace: Workspace,
  name: string,
  address: NodeAddress,
  forUpdate: boolean,
): Node | undefined {
  const locksName = forUpdate || workspace.isolation !== 'read-committed';
  const document = workspace.documents.find(name, locksName ? 'read' : undefined);
  if (document === undefined || document.binary) {
    if (address.stamp !== undefined) return undefined;
    throw document === undefined ? documentNotFound(name) : notXml(name);
  }
  const label = document.label + address.steps;
  const isStep = address.steps === '' || ((label.charCodeAt(label.length - 1) & 1) === 1 && !isVirtual(label));
  if (!isStep || label.length > labelBytesMax(workspace.store.pager.pageBytes)) return undefined;
  // The lock is taken even if there is no such node, and then keeps one from appearing.
  if (forUpdate) workspace.locks.lockNode(label, 'updateSubtree');
  else workspace.lockForReading(label, 'readNode');
  const cursor = workspace.cursor(document);
  if (!cursor.find(label)) {
    if (address.steps === '') throw corrupt(`the document ${JSON.stringify(name)} has no nodes`);
    return undefined;
  }
  const isSame = address.stamp === undefined || address.stamp === (cursor.stamp || document.stamp);
  return isSame ? workspace.nodeAt(document, cursor, label) : undefined;
}

/** An attribute's parent is its element. */
export function parent(workspace: Workspace, node: Node): Node | undefined {
  const cursor = workspace.locateForReading(node, 'readNode');
  const label = parentOf(node.label);
  if (label === undefined) return undefined;
  workspace.lockForReading(label, 'readNode');
  return cursor.find(label) ? workspace.nodeAt(node.document, cursor, label) : undefined;
}

/** The first child, going forward, or the last. */
export function endChild(workspace: Workspace, node: Node, direction: Direction): Node | undefined {
  const cursor = workspace.locateForReading(node, 'readNode');
  return hasChildren(node) ? cross(workspace, node.document, cursor, node.label, undefined, direction) : undefined;
}

export function sibling(workspace: Workspace, node: Node, direction: Direction): Node | undefined {
  const cursor = workspace.locateForReading(node, 'readNode');
  const above = node.kind === KIND.attribute ? undefined : parentOf(node.label);
  return above === undefined ? undefined : cross(workspace, node.document, cursor, above, node.label, direction);
}

/** Crosses the gap beside `from`, or at an end of the list, and locks it against inserts. */
function cross(
  workspace: Workspace,
  document: OpenDocument,
  cursor: NodeCursor,
  above: Label,
  from: Label | undefined,
  direction: Direction,
): Node | undefined {
  const isForward = direction === 'forward';
  const found = (isForward ? toChildAfter : toChildBefore)(cursor, above, from);
  const to = found ? workspace.nodeAt(document, cursor) : undefined;
  if (workspace.isolation === 'serializable') {
    const [left, right] = isForward ? [from, to?.label] : [to?.label, from];
    workspace.lockGap({ parent: above, left, right }, 'read');
  }
  if (to !== undefined) workspace.lockForReading(to.label, 'readNode');
  return to;
}

export function children(workspace: Workspace, node: Node): Node[] {
  const cursor = workspace.locateForReading(node, 'readNode');
  return hasChildren(node) ? list(workspace, node.document, cursor, node.label) : [];
}

export function attributes(workspace: Workspace, node: Node): Node[] {
  const cursor = workspace.locateForReading(node, 'readNode');
  return node.kind === KIND.element ? list(workspace, node.document, cursor, virtualChild(node.label)) : [];
}

/** Only a serializable transaction locks the list itself. Otherwise its members are locked, and it can grow. */
function list(workspace: Workspace, document: OpenDocument, cursor: NodeCursor, above: Label): Node[] {
  if (workspace.isolation === 'serializable') workspace.locks.lockNode(above, 'readChildren');
  const members: Node[] = [];
  while (toChildAfter(cursor, above, members.at(-1)?.label)) members.push(workspace.nodeAt(document, cursor));
  if (!workspace.locks.readsAllChildren(above))
    for (const { label } of members) workspace.lockForReading(label, 'readNode');
  return members;
}

/** The node after `previous` in document order within the subtree of `top`, attributes included. */
export function nextInFragment(workspace: Workspace, top: Node, previous: Node | undefined): Node | undefined {
  const cursor = workspace.locateForReading(top, 'readSubtree');
  if (previous !== undefined) cursor.seek(justAfter(workspace.labelOf(previous)));
  return cursor.isWithin(top.label) ? workspace.nodeAt(top.document, cursor) : undefined;
}

/** A processing instruction's name is its target. */
export function name(workspace: Workspace, node: Node): XmlName | undefined {
  const cursor = workspace.locateForReading(node, 'readNode');
  if (node.kind === KIND.instruction) return xmlName('', '', splitInstruction(cursor.value()).target);
  return node.kind === KIND.element || node.kind === KIND.attribute ? cursor.path().name : undefined;
}

export function stringValue(workspace: Workspace, node: Node): string {
  const cursor = workspace.locateForReading(node, 'readSubtree');
  if (hasChildren(node)) return textBelow(cursor, node.label);
  return node.kind === KIND.instruction ? splitInstruction(cursor.value()).data : cursor.value();
}

export function toXml(workspace: Workspace, node: Node): string {
  const cursor = workspace.locateForReading(node, 'readSubtree');
  return new XmlText(() => cursor, node.label).readAll();
}

export function emit(workspace: Workspace, node: Node, sink: XmlSink): void {
  new Emitter(workspace.locateForReading(node, 'readSubtree'), node.label, sink).finish();
}

export function hasChildren(node: Node): boolean {
  return node.kind === KIND.element || node.kind === KIND.document;
}
