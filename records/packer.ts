import { NO_BYTES } from '../base/bytes.ts';
import { ESCAPE, SYMBOL_BYTES, type SymbolTable } from './symbols.ts';

/** Symbols of at least this many bytes are found by a hash of that many, and a slot holds one symbol. */
export const HASHED_BYTES = 3;
const SLOT_BITS = 12;

export function slotOf(firstHalf: number): number {
  return Math.imul(firstHalf & 0xffffff, 0x9e3779b1) >>> (32 - SLOT_BITS);
}

function maskOf(bytes: number): number {
  return bytes >= 4 ? -1 : (1 << (8 * Math.max(0, bytes))) - 1;
}

/** Packs a value by taking the longest symbol at each place. */
export class Packer {
  readonly table: SymbolTable;
  readonly #long = new Uint8Array(1 << SLOT_BITS).fill(ESCAPE);
  /** By the next two bytes: the symbol of both, or else that of the first. */
  readonly #short = new Uint8Array(1 << 16).fill(ESCAPE);
  /** The bits of each half that belong to the symbol. */
  readonly #masks = new Int32Array(2 * ESCAPE);
  /** Values come many to a buffer. */
  #source: Buffer = NO_BYTES;
  #view: DataView = new DataView(NO_BYTES.buffer);

  constructor(table: SymbolTable) {
    this.table = table;
    const { lengths, halves } = table;
    for (let code = 0; code < ESCAPE; code++) {
      this.#masks[2 * code] = maskOf(lengths[code]);
      this.#masks[2 * code + 1] = maskOf(lengths[code] - 4);
      if (lengths[code] >= HASHED_BYTES) this.#long[slotOf(halves[2 * code])] = code;
      else if (lengths[code] === 1)
        for (let pair = halves[2 * code]; pair < 1 << 16; pair += 256) this.#short[pair] = code;
    }
    for (let code = 0; code < ESCAPE; code++) if (lengths[code] === 2) this.#short[halves[2 * code]] = code;
  }

  /** `target` has room for twice the value from `from` on. Gives where the codes end. */
  pack(value: Buffer, start: number, length: number, target: Buffer, from: number): number {
    // A symbol is compared as eight bytes, which may reach past the value.
    if (start + length + SYMBOL_BYTES > value.length) {
      return this.pack(
        Buffer.concat([value.subarray(start, start + length)], length + SYMBOL_BYTES),
        0,
        length,
        target,
        from,
      );
    }
    if (value !== this.#source) this.#view = new DataView(value.buffer, value.byteOffset, value.length);
    this.#source = value;
    const view = this.#view;
    const { halves, lengths } = this.table;
    const long = this.#long;
    const short = this.#short;
    const masks = this.#masks;
    let end = from;
    for (let at = start, valueEnd = start + length; at < valueEnd; ) {
      const first = view.getInt32(at, true);
      let code = long[slotOf(first)];
      if (
        code === ESCAPE ||
        (first & masks[2 * code]) !== halves[2 * code] ||
        (view.getInt32(at + 4, true) & masks[2 * code + 1]) !== halves[2 * code + 1]
      ) {
        code = short[first & 0xffff];
      }
      if (code !== ESCAPE && at + lengths[code] > valueEnd) code = short[first & 0xff];
      target[end++] = code;
      if (code === ESCAPE) {
        target[end++] = first;
        at++;
      } else at += lengths[code];
    }
    return end;
  }
}
