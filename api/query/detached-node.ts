import { invalidArgument } from '../../base/errors.ts';
import type { NodeKind } from '../../records/record.ts';
import { escapeAttribute, escapeText } from '../../xml/escape.ts';
import { xml } from '../../xml/fragment.ts';
import type { XmlSink } from '../../xml/model.ts';
import { buildObject, type ToObjectOptions, type XmlObject } from '../to-object.ts';

/** All that a detached node says of itself, but for its XML. It is plain data. */
export interface NodeFacts<Id extends string | null = string | null> {
  /** The name of its document. Like `nodeId` and `ref`, it is `null` for a node that the query made. */
  readonly document: Id;
  readonly nodeId: Id;
  readonly ref: Id;
  /** Only a query can make a namespace node. */
  readonly kind: NodeKind | 'namespace';
  /** The name as written, with its prefix; a processing instruction's target; `null` for other nodes. */
  readonly name: string | null;
  /** The string value: for an element or a document, all the text below it. */
  readonly value: string;
}

/** A node in a query's result that needs no snapshot or transaction, and so stays good for ever. */
export abstract class DetachedNode<Id extends string | null = string | null> implements NodeFacts<Id> {
  declare readonly document: Id;
  declare readonly nodeId: Id;
  declare readonly ref: Id;
  declare readonly kind: NodeKind | 'namespace';
  declare readonly name: string | null;
  declare readonly value: string;

  /** @internal */
  constructor(facts: NodeFacts<Id>) {
    this.document = facts.document;
    this.nodeId = facts.nodeId;
    this.ref = facts.ref;
    this.kind = facts.kind;
    this.name = facts.name;
    this.value = facts.value;
  }

  /** Its XML. An element comes with the namespace declarations that are in scope. */
  abstract toString(): string;

  /** An element's or document's content as plain data: attributes as `@name`, children by name, text as `#text`. */
  toObject<Shape = XmlObject>(options?: ToObjectOptions): Shape {
    if (this.kind !== 'element' && this.kind !== 'document') {
      throw invalidArgument(`toObject is for elements and documents. Read the value of this ${this.kind} node.`);
    }
    return buildObject(options, (sink) => this.emit(sink)) as Shape;
  }

  /** @internal Not for an attribute or a namespace node. */
  abstract emit(sink: XmlSink): void;
}

/** A stored node as it was when the query read it. */
export class NodeCopy extends DetachedNode<string> {
  readonly #markup: string | undefined;

  /** An attribute, a text, and an element with nothing but text and no namespaces need no `markup`. */
  constructor(facts: NodeFacts<string>, markup: string | undefined) {
    super(facts);
    this.#markup = markup;
  }

  get markup(): string | undefined {
    return this.#markup;
  }

  toString(): string {
    if (this.#markup !== undefined) return this.#markup;
    const { kind, name, value } = this;
    if (kind === 'attribute') return `${name}="${escapeAttribute(value)}"`;
    if (kind === 'text') return escapeText(value);
    return value === '' ? `<${name}/>` : `<${name}>${escapeText(value)}</${name}>`;
  }

  emit(sink: XmlSink): void {
    if (this.kind === 'text') sink.text(this.value);
    else xml.parse(this.toString()).emit(new Map(), sink);
  }
}
