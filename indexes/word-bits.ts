/** Bit fields and exponential Golomb codes, high bit first (docs/format.md). They are moved four bytes at a time. */
import { corrupt } from '../base/errors.ts';

/** So many bits can be read or written at any offset with 32-bit arithmetic. */
export const WINDOW_BITS = 25;
const WINDOW_BYTES = 4;
const ZEROS_MAX = 40;
/** A number that is seldom large is a field of this width, and if that is full, a code for the rest. */
export const SMALL_BITS = 3;
export const SMALL_FULL = 7;

export function bitLength(value: number): number {
  return value < 2 ** 32 ? 32 - Math.clz32(value) : 64 - Math.clz32(value / 2 ** 32);
}

export function viewOf(bytes: Buffer): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

// The readers keep no position and leave long codes to their callers, so that they are small enough to be inlined.

/** Its highest bits are those from bit number `at` on. */
export function windowAt(view: DataView, at: number): number {
  return view.getInt32(at >> 3) << (at & 7);
}

export function fieldAt(view: DataView, at: number, width: number): number {
  if (width <= WINDOW_BITS) return (windowAt(view, at) >>> (32 - WINDOW_BITS)) >> (WINDOW_BITS - width);
  const high = width - WINDOW_BITS;
  return fieldAt(view, at, high) * 2 ** WINDOW_BITS + fieldAt(view, at + high, WINDOW_BITS);
}

/** How many bits the code at the start of a window has. If that is more than `WINDOW_BITS`, see `longCodeBitsAt`. */
export function codeBits(window: number, order: number): number {
  return 2 * Math.clz32(window) + 1 + order;
}

export function codeIn(window: number, bits: number, order: number): number {
  return (window >>> (32 - bits)) - (1 << order);
}

export function longCodeBitsAt(view: DataView, at: number, order: number): number {
  let zeros = Math.clz32(windowAt(view, at));
  if (zeros >= WINDOW_BITS) zeros = WINDOW_BITS + Math.clz32(windowAt(view, at + WINDOW_BITS));
  if (zeros > ZEROS_MAX) throw corrupt('the word index holds a number that is too long');
  return 2 * zeros + 1 + order;
}

export function longCodeAt(view: DataView, at: number, order: number): number {
  return fieldAt(view, at, longCodeBitsAt(view, at, order)) - (1 << order);
}

export class BitWriter {
  readonly bytes: Buffer;
  /** In bits. */
  length = 0;
  readonly #view: DataView;
  /** Its lowest bits are those of the last byte, which the next field writes again. */
  #last = 0;

  constructor(capacity: number) {
    this.bytes = Buffer.alloc(capacity + WINDOW_BYTES);
    this.#view = viewOf(this.bytes);
  }

  /** Goes on after the first byte, which is left to the caller. */
  restart(): void {
    this.length = 8;
  }

  /** Puts zeros after the first `length` bits, and gives the number of their bytes. */
  cut(length: number): number {
    this.bytes[length >> 3] &= 0xff00 >> (length & 7);
    return (length + 7) >> 3;
  }

  field(value: number, width: number): void {
    if (width > WINDOW_BITS) {
      this.#longField(value, width);
      return;
    }
    const { length } = this;
    const bits = (this.#last << width) | value;
    this.#view.setInt32(length >> 3, bits << (32 - (length & 7) - width));
    this.#last = bits & 0x7f;
    this.length = length + width;
  }

  code(value: number, order: number): void {
    const shifted = value + (1 << order);
    this.field(shifted, 2 * bitLength(shifted) - 1 - order);
  }

  small(value: number): void {
    this.field(Math.min(value, SMALL_FULL), SMALL_BITS);
    if (value >= SMALL_FULL) this.code(value - SMALL_FULL, 0);
  }

  #longField(value: number, width: number): void {
    this.field(Math.floor(value / 2 ** WINDOW_BITS), width - WINDOW_BITS);
    this.field(value % 2 ** WINDOW_BITS, WINDOW_BITS);
  }
}
