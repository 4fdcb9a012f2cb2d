import { StoredNode } from '../../query/stored/stored-node.ts';
import { MemoryNode } from '../../query/tree/memory-node.ts';
import { NODE, type NodeSink } from '../../query/tree/node.ts';
import { XArray } from '../../query/values/array.ts';
import { Boxed } from '../../query/values/atomic.ts';
import { XMap } from '../../query/values/map.ts';
import type { Binding, Prolog, XmlName } from '../../xml/model.ts';
import { ConstructedNode } from '../query/constructed-node.ts';
import { NodeCopy } from '../query/detached-node.ts';
import type { QueryFunction } from '../query/results.ts';
import { packBoxed } from './boxed.ts';
import { type Piece, TAG } from './pieces.ts';

/** A piece is full at about this many bytes, a field counting for `FIELD_BYTES` beside its text. */
const PIECE_BYTES = 256 * 1024;
const FIELD_BYTES = 24;
const BATCH_MEMBERS = 1024;
/** The receiver would hold its event loop to work out the string value of more nodes than this. */
const QUICK_NODES = 4096;

/** Writes the values of results, and the items and sequences of queries, as pieces. */
export class Packer implements NodeSink {
  /** Of all pieces so far. */
  bytes = 0;
  readonly #send: (piece: Piece) => void;
  /** The slots of the trees that the receiver had from the start, and of those sent since, least recently used first. */
  readonly #given: ReadonlyMap<MemoryNode, number>;
  readonly #sent = new Map<MemoryNode, number>();
  readonly #sentMax: number;
  readonly #names = new Map<XmlName, number>();
  #piece: Piece = [];
  #textLength = 0;

  constructor(send: (piece: Piece) => void, trees: readonly MemoryNode[] = [], sentMax = Number.POSITIVE_INFINITY) {
    this.#send = send;
    this.#given = new Map(trees.map((root, slot) => [root, slot]));
    this.#sentMax = sentMax;
  }

