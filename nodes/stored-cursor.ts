import { ByteReader, type ByteString, toByteString } from '../base/bytes.ts';
import type { Cursor } from '../btree/cursor.ts';
import { keyOf } from '../btree/entries.ts';
import type { Tree } from '../btree/tree.ts';
import { divisionLength } from '../dewey/division.ts';
import { BOUND, type Label } from '../dewey/label.ts';
import type { Path, Summary } from '../indexes/summary.ts';
import { readChain } from '../records/overflow.ts';
import { CODING, KIND, type Kind, RecordReader } from '../records/record.ts';
import { Scratch, type SymbolTables } from '../records/symbols.ts';
import type { Name } from '../records/vocabulary.ts';
import type { NodeCursor } from './node-cursor.ts';

export const NO_NAMES: readonly Name[] = [];
const SUBTREE_END = BOUND.subtreeEnd.charCodeAt(0);

interface NodeTrees {
  readonly nodes: Tree;
  readonly overflow: Tree;
  readonly symbolTables: SymbolTables;
  readonly summary: Summary;
}

const unpacked = new Scratch();
const unpackedRecord = new RecordReader();

/** Reads the nodes in a tree. A label or value is made only when it is asked for. */
export class StoredCursor implements NodeCursor {
  readonly entries: Cursor;
  readonly record = new RecordReader();
  readonly #trees: NodeTrees;
  readonly #summary: Summary;

  constructor(trees: NodeTrees) {
    this.entries = trees.nodes.cursor();
    this.#trees = trees;
    this.#summary = trees.summary;
  }

  seek(key: ByteString): boolean {
    return this.entries.seek(key) && this.#load();
  }

  seekIn(label: Label, bound: ByteString): boolean {
    return this.entries.seekIn(label, bound) && this.#load();
  }

  passSubtree(): boolean {
    return this.entries.seekExtended(SUBTREE_END) && this.#load();
  }

  seekBefore(key: ByteString): boolean {
    return this.entries.seekBefore(key) && this.#load();
  }

  find(label: Label): boolean {
    return this.entries.find(label) && this.#load();
  }

  next(): boolean {
    return this.entries.next() && this.#load();
  }

  isWithin(prefix: ByteString): boolean {
    return this.entries.isWithin(prefix);
  }

  get kind(): Kind {
    return this.record.kind;
  }

  get stamp(): number {
    return this.record.stamp;
  }

  label(above?: Label): Label {
    return above === undefined ? keyOf(this.entries) : this.entries.keyFrom(0, above);
  }

  level(): number {
    const { key, keyLength } = this.entries;
    let level = 0;
    for (let at = divisionLength(key[0]); at < keyLength; level += key[at - 1] & 1) at += divisionLength(key[at]);
    return level;
  }

  path(): Path {
    return this.#summary.get(this.record.pathId);
  }

  value(): string {
    return this.plainRecord().text();
  }

  /** The length of `payload`, found without reading a long one. */
  valueBytes(): number {
    return (this.record.coding & CODING.packed) === 0 ? this.record.payloadLength : this.plainRecord().payloadLength;
  }

  /** The value in UTF-8. It may share memory with a page. */
  payload(): Buffer {
    const { record } = this;
    if (record.isPlain) return record.payload();
    return record.coding === CODING.overflow ? this.#chain() : Buffer.from(this.#unpack(record).payload());
  }

  /** The record with its value at hand. It is good until this is next called, on any cursor. */
  plainRecord(): RecordReader {
    const { record } = this;
    // Only `payload` reads the pieces of a binary file, so that removing one does not.
    if (record.isPlain || record.kind === KIND.piece) return record;
    if (record.coding !== CODING.overflow) return this.#unpack(record);
    // A reader of its own, so that nothing holds on to a long value.
    return new RecordReader().becomePlain(record, this.#chain(), record.payloadLength);
  }

  bindings(): readonly Name[] {
    if (this.record.payloadLength === 0 || this.record.kind !== KIND.element) return NO_NAMES;
    const names: Name[] = [];
    for (const reader = new ByteReader(this.payload()); !reader.done; ) {
      names.push(this.#summary.vocabulary.get(reader.varint()));
    }
    return names;
  }

  #chain(): Buffer {
    return readChain(this.#trees.overflow, this.label(), this.record.payloadLength);
  }

  #unpack(record: RecordReader): RecordReader {
    const { key } = this.entries;
    const table = this.#trees.symbolTables.of(toByteString(key, 0, divisionLength(key[0])));
    const length = record.overflows
      ? table.unpack(this.#chain(), 0, record.payloadLength, unpacked)
      : table.unpack(record.bytes, record.payloadStart, record.payloadLength, unpacked);
    return unpackedRecord.becomePlain(record, unpacked.bytes, length);
  }

  #load(): true {
    const { entries } = this;
    this.record.read(entries.bytes, entries.valueStart, entries.valueLength);
    return true;
  }
}
