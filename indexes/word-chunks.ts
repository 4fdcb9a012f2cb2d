/**
 * The entries of the word index: chunks of postings (docs/format.md).
 *
 * CHUNK-1: a chunk holds one word's postings in one document, in label order. Its key is the word and the first label.
 * CHUNK-2: a word's chunks do not overlap. Where they are cut depends on history, and means nothing.
 */
import { type ByteString, copyBytes } from '../base/bytes.ts';
import { corrupt } from '../base/errors.ts';
import type { EntrySink } from '../btree/builder.ts';
import { type Entry, withRoom } from '../btree/entries.ts';
import { entryPartBytesMax, type Key } from '../btree/layout.ts';
import { DIVISION_BYTES_MAX, divisionLength, readDivision, writeDivision } from '../dewey/division.ts';
import type { Label } from '../dewey/label.ts';
import { BitReader, BitWriter, bitLength } from './word-bits.ts';

/** A word that a node has more often than this has no positions there, so a posting's size is bounded. */
export const POSITIONS_MAX = 32;

/** A seek decodes half a chunk, and a key costs about as much as four postings. */
export const CHUNK_POSTINGS_MAX = 48;

/** What a value may take in the smallest pages, so that chunks are the same in all. */
export const CHUNK_BYTES_MAX = entryPartBytesMax(1024);

const ORDER = { kept: 2, field: 2, count: 0, firstGap: 4, gapMax: 20 } as const;
const SIZE_BITS_MAX = 30;
/** In place of the number of divisions after the one that differs: they are those of the label before. */
const SAME_TAIL = 0;

/** How a label's numbers are spaced. Each is stored as how many strides it is above the least. */
interface Spacing {
  readonly stride: number;
  readonly leastInner: number;
  readonly leastLast: number;
  readonly order: number;
}

/**
 * Where text and elements alternate, as they do with indentation, elements are numbered 5, 9, 13 and texts 3, 7, 11.
 * Other imported nodes have any odd number, and inserted ones any at all.
 */
const SPACINGS: readonly Spacing[] = [
  { stride: 4, leastInner: 5, leastLast: 3, order: 0 },
  { stride: 2, leastInner: 1, leastLast: 3, order: 1 },
  { stride: 1, leastInner: 1, leastLast: 1, order: 2 },
];
/** A narrower spacing is worth naming for a label with this many numbers. */
const NUMBERS_TO_CHANGE = 3;
/** The longest label in the largest pages bounds a label's divisions, and a posting's bytes at three for each. */
const DIVISIONS_MAX = entryPartBytesMax(32_768);

export function wordKey(word: ByteString, label: Label = ''): Key {
  return `${word}\x00${label}`;
}

/** A word's occurrences in one text node or attribute. */
export interface Posting {
  readonly label: Buffer;
  readonly length: number;
  /** The node has at most 2 ** `sizeBits` words, and more than half as many. */
  readonly sizeBits: number;
  /** `POSITIONS_MAX` + 1 stands for any more. */
  readonly count: number;
  /** Whether the last position is the node's last word. False if there are no positions. */
  readonly endsNode: boolean;
  /** Counted in words from the node's start. */
  position(index: number): number;
}

export function positionCount({ count }: Posting): number {
  return count > POSITIONS_MAX ? 0 : count;
}

export function postingsIn(chunk: Entry): number {
  return chunk.bytes[chunk.valueStart];
}

/** The order of the next gap's code, which follows the sizes of the gaps before. */
function nextOrder(order: number, gap: number): number {
  return Math.min(ORDER.gapMax, (order + bitLength(gap)) >> 1);
}

/** Takes one word's postings in order, and gives a sink their chunks. */
export class ChunkWriter {
  #sink: EntrySink | undefined;
  #postingsMax = CHUNK_POSTINGS_MAX;
  #key: Buffer = Buffer.allocUnsafe(128);
  #prefixLength = 0;
  #keyLength = 0;
  #count = 0;
  readonly #bits = new BitWriter(4 * DIVISIONS_MAX);
  /** The label before, and the one being written. */
  #old = new Float64Array(DIVISIONS_MAX);
  #new = new Float64Array(DIVISIONS_MAX);
  #oldDepth = 0;
  #kept = 0;
  #spacing = 0;
  #order = 0;

  begin(sink: EntrySink, word: Buffer, start: number, length: number, postingsMax = CHUNK_POSTINGS_MAX): void {
    this.#sink = sink;
    this.#postingsMax = postingsMax;
    this.#count = 0;
    this.#key[copyBytes(word, start, length, this.#key, 0)] = 0;
    this.#prefixLength = length + 1;
  }

