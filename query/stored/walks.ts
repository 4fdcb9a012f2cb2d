/** The axes of one stored node, by plain navigation. In a transaction they lock what they pass. */
import type { ByteString } from '../../base/bytes.ts';
import {
  BOUND,
  childrenStart,
  childToward,
  justAfter,
  type Label,
  parentOf,
  subtreeEnd,
  virtualChild,
} from '../../dewey/label.ts';
import { type NodeCursor, splitInstruction } from '../../nodes/node-cursor.ts';
import { StoredCursor } from '../../nodes/stored-cursor.ts';
import { type Axis, NODE, type NodeKind, passes, passesName } from '../tree/node.ts';
import type { NodeTest } from '../values/sequence-type.ts';
import { NOTHING, type Stream, streamOf } from '../values/stream.ts';
import type { TreeReader } from './document.ts';
import type { StoredNode } from './stored-node.ts';

export function walkStored(node: StoredNode, axis: Axis, test: NodeTest): Stream<StoredNode> {
  const { label, kind } = node;
  const hasChildren = kind === NODE.element || kind === NODE.document;
  switch (axis) {
    case 'child':
      return hasChildren ? new Children(node, test, label, label, BOUND.children) : NOTHING;
    case 'attribute':
      return kind === NODE.element ? new Attributes(node, test) : NOTHING;
    case 'descendant':
      return hasChildren ? new Scan(node, test, label, childrenStart(label)) : NOTHING;
    case 'descendant-or-self':
      return hasChildren ? new Scan(node, test, label, label) : walkStored(node, 'self', test);
    case 'self':
      return passes(node, test) ? streamOf([node]) : NOTHING;
    case 'parent':
      return node.parent()?.walk('self', test) ?? NOTHING;
    case 'ancestor':
      return upwards(node.parent(), test);
    case 'ancestor-or-self':
      return upwards(node, test);
    case 'following':
      return new Scan(node, test, node.document.entry.label, subtreeEnd(label));
    case 'preceding':
      return new Preceding(node, test, node.document.entry.label, label);
    default: {
      const parent = kind === NODE.attribute ? undefined : parentOf(label);
      if (parent === undefined) return NOTHING;
      return axis === 'following-sibling'
        ? new Children(node, test, parent, label, BOUND.subtreeEnd)
        : new EarlierSiblings(node, test, parent, label);
    }
  }
}

function upwards(first: StoredNode | undefined, test: NodeTest): Stream<StoredNode> {
  const found: StoredNode[] = [];
  for (let node = first; node !== undefined; node = node.parent()) if (passes(node, test)) found.push(node);
  return streamOf(found);
}

abstract class Walk implements Stream<StoredNode> {
  declare protected readonly start: StoredNode;
  declare protected readonly reader: TreeReader;
  declare protected readonly test: NodeTest;
  /** The walk stays at or below this label. */
  declare protected readonly top: Label;
  /** Where it goes on from, or `undefined` once it has ended. */
  declare protected key: ByteString | undefined;

  constructor(start: StoredNode, test: NodeTest, top: Label, key: ByteString) {
    this.start = start;
    this.reader = start.document.reader;
    this.test = test;
    this.top = top;
    this.key = key;
  }

  abstract next(): StoredNode | undefined;

  /** The node under the cursor, if it passes the test. */
  protected take(cursor: NodeCursor, above?: Label): StoredNode | undefined {
    const { test } = this;
    this.reader.session.meter.tick();
    const kind = cursor.kind as NodeKind;
    if (test.kind !== undefined && kind !== test.kind) return undefined;
    const path = cursor.path();
    if (kind === NODE.instruction) {
      if (test.local !== undefined && splitInstruction(cursor.value()).target !== test.local) return undefined;
    } else if (!passesName(path.name, test)) return undefined;
    const node = this.start.at(cursor.label(above), kind, path);
    // Whoever asks for texts or attributes mostly reads them, and the cursor will have moved on by then.
    if (test.kind !== undefined && cursor instanceof StoredCursor) node.keepValue(cursor);
    return (test.annotation === undefined && test.root === undefined) || passes(node, test) ? node : undefined;
  }

  protected end(): undefined {
    this.key = undefined;
    return undefined;
  }

  /** Only a serializable transaction locks a list itself. Otherwise its members are locked, and it can grow. */
  protected lockList(): void {
    const { workspace } = this.reader;
    if (workspace?.isolation === 'serializable') workspace.locks.lockNode(this.top, 'readChildren');
  }

