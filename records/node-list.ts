/** Nodes in label order with their payloads inline: the form in which they travel in the log. */
import { ByteReader, type ByteWriter, copyBytes, writeByteString } from '../base/bytes.ts';
import { corrupt } from '../base/errors.ts';
import { type Entries, withRoom } from '../btree/entries.ts';
import type { Label } from '../dewey/label.ts';

export function addToList(list: ByteWriter, key: Uint8Array, keyLength: number, record: ByteWriter): void {
  addEntryToList(list, key, keyLength, record.bytes, 0, record.length);
}

/** A list can carry any entries. */
export function addEntryToList(
  list: ByteWriter,
  key: Uint8Array,
  keyLength: number,
  value: Uint8Array,
  start: number,
  length: number,
): void {
  list.varint(keyLength);
  list.copy(key, 0, keyLength);
  list.varint(length);
  list.copy(value, start, length);
}

let labelBytes: Buffer = Buffer.alloc(64);

export function addLabelToList(list: ByteWriter, label: Label, record: ByteWriter): void {
  labelBytes = withRoom(labelBytes, label.length);
  addToList(list, labelBytes, writeByteString(label, labelBytes, 0), record);
}

export class NodeListReader implements Entries {
  key: Buffer = Buffer.allocUnsafe(48);
  keyLength = 0;
  bytes: Buffer;
  valueStart = 0;
  valueLength = 0;
  valid = false;
  readonly #reader: ByteReader;

  /** It stands before the first node until `next` is called. */
  constructor(list: Buffer) {
    this.bytes = list;
    this.#reader = new ByteReader(list);
  }

  next(): boolean {
    const reader = this.#reader;
    this.valid = !reader.done;
    if (!this.valid) return false;
    this.keyLength = reader.varint();
    if (this.keyLength === 0) throw corrupt('a logged node has no label');
    const keyStart = reader.skip(this.keyLength);
    this.key = withRoom(this.key, this.keyLength);
    copyBytes(reader.bytes, keyStart, this.keyLength, this.key, 0);
    this.bytes = reader.bytes;
    this.valueLength = reader.varint();
    this.valueStart = reader.skip(this.valueLength);
    return true;
  }
}
