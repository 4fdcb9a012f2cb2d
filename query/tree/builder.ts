import { type Binding, type Prolog, type XmlName, xmlName } from '../../xml/model.ts';
import type { Meter } from '../runtime/host.ts';
import { MemoryNode, MemoryTree } from './memory-node.ts';
import { NODE, type NodeKind, type NodeSink, type Origin } from './node.ts';
import { NO_SCOPE, withBindings } from './scopes.ts';

/** Builds in memory exactly what it is told of. Each node at the top begins a tree of its own. */
export class TreeBuilder implements NodeSink {
  readonly nodes: MemoryNode[] = [];
  readonly #meter: Meter | undefined;
  #origin: Origin;
  #open: MemoryNode | undefined;
  #order = 0;

  /** With a meter, the copying of one huge tree ends before it fills the heap. */
  constructor(origin: Origin, meter?: Meter) {
    this.#meter = meter;
    this.#origin = origin;
  }

  startDocument(prolog: Prolog): void {
    this.#origin = { ...this.#origin, prolog };
    this.#open = this.#add(NODE.document, undefined, '');
  }

  endDocument(): void {
    this.endElement();
  }

  startElement(name: XmlName, bindings: readonly Binding[], isAnyType = false): void {
    const outer = this.#open?.namespaces ?? NO_SCOPE;
    const element = this.#add(NODE.element, name, '');
    element.namespaces = bindings.length === 0 ? outer : withBindings(outer, bindings);
    element.hasAnyType = isAnyType;
    this.#open = element;
  }

  attribute(name: XmlName, value: string): void {
    this.#add(NODE.attribute, name, value);
  }

  endElement(): void {
    const ended = this.#open as MemoryNode;
    ended.lastOrder = this.#order;
    this.#open = ended.parentNode;
  }

  text(value: string): void {
    const last = this.#open?.children.at(-1);
    if (last?.kind === NODE.text) last.value += value;
    else if (value !== '' || this.#open === undefined) this.#add(NODE.text, undefined, value);
  }

  comment(value: string): void {
    this.#add(NODE.comment, undefined, value);
  }

  processingInstruction(target: string, data: string): void {
    this.#add(NODE.instruction, xmlName('', '', target), data);
  }

  #add(kind: NodeKind, name: XmlName | undefined, value: string): MemoryNode {
    const parent = this.#open;
    this.#meter?.tick();
    const node = new MemoryNode(kind, name, value, parent?.tree ?? new MemoryTree(this.#origin));
    node.order = ++this.#order;
    node.lastOrder = node.order;
    node.parentNode = parent;
    if (parent === undefined) this.nodes.push(node);
    else if (kind === NODE.attribute) parent.attributes = appended(parent.attributes, node);
    else parent.children = appended(parent.children, node);
    return node;
  }
}

/** An empty list is the shared one. Any other is the open element's own. */
function appended(list: readonly MemoryNode[], node: MemoryNode): readonly MemoryNode[] {
  node.index = list.length;
  if (list.length === 0) return [node];
  (list as MemoryNode[]).push(node);
  return list;
}

/** A node with nothing above or below it. */
export function loneNode(kind: NodeKind, name: XmlName | undefined, value: string, origin: Origin): MemoryNode {
  return new MemoryNode(kind, name, value, new MemoryTree(origin));
}