  /** A member that fails the test is locked too, since a new name could make it pass. */
  protected lockMember(cursor: NodeCursor): void {
    const { workspace } = this.reader;
    if (workspace !== undefined && !workspace.locks.readsAllChildren(this.top)) {
      workspace.lockForReading(cursor.label(), 'readNode');
    }
  }
}

/** The children of `top`, from a bound of `top` itself or of one of them on. */
class Children extends Walk {
  declare private bound: ByteString;

  constructor(start: StoredNode, test: NodeTest, top: Label, key: Label, bound: ByteString) {
    super(start, test, top, key);
    this.bound = bound;
    this.lockList();
  }

  next(): StoredNode | undefined {
    const { key, top, reader } = this;
    if (key === undefined) return undefined;
    const isHeld = reader.holder === this;
    const cursor = reader.cursorFor(this);
    let isValid = isHeld ? toNextSibling(cursor) : cursor.seekIn(key, this.bound);
    for (; isValid && cursor.isWithin(top); isValid = toNextSibling(cursor)) {
      this.lockMember(cursor);
      const node = this.take(cursor, top);
      if (node !== undefined) {
        this.key = node.label;
        this.bound = BOUND.subtreeEnd;
        return node;
      }
    }
    return this.end();
  }
}

function toNextSibling(cursor: NodeCursor): boolean {
  return cursor.kind === NODE.element ? cursor.passSubtree() : cursor.next();
}

/** They follow their element at once, so the first record of another kind ends them. */
class Attributes extends Walk {
  constructor(start: StoredNode, test: NodeTest) {
    super(start, test, virtualChild(start.label), start.label);
    this.lockList();
  }

  next(): StoredNode | undefined {
    const { key, start, reader } = this;
    if (key === undefined) return undefined;
    const isHeld = reader.holder === this;
    const cursor = reader.cursorFor(this);
    const bound = key.length === start.label.length ? BOUND.attributes : BOUND.subtreeEnd;
    let isValid = isHeld ? cursor.next() : cursor.seekIn(key, bound);
    for (; isValid && cursor.kind === NODE.attribute; isValid = cursor.next()) {
      this.lockMember(cursor);
      const node = this.take(cursor, start.label);
      if (node !== undefined) {
        this.key = node.label;
        return node;
      }
    }
    return this.end();
  }
}

class EarlierSiblings extends Walk {
  constructor(start: StoredNode, test: NodeTest, top: Label, key: ByteString) {
    super(start, test, top, key);
    this.lockList();
  }

  next(): StoredNode | undefined {
    const cursor = this.reader.cursorFor(this);
    while (this.key !== undefined && cursor.seekBefore(this.key)) {
      const last = cursor.label();
      if (last < childrenStart(this.top)) break;
      this.key = childToward(this.top, last);
      if (this.key !== last) cursor.find(this.key);
      this.lockMember(cursor);
      const node = this.take(cursor);
      if (node !== undefined) return node;
    }
    return this.end();
  }
}

/** All but the attributes within `top`, from a key on. */
class Scan extends Walk {
  constructor(start: StoredNode, test: NodeTest, top: Label, key: ByteString) {
    super(start, test, top, key);
    this.reader.lockForSearch(top);
  }

  next(): StoredNode | undefined {
    if (this.key === undefined) return undefined;
    const isHeld = this.reader.holder === this;
    const cursor = this.reader.cursorFor(this);
    for (let isValid = isHeld ? cursor.next() : cursor.seek(this.key); isValid && cursor.isWithin(this.top); ) {
      if (cursor.kind !== NODE.attribute) {
        const node = this.take(cursor);
        if (node !== undefined) {
          this.key = justAfter(node.label);
          return node;
        }
        // A test of a document's root element walks too.
        if (this.reader.holder !== this) this.reader.cursorFor(this).find(this.top);
      }
      isValid = cursor.next();
    }
    return this.end();
  }
}

class Preceding extends Walk {
  constructor(start: StoredNode, test: NodeTest, top: Label, key: ByteString) {
    super(start, test, top, key);
    this.reader.lockForSearch(top);
  }

  next(): StoredNode | undefined {
    const cursor = this.reader.cursorFor(this);
    while (this.key !== undefined && cursor.seekBefore(this.key) && cursor.isWithin(this.top)) {
      this.key = cursor.label();
      if (cursor.kind === NODE.attribute || this.start.label.startsWith(this.key)) continue;
      const node = this.take(cursor);
      if (node !== undefined) return node;
    }
    return this.end();
  }
}
