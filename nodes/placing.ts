/** Gives drafts their labels and writes them into a gap, merging text at both seams. The caller has locked the gap. */
import { invalidArgument } from '../base/errors.ts';
import { limitError, limits } from '../base/limits.ts';
import { labelBetween } from '../dewey/between.ts';
import { encodeDivision } from '../dewey/division.ts';
import { FIRST_DIVISION, type Label, virtualChild } from '../dewey/label.ts';
import type { Path } from '../indexes/summary.ts';
import { KIND, type Kind } from '../records/record.ts';
import type { Prolog } from '../xml/model.ts';
import { isBlank } from '../xml/strings.ts';
import type { OpenDocument } from './documents.ts';
import type { DraftTree } from './drafts.ts';
import { decodeProlog } from './emitter.ts';
import { checkValueSize, labelLimitError } from './loader.ts';
import { joinText, type NodeCursor } from './node-cursor.ts';
import { relabel } from './relabel.ts';
import { NO_NAMES } from './stored-cursor.ts';
import { labelBytesMax } from './trees.ts';
import { type Gap, type Node, rangeOf, type Workspace } from './workspace.ts';
import { stateAt } from './write-set.ts';

const ONLY_AS_REFERENCE_IN_1_1 = /[\x7f-\x9f\u2028]/;

/** Which end of the gap the new nodes keep to, when other transactions are inserting into it too. */
export type Side = 'left' | 'right';

export function lockForInsert(workspace: Workspace, gap: Gap, trees: readonly DraftTree[], anyOrder: boolean): void {
  // Text at either end may merge with a neighbour, so it has to know who its neighbours are.
  const hasSeam = trees[0][0].kind === KIND.text || trees[trees.length - 1][0].kind === KIND.text;
  workspace.lockGap(gap, hasSeam ? 'write' : anyOrder ? 'insertInAnyOrder' : 'insert');
}

/** Gives the first new node, or the text that it was merged into. */
export function place(
  workspace: Workspace,
  document: OpenDocument,
  gap: Gap,
  trees: DraftTree[],
  side: Side,
): Node | undefined {
  const { left, right } = gap;
  const cursor = workspace.cursor(document);
  const isText = (label: Label | undefined): label is Label =>
    label !== undefined && cursor.find(label) && cursor.kind === KIND.text;
  const head = trees[0]?.[0].kind === KIND.text && isText(left) ? trees[0][0].value : undefined;
  const rest = head === undefined ? trees : trees.slice(1);
  let first: Node | undefined;
  if (head !== undefined && left !== undefined)
    first = editText(workspace, document, left, (old) => joinText(old.value(), head));
  if (rest.length === 0) {
    if (isText(left) && isText(right)) absorb(workspace, document, gap.parent, left, right);
    return first;
  }
  const [last] = rest[rest.length - 1];
  if (last.kind !== KIND.text || !isText(right)) return insertTrees(workspace, document, gap, rest, side, first);
  const merged = editText(workspace, document, right, (old) => joinText(last.value, old.value()));
  return insertTrees(workspace, document, gap, rest.slice(0, -1), side, first) ?? merged;
}

/** Changes the value of a node that is no element, which `edit` can read from the cursor. The node stays open to readers. */
export function editText(
  workspace: Workspace,
  document: OpenDocument,
  label: Label,
  edit: (old: NodeCursor) => string,
): Node {
  workspace.locks.lockNode(label, 'readNode');
  workspace.locks.lockNode(virtualChild(label), 'replace');
  const cursor = workspace.cursor(document);
  cursor.find(label);
  const node = workspace.nodeAt(document, cursor, label);
  const value = edit(cursor);
  const state = stateAt(cursor, value);
  checkValue(workspace, document, state.kind, value);
  workspace.writes.update(label, state);
  return node;
}

/** Locks and removes a child. `gap` is what it leaves, and is locked too. */
export function cutOut(workspace: Workspace, gap: Gap, child: Label): void {
  workspace.locks.lockNode(child, 'remove');
  workspace.lockGap({ parent: gap.parent, left: gap.left, right: child }, 'write');
  workspace.lockGap({ parent: gap.parent, left: child, right: gap.right }, 'write');
  workspace.writes.remove(child, rangeOf(gap));
}

/** Two texts have come to stand side by side: the left takes in the right. */
function absorb(workspace: Workspace, document: OpenDocument, parent: Label, left: Label, right: Label): void {
  const cursor = workspace.cursor(document);
  cursor.find(right);
  const more = cursor.value();
  const beyond = cursor.next() && cursor.isWithin(parent) ? cursor.label() : undefined;
  cutOut(workspace, { parent, left, right: beyond }, right);
  editText(workspace, document, left, (old) => joinText(old.value(), more));
}

