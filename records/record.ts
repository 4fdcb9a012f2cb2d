/** The record codec (docs/format.md). A record says what a node is; its label is its key. */
import { ByteReader, type ByteWriter, decodeUtf8, NO_BYTES } from '../base/bytes.ts';
import { corrupt } from '../base/errors.ts';

export const KIND = { document: 0, element: 1, attribute: 2, text: 3, comment: 4, instruction: 5, piece: 6 } as const;
export type Kind = (typeof KIND)[keyof typeof KIND];

/** The public names of the kinds, by number. */
const KIND_NAMES = ['document', 'element', 'attribute', 'text', 'comment', 'processing-instruction'] as const;
export type NodeKind = (typeof KIND_NAMES)[number];

export function kindName(kind: Kind): NodeKind {
  if (kind === KIND.piece) throw corrupt('a document holds a piece of a binary file');
  return KIND_NAMES[kind];
}

/** How a payload is stored, as bits of the first byte. One that is packed may overflow too. */
export const CODING = { plain: 0, overflow: 0x08, packed: 0x10 } as const;

const HEAD = { kindMask: 0x07, codingMask: 0x18, stamped: 0x20, unassigned: 0x40 } as const;
const INDENT = { mark: 0x80, tabs: 0x40, countMax: 0x3f } as const;

/** By the low seven bits of an indent record. */
const INDENTS = Array.from(
  { length: INDENT.mark },
  (_, code) => `\n${(code & INDENT.tabs ? '\t' : ' ').repeat(code & INDENT.countMax)}`,
);

const INDENT_BYTES = [' ', '\t'].map((blank) => Buffer.from(`\n${blank.repeat(INDENT.countMax)}`));

export function hasPath(kind: Kind): boolean {
  return kind === KIND.element || kind === KIND.attribute;
}

/** Writes all that comes before the payload. Stamp 0 is none. */
export function writeHead(
  out: ByteWriter,
  kind: Kind,
  stamp: number,
  pathId: number,
  coding: number = CODING.plain,
): void {
  out.byte(kind | coding | (stamp === 0 ? 0 : HEAD.stamped));
  if (stamp !== 0) out.varint(stamp);
  if (hasPath(kind)) out.varint(pathId);
}

/** A whole record with a string for its payload. */
export function writeRecord(out: ByteWriter, kind: Kind, stamp: number, pathId: number, value: string): void {
  const indent = kind === KIND.text && stamp === 0 ? indentCode(value) : 0;
  if (indent !== 0) {
    out.byte(indent);
    return;
  }
  writeHead(out, kind, stamp, pathId);
  out.utf8(value);
}

/** The record that stands in the tree for `record` once its payload is in the overflow tree. */
export function writeStub(out: ByteWriter, record: RecordReader): void {
  writeHead(out, record.kind, record.stamp, record.pathId, record.coding | CODING.overflow);
  out.varint(record.payloadLength);
}

function indentCode(text: string): number {
  const count = text.length - 1;
  if (count > INDENT.countMax || text.charCodeAt(0) !== 0x0a) return 0;
  if (count === 0) return INDENT.mark;
  const blank = text.charCodeAt(1);
  if (blank !== 0x20 && blank !== 0x09) return 0;
  for (let index = 2; index <= count; index++) if (text.charCodeAt(index) !== blank) return 0;
  return INDENT.mark | (blank === 0x09 ? INDENT.tabs : 0) | count;
}

/** Takes a record apart without copying it. One reader serves many records. */
export class RecordReader {
  kind: Kind = KIND.document;
  stamp = 0;
  pathId = 0;
  coding: number = CODING.plain;
  bytes: Buffer = NO_BYTES;
  payloadStart = 0;
  /** As it is stored: in the record or in the overflow tree, packed or not. */
  payloadLength = 0;
  #indent = 0;
  readonly #reader = new ByteReader();

  /** Whether `bytes` holds the payload as it is. Any other is read through a `StoredCursor`. */
  get isPlain(): boolean {
    return this.coding === CODING.plain;
  }

  get overflows(): boolean {
    return (this.coding & CODING.overflow) !== 0;
  }

  get isIndent(): boolean {
    return this.#indent !== 0;
  }

  read(bytes: Buffer, start: number, length: number): this {
    const reader = this.#reader;
    reader.reset(bytes, start, start + length);
    const head = reader.byte();
    if (head >= INDENT.mark) return this.#readIndent(head);
    const kind = head & HEAD.kindMask;
    if (kind > KIND.piece || (head & HEAD.unassigned) !== 0) throw corrupt('a record is of no known kind');
    this.#indent = 0;
    this.kind = kind as Kind;
    this.stamp = (head & HEAD.stamped) === 0 ? 0 : reader.varint();
    this.pathId = hasPath(this.kind) ? reader.varint() : 0;
    if (this.pathId === 0 && hasPath(this.kind)) throw corrupt('a record lacks its path');
    this.coding = head & HEAD.codingMask;
    this.payloadLength = this.overflows ? reader.varint() : reader.end - reader.position;
    this.payloadStart = reader.position;
    this.bytes = bytes;
    return this;
  }

  /** Becomes the plain form of `record`, whose value is the start of `bytes`. */
  becomePlain(record: RecordReader, bytes: Buffer, length: number): this {
    this.kind = record.kind;
    this.stamp = record.stamp;
    this.pathId = record.pathId;
    this.#indent = 0;
    return this.#setPayload(bytes, length);
  }

  /** The payload of a plain record, as text. */
  text(): string {
    if (this.#indent !== 0) return INDENTS[this.#indent - INDENT.mark];
    return decodeUtf8(this.bytes, this.payloadStart, this.payloadStart + this.payloadLength);
  }

  /** The payload of a plain record. It shares memory with the record. */
  payload(): Buffer {
    return this.bytes.subarray(this.payloadStart, this.payloadStart + this.payloadLength);
  }

  #readIndent(head: number): this {
    this.#indent = head;
    this.kind = KIND.text;
    this.stamp = 0;
    this.pathId = 0;
    return this.#setPayload(INDENT_BYTES[(head & INDENT.tabs) === 0 ? 0 : 1], 1 + (head & INDENT.countMax));
  }

  #setPayload(bytes: Buffer, length: number): this {
    this.coding = CODING.plain;
    this.bytes = bytes;
    this.payloadStart = 0;
    this.payloadLength = length;
    return this;
  }
}