  add(posting: Posting): void {
    const { label, length } = posting;
    const divisions = this.#new;
    const bits = this.#bits;
    let depth = 0;
    for (let at = 0; at < length; at += divisionLength(label[at])) divisions[depth++] = readDivision(label, at);
    if (this.#count === this.#postingsMax || divisions[0] !== this.#old[0]) this.finish();
    if (this.#count > 0) {
      const before = bits.length;
      this.#writeLabel(depth);
      this.#writeOccurrences(posting);
      if (bits.length > 8 * CHUNK_BYTES_MAX) this.#endChunk(before);
    }
    if (this.#count++ === 0) this.#startChunk(posting);
    this.#new = this.#old;
    this.#old = divisions;
    this.#oldDepth = depth;
  }

  finish(): void {
    if (this.#count > 0) this.#endChunk(this.#bits.length);
  }

  #endChunk(bitCount: number): void {
    const { bytes } = this.#bits;
    const length = this.#bits.cut(bitCount);
    bytes[0] = this.#count;
    this.#count = 0;
    this.#sink?.add(this.#key, this.#keyLength, bytes, 0, length);
  }

  #startChunk(posting: Posting): void {
    this.#key = withRoom(this.#key, this.#prefixLength + posting.length);
    this.#keyLength = copyBytes(posting.label, 0, posting.length, this.#key, this.#prefixLength);
    this.#kept = 0;
    this.#spacing = 0;
    this.#order = ORDER.firstGap;
    this.#bits.restart();
    this.#writeOccurrences(posting);
  }

  #writeLabel(depth: number): void {
    const bits = this.#bits;
    const old = this.#old;
    const divisions = this.#new;
    const oldDepth = this.#oldDepth;
    let kept = 1;
    while (kept < oldDepth && divisions[kept] === old[kept]) kept++;
    const gap = divisions[kept] - (kept < oldDepth ? old[kept] : 0);
    let end = depth === oldDepth ? kept + 1 : depth;
    for (let index = end; index < depth; index++) if (divisions[index] !== old[index]) end = depth;
    const isSameTail = depth === oldDepth && end === kept + 1;
    let spacing = end - kept < NUMBERS_TO_CHANGE && kept === this.#kept ? this.#spacing : 0;
    while (!this.#isSpaced(SPACINGS[spacing], gap, kept + 1, end)) spacing++;
    if (kept === this.#kept && spacing === this.#spacing) bits.field(1, 1);
    else {
      bits.field(0, 1);
      bits.code(spacing, 0);
      bits.code(kept - 1, ORDER.kept);
    }
    this.#kept = kept;
    this.#spacing = spacing;
    const { stride, leastInner, leastLast, order } = SPACINGS[spacing];
    bits.code(gap / stride - 1, this.#order);
    this.#order = nextOrder(this.#order, gap / stride - 1);
    bits.small(isSameTail ? SAME_TAIL : depth - kept);
    for (let index = kept + 1; index < end; index++) {
      const strides = (divisions[index] - (index === depth - 1 ? leastLast : leastInner)) / stride;
      // The first is the field of a record: often the same one as before, and seldom the first of all.
      if (index > kept + 1) bits.code(strides, order);
      else if (index < oldDepth && divisions[index] === old[index]) bits.field(1, 1);
      else {
        bits.field(0, 1);
        bits.code(strides, ORDER.field);
      }
    }
  }

  #isSpaced({ stride, leastInner, leastLast }: Spacing, gap: number, start: number, end: number): boolean {
    const divisions = this.#new;
    let rests = gap;
    for (let index = start; index < end; index++) {
      const above = divisions[index] - (index === end - 1 ? leastLast : leastInner);
      if (above < 0) return false;
      rests |= above;
    }
    return (rests & (stride - 1)) === 0;
  }

  #writeOccurrences(posting: Posting): void {
    const bits = this.#bits;
    const { sizeBits, count, endsNode } = posting;
    bits.small(sizeBits);
    // The one word of a node needs no more said.
    if (sizeBits === 0) return;
    bits.code(2 * (count - 1) + (endsNode ? 1 : 0), ORDER.count);
    for (let index = 0; index < positionCount(posting); index++) bits.field(posting.position(index), sizeBits);
  }
}

/** Stands on one posting of a chunk. The chunk's bytes must stay as they are meanwhile. */
export class ChunkReader implements Posting {
  label: Buffer = Buffer.allocUnsafe(48);
  length = 0;
  sizeBits = 0;
  count = 0;
  endsNode = false;
  valid = false;
  /** How many bytes of the label are as in the posting before. */
  shared = 0;
  readonly #bits = new BitReader();
  /** Where each division of the label starts, and the last ends. */
  readonly #starts: number[] = [0];
  readonly #divisions: number[] = [];
  #depth = 0;
  #kept = 0;
  #spacing = SPACINGS[0];
  #order = 0;
  #left = 0;
  #end = 0;
  #positionsAt = 0;

