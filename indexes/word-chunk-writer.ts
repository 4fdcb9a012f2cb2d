import { copyBytes } from '../base/bytes.ts';
import type { EntrySink } from '../btree/builder.ts';
import { withRoom } from '../btree/entries.ts';
import { divisionLength, readDivision } from '../dewey/division.ts';
import { BitWriter } from './word-bits.ts';
import {
  CHUNK_BYTES_MAX,
  CHUNK_POSTINGS_MAX,
  DIVISIONS_MAX,
  nextOrder,
  ORDER,
  type Posting,
  positionCount,
  SAME_TAIL,
  SPACINGS,
  type Spacing,
} from './word-chunks.ts';

/** A narrower spacing is worth naming for a label with this many numbers. */
const NUMBERS_TO_CHANGE = 3;

/** Takes one word's postings in order, and gives a sink their chunks. */
export class ChunkWriter {
  #sink: EntrySink | undefined;
  #postingsMax = CHUNK_POSTINGS_MAX;
  #key: Buffer = Buffer.allocUnsafe(128);
  #prefixLength = 0;
  #keyLength = 0;
  #count = 0;
  readonly #bits = new BitWriter(4 * DIVISIONS_MAX);
  /** The divisions of the label before, and of the one being written. */
  #old: number[] = [0];
  #new: number[] = [0];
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