  /** The roots that it has sent, by slot. Only for a packer that forgets none. */
  get trees(): MemoryNode[] {
    return [...this.#sent.keys()];
  }

  write(value: unknown): void {
    this.#value(value);
    this.#piece.push(TAG.yield);
    this.#endRecord();
  }

  flush(): void {
    const piece = this.#piece;
    if (piece.length === 0) return;
    this.bytes += FIELD_BYTES * piece.length + this.#textLength;
    this.#piece = [];
    this.#textLength = 0;
    this.#names.clear();
    this.#send(piece);
  }

  /** Sends a tree unless the receiver has it, and gives its slot there. */
  tree(root: MemoryNode): number {
    const sent = this.#sent;
    const given = this.#given.get(root);
    if (given !== undefined) return given;
    let slot = sent.get(root);
    if (slot === undefined) {
      slot = this.#freeSlot();
      this.#writeTree(root, slot);
    } else if (sent.size === this.#sentMax) sent.delete(root);
    sent.set(root, slot);
    return slot;
  }

  startDocument(prolog: Prolog): void {
    this.#piece.push(TAG.startDocument, prolog);
  }

  startElement(name: XmlName, bindings: readonly Binding[], isAnyType = false): void {
    this.#piece.push(TAG.startElement);
    this.#name(name);
    this.#piece.push(isAnyType, bindings.length);
    for (const { prefix, uri } of bindings) this.#piece.push(prefix, uri);
    this.#endRecord();
  }

  attribute(name: XmlName, value: string): void {
    const field = this.#string(value);
    this.#piece.push(TAG.attribute);
    this.#name(name);
    this.#piece.push(field);
    this.#endRecord();
  }

  endElement(): void {
    this.#piece.push(TAG.endElement);
  }

  text(value: string): void {
    this.#writeString(TAG.text, value);
  }

  comment(value: string): void {
    this.#writeString(TAG.comment, value);
  }

  processingInstruction(target: string, data: string): void {
    const field = this.#string(data);
    this.#piece.push(TAG.instruction, target, field);
    this.#endRecord();
  }

  #value(value: unknown): void {
    if (typeof value === 'string') this.#writeString(TAG.string, value);
    else if (typeof value !== 'object' || value === null) this.#piece.push(TAG.primitive, value);
    else if (value instanceof NodeCopy) {
      const [text, markup] = [this.#string(value.value), value.markup && this.#string(value.markup)];
      this.#piece.push(TAG.copy, value.document, value.nodeId, value.ref, value.kind, value.name, text, markup);
    } else if (value instanceof ConstructedNode) {
      const { node } = value;
      const slot = this.tree(node.root());
      const text = node.lastOrder - node.order > QUICK_NODES ? this.#string(value.value) : undefined;
      this.#writeWay(TAG.constructed, slot, node);
      this.#piece.push(text);
    } else if (value instanceof StoredNode) {
      this.#piece.push(TAG.stored, value.document.entry.name, value.label, value.kind, value.path.id);
    } else if (value instanceof MemoryNode) this.#writeWay(TAG.memory, this.tree(value.root()), value);
    else if (value instanceof Boxed) this.#piece.push(TAG.boxed, ...packBoxed(value));
    else if (Array.isArray(value)) this.#writeContainer(TAG.list, value);
    else if (value instanceof XArray) this.#writeContainer(TAG.queryArray, value.members);
    else if (value instanceof Map) this.#writeContainer(TAG.map, value);
    else if (value instanceof XMap) this.#writeContainer(TAG.queryMap, value.entries());
    else this.#piece.push(TAG.function, (value as QueryFunction).name, (value as QueryFunction).arity);
    this.#endRecord();
  }

  /** The receiver fills a container a batch at a time, since a large one would hold its event loop. */
  #writeContainer(tag: number, members: Iterable<unknown>): void {
    const arePairs = tag === TAG.map || tag === TAG.queryMap;
    let count = 0;
    this.#piece.push(tag);
    for (const member of members) {
      if (arePairs) for (const half of member as readonly unknown[]) this.#value(half);
      else this.#value(member);
      count += arePairs ? 2 : 1;
      if (count < BATCH_MEMBERS) continue;
      this.#piece.push(TAG.fill, count);
      count = 0;
    }
    this.#piece.push(TAG.fill, count);
    if (tag === TAG.queryArray || tag === TAG.queryMap) this.#piece.push(TAG.seal);
  }

  #freeSlot(): number {
    const sent = this.#sent;
    if (sent.size < this.#sentMax) return this.#given.size + sent.size;
    const [[oldest, slot]] = sent;
    sent.delete(oldest);
    return slot;
  }

  #writeTree(root: MemoryNode, slot: number): void {
    if (root.kind === NODE.namespace) {
      this.#piece.push(TAG.namespace, slot, root.origin(), root.nodeName?.local, root.value);
      return;
    }
    this.#piece.push(TAG.startTree, root.origin());
    root.emit(this);
    this.#piece.push(TAG.endTree, slot);
  }

  /** The way from the root down: the index of each child, or the complement of an attribute's. */
  #writeWay(tag: number, slot: number, node: MemoryNode): void {
    const way: number[] = [];
    for (let at = node; at.parentNode !== undefined; at = at.parentNode) {
      way.push(at.kind === NODE.attribute ? ~at.index : at.index);
    }
    this.#piece.push(tag, slot, way.length);
    for (const index of way.reverse()) this.#piece.push(index);
  }

  #writeString(tag: number, text: string): void {
    const field = this.#string(text);
    this.#piece.push(tag, field);
    this.#endRecord();
  }

  /** It may end the piece, so it comes before the record that has the field. */
  #string(text: string): string | null {
    if (text.length <= PIECE_BYTES) {
      this.#textLength += text.length;
      return text;
    }
    for (let start = 0; start < text.length; start += PIECE_BYTES) {
      const part = text.slice(start, start + PIECE_BYTES);
      this.#piece.push(start + PIECE_BYTES < text.length ? TAG.part : TAG.lastPart, part);
      this.#textLength += part.length;
      this.#endRecord();
    }
    return null;
  }

  /** A name is spelt out once in a piece, and is a number from then on. */
  #name(name: XmlName): void {
    const known = this.#names.get(name);
    if (known !== undefined) this.#piece.push(known);
    else {
      this.#names.set(name, this.#names.size);
      this.#piece.push(name.uri, name.prefix, name.local);
    }
  }

  #endRecord(): void {
    if (FIELD_BYTES * this.#piece.length + this.#textLength >= PIECE_BYTES) this.flush();
  }
}