function insertTrees(
  workspace: Workspace,
  document: OpenDocument,
  gap: Gap,
  trees: readonly DraftTree[],
  side: Side,
  firstSoFar: Node | undefined,
): Node | undefined {
  const { parent } = gap;
  const cursor = workspace.cursor(document);
  cursor.find(parent);
  const parentPath = cursor.path();
  let low = (side === 'right' ? workspace.reservedIn(gap, 'last') : undefined) ?? gap.left;
  let high = (side === 'left' ? workspace.reservedIn(gap, 'first') : undefined) ?? gap.right;
  let first = firstSoFar;
  for (const tree of trees) {
    let label = labelBetween(parent, low, high);
    if (label.length - parent.length > workspace.commons.stepBytesMax) {
      const moved = relabel(workspace, document, parent, label);
      low &&= moved.forward(low);
      high &&= moved.forward(high);
      label = labelBetween(parent, low, high);
    }
    workspace.claimLabel(parent, label);
    // Each tree has a stamp of its own, so no two nodes can ever share both label and stamp, relabelled or not.
    const stamp = workspace.newStamp();
    writeTree(workspace, document, tree, label, parentPath, stamp);
    first ??= { document, kind: tree[0].kind, stamp, label, relabelling: workspace.relabelling };
    low = label;
  }
  return first;
}

export function checkLabelSize(workspace: Workspace, label: Label): void {
  const limit = labelBytesMax(workspace.store.pager.pageBytes);
  if (label.length > limit) throw labelLimitError(limit);
}

function checkValue(workspace: Workspace, document: OpenDocument, kind: Kind, value: string): void {
  checkValueSize(value);
  if (kind !== KIND.comment && kind !== KIND.instruction) return;
  checkForVersion(value, () => {
    const cursor = workspace.cursor(document);
    return cursor.find(document.label) ? decodeProlog(cursor.value()) : {};
  });
}

/** For the text of a comment or instruction, which can hold no character reference. */
export function checkForVersion(value: string, prolog: () => Prolog): void {
  if (!ONLY_AS_REFERENCE_IN_1_1.test(value) || prolog().version !== '1.1') return;
  throw invalidArgument('In an XML 1.1 document, a comment or instruction cannot hold U+007F to U+009F, or U+2028.');
}

function writeTree(
  workspace: Workspace,
  document: OpenDocument,
  tree: DraftTree,
  top: Label,
  parentPath: Path,
  stamp: number,
): void {
  const { claims, writes } = workspace;
  const open: { label: Label; path: Path; nextChild: number; nextAttribute: number }[] = [];
  for (const { kind, depth, name, value, bindings } of tree) {
    const above = open[depth - 1];
    let label = top;
    if (above !== undefined && kind === KIND.attribute) {
      label = virtualChild(above.label) + encodeDivision(above.nextAttribute);
      above.nextAttribute += 2;
    } else if (above !== undefined) {
      label = above.label + encodeDivision(above.nextChild);
      above.nextChild += 2;
    }
    checkLabelSize(workspace, label);
    checkValue(workspace, document, kind, value);
    const path = name === undefined ? workspace.store.summary.root : claims.path(above?.path ?? parentPath, kind, name);
    if (kind === KIND.element) {
      if (path.depth > limits.depth) throw limitError('the depth of nested elements', limits.depth);
      open[depth] = { label, path, nextChild: FIRST_DIVISION, nextAttribute: FIRST_DIVISION };
    }
    const names = bindings.length === 0 ? NO_NAMES : bindings.map((binding) => claims.binding(binding));
    writes.insert(label, { kind, stamp, path, value, bindings: names });
  }
}

/** What may stand beside a root element: `elements` of them, no text, and so no blank text either. */
export function forDocumentLevel(trees: readonly DraftTree[], elements: number): DraftTree[] {
  const kept = trees.filter(([{ kind, value }]) => kind !== KIND.text || !isBlank(value));
  if (kept.some(([{ kind }]) => kind === KIND.text)) {
    throw invalidArgument('Text cannot stand outside the root element. For markup, use the xml tag or xml.parse.');
  }
  if (kept.filter(([{ kind }]) => kind === KIND.element).length !== elements) {
    throw invalidArgument(
      'A document has exactly one root element. Replace it with one element, or remove the whole document.',
    );
  }
  return kept;
}
