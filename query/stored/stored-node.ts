import { corrupt } from '../../base/errors.ts';
import { formatNodeId, type Label, parentOf } from '../../dewey/label.ts';
import type { Path } from '../../indexes/summary.ts';
import { Emitter } from '../../nodes/emitter.ts';
import { type NodeCursor, splitInstruction, textBelow } from '../../nodes/node-cursor.ts';
import type { StoredCursor } from '../../nodes/stored-cursor.ts';
import { type Scope, type XmlName, xmlName } from '../../xml/model.ts';
import { type Axis, NODE, type NodeKind, type NodeSink, type Origin, XNode } from '../tree/node.ts';
import type { NodeTest } from '../values/sequence-type.ts';
import type { Stream } from '../values/stream.ts';
import type { StoredDocument } from './document.ts';
import { walkStored } from './walks.ts';

/**
 * A stored node. It is little more than its label, so an index can make one without reading its record.
 *
 * STORED-1: in a transaction, whatever finds a node locks it, which keeps it and its name. Its value is locked when read.
 */
export class StoredNode extends XNode {
  declare readonly document: StoredDocument;
  declare readonly label: Label;
  declare readonly kind: NodeKind;
  /** Its own if it is an element or attribute, and otherwise the root path. */
  declare readonly path: Path;
  /** Its string value, if that is known and short. */
  declare text: string | undefined;

  constructor(document: StoredDocument, label: Label, kind: NodeKind, path: Path) {
    super();
    this.document = document;
    this.label = label;
    this.kind = kind;
    this.path = path;
    this.text = undefined;
  }

  static documentNode(document: StoredDocument): StoredNode {
    return new StoredNode(document, document.entry.label, NODE.document, document.reader.trees.summary.root);
  }

  /** Whether its children are sooner walked than looked up in an index. */
  get hasChildrenAtHand(): boolean {
    return false;
  }

  /** Another node of the same document. */
  at(label: Label, kind: NodeKind, path: Path): StoredNode {
    return new StoredNode(this.document, label, kind, path);
  }

  /** Takes a short value from a cursor that stands on the node. It takes no lock, so it is for snapshots only. */
  keepValue({ record }: StoredCursor): void {
    const hasValue = this.kind === NODE.text || this.kind === NODE.attribute;
    if (hasValue && record.isPlain && record.payloadLength <= KEPT_LENGTH_MAX) this.text = record.text();
  }

  /** The stamp in its record: 0 if it came with its document. */
  stamp(): number {
    return this.#locate().stamp;
  }

  name(): XmlName | undefined {
    if (this.kind === NODE.element || this.kind === NODE.attribute) return this.path.name;
    return this.kind === NODE.instruction
      ? xmlName('', '', splitInstruction(this.#locate().value()).target)
      : undefined;
  }

  stringValue(): string {
    if (this.text !== undefined) return this.text;
    const { kind, label } = this;
    const { reader } = this.document;
    reader.check();
    reader.lock(label, 'readSubtree');
    let text: string;
    if (kind === NODE.element || kind === NODE.document) text = textBelow(reader.cursorFor(undefined), label);
    else text = kind === NODE.instruction ? splitInstruction(this.#locate().value()).data : this.#locate().value();
    if (text.length <= KEPT_LENGTH_MAX) this.text = text;
    else reader.session.meter.tick(text.length >> 6);
    return text;
  }

  parent(): StoredNode | undefined {
    const label = parentOf(this.label);
    if (label === undefined) return undefined;
    const { reader, entry } = this.document;
    reader.lock(label, 'readNode');
    if (label.length === entry.label.length) return this.root();
    return this.at(label, NODE.element, this.path.parent ?? this.#locate(label).path());
  }

  root(): StoredNode {
    return StoredNode.documentNode(this.document);
  }

  walk(axis: Axis, test: NodeTest): Stream<StoredNode> {
    this.document.reader.check();
    return walkStored(this, axis, test);
  }

  compare(other: XNode): number {
    if (!(other instanceof StoredNode)) return -1;
    return this.label < other.label ? -1 : this.label === other.label ? 0 : 1;
  }

  isAbove(other: XNode): boolean {
    return other instanceof StoredNode && other.label.length > this.label.length && other.label.startsWith(this.label);
  }

  identity(): string {
    return `d${this.document.entry.id}n${formatNodeId(this.label).replaceAll('.', 'x')}`;
  }

  scope(): Scope {
    const { reader } = this.document;
    reader.check();
    return reader.scopeAt(reader.cursorFor(undefined), this.label);
  }

  isAnyType(): boolean {
    return false;
  }

  origin(): Origin {
    this.document.reader.check();
    return this.document.origin;
  }

  emit(sink: NodeSink): void {
    const { reader } = this.document;
    reader.check();
    reader.lock(this.label, 'readSubtree');
    reader.withOwnCursor((cursor) => {
      const scope = this.kind === NODE.element ? reader.scopeAt(cursor, this.label) : undefined;
      const emitter = new Emitter(cursor, this.label, sink, scope);
      while (emitter.step()) reader.session.meter.tick();
    });
  }

  #locate(label = this.label): NodeCursor {
    this.document.reader.check();
    const cursor = this.document.reader.cursorFor(undefined);
    if (!cursor.find(label)) throw corrupt('a node is missing from its document');
    return cursor;
  }
}

const KEPT_LENGTH_MAX = 256;
