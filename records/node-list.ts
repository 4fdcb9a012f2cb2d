/** Nodes in label order with their payloads inline: the form in which they travel in the log. */
import {
  ByteReader,
  type ByteWriter,
  copyBytes,
  VARINT_BYTES_MAX,
  writeByteString,
  writeVarint,
} from '../base/bytes.ts';
import { corrupt } from '../base/errors.ts';
import { type Entries, withRoom } from '../btree/entries.ts';
import type { Label } from '../dewey/label.ts';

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

/** Writes a node's label. Its record is written to the list next, and starts at the place that this gives. */
export function beginInList(list: ByteWriter, key: Uint8Array, keyLength: number): number {
  list.reserve(keyLength + 2 * VARINT_BYTES_MAX);
  const { bytes } = list;
  list.length = copyBytes(key, 0, keyLength, bytes, writeVarint(bytes, list.length, keyLength)) + 1;
  return list.length;
}

/** One byte was left for the record's length, and the record moves up if that takes more. */
export function endInList(list: ByteWriter, start: number): void {
  const length = list.length - start;
  let more = 0;
  for (let rest = length; rest >= 0x80; rest >>>= 7) more++;
  if (more > 0) {
    list.reserve(more);
    list.bytes.copyWithin(start + more, start, list.length);
    list.length += more;
  }
  writeVarint(list.bytes, start - 1, length);
}

let labelBytes: Buffer = Buffer.alloc(64);

export function addLabelToList(list: ByteWriter, label: Label, record: ByteWriter): void {
  labelBytes = withRoom(labelBytes, label.length);
  addEntryToList(list, labelBytes, writeByteString(label, labelBytes, 0), record.bytes, 0, record.length);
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
