/** The node manager's operations that insert, replace and remove nodes, or set their values (WORK-2). */
import { invalidArgument } from '../base/errors.ts';
import { type Label, parentOf } from '../dewey/label.ts';
import type { Access } from '../locking/protocol.ts';
import { KIND, type Kind } from '../records/record.ts';
import { checkCharacters } from '../xml/names.ts';
import { removeAttributeNode } from './attributes.ts';
import type { OpenDocument } from './documents.ts';
import { type Content, type DraftTree, draft } from './drafts.ts';
import { checkValueSize } from './loader.ts';
import {
  childAfter,
  childBefore,
  joinInstruction,
  type NodeCursor,
  scopeAt,
  splitInstruction,
  toChildAfter,
} from './node-cursor.ts';
import { cutOut, editText, forDocumentLevel, lockForInsert, place, type Side } from './placing.ts';
import { hasChildren } from './reading.ts';
import { type Gap, type Node, rangeOf, type Workspace } from './workspace.ts';
import { stateAt } from './write-set.ts';

export type Position = 'append' | 'prepend' | 'before' | 'after';

const POSITIONS: Record<Position, { readonly access: Access; readonly side: Side }> = {
  append: { access: 'insertInto', side: 'right' },
  prepend: { access: 'insertInto', side: 'left' },
  before: { access: 'insertBefore', side: 'right' },
  after: { access: 'insertAfter', side: 'left' },
};

export function insert(
  workspace: Workspace,
  anchor: Node,
  position: Position,
  content: Content,
  anyOrder: boolean,
): Node | undefined {
  const { access, side } = POSITIONS[position];
  const goesInside = access === 'insertInto';
  if (goesInside && !hasChildren(anchor))
    throw invalidArgument(`Only an element or a document can ${position} children.`);
  if (!goesInside) requireSiblings(anchor, position);
  const cursor = workspace.locateForChanging(anchor, access);
  const parent = goesInside ? anchor.label : (parentOf(anchor.label) as Label);
  const beside = goesInside ? undefined : anchor.label;
  const trees = draftFor(anchor, cursor, parent, content, 0);
  if (trees.length === 0) return undefined;
  const gap =
    side === 'left'
      ? { parent, left: beside, right: childAfter(cursor, parent, beside) }
      : { parent, left: childBefore(cursor, parent, beside), right: beside };
  lockForInsert(workspace, gap, trees, anyOrder);
  return place(workspace, anchor.document, gap, trees, side);
}

export function replace(workspace: Workspace, node: Node, content: Content): Node | undefined {
  requireSiblings(node, 'replaceWith');
  const cursor = workspace.locateForChanging(node, 'remove');
  const parent = parentOf(node.label) as Label;
  const trees = draftFor(node, cursor, parent, content, node.kind === KIND.element ? 1 : 0);
  const gap = { parent, left: childBefore(cursor, parent, node.label), right: childAfter(cursor, parent, node.label) };
  cutOut(workspace, gap, node.label);
  return place(workspace, node.document, gap, trees, 'left');
}

export function remove(workspace: Workspace, node: Node): void {
  if (node.kind === KIND.attribute) removeAttributeNode(workspace, node);
  else if (node.kind === KIND.document)
    throw invalidArgument('To remove a document, call remove(name) on the transaction.');
  else replace(workspace, node, () => {});
}

export function setValue(workspace: Workspace, node: Node, value: string): void {
  checkCharacters(value, 'the value');
  if (node.kind === KIND.document)
    throw invalidArgument('A document has no value to set. Set it on an element, or use put.');
  if (node.kind === KIND.element) {
    workspace.locateForChanging(node, 'replaceChildren');
    replaceContent(workspace, node.document, node.label, value);
  } else if (node.kind === KIND.text && value === '') {
    // There is no empty text, in XML or here.
    remove(workspace, node);
  } else {
    const storable = storableValue(node.kind, value);
    workspace.locateForChanging(node, 'readNode');
    writeValue(workspace, node.document, node.label, node.kind, storable);
  }
}

/** A value as a node of that kind can hold it. */
export function storableValue(kind: Kind, value: string): string {
  if (kind === KIND.comment) checkComment(value);
  return kind === KIND.instruction ? instructionData(value) : value;
}

/** For a node that has no children, and a value from `storableValue`. */
export function writeValue(
  workspace: Workspace,
  document: OpenDocument,
  label: Label,
  kind: Kind,
  value: string,
): void {
  editText(workspace, document, label, (old) =>
    kind === KIND.instruction ? joinInstruction(splitInstruction(old.value()).target, value) : value,
  );
}

export function checkComment(value: string): void {
  if (value.includes('--') || value.endsWith('-') || value.includes('\r')) {
    throw invalidArgument('A comment cannot hold "--" or a carriage return, or end in "-".');
  }
}

/** Without the leading white space, which XML cannot keep. */
export function instructionData(value: string): string {
  if (value.includes('?>') || value.includes('\r')) {
    throw invalidArgument('A processing instruction cannot hold "?>" or a carriage return.');
  }
  return value.replace(/^[ \t\n]+/, '');
}

/** The caller has locked the element for `replaceChildren`. */
export function replaceContent(workspace: Workspace, document: OpenDocument, parent: Label, value: string): void {
  const cursor = workspace.cursor(document);
  const children: Label[] = [];
  while (toChildAfter(cursor, parent, children.at(-1))) children.push(cursor.label());
  // Whoever has crossed a gap in here holds a lock on a child, unless there is none.
  const gap: Gap = { parent, left: undefined, right: undefined };
  if (children.length === 0) workspace.lockGap(gap, 'write');
  for (const child of children) workspace.locks.lockNode(child, 'remove');
  if (children.length === 1 && value !== '' && cursor.find(children[0]) && cursor.kind === KIND.text) {
    // The commonest change of all. The new text takes the old one's label and record.
    checkValueSize(value);
    workspace.writes.update(children[0], { ...stateAt(cursor, value), stamp: workspace.newStamp() });
    return;
  }
  for (const child of children) workspace.writes.remove(child, rangeOf(gap));
  place(
    workspace,
    document,
    gap,
    draft((_, sink) => sink.text(value), new Map()),
    'left',
  );
}

/** `rootElements` is how many elements the content must have if it goes beside the root, or in its place. */
function draftFor(
  anchor: Node,
  cursor: NodeCursor,
  parent: Label,
  content: Content,
  rootElements: number,
): DraftTree[] {
  const trees = draft(content, scopeAt(cursor, parent));
  return parent === anchor.document.label ? forDocumentLevel(trees, rootElements) : trees;
}

function requireSiblings(node: Node, call: string): void {
  if (node.kind === KIND.attribute)
    throw invalidArgument(`An attribute has no ${call}. Use setAttribute, setValue or rename.`);
  if (node.kind === KIND.document) throw invalidArgument(`A document has no ${call}. Use put, or call it on a child.`);
}
