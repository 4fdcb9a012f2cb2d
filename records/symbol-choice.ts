/**
 * Chooses a document's symbols as FSST does. Each round packs a sample with the table so far, and keeps the symbols, and
 * the joins of two neighbours, that covered most bytes.
 */
import { type ByteString, writeByteString } from '../base/bytes.ts';
import type { Steps } from '../base/slices.ts';
import { HASHED_BYTES, Packer, slotOf } from './packer.ts';
import { ESCAPE, SYMBOL_BYTES, SymbolTable, TABLE_BYTES } from './symbols.ts';

const ROUNDS = 5;
/** A piece is a code, or 256 more than an escaped byte. */
const PIECES = 512;
/** An escape costs two bytes, so a single byte is worth more than its length says. */
const SINGLE_WEIGHT = 4;

export interface Choice {
  readonly packer: Packer;
  /** The size of the packed sample over that of the sample. */
  readonly ratio: number;
}

/** The sample is values in UTF-8, with a zero byte after each, so that no symbol spans two. */
export function* chooseSymbols(sample: Buffer): Steps<Choice> {
  const codes = Buffer.allocUnsafe(2 * sample.length);
  let packer = new Packer(new SymbolTable(Buffer.alloc(TABLE_BYTES)));
  for (let round = 0; ; round++) {
    const end = packer.pack(sample, 0, sample.length, codes, 0);
    if (round === ROUNDS) return { packer, ratio: end / sample.length };
    const gains = gainsIn(codes.subarray(0, end), packer.table);
    yield;
    packer = new Packer(tableOf(gains));
    yield;
  }
}

/** How many bytes each candidate would have covered. */
function gainsIn(codes: Buffer, table: SymbolTable): Map<ByteString, number> {
  const singles = new Int32Array(PIECES);
  const pairs = new Map<number, number>();
  for (let at = 0, previous = -1; at < codes.length; at++) {
    const piece = codes[at] === ESCAPE ? 256 + codes[++at] : codes[at];
    singles[piece]++;
    if (previous >= 0) pairs.set(previous * PIECES + piece, (pairs.get(previous * PIECES + piece) ?? 0) + 1);
    previous = piece;
  }
  const texts = Array.from(singles, (_, piece) => textOf(piece, table));
  const gains = new Map<ByteString, number>();
  const credit = (symbol: ByteString, count: number): void => {
    if (count === 0 || symbol.includes('\0')) return;
    gains.set(symbol, (gains.get(symbol) ?? 0) + count * (symbol.length === 1 ? SINGLE_WEIGHT : symbol.length));
  };
  for (const [piece, count] of singles.entries()) credit(texts[piece], count);
  for (const [pair, count] of pairs) {
    const left = texts[Math.floor(pair / PIECES)];
    if (count > 1 && left.length < SYMBOL_BYTES) credit((left + texts[pair % PIECES]).slice(0, SYMBOL_BYTES), count);
  }
  return gains;
}

function textOf(piece: number, { bytes, lengths }: SymbolTable): ByteString {
  if (piece >= ESCAPE) return String.fromCharCode(piece & 0xff);
  return bytes.toString('latin1', piece * SYMBOL_BYTES, piece * SYMBOL_BYTES + lengths[piece]);
}

function tableOf(gains: ReadonlyMap<ByteString, number>): SymbolTable {
  const bytes = Buffer.alloc(TABLE_BYTES);
  const slots = new Set<number>();
  let code = 0;
  for (const [symbol] of [...gains].sort((left, right) => right[1] - left[1])) {
    if (code === ESCAPE) break;
    if (symbol.length >= HASHED_BYTES) {
      const slot = slotOf(symbol.charCodeAt(0) | (symbol.charCodeAt(1) << 8) | (symbol.charCodeAt(2) << 16));
      if (slots.has(slot)) continue;
      slots.add(slot);
    }
    writeByteString(symbol, bytes, SYMBOL_BYTES * code++);
  }
  return new SymbolTable(bytes);
}
