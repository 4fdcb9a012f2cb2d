import { writeByteString } from '../base/bytes.ts';
import { limitError, limits } from '../base/limits.ts';
import { DIVISION_BYTES_MAX, writeDivision } from '../dewey/division.ts';
import { FIRST_DIVISION } from '../dewey/label.ts';
import type { Path } from '../indexes/summary.ts';
import { beginInList, endInList } from '../records/node-list.ts';
import { KIND, type Kind, writeHead, writeRecord } from '../records/record.ts';
import type { Binding, Prolog, XmlName, XmlSink } from '../xml/model.ts';
import { encodeProlog } from './emitter.ts';
import { joinInstruction } from './node-cursor.ts';
import type { PendingDocument } from './pending-document.ts';
import type { Store } from './store.ts';
import { labelBytesMax } from './trees.ts';

const LAST_PATHS_MAX = 4096;

export function labelLimitError(limit: number): Error {
  const remedy = 'Very deep nesting with many siblings at each level makes labels long.';
  return limitError("the length in bytes of a node's label", limit, remedy);
}

export function checkValueSize(value: string): void {
  if (value.length * 3 <= limits.valueBytes || Buffer.byteLength(value) <= limits.valueBytes) return;
  throw limitError('the size in bytes of one value', limits.valueBytes, 'Store it with putBinary, or split it.');
}

/** Labels the nodes of a document as they are parsed, and turns them into records. It allocates nothing per node. */
export class Loader implements XmlSink {
  readonly #document: PendingDocument;
  readonly #labelBytesMax: number;
  /** The label of the last node. Each open element's label is a prefix of it. */
  #key: Buffer = Buffer.allocUnsafe(128);
  /** Of the innermost open element, or the document node. */
  #path: Path;
  #labelLength: number;
  #nextChild = FIRST_DIVISION;
  #nextAttribute = FIRST_DIVISION;
  /** The label length and next child of each node around that one. */
  readonly #outer: number[] = [];
  /** A name mostly comes again on the path where it last was (SINK-4). */
  readonly #lastPaths = new Map<XmlName, Path>();

  constructor(store: Store, document: PendingDocument) {
    this.#document = document;
    this.#labelBytesMax = labelBytesMax(store.pager.pageBytes);
    this.#path = store.summary.root;
    this.#labelLength = writeByteString(document.label, this.#key, 0);
  }

  startDocument(prolog: Prolog): void {
    this.#addValue(KIND.document, this.#labelLength, 0, encodeProlog(prolog));
  }

  startElement(name: XmlName, bindings: readonly Binding[]): void {
    const { claims, list } = this.#document;
    const path = this.#pathTo(KIND.element, name);
    const length = this.#childLabel();
    const start = this.#begin(length);
    writeHead(list, KIND.element, 0, path.id);
    for (let index = 0; index < bindings.length; index++) list.varint(claims.binding(bindings[index]).id);
    endInList(list, start);
    this.#outer.push(this.#labelLength, this.#nextChild);
    this.#path = path;
    this.#labelLength = length;
    this.#nextChild = FIRST_DIVISION;
    this.#nextAttribute = FIRST_DIVISION;
    // Room for the attribute root and one division.
    if (length + 1 + DIVISION_BYTES_MAX > this.#key.length)
      this.#key = Buffer.concat([this.#key], 2 * this.#key.length);
  }

  attribute(name: XmlName, value: string): void {
    const path = this.#pathTo(KIND.attribute, name);
    this.#key[this.#labelLength] = 1;
    this.#addValue(
      KIND.attribute,
      writeDivision(this.#key, this.#labelLength + 1, this.#nextAttribute),
      path.id,
      value,
    );
    this.#nextAttribute += 2;
  }

  endElement(): void {
    this.#path = this.#path.parent as Path;
    this.#nextChild = this.#outer.pop() as number;
    this.#labelLength = this.#outer.pop() as number;
  }

  text(value: string): void {
    this.#addValue(KIND.text, this.#childLabel(), 0, value);
  }

  comment(value: string): void {
    this.#addValue(KIND.comment, this.#childLabel(), 0, value);
  }

  processingInstruction(target: string, data: string): void {
    this.#addValue(KIND.instruction, this.#childLabel(), 0, joinInstruction(target, data));
  }

  /** The next piece of a binary file. */
  piece(bytes: Uint8Array): void {
    const { list } = this.#document;
    const start = this.#begin(this.#childLabel());
    writeHead(list, KIND.piece, 0, 0);
    list.copy(bytes, 0, bytes.length);
    endInList(list, start);
  }

  #pathTo(kind: Kind, name: XmlName): Path {
    const last = this.#lastPaths.get(name);
    if (last !== undefined && last.parent === this.#path && last.kind === kind) return last;
    const path = this.#document.claims.path(this.#path, kind, name);
    if (this.#lastPaths.size === LAST_PATHS_MAX) this.#lastPaths.clear();
    this.#lastPaths.set(name, path);
    return path;
  }

  #childLabel(): number {
    const length = writeDivision(this.#key, this.#labelLength, this.#nextChild);
    this.#nextChild += 2;
    return length;
  }

  #addValue(kind: Kind, labelLength: number, pathId: number, value: string): void {
    checkValueSize(value);
    const { list } = this.#document;
    const start = this.#begin(labelLength);
    writeRecord(list, kind, 0, pathId, value);
    endInList(list, start);
  }

  #begin(labelLength: number): number {
    if (labelLength > this.#labelBytesMax) throw labelLimitError(this.#labelBytesMax);
    return beginInList(this.#document.list, this.#key, labelLength);
  }
}
