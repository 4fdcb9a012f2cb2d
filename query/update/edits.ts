/**
 * Turns a pending update list into one edit for each node, which says what becomes of it. Both back ends carry these out.
 *
 * EDIT-1: edits are in document order. Those of an element's attributes hang on its edit, and are not in the list.
 * EDIT-2: an edit has settled what the specification's order of primitives implies: a replacement outlasts a deletion
 *         of the same node, and an element's new value outlasts whatever is done to its children.
 */
import type { QueryErrorCode } from '../../base/errors.ts';
import { type Binding, NO_BINDINGS, type XmlName } from '../../xml/model.ts';
import { queryError } from '../errors.ts';
import type { Run } from '../runtime/run.ts';
import type { MemoryNode } from '../tree/memory-node.ts';
import { NODE, type XNode } from '../tree/node.ts';
import { describeItem } from '../values/describe.ts';
import type { ContentChange, Insertion, Primitive, Site } from './pending.ts';

/** Nodes that go to one place, in order. */
export type Pieces = readonly ContentChange[];

export class Edit {
  readonly node: XNode;
  before: ContentChange[] | undefined = undefined;
  first: ContentChange[] | undefined = undefined;
  into: ContentChange[] | undefined = undefined;
  last: ContentChange[] | undefined = undefined;
  after: ContentChange[] | undefined = undefined;
  attributes: ContentChange[] | undefined = undefined;
  attributeEdits: Edit[] | undefined = undefined;
  replacement: ContentChange | undefined = undefined;
  /** It leaves its parent: it is deleted or replaced, or is text that has become empty. */
  isGone = false;
  value: string | undefined = undefined;
  name: XmlName | undefined = undefined;
  renamedAt: Site | undefined = undefined;
  /** The namespaces that its new names, and those of its attributes, add to an element. */
  bindings: readonly Binding[] = NO_BINDINGS;
  /** Whether those pass to its children. */
  inherits = true;

  constructor(node: XNode) {
    this.node = node;
  }

  /** Whether all its children give way to `value`. */
  get isEmptied(): boolean {
    return this.value !== undefined && this.node.kind === NODE.element;
  }

  get changesParent(): boolean {
    return this.isGone || this.before !== undefined || this.after !== undefined;
  }

  /** `insert into` is `as last`, but yields the very end to what was asked to be last. */
  get appended(): Pieces | undefined {
    return this.into === undefined || this.last === undefined ? (this.into ?? this.last) : this.into.concat(this.last);
  }
}

export function nodesOf(pieces: Pieces | undefined): MemoryNode[] {
  return pieces === undefined ? [] : pieces.flatMap(({ operand }) => operand);
}

/** It sorts `primitives`, and raises the errors of those that exclude each other. */
export function editsOf(primitives: Primitive[], run: Run): Edit[] {
  primitives.sort((left, right) => left.target.compare(right.target));
  const edits: Edit[] = [];
  let edit: Edit | undefined;
  for (const primitive of primitives) {
    run.tick();
    if (edit === undefined || edit.node.compare(primitive.target) !== 0) edit = addEdit(edits, primitive.target);
    record(edit, primitive);
  }
  return edits;
}

/** In document order, an attribute follows its element and that element's other attributes at once. */
function addEdit(edits: Edit[], node: XNode): Edit {
  const edit = new Edit(node);
  const owner = node.kind === NODE.attribute ? node.parent() : undefined;
  if (owner === undefined) edits.push(edit);
  else {
    if (edits.at(-1)?.node.compare(owner) !== 0) edits.push(new Edit(owner));
    const ownerEdit = edits[edits.length - 1];
    ownerEdit.attributeEdits ??= [];
    ownerEdit.attributeEdits.push(edit);
  }
  return edit;
}

function record(edit: Edit, primitive: Primitive): void {
  switch (primitive.kind) {
    case 'delete':
      edit.isGone = true;
      break;
    case 'rename':
      if (edit.name !== undefined) throw twice('XUDY0015', 'renamed', primitive);
      edit.name = primitive.operand;
      edit.renamedAt = primitive.site;
      break;
    case 'value':
      if (edit.value !== undefined) throw twice('XUDY0017', 'given a new value', primitive);
      edit.value = primitive.operand;
      edit.isGone ||= primitive.operand === '' && edit.node.kind === NODE.text;
      break;
    case 'replace':
      if (edit.replacement !== undefined) throw twice('XUDY0016', 'replaced', primitive);
      edit.replacement = primitive;
      edit.isGone = true;
      break;
    default:
      if (primitive.operand.length > 0) addPiece(edit, primitive.kind, primitive);
  }
}

function addPiece(edit: Edit, where: Insertion, piece: ContentChange): void {
  const pieces = edit[where];
  if (pieces === undefined) edit[where] = [piece];
  else pieces.push(piece);
}

function twice(code: QueryErrorCode, what: string, { target, site }: Primitive): Error {
  return queryError(code, `One node, ${describeItem(target)}, is ${what} twice in the same update.`, site.place);
}

/** Drops what cannot be seen afterwards: all that happens in a node that goes, or below one that is emptied. */
export function prune(edits: readonly Edit[]): Edit[] {
  const kept: Edit[] = [];
  let cut: XNode | undefined;
  for (const edit of edits) {
    if (cut?.isAbove(edit.node)) continue;
    cut = edit.isGone || edit.isEmptied ? edit.node : undefined;
    kept.push(edit);
    if (!edit.isGone) continue;
    edit.first = undefined;
    edit.into = undefined;
    edit.last = undefined;
    edit.attributes = undefined;
    edit.attributeEdits = undefined;
    edit.value = undefined;
    edit.name = undefined;
    edit.bindings = NO_BINDINGS;
  }
  return kept;
}
