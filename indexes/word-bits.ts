/** Bit fields and exponential Golomb codes, high bit first (docs/format.md). */
import { NO_BYTES } from '../base/bytes.ts';
import { corrupt } from '../base/errors.ts';

/** So many bits can be read or written at any offset with 32-bit arithmetic. */
const WINDOW_BITS = 24;
const ZEROS_MAX = 40;
/** A number that is seldom large: a field, and if that is full, a code for the rest. */
const SMALL = { width: 3, escape: 7 } as const;

export function bitLength(value: number): number {
  return value < 2 ** 32 ? 32 - Math.clz32(value) : 64 - Math.clz32(value / 2 ** 32);
}

export class BitWriter {
  readonly bytes: Buffer;
  /** In bits. */
  length = 0;
  /** Its lowest bits are those of the last byte, which is not stored until it is whole or `cut`. */
  #last = 0;

  constructor(capacity: number) {
    this.bytes = Buffer.alloc(capacity);
  }

  /** Goes on after the first byte, which is left to the caller. */
  restart(): void {
    this.length = 8;
  }

  /** Makes the first `length` bits ready to be read, with zeros after them, and gives the number of their bytes. */
  cut(length: number): number {
    this.bytes[this.length >> 3] = this.#last << (8 - (this.length & 7));
    this.bytes[length >> 3] &= 0xff00 >> (length & 7);
    return (length + 7) >> 3;
  }

  field(value: number, width: number): void {
    if (width > WINDOW_BITS) {
      this.#longField(value, width);
      return;
    }
    const { bytes, length } = this;
    const bits = (this.#last << width) | value;
    let at = length >> 3;
    for (let held = (length & 7) + width; held >= 8; held -= 8) bytes[at++] = bits >> (held - 8);
    this.#last = bits & 0x7f;
    this.length = length + width;
  }

  code(value: number, order: number): void {
    const shifted = value + (1 << order);
    this.field(shifted, 2 * bitLength(shifted) - 1 - order);
  }

  small(value: number): void {
    this.field(Math.min(value, SMALL.escape), SMALL.width);
    if (value >= SMALL.escape) this.code(value - SMALL.escape, 0);
  }

  #longField(value: number, width: number): void {
    this.field(Math.floor(value / 2 ** WINDOW_BITS), width - WINDOW_BITS);
    this.field(value % 2 ** WINDOW_BITS, WINDOW_BITS);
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

  small(): number {
    const value = this.field(SMALL.width);
    return value < SMALL.escape ? value : value + this.code(0);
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
