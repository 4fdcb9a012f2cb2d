import type { Label } from '../../dewey/label.ts';
import type { StoredLibrary } from '../../query/stored/library.ts';
import { StoredNode } from '../../query/stored/stored-node.ts';
import { loneNode, TreeBuilder } from '../../query/tree/builder.ts';
import { type MemoryNode, NO_ORIGIN } from '../../query/tree/memory-node.ts';
import { NODE, type NodeKind, type Origin } from '../../query/tree/node.ts';
import { XArray } from '../../query/values/array.ts';
import type { Atomic } from '../../query/values/atomic.ts';
import type { Sequence } from '../../query/values/items.ts';
import { MapBuilder } from '../../query/values/map.ts';
import { type Binding, NO_BINDINGS, type XmlName, xmlName } from '../../xml/model.ts';
import { ConstructedNode } from '../query/constructed-node.ts';
import { NodeCopy } from '../query/detached-node.ts';
import { QueryFunction } from '../query/results.ts';
import { unpackBoxed } from './boxed.ts';
import { type Piece, TAG } from './pieces.ts';

/** Reads what one `Packer` has written, a piece at a time. */
export class Unpacker {
  /** The roots of the trees in memory, by slot. */
  readonly trees: MemoryNode[];
  /** Only a job's input has stored nodes. */
  readonly #library: StoredLibrary | undefined;
  readonly #stack: unknown[] = [];
  readonly #longStrings: string[] = [];
  #parts = '';
  #builder = new TreeBuilder(NO_ORIGIN);
  #document: StoredNode | undefined;
  #lastCopy: NodeCopy | undefined;
  #names: XmlName[] = [];
  #piece: Piece = [];
  #at = 0;

  constructor(library: StoredLibrary | undefined, trees: readonly MemoryNode[] = []) {
    this.#library = library;
    this.trees = [...trees];
  }

  /** Adds the values that end in this piece to `values`. */
  read(piece: Piece, values: unknown[]): void {
    this.#piece = piece;
    this.#names = [];
    for (this.#at = 0; this.#at < piece.length; ) {
      const tag = this.#field<number>();
      if (tag >= TAG.startTree) this.#readEvent(tag);
      else if (tag >= TAG.primitive) this.#stack.push(this.#readValue(tag));
      else if (tag === TAG.yield) values.push(this.#stack.pop());
      else {
        this.#parts += this.#field<string>();
        if (tag === TAG.part) continue;
        this.#longStrings.push(this.#parts);
        this.#parts = '';
      }
    }
  }

  #readValue(tag: number): unknown {
    switch (tag) {
      case TAG.primitive:
        return this.#field();
      case TAG.string:
        return this.#string();
      case TAG.copy:
        return this.#copy();
      case TAG.constructed:
        return new ConstructedNode(this.#memoryNode(), undefined, this.#string());
      case TAG.memory:
        return this.#memoryNode();
      case TAG.stored:
        return this.#storedNode();
      case TAG.boxed:
        return unpackBoxed(this.#field(), this.#field(), this.#field());
      case TAG.function:
        return new QueryFunction(this.#field(), this.#field());
      case TAG.fill:
        return this.#filled();
      case TAG.seal: {
        const container = this.#stack.pop();
        return container instanceof MapBuilder ? container.build() : new XArray(container as Sequence[]);
      }
      default:
        return tag === TAG.map ? new Map() : tag === TAG.queryMap ? new MapBuilder() : [];
    }
  }

  #filled(): unknown {
    const members = this.#stack.splice(this.#stack.length - this.#field<number>());
    const container = this.#stack.pop() as unknown[] | Pick<MapBuilder, 'set'>;
    if (Array.isArray(container)) container.push(...members);
    else
      for (let at = 0; at < members.length; at += 2) container.set(members[at] as Atomic, members[at + 1] as Sequence);
    return container;
  }

  #readEvent(tag: number): void {
    const builder = this.#builder;
    if (tag === TAG.startElement) this.#startElement();
    else if (tag === TAG.endElement) builder.endElement();
    else if (tag === TAG.text) builder.text(this.#string());
    else if (tag === TAG.attribute) builder.attribute(this.#name(), this.#string());
    else if (tag === TAG.startTree) this.#builder = new TreeBuilder(this.#field());
    else if (tag === TAG.comment) builder.comment(this.#string());
    else if (tag === TAG.instruction) builder.processingInstruction(this.#field(), this.#string());
    else if (tag === TAG.startDocument) builder.startDocument(this.#field());
    else if (tag === TAG.endTree) {
      if (builder.nodes[0].kind === NODE.document) builder.endDocument();
      this.trees[this.#field<number>()] = builder.nodes[0];
    } else {
      const [slot, origin, prefix] = [this.#field<number>(), this.#field<Origin>(), this.#field<string | undefined>()];
      const name = prefix === undefined ? undefined : xmlName('', '', prefix);
      this.trees[slot] = loneNode(NODE.namespace, name, this.#field(), origin);
    }
  }

  #startElement(): void {
    const name = this.#name();
    const isAnyType = this.#field<boolean>();
    const length = this.#field<number>();
    const binding = (): Binding => ({ prefix: this.#field(), uri: this.#field() });
    this.#builder.startElement(name, length === 0 ? NO_BINDINGS : Array.from({ length }, binding), isAnyType);
  }

  #copy(): NodeCopy {
    const last = this.#lastCopy;
    this.#lastCopy = new NodeCopy(
      {
        document: this.#fieldLike(last?.document),
        nodeId: this.#field(),
        ref: this.#field(),
        kind: this.#fieldLike(last?.kind),
        name: this.#fieldLike(last?.name),
        value: this.#string(),
      },
      this.#string(),
    );
    return this.#lastCopy;
  }

  #memoryNode(): MemoryNode {
    let node = this.trees[this.#field<number>()];
    for (let left = this.#field<number>(); left > 0; left--) {
      const index = this.#field<number>();
      node = index < 0 ? node.attributes[~index] : node.children[index];
    }
    return node;
  }

  #storedNode(): StoredNode {
    const name = this.#field<string>();
    if (this.#document?.document.entry.name !== name) this.#document = this.#library?.document(name);
    const { document } = this.#document as StoredNode;
    const [label, kind] = [this.#field<Label>(), this.#field<NodeKind>()];
    return new StoredNode(document, label, kind, document.reader.trees.summary.get(this.#field()));
  }

  #name(): XmlName {
    const first = this.#field<number | string>();
    if (typeof first === 'number') return this.#names[first];
    const name = xmlName(first, this.#field(), this.#field());
    this.#names.push(name);
    return name;
  }

  #string(): string {
    const field = this.#field<string | null>();
    return field === null ? (this.#longStrings.shift() as string) : field;
  }

  /** Each string comes as a copy of its own. Keeping an equal one instead shortens the collector's pauses. */
  #fieldLike<Field>(known: Field | undefined): Field {
    const field = this.#field<Field>();
    return field === known ? (known as Field) : field;
  }

  #field<Field>(): Field {
    return this.#piece[this.#at++] as Field;
  }
}
