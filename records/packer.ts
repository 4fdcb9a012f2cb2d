import { copyBytes } from '../base/bytes.ts';
import { ESCAPE, Scratch, SYMBOL_BYTES, type SymbolTable } from './symbols.ts';

/** Symbols of at least this many bytes are found by a hash of that many, and a slot holds one symbol. */
export const HASHED_BYTES = 3;
const SLOT_BITS = 12;

export function slotOf(firstHalf: number): number {
  return Math.imul(firstHalf & 0xffffff, 0x9e3779b1) >>> (32 - SLOT_BITS);
}

function maskOf(bytes: number): number {
  return bytes >= 4 ? -1 : (1 << (8 * Math.max(0, bytes))) - 1;
}

const source = new Scratch();

/** Packs a value by taking the longest symbol at each place. */
export class Packer {
  readonly table: SymbolTable;
  readonly #long = new Uint8Array(1 << SLOT_BITS).fill(ESCAPE);
  /** By the next two bytes: the symbol of both, or else that of the first. */
  readonly #short = new Uint8Array(1 << 16).fill(ESCAPE);
  /** The bits of each half that belong to the symbol. */
  readonly #masks = new Int32Array(2 * ESCAPE);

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
    source.makeRoom(length + SYMBOL_BYTES);
    const { bytes, view } = source;
    copyBytes(value, start, length, bytes, 0);
    // SYMBOLS-1: no symbol matches past the end.
    view.setInt32(length, 0);
    const { halves, lengths } = this.table;
    const long = this.#long;
    const short = this.#short;
    const masks = this.#masks;
    let end = from;
    for (let at = 0; at < length; ) {
      const first = view.getInt32(at, true);
      let code = long[slotOf(first)];
      if (
        code === ESCAPE ||
        (first & masks[2 * code]) !== halves[2 * code] ||
        (view.getInt32(at + 4, true) & masks[2 * code + 1]) !== halves[2 * code + 1]
      ) {
        code = short[first & 0xffff];
      }
      target[end++] = code;
      if (code === ESCAPE) target[end++] = bytes[at++];
      else at += lengths[code];
    }
    return end;
  }
}
