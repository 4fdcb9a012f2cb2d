import { joinText } from '../../nodes/node-cursor.ts';
import type { Binding, Scope, XmlName } from '../../xml/model.ts';
import { NO_BINDINGS } from '../../xml/model.ts';
import type { NodeTest } from '../values/sequence-type.ts';
import { NOTHING, type Stream } from '../values/stream.ts';
import { type Axis, NODE, type NodeKind, type NodeSink, type Origin, passes, XNode } from './node.ts';
import { bindingsBetween, NO_SCOPE } from './scopes.ts';

export const NO_ORIGIN: Origin = { baseUri: undefined, documentUri: undefined, prolog: {} };

let treeCount = 0;

/** The parts of one query may run in several threads, each of which numbers its own trees. */
const threadId = (): number => process.getBuiltinModule('node:worker_threads').threadId;

/** What the nodes of one tree share. */
export class MemoryTree {
  readonly number = ++treeCount;
  readonly origin: Origin;

  constructor(origin: Origin) {
    this.origin = origin;
  }
}

/** Shared by all nodes that have no children or attributes, so it is replaced and never added to. */
export const NO_NODES: readonly MemoryNode[] = [];

/**
 * A node that a query has constructed or parsed. Only its builder and an update change it.
 *
 * MEMORY-1: `tree`, `parentNode`, `index`, `order` and `lastOrder` follow from the lists of children and attributes.
 *           Whoever changes those lists calls `renumber` on the root, and on each node that was taken out.
 */
export class MemoryNode extends XNode {
  declare readonly kind: NodeKind;
  declare nodeName: XmlName | undefined;
  /** Empty for an element or a document. */
  declare value: string;
  declare children: readonly MemoryNode[];
  declare attributes: readonly MemoryNode[];
  /** All that is in scope at an element. It is shared, and so replaced and never changed. */
  declare namespaces: Scope;
  declare hasAnyType: boolean;
  declare tree: MemoryTree;
  declare parentNode: MemoryNode | undefined;
  /** Among its parent's children, or attributes. */
  declare index: number;
  /** Its number in document order, and that of the last node at or below it. */
  declare order: number;
  declare lastOrder: number;

  constructor(kind: NodeKind, name: XmlName | undefined, value: string, tree: MemoryTree) {
    super();
    this.kind = kind;
    this.nodeName = name;
    this.value = value;
    this.children = NO_NODES;
    this.attributes = NO_NODES;
    this.namespaces = NO_SCOPE;
    this.hasAnyType = false;
    this.tree = tree;
    this.parentNode = undefined;
    this.index = 0;
    this.order = 0;
    this.lastOrder = 0;
  }

  name(): XmlName | undefined {
    return this.nodeName;
  }

  stringValue(): string {
    let text = this.value;
    for (let node = nextWithin(this, this); node !== undefined; node = nextWithin(node, this)) {
      if (node.kind === NODE.text) text = joinText(text, node.value);
    }
    return text;
  }

  parent(): MemoryNode | undefined {
    return this.parentNode;
  }

  root(): MemoryNode {
    let root: MemoryNode = this;
    while (root.parentNode !== undefined) root = root.parentNode;
    return root;
  }

  walk(axis: Axis, test: NodeTest): Stream<MemoryNode> {
    const [first, advance] = WALKS[axis];
    const start = first(this);
    return start === undefined ? NOTHING : new MemoryWalk(this, start, advance, test);
  }

  compare(other: XNode): number {
    if (!(other instanceof MemoryNode)) return 1;
    return this.tree === other.tree ? this.order - other.order : this.tree.number - other.tree.number;
  }

  isAbove(other: XNode): boolean {
    if (!(other instanceof MemoryNode) || other.tree !== this.tree) return false;
    return other.order > this.order && other.order <= this.lastOrder;
  }

  identity(): string {
    return `m${threadId()}t${this.tree.number}n${this.order}`;
  }

  scope(): Scope {
    return this.namespaces;
  }

  isAnyType(): boolean {
    return this.hasAnyType;
  }

  origin(): Origin {
    return this.tree.origin;
  }

  emit(sink: NodeSink): void {
    for (let node: MemoryNode | undefined = this; node !== undefined; ) {
      emitStart(node, node === this, sink);
      let next: MemoryNode | undefined = node.children[0];
      for (let ended = node; next === undefined; ended = ended.parentNode as MemoryNode) {
        if (ended.kind === NODE.element) sink.endElement();
        if (ended === this) return;
        next = nextSibling(ended);
      }
      node = next;
    }
  }

  /** Makes this node the root of `tree`, and sets all that follows from the lists below it (MEMORY-1). */
  renumber(tree: MemoryTree = this.tree): void {
    this.parentNode = undefined;
    const nodes: MemoryNode[] = [];
    let order = 0;
    for (let node: MemoryNode | undefined = this; node !== undefined; node = nextWithin(node, this)) {
      nodes.push(node);
      for (const member of [node, ...node.attributes]) {
        member.tree = tree;
        member.order = order++;
        member.lastOrder = member.order;
      }
      for (const list of [node.attributes, node.children]) {
        for (const [index, member] of list.entries()) {
          member.parentNode = node;
          member.index = index;
        }
      }
    }
    for (const node of nodes.reverse())
      node.lastOrder = (node.children.at(-1) ?? node.attributes.at(-1) ?? node).lastOrder;
  }
}

