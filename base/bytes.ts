import { corrupt } from './errors.ts';

/**
 * Bytes held one to a character. Such strings compare in byte order with `<`, are cheap to slice,
 * and serve as `Map` keys, which is all that labels and tree keys need.
 */
export type ByteString = string;

export const NO_BYTES: Buffer = Buffer.alloc(0);

/** Below these lengths a loop beats a call into Node. */
const SHORT_STRING = 24;
const SHORT_COPY = 32;
export const VARINT_BYTES_MAX = 8;

export function toByteString(bytes: Buffer, start: number, end: number): ByteString {
  const { fromCharCode } = String;
  switch (end - start) {
    case 0:
      return '';
    case 1:
      return fromCharCode(bytes[start]);
    case 2:
      return fromCharCode(bytes[start], bytes[start + 1]);
    case 3:
      return fromCharCode(bytes[start], bytes[start + 1], bytes[start + 2]);
    case 4:
      return fromCharCode(bytes[start], bytes[start + 1], bytes[start + 2], bytes[start + 3]);
    default:
      if (!(end - start <= 12 && end > start)) return bytes.toString('latin1', start, end);
      return (
        fromCharCode(bytes[start], bytes[start + 1], bytes[start + 2], bytes[start + 3]) +
        toByteString(bytes, start + 4, end)
      );
  }
}

export function writeByteString(text: ByteString, target: Uint8Array, at: number): number {
  for (let index = 0; index < text.length; index++) target[at + index] = text.charCodeAt(index);
  return at + text.length;
}

export function laterOf(left: ByteString, right: ByteString): ByteString {
  if (left > right) return left;
  return right;
}

export function utf8ByteString(text: string): ByteString {
  return Buffer.from(text).toString('latin1');
}

export function decodeUtf8(bytes: Buffer, start: number, end: number): string {
  if (end - start <= 12) {
    let bits = 0;
    for (let at = start; at < end; at++) bits |= bytes[at];
    if (bits < 0x80) return toByteString(bytes, start, end);
  }
  return bytes.toString('utf8', start, end);
}

export function copyBytes(source: Uint8Array, start: number, length: number, target: Uint8Array, at: number): number {
  if (length > SHORT_COPY) target.set(new Uint8Array(source.buffer, source.byteOffset + start, length), at);
  else for (let index = 0; index < length; index++) target[at + index] = source[start + index];
  return at + length;
}

export function compareBytes(
  left: Uint8Array,
  leftStart: number,
  leftLength: number,
  right: Uint8Array,
  rightLength: number,
): number {
  const shorter = Math.min(leftLength, rightLength);
  for (let index = 0; index < shorter; index++) {
    const difference = left[leftStart + index] - right[index];
    if (difference !== 0) return difference;
  }
  return leftLength - rightLength;
}

export function readUint16(bytes: Uint8Array, at: number): number {
  return bytes[at] | (bytes[at + 1] << 8);
}

export function writeUint16(bytes: Uint8Array, at: number, value: number): void {
  bytes[at] = value;
  bytes[at + 1] = value >>> 8;
}

export function readUint32(bytes: Uint8Array, at: number): number {
  return (readUint16(bytes, at) | (readUint16(bytes, at + 2) << 16)) >>> 0;
}

export function writeUint32(bytes: Uint8Array, at: number, value: number): void {
  writeUint16(bytes, at, value);
  writeUint16(bytes, at + 2, value >>> 16);
}

export function readUint48(bytes: Uint8Array, at: number): number {
  const high = readUint16(bytes, at + 4);
  return high === 0 ? readUint32(bytes, at) : readUint32(bytes, at) + high * 2 ** 32;
}

export function writeUint48(bytes: Uint8Array, at: number, value: number): void {
  writeUint32(bytes, at, value);
  writeUint16(bytes, at + 4, Math.floor(value / 2 ** 32));
}

export function writeVarint(bytes: Uint8Array, at: number, value: number): number {
  let position = at;
  let rest = value;
  while (rest >= 0x80) {
    bytes[position++] = (rest & 0x7f) | 0x80;
    rest = Math.floor(rest / 0x80);
  }
  bytes[position++] = rest;
  return position;
}

/** A growing buffer. `bytes` is replaced when it grows, so read it after writing. */
export class ByteWriter {
  bytes: Buffer;
  length = 0;

  constructor(capacity = 128) {
    this.bytes = Buffer.allocUnsafe(capacity);
  }

  reserve(more: number): void {
    if (this.length + more <= this.bytes.length) return;
    const larger = Buffer.allocUnsafe(Math.max(this.length + more + 64, this.bytes.length * 2));
    copyBytes(this.bytes, 0, this.length, larger, 0);
    this.bytes = larger;
  }

  byte(value: number): void {
    this.reserve(1);
    this.bytes[this.length++] = value;
  }

  uint32(value: number): void {
    this.reserve(4);
    writeUint32(this.bytes, this.length, value);
    this.length += 4;
  }

  varint(value: number): void {
    this.reserve(VARINT_BYTES_MAX);
    this.length = writeVarint(this.bytes, this.length, value);
  }

  copy(source: Uint8Array, start: number, length: number): void {
    this.reserve(length);
    this.length = copyBytes(source, start, length, this.bytes, this.length);
  }

  /** UTF-8 with no length before it. */
  utf8(text: string): void {
    const count = text.length;
    this.reserve(count > 0x10000 ? Buffer.byteLength(text) : count * 3);
    const { bytes, length } = this;
    if (count <= SHORT_STRING) {
      let bits = 0;
      for (let index = 0; index < count; index++) {
        const code = text.charCodeAt(index);
        bits |= code;
        bytes[length + index] = code;
      }
      if (bits < 0x80) {
        this.length += count;
        return;
      }
    }
    this.length += bytes.write(text, length);
  }

  string(text: string): void {
    this.varint(Buffer.byteLength(text));
    this.utf8(text);
  }

  /** What has been written. It shares memory with the writer. */
  view(): Buffer {
    return this.bytes.subarray(0, this.length);
  }
}

/** Reads stored bytes, and reports `CORRUPT` rather than run past their end. */
export class ByteReader {
  bytes: Buffer;
  position: number;
  end: number;

  constructor(bytes: Buffer = NO_BYTES, start = 0, end = bytes.length) {
    this.bytes = bytes;
    this.position = start;
    this.end = end;
  }

  reset(bytes: Buffer, start: number, end: number): void {
    this.bytes = bytes;
    this.position = start;
    this.end = end;
  }

  get done(): boolean {
    return this.position >= this.end;
  }

  /** Steps over `length` bytes, and gives their start. */
  skip(length: number): number {
    const start = this.position;
    if (!(start + length <= this.end)) throw corrupt('a record is cut short');
    this.position = start + length;
    return start;
  }

  byte(): number {
    return this.bytes[this.skip(1)];
  }

  uint32(): number {
    return readUint32(this.bytes, this.skip(4));
  }

  varint(): number {
    let byte = this.byte();
    let value = byte & 0x7f;
    for (let scale = 0x80; byte >= 0x80; scale *= 0x80) {
      if (scale > 2 ** 42) throw corrupt('a number is too long');
      byte = this.byte();
      value += (byte & 0x7f) * scale;
    }
    return value;
  }

  string(): string {
    const start = this.skip(this.varint());
    return decodeUtf8(this.bytes, start, this.position);
  }
}
