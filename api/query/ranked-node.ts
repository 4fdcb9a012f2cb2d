/**
 * A stored node that came into a query as a DOM node, and so knows its rank. Its children and attributes are found as the
 * DOM finds them, and go back out as DOM nodes, with no search of the tree either way.
 */
import type { StoredDocument } from '../../query/stored/document.ts';
import { StoredNode } from '../../query/stored/stored-node.ts';
import { type Axis, NODE, type NodeKind, passes, passesName } from '../../query/tree/node.ts';
import type { NodeTest } from '../../query/values/sequence-type.ts';
import type { Stream } from '../../query/values/stream.ts';
import { NONE, type Outline } from '../dom/outline.ts';

const AT_HAND_NODES = 256;

export class RankedNode extends StoredNode {
  declare readonly outline: Outline;
  declare readonly rank: number;

  constructor(document: StoredDocument, outline: Outline, rank: number) {
    super(document, outline.label(rank), outline.kind(rank) as NodeKind, outline.path(rank));
    this.outline = outline;
    this.rank = rank;
  }

  override get hasChildrenAtHand(): boolean {
    return this.kind === NODE.element && this.outline.enter().end(this.rank) - this.rank <= AT_HAND_NODES;
  }

  override stringValue(): string {
    if (this.kind === NODE.document || this.kind === NODE.instruction) return super.stringValue();
    const outline = this.outline.enter();
    const text = this.kind === NODE.element ? outline.textBelow(this.rank) : outline.value(this.rank);
    this.document.reader.session.meter.tick(text.length >> 6);
    return text;
  }

  override walk(axis: Axis, test: NodeTest): Stream<StoredNode> {
    if (this.kind !== NODE.element || (axis !== 'child' && axis !== 'attribute')) return super.walk(axis, test);
    return new Members(this, test, axis === 'attribute');
  }
}

class Members implements Stream<StoredNode> {
  declare private readonly parent: RankedNode;
  declare private readonly test: NodeTest;
  declare private readonly areAttributes: boolean;
  /** The member that was given last, or at first the parent. */
  declare private rank: number;

  constructor(parent: RankedNode, test: NodeTest, areAttributes: boolean) {
    this.parent = parent;
    this.test = test;
    this.areAttributes = areAttributes;
    this.rank = parent.rank;
  }

  next(): StoredNode | undefined {
    const { test } = this;
    const { document } = this.parent;
    const outline = this.parent.outline.enter();
    while (this.advance(outline)) {
      document.reader.session.meter.tick();
      const kind = outline.kind(this.rank);
      if (test.kind !== undefined && kind !== test.kind) continue;
      if (kind !== NODE.instruction && !passesName(outline.path(this.rank).name, test)) continue;
      const node = new RankedNode(document, outline, this.rank);
      if (passes(node, test)) return node;
    }
    return undefined;
  }

  private advance(outline: Outline): boolean {
    const { rank } = this;
    if (rank === NONE) return false;
    if (this.areAttributes) this.rank = outline.kind(rank + 1) === NODE.attribute ? rank + 1 : NONE;
    else this.rank = rank === this.parent.rank ? outline.firstChild(rank) : outline.nextSibling(rank);
    return this.rank !== NONE;
  }
}