  open(chunk: Entry, labelStart: number): void {
    const length = chunk.keyLength - labelStart;
    this.#left = postingsIn(chunk) - 1;
    if (length <= 0 || !(this.#left >= 0)) throw damaged();
    this.label = withRoom(this.label, length);
    this.length = copyBytes(chunk.key, labelStart, length, this.label, 0);
    let depth = 0;
    for (let at = 0; at < length; this.#starts[++depth] = at) {
      this.#divisions[depth] = readDivision(this.label, at);
      at += divisionLength(this.label[at]);
    }
    this.#depth = depth;
    this.#kept = 0;
    this.#spacing = SPACINGS[0];
    this.#order = ORDER.firstGap;
    this.shared = 0;
    this.#bits.bytes = chunk.bytes;
    this.#bits.position = 8 * (chunk.valueStart + 1);
    this.#end = 8 * (chunk.valueStart + chunk.valueLength);
    this.#readOccurrences();
    this.valid = true;
  }

  next(): boolean {
    if (this.#left === 0) {
      this.valid = false;
      return false;
    }
    this.#left--;
    this.#readLabel();
    this.#readOccurrences();
    return true;
  }

  position(index: number): number {
    const bits = this.#bits;
    const { position } = bits;
    bits.position = this.#positionsAt + index * this.sizeBits;
    const value = bits.field(this.sizeBits);
    bits.position = position;
    return value;
  }

  #readLabel(): void {
    const bits = this.#bits;
    const starts = this.#starts;
    const divisions = this.#divisions;
    const oldDepth = this.#depth;
    if (bits.bit() === 0) {
      const spacing = bits.code(0);
      if (spacing >= SPACINGS.length) throw damaged();
      this.#spacing = SPACINGS[spacing];
      this.#kept = bits.code(ORDER.kept) + 1;
    }
    const kept = this.#kept;
    const { stride, leastInner, leastLast, order } = this.#spacing;
    const strides = bits.code(this.#order);
    this.#order = nextOrder(this.#order, strides);
    const added = bits.small();
    const depth = added === SAME_TAIL ? oldDepth : kept + added;
    if (kept === 0 || kept > oldDepth || depth <= kept || depth > DIVISIONS_MAX) throw damaged();
    let at = starts[kept];
    this.shared = at;
    const room = at + DIVISION_BYTES_MAX * (depth - kept);
    if (room > this.label.length) this.label = withRoom(this.label, room);
    const { label } = this;
    let division = (strides + 1) * stride + (kept < oldDepth ? divisions[kept] : 0);
    for (let index = kept; ; ) {
      divisions[index] = division;
      at = writeDivision(label, at, division);
      starts[++index] = at;
      if (index === depth) break;
      const isField = index === kept + 1;
      if (added !== SAME_TAIL && !(isField && bits.bit() === 1)) {
        division = bits.code(isField ? ORDER.field : order) * stride + (index === depth - 1 ? leastLast : leastInner);
      } else if (index < oldDepth) division = divisions[index];
      else throw damaged();
    }
    this.#depth = depth;
    this.length = at;
  }

  #readOccurrences(): void {
    const bits = this.#bits;
    const sizeBits = bits.small();
    const code = sizeBits === 0 ? 1 : bits.code(ORDER.count);
    const count = (code >> 1) + 1;
    this.sizeBits = sizeBits;
    this.count = count;
    this.endsNode = (code & 1) === 1;
    this.#positionsAt = bits.position;
    if (count <= POSITIONS_MAX) bits.position += count * sizeBits;
    if (bits.position > this.#end || count < 1 || count > POSITIONS_MAX + 1 || sizeBits > SIZE_BITS_MAX)
      throw damaged();
  }
}

function damaged(): Error {
  return corrupt('the word index holds a chunk that cannot be decoded');
}
