/**
 * Carries out edits on stored documents, through the node manager.
 *
 * SWEEP-1: names and values change first, while every target has its label and no text has been merged.
 * SWEEP-2: lists of children change from the last parent to the first, so a node is complete before it is put or removed.
 * SWEEP-3: no cursor is kept across a pause.
 */
import type { Steps } from '../../base/slices.ts';
import { type Label, parentOf } from '../../dewey/label.ts';
import { addAttribute, rewriteAttribute } from '../../nodes/attributes.ts';
import type { OpenDocument } from '../../nodes/documents.ts';
import { replaceContent, storableValue, writeValue } from '../../nodes/editing.ts';
import { declare } from '../../nodes/namespaces.ts';
import { checkInstructionTarget, retarget, writeNames } from '../../nodes/renaming.ts';
import type { Workspace } from '../../nodes/workspace.ts';
import type { Kind } from '../../records/record.ts';
import type { XmlName } from '../../xml/model.ts';
import { checkCharacters } from '../../xml/names.ts';
import type { Run } from '../runtime/run.ts';
import type { MemoryNode } from '../tree/memory-node.ts';
import { NODE } from '../tree/node.ts';
import { type Edit, nodesOf } from './edits.ts';
import type { Puts } from './puts.ts';
import { requireOneRoot } from './storable.ts';
import { documentAt, labelOf } from './stored-locks.ts';
import { Splicer } from './stored-splices.ts';

const EDITS_PER_STEP = 64;

/** The edits that change the children of one node. */
interface Family {
  readonly parent: Label;
  readonly document: OpenDocument;
  readonly own: Edit | undefined;
  readonly members: Edit[];
}

export class StoredSweep {
  readonly #workspace: Workspace;
  readonly #puts: Puts;
  readonly #run: Run;
  readonly #splicer: Splicer;
  #work = 0;

  constructor(workspace: Workspace, puts: Puts, run: Run) {
    this.#workspace = workspace;
    this.#puts = puts;
    this.#run = run;
    this.#splicer = new Splicer(workspace);
  }

  *apply(edits: readonly Edit[]): Steps {
    const splicer = this.#splicer;
    const families: Family[] = [];
    const open: Family[] = [];
    for (const edit of edits) {
      joinFamilies(edit, families, open);
      if (this.#isDue()) yield;
    }
    families.sort((left, right) => (left.parent < right.parent ? -1 : 1));
    yield* this.#renameElements(edits);
    // From the inside out, so that an element's own new namespace wins over one that it would inherit.
    for (let index = edits.length - 1; index >= 0; index--) {
      this.#editNode(edits[index]);
      if (this.#isDue()) yield;
    }
    for (let index = families.length - 1; index >= 0; index--) {
      const { parent, document, own, members } = families[index];
      if (this.#puts.isDueAfter(parent)) yield* this.#puts.copyAfter(parent, splicer.follow);
      if (own?.isEmptied) {
        replaceContent(this.#workspace, document, splicer.follow(parent), own.value as string);
      } else {
        if (parent === document.label) requireOneRoot(rootsLeftBy(families[index]));
        splicer.begin(document, parent, own?.appended);
        for (let member = members.length - 1; member >= 0; member--) {
          splicer.passInto(members[member]);
          if (this.#isDue()) yield;
          splicer.passBefore(members[member]);
        }
        splicer.end(own?.first);
      }
      if (this.#isDue()) yield;
    }
    yield* this.#puts.copyAfter('', splicer.follow);
  }

  #isDue(): boolean {
    if (++this.#work % EDITS_PER_STEP !== 0) return false;
    this.#run.tick(4 * EDITS_PER_STEP);
    return true;
  }

  /** Each subtree is written once, however many elements in it are renamed. */
  *#renameElements(edits: readonly Edit[]): Steps {
    const renamed = edits.filter(({ name, node }) => name !== undefined && node.kind === NODE.element);
    for (let start = 0, end = 0; start < renamed.length; start = end) {
      const top = renamed[start];
      const names = new Map<Label, XmlName>();
      for (; end < renamed.length && labelOf(renamed[end]).startsWith(labelOf(top)); end++) {
        names.set(labelOf(renamed[end]), renamed[end].name as XmlName);
      }
      for (const _step of writeNames(this.#workspace, documentAt(top), labelOf(top), names)) yield this.#run.check();
      if (this.#isDue()) yield;
    }
  }

  #editNode(edit: Edit): void {
    const workspace = this.#workspace;
    const { node, name, value, bindings } = edit;
    const document = documentAt(edit);
    const label = labelOf(edit);
    if (value !== undefined) checkCharacters(value, 'the new value');
    if (node.kind === NODE.element) {
      for (const { prefix, uri } of bindings) {
        checkCharacters(uri, 'a namespace');
        declare(workspace, document, label, prefix, uri);
      }
      if (edit.attributes ?? edit.attributeEdits) this.#editAttributes(edit);
    } else if (!edit.isGone) {
      const kind = node.kind as Kind;
      if (value !== undefined) writeValue(workspace, document, label, kind, storableValue(kind, value));
      if (name === undefined) return;
      if (node.kind === NODE.attribute) rewriteAttribute(workspace, document, label, name);
      else {
        checkInstructionTarget(name);
        retarget(workspace, document, label, name);
      }
    }
  }

  /** The first replacement of an attribute takes its place. Other new attributes come last. */
  #editAttributes(edit: Edit): void {
    const workspace = this.#workspace;
    const document = documentAt(edit);
    const added: (readonly MemoryNode[])[] = [];
    for (const attribute of edit.attributeEdits ?? []) {
      const [first, ...more] = attribute.replacement?.operand ?? [];
      if (first !== undefined) {
        checkCharacters(first.value, 'an attribute value');
        rewriteAttribute(workspace, document, labelOf(attribute), first.nodeName as XmlName, first.value);
        added.push(more);
      } else if (attribute.isGone) workspace.writes.remove(labelOf(attribute));
      else this.#editNode(attribute);
    }
    for (const { nodeName, value } of added.flat().concat(nodesOf(edit.attributes))) {
      checkCharacters(value, 'an attribute value');
      addAttribute(workspace, document, labelOf(edit), nodeName as XmlName, value);
    }
  }
}

/** `open` holds the families whose parents lie above the last edit, from the top down. Only those can get more members. */
function joinFamilies(edit: Edit, families: Family[], open: Family[]): void {
  const label = labelOf(edit);
  const document = documentAt(edit);
  const found = (parent: Label, own: Edit | undefined): void => {
    const family = { parent, document, own, members: [] };
    families.push(family);
    open.push(family);
  };
  while (open.length > 0 && !label.startsWith(open[open.length - 1].parent)) open.pop();
  if (edit.changesParent) {
    const parent = parentOf(label) as Label;
    if (open.at(-1)?.parent !== parent) found(parent, undefined);
    open[open.length - 1].members.push(edit);
  }
  if (edit.isEmptied || (edit.first ?? edit.into ?? edit.last)) found(label, edit);
}

/** Others may replace the root element meanwhile, but never change how many there are. */
function rootsLeftBy({ own, members }: Family): number {
  const pieces = members.flatMap(({ before, replacement, after }) => [before, replacement && [replacement], after]);
  const added = [own?.first, own?.appended, ...pieces].flatMap(nodesOf).filter(({ kind }) => kind === NODE.element);
  return added.length + (members.some(({ node, isGone }) => isGone && node.kind === NODE.element) ? 0 : 1);
}