function emitStart(node: MemoryNode, isTop: boolean, sink: NodeSink): void {
  const name = node.nodeName as XmlName;
  if (node.kind === NODE.element) {
    sink.startElement(name, declarationsOf(node, isTop), node.hasAnyType);
    for (const attribute of node.attributes) sink.attribute(attribute.nodeName as XmlName, attribute.value);
  } else if (node.kind === NODE.text) sink.text(node.value);
  else if (node.kind === NODE.attribute) sink.attribute(name, node.value);
  else if (node.kind === NODE.comment) sink.comment(node.value);
  else if (node.kind === NODE.instruction) sink.processingInstruction(name.local, node.value);
  else if (node.kind === NODE.document) sink.startDocument(node.tree.origin.prolog);
}

function declarationsOf(element: MemoryNode, isTop: boolean): readonly Binding[] {
  const outer = isTop ? NO_SCOPE : (element.parentNode as MemoryNode).namespaces;
  return outer === element.namespaces ? NO_BINDINGS : bindingsBetween(outer, element.namespaces);
}

type Move = (node: MemoryNode, start: MemoryNode) => MemoryNode | undefined;

function nextSibling(node: MemoryNode): MemoryNode | undefined {
  const siblings = node.kind === NODE.attribute ? undefined : node.parentNode?.children;
  return siblings !== undefined && node.index + 1 < siblings.length ? siblings[node.index + 1] : undefined;
}

function previousSibling(node: MemoryNode): MemoryNode | undefined {
  return node.kind === NODE.attribute || node.index === 0 ? undefined : node.parentNode?.children[node.index - 1];
}

/** The first node after the subtree of `node` that is still below `top`. */
function nextBeyond(node: MemoryNode, top: MemoryNode | undefined): MemoryNode | undefined {
  for (let at: MemoryNode | undefined = node; at !== top && at !== undefined; at = at.parentNode) {
    const next = nextSibling(at);
    if (next !== undefined) return next;
  }
  return undefined;
}

function nextWithin(node: MemoryNode, top: MemoryNode | undefined): MemoryNode | undefined {
  return node.children.length > 0 ? node.children[0] : nextBeyond(node, top);
}

function firstFollowing(node: MemoryNode): MemoryNode | undefined {
  const owner = node.kind === NODE.attribute ? node.parentNode : undefined;
  return owner === undefined ? nextBeyond(node, undefined) : nextWithin(owner, undefined);
}

function nextPreceding(node: MemoryNode, start: MemoryNode): MemoryNode | undefined {
  for (let at = node; at.parentNode !== undefined; ) {
    let previous = previousSibling(at);
    while (previous !== undefined && previous.children.length > 0) previous = previous.children.at(-1);
    if (previous !== undefined) return previous;
    at = at.parentNode;
    if (!at.isAbove(start)) return at;
  }
  return undefined;
}

const itself = (node: MemoryNode): MemoryNode => node;
const parentNode = (node: MemoryNode): MemoryNode | undefined => node.parentNode;
const firstChild = (node: MemoryNode): MemoryNode | undefined => node.children.at(0);
const stop = (): undefined => undefined;

/** For each axis: its first node, and the move from one to the next. */
const WALKS: Record<Axis, readonly [(start: MemoryNode) => MemoryNode | undefined, Move]> = {
  self: [itself, stop],
  child: [firstChild, nextSibling],
  attribute: [(node) => node.attributes.at(0), (node, start) => start.attributes.at(node.index + 1)],
  descendant: [firstChild, nextWithin],
  'descendant-or-self': [itself, nextWithin],
  'following-sibling': [nextSibling, nextSibling],
  following: [firstFollowing, (node) => nextWithin(node, undefined)],
  parent: [parentNode, stop],
  ancestor: [parentNode, parentNode],
  'ancestor-or-self': [itself, parentNode],
  'preceding-sibling': [previousSibling, previousSibling],
  preceding: [(node) => nextPreceding(node, node), nextPreceding],
};

class MemoryWalk implements Stream<MemoryNode> {
  readonly #start: MemoryNode;
  readonly #advance: Move;
  readonly #test: NodeTest;
  #ahead: MemoryNode | undefined;

  constructor(start: MemoryNode, first: MemoryNode, advance: Move, test: NodeTest) {
    this.#start = start;
    this.#ahead = first;
    this.#advance = advance;
    this.#test = test;
  }

  next(): MemoryNode | undefined {
    for (let node = this.#ahead; node !== undefined; node = this.#ahead) {
      this.#ahead = this.#advance(node, this.#start);
      if (passes(node, this.#test)) return node;
    }
    return undefined;
  }
}
