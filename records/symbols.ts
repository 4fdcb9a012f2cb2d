/**
 * Packed values, after FSST (docs/format.md). One byte stands for a symbol of up to eight, from a table that belongs to
 * the document. Each value unpacks on its own, so a read costs no more than the value that it wants.
 *
 * SYMBOLS-1: no symbol holds a zero byte, as no XML text does. So zeros can pad symbols.
 * SYMBOLS-2: a document's table is stored with its import and never changes, and no other document gets its id.
 */
import { NO_BYTES } from '../base/bytes.ts';
import { corrupt } from '../base/errors.ts';
import type { Tree } from '../btree/tree.ts';
import { type Label, virtualChild } from '../dewey/label.ts';
import { readChain } from './overflow.ts';

export const SYMBOL_BYTES = 8;
/** The codes below it are symbols. After it comes one byte that stands for itself. */
export const ESCAPE = 255;
export const TABLE_BYTES = ESCAPE * SYMBOL_BYTES;
/** No longer value is packed, which bounds the room that unpacking needs. */
export const PACKED_BYTES_MAX = 256 * 1024;

const TABLES_KEPT_MAX = 64;

/** Bytes that can be written four at a time. What it holds is good until its next use. */
export class Scratch {
  bytes: Buffer = NO_BYTES;
  view: DataView = new DataView(new ArrayBuffer(0));

  /** It may lose what it holds. */
  makeRoom(length: number): void {
    if (length <= this.bytes.length) return;
    this.bytes = Buffer.alloc(Math.max(4096, 2 ** Math.ceil(Math.log2(length))));
    this.view = new DataView(this.bytes.buffer, this.bytes.byteOffset, this.bytes.length);
  }
}

export class SymbolTable {
  /** As it is stored. */
  readonly bytes: Buffer;
  readonly lengths = new Uint8Array(ESCAPE);
  /** Each symbol as two little-endian numbers. */
  readonly halves = new Int32Array(2 * ESCAPE);

  constructor(bytes: Buffer) {
    this.bytes = bytes;
    for (let code = 0, start = 0; code < ESCAPE; code++, start += SYMBOL_BYTES) {
      let length = 0;
      while (length < SYMBOL_BYTES && bytes[start + length] !== 0) length++;
      this.lengths[code] = length;
      this.halves[2 * code] = bytes.readInt32LE(start);
      this.halves[2 * code + 1] = bytes.readInt32LE(start + 4);
    }
  }

  /** Gives the length of what it leaves in `target`. */
  unpack(codes: Buffer, start: number, count: number, target: Scratch): number {
    if (count > PACKED_BYTES_MAX) throw corrupt('a packed value is too long');
    target.makeRoom(count * SYMBOL_BYTES);
    const { bytes, view } = target;
    const { halves, lengths } = this;
    let length = 0;
    for (let at = start, end = start + count; at < end; at++) {
      const code = codes[at];
      if (code === ESCAPE) bytes[length++] = codes[++at];
      else {
        view.setInt32(length, halves[2 * code], true);
        view.setInt32(length + 4, halves[2 * code + 1], true);
        length += lengths[code];
      }
    }
    return length;
  }
}

/** The table is a chain in the overflow tree, at the place of the attributes that a document node cannot have. */
export function tableLabel(document: Label): Label {
  return virtualChild(document);
}

/** The tables in one overflow tree, of which the last few stay in memory (SYMBOLS-2). */
export class SymbolTables {
  readonly #overflow: Tree;
  #kept: Map<Label, SymbolTable> | undefined;

  constructor(overflow: Tree) {
    this.#overflow = overflow;
  }

  of(document: Label): SymbolTable {
    this.#kept ??= new Map();
    let table = this.#kept.get(document);
    if (table === undefined) {
      table = new SymbolTable(readChain(this.#overflow, tableLabel(document), TABLE_BYTES));
      if (this.#kept.size === TABLES_KEPT_MAX) this.#kept.clear();
      this.#kept.set(document, table);
    }
    return table;
  }
}
