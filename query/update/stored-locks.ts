/** The first step on stored documents (UPDATE-1): each target gets the lock that a handle's operation would take. */
import { invariant } from '../../base/errors.ts';
import { childToward, documentOf, type Label, virtualChild } from '../../dewey/label.ts';
import { lockName } from '../../nodes/attributes.ts';
import type { OpenDocument } from '../../nodes/documents.ts';
import { toFirstAttribute, toNextAttribute } from '../../nodes/node-cursor.ts';
import type { Workspace } from '../../nodes/workspace.ts';
import type { XmlName } from '../../xml/model.ts';
import type { Run } from '../runtime/run.ts';
import type { StoredNode } from '../stored/stored-node.ts';
import { NODE } from '../tree/node.ts';
import type { Edit } from './edits.ts';
import { attributeNamings, settleNames } from './names.ts';

/** The target, its parent, and the edges on both sides. */
const LOCKS_PER_EDIT = 4;

export function labelOf({ node }: Edit): Label {
  return (node as StoredNode).label;
}

export function documentAt({ node }: Edit): OpenDocument {
  return (node as StoredNode).document.open as OpenDocument;
}

export function settleStored(workspace: Workspace, edits: readonly Edit[], run: Run): void {
  const presentNames = (edit: Edit): XmlName[] => attributeNames(workspace, edit);
  for (let start = 0, end = 0; start < edits.length; start = end) {
    const document = documentAt(edits[start]);
    while (end < edits.length && documentAt(edits[end]) === document) end++;
    invariant(workspace.documents.hold(document), 'UPDATE-1');
    const top = commonAncestor(labelOf(edits[start]), labelOf(edits[end - 1]));
    workspace.locks.expectWrites(top, (end - start) * LOCKS_PER_EDIT);
    for (let index = start; index < end; index++) {
      run.tick();
      lock(workspace, edits[index]);
      settleNames(edits[index], presentNames);
    }
  }
}

/** The lowest node at or above both. */
function commonAncestor(first: Label, last: Label): Label {
  let top = documentOf(first);
  while (top !== first && last.startsWith(childToward(top, first))) top = childToward(top, first);
  return top;
}

function lock(workspace: Workspace, edit: Edit): void {
  const { locks } = workspace;
  const { node, attributes, attributeEdits } = edit;
  const label = labelOf(edit);
  const isElement = node.kind === NODE.element;
  if (edit.isGone) locks.lockNode(label, 'remove');
  if (edit.name !== undefined) locks.lockNode(label, isElement ? 'replace' : 'rename');
  if (edit.value !== undefined) {
    locks.lockNode(label, isElement ? 'replaceChildren' : 'readNode');
    if (!isElement) locks.lockNode(virtualChild(label), 'replace');
  }
  if (edit.first ?? edit.into ?? edit.last) locks.lockNode(label, 'insertInto');
  if (edit.before !== undefined) locks.lockNode(label, 'insertBefore');
  if (edit.after !== undefined) locks.lockNode(label, 'insertAfter');
  if (attributes === undefined && attributeEdits === undefined) return;
  locks.lockNode(label, 'readNode');
  const names = attributeNamings(edit).map(({ name }) => name);
  for (const attribute of attributeEdits ?? []) {
    lock(workspace, attribute);
    if (attribute.isGone || attribute.name !== undefined) names.push(attribute.node.name() as XmlName);
  }
  for (const { uri, local } of names) lockName(workspace, label, uri, local, 'write');
}

/** It locks nothing: the names that matter are locked already, and others may go on adding other attributes. */
function attributeNames(workspace: Workspace, edit: Edit): XmlName[] {
  const cursor = workspace.cursor(documentAt(edit));
  const names: XmlName[] = [];
  for (let found = toFirstAttribute(cursor, labelOf(edit)); found; found = toNextAttribute(cursor)) {
    names.push(cursor.path().name);
  }
  return names;
}
