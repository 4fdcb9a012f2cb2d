/**
 * Changes one stored list of children, from its end to its start.
 *
 * SPLICE-1: all that is removed or inserted between two children that stay is one splice. Text is merged only at its
 *           ends, and only a text on its right can vanish by that, which has been passed. So no target is lost.
 * SPLICE-2: after `passInto`, a splice is open only if its gap is locked for writing. So the caller may pause there.
 */
import type { Label } from '../../dewey/label.ts';
import type { OpenDocument } from '../../nodes/documents.ts';
import { type DraftTree, draft } from '../../nodes/drafts.ts';
import { childAfter, childBefore, scopeAt } from '../../nodes/node-cursor.ts';
import { cutOut, lockForInsert, place, type Side } from '../../nodes/placing.ts';
import { followLabel } from '../../nodes/relabelling.ts';
import type { Gap, Workspace } from '../../nodes/workspace.ts';
import { KIND } from '../../records/record.ts';
import type { Scope } from '../../xml/model.ts';
import type { MemoryNode } from '../tree/memory-node.ts';
import { ANY_NODE } from '../tree/node.ts';
import { NO_SCOPE } from '../tree/scopes.ts';
import type { Edit, Pieces } from './edits.ts';
import { requireBlankOutsideRoot, StorableContent } from './storable.ts';
import { labelOf } from './stored-locks.ts';

interface Splice {
  left: Label | undefined;
  readonly right: Label | undefined;
  readonly side: Side;
  /** From right to left. */
  readonly content: Pieces[];
}

export class Splicer {
  /** Gives the label that a node has now, from the one that the query saw. */
  readonly follow: (label: Label) => Label;
  readonly #workspace: Workspace;
  #document!: OpenDocument;
  #parent: Label = '';
  #scope: Scope | undefined;
  #open: Splice | undefined;

  constructor(workspace: Workspace) {
    const seen = workspace.relabelling;
    this.#workspace = workspace;
    this.follow = (label) => (workspace.relabelling === seen ? label : followLabel(label, seen, workspace.relabelling));
  }

  begin(document: OpenDocument, parent: Label, last: Pieces | undefined): void {
    this.#document = document;
    this.#parent = this.follow(parent);
    this.#scope = undefined;
    if (last !== undefined) this.#spliceBefore(undefined).content.push(last);
  }

  /** Does what is to be done after a child, and to the child itself. */
  passInto(edit: Edit): void {
    const { after, replacement } = edit;
    if (this.#open?.left !== this.follow(labelOf(edit))) this.#close();
    const label = this.follow(labelOf(edit));
    if (after !== undefined) this.#spliceAfter(label).content.push(after);
    if (!edit.isGone) {
      this.#close();
      return;
    }
    const splice = this.#spliceAfter(label);
    splice.left = childBefore(this.#workspace.cursor(this.#document), this.#parent, label);
    cutOut(this.#workspace, this.#gapOf(splice), label);
    if (replacement !== undefined) splice.content.push([replacement]);
  }

  passBefore(edit: Edit): void {
    if (edit.before !== undefined) this.#spliceBefore(this.follow(labelOf(edit))).content.push(edit.before);
  }

  end(first: Pieces | undefined): void {
    if (first !== undefined) {
      if (this.#open?.left !== undefined) this.#close();
      this.#spliceAfter(undefined).content.push(first);
    }
    this.#close();
  }

  /** The open splice, or else a new one that begins at `left`. */
  #spliceAfter(left: Label | undefined): Splice {
    if (this.#open !== undefined) return this.#open;
    const right = childAfter(this.#workspace.cursor(this.#document), this.#parent, left);
    this.#open = { left, right, side: 'left', content: [] };
    return this.#open;
  }

  #spliceBefore(right: Label | undefined): Splice {
    if (this.#open !== undefined) return this.#open;
    const left = childBefore(this.#workspace.cursor(this.#document), this.#parent, right);
    this.#open = { left, right, side: 'right', content: [] };
    return this.#open;
  }

  #gapOf({ left, right }: Splice): Gap {
    return { parent: this.#parent, left, right };
  }

  #close(): void {
    const splice = this.#open;
    if (splice === undefined) return;
    this.#open = undefined;
    const gap = this.#gapOf(splice);
    const trees = splice.content.length === 0 ? [] : this.#draft(splice.content.reverse());
    if (trees.length > 0) lockForInsert(this.#workspace, gap, trees, false);
    place(this.#workspace, this.#document, gap, trees, splice.side);
  }

  #draft(content: readonly Pieces[]): DraftTree[] {
    const trees = draft((_, sink) => {
      const checked = new StorableContent(sink);
      for (const pieces of content) for (const { operand } of pieces) for (const node of operand) node.emit(checked);
    }, this.#scopeFor(content));
    if (this.#parent !== this.#document.label) return trees;
    for (const [{ kind, value }] of trees) if (kind === KIND.text) requireBlankOutsideRoot(value);
    return trees.filter(([{ kind }]) => kind !== KIND.text);
  }

  /** Content without namespaces depends only on the default one, which an unprefixed parent's own name gives. */
  #scopeFor(content: readonly Pieces[]): Scope {
    if (this.#scope !== undefined) return this.#scope;
    const cursor = this.#workspace.cursor(this.#document);
    cursor.find(this.#parent);
    const { prefix, uri } = cursor.path().name;
    const isPlain =
      prefix === '' && content.every((pieces) => pieces.every(({ operand }) => !operand.some(hasNamespaces)));
    if (isPlain) return uri === '' ? NO_SCOPE : new Map([['', uri]]);
    this.#scope = scopeAt(cursor, this.#parent);
    return this.#scope;
  }
}

function hasNamespaces(top: MemoryNode): boolean {
  const nodes = top.walk('descendant-or-self', ANY_NODE);
  for (let node = nodes.next(); node !== undefined; node = nodes.next()) if (node.namespaces.size > 0) return true;
  return false;
}
