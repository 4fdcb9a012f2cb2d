/** Bit fields and exponential Golomb codes, high bit first (docs/format.md). */
import { NO_BYTES } from '../base/bytes.ts';
import { corrupt } from '../base/errors.ts';

/** So many bits can be read or written at any offset with 32-bit arithmetic. */
const WINDOW_BITS = 24;
const ZEROS_MAX = 40;

export function bitLength(value: number): number {
  return value < 2 ** 32 ? 32 - Math.clz32(value) : 64 - Math.clz32(value / 2 ** 32);
}

export class BitWriter {
  readonly bytes: Buffer;
  /** In bits. The rest of the last byte is zero. */
  length = 0;

  constructor(capacity: number) {
    this.bytes = Buffer.alloc(capacity);
  }

  cut(length: number): void {
    this.length = length;
    this.bytes[length >> 3] &= 0xff00 >> (length & 7);
  }

  field(value: number, width: number): void {
    if (width > WINDOW_BITS) {
      this.field(Math.floor(value / 2 ** WINDOW_BITS), width - WINDOW_BITS);
      this.field(value % 2 ** WINDOW_BITS, WINDOW_BITS);
      return;
    }
    const { bytes, length } = this;
    const at = length >> 3;
    const bits = value << (32 - width - (length & 7));
    bytes[at] |= bits >>> 24;
    bytes[at + 1] = bits >>> 16;
    bytes[at + 2] = bits >>> 8;
    bytes[at + 3] = bits;
    this.length = length + width;
  }

  code(value: number, order: number): void {
    const shifted = value + (1 << order);
    this.field(shifted, 2 * bitLength(shifted) - 1 - order);
  }
}

export class BitReader {
  bytes: Buffer = NO_BYTES;
  /** In bits. */
  position = 0;

  bit(): number {
    const { position } = this;
    this.position = position + 1;
    return (this.bytes[position >> 3] >> (7 - (position & 7))) & 1;
  }

  field(width: number): number {
    if (width > WINDOW_BITS) return this.field(width - WINDOW_BITS) * 2 ** WINDOW_BITS + this.field(WINDOW_BITS);
    const value = (this.#window() >>> 8) >> (WINDOW_BITS - width);
    this.position += width;
    return value;
  }

  code(order: number): number {
    const window = this.#window();
    const width = 2 * Math.clz32(window) + 1 + order;
    if (width > WINDOW_BITS) return this.#longCode(order);
    this.position += width;
    return (window >>> (32 - width)) - (1 << order);
  }

  #longCode(order: number): number {
    let zeros = 0;
    while (this.bit() === 0) if (++zeros > ZEROS_MAX) throw corrupt('the word index holds a number that is too long');
    this.position--;
    return this.field(zeros + 1 + order) - (1 << order);
  }

  #window(): number {
    const { bytes, position } = this;
    const at = position >> 3;
    return ((bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3]) << (position & 7);
  }
}
