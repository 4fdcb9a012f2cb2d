import { ByteReader, type ByteString } from '../base/bytes.ts';
import type { Cursor } from '../btree/cursor.ts';
import { keyOf } from '../btree/entries.ts';
import type { Tree } from '../btree/tree.ts';
import { divisionLength } from '../dewey/division.ts';
import { BOUND, type Label } from '../dewey/label.ts';
import type { Path, Summary } from '../indexes/summary.ts';
import { readChain } from '../records/overflow.ts';
import { KIND, type Kind, RecordReader } from '../records/record.ts';
import type { Name } from '../records/vocabulary.ts';
import type { NodeCursor } from './node-cursor.ts';

export const NO_NAMES: readonly Name[] = [];
const SUBTREE_END = BOUND.subtreeEnd.charCodeAt(0);

/** Reads the nodes in a tree. A label or value is made only when it is asked for. */
export class StoredCursor implements NodeCursor {
  readonly entries: Cursor;
  readonly record = new RecordReader();
  readonly #overflow: Tree;
  readonly #summary: Summary;

  constructor(nodes: Tree, overflow: Tree, summary: Summary) {
    this.entries = nodes.cursor();
    this.#overflow = overflow;
    this.#summary = summary;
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
    return this.record.overflows ? this.payload().toString() : this.record.text();
  }

  /** It may share memory with a page. */
  payload(): Buffer {
    const { record } = this;
    return record.overflows ? readChain(this.#overflow, this.label(), record.payloadLength) : record.payload();
  }

  /** The record, with a long value read into it. */
  inlined(): RecordReader {
    const { record } = this;
    if (record.overflows && record.kind !== KIND.piece) record.inline(this.payload());
    return record;
  }

  bindings(): readonly Name[] {
    if (this.record.payloadLength === 0 || this.record.kind !== KIND.element) return NO_NAMES;
    const names: Name[] = [];
    for (const reader = new ByteReader(this.payload()); !reader.done; ) {
      names.push(this.#summary.vocabulary.get(reader.varint()));
    }
    return names;
  }

  #load(): true {
    const { entries } = this;
    this.record.read(entries.bytes, entries.valueStart, entries.valueLength);
    return true;
  }
}
