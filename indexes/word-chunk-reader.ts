/**
 * Postings are passed over as numbers, and only the one that a move ends on is spelt out as a label.
 *
 * A label is some divisions that it shares with the one before, one division that has grown, and a *tail*. The tail's
 * first division is its *field*. A *run* is postings that share as many divisions and have the same spacing.
 */
import { compareBytes, copyBytes, NO_BYTES } from '../base/bytes.ts';
import { corrupt } from '../base/errors.ts';
import { type Entry, withRoom } from '../btree/entries.ts';
import { DIVISION_BYTES_MAX, divisionLength, readDivision, writeDivision } from '../dewey/division.ts';
import {
  codeBits,
  codeIn,
  fieldAt,
  longCodeAt,
  longCodeBitsAt,
  SMALL_BITS,
  SMALL_FULL,
  viewOf,
  WINDOW_BITS,
  windowAt,
} from './word-bits.ts';
import {
  DIVISIONS_MAX,
  nextOrder,
  ORDER,
  POSITIONS_MAX,
  type Posting,
  postingsIn,
  SAME_TAIL,
  SPACINGS,
} from './word-chunks.ts';

/** The most readers that `leap` takes: it keeps a bit for each. */
export const LEAPING_MAX = 30;

const SIZE_BITS_MAX = 30;
/** How far past its end a damaged chunk may be read before that is noticed. */
const OVERRUN_BYTES_MAX = 128;
const NO_VIEW = viewOf(NO_BYTES);
/** Hardly any division is greater, and V8 still holds it as a small integer. */
const FAR = 2 ** 30 - 1;

/** Stands on one posting of a chunk. The chunk's bytes must stay as they are meanwhile. */
export class ChunkReader implements Posting {
  label: Buffer = Buffer.allocUnsafe(48);
  length = 0;
  valid = false;
  sizeBits = 0;
  /** As the format has it: the count, and whether the last position ends the node. */
  #occurrences = 0;
  #source: Buffer = NO_BYTES;
  #view = NO_VIEW;
  /** In bits: where the posting ends, and where the chunk does. */
  #at = 0;
  #end = 0;
  #left = 0;
  #order = 0;
  /** Of the run: how many bytes its labels share, and their spacing. */
  #shared = 0;
  #spacing = SPACINGS[0];
  /** Of the label, while it is in a run. The field is 0 if there is none. */
  #division = 0;
  #field = 0;
  /** Of a tail that has not been spelt: its divisions, with the grown one, and the bit where those after its field start. */
  #added = SAME_TAIL;
  #restAt = 0;

  get count(): number {
    return (this.#occurrences >> 1) + 1;
  }

  get endsNode(): boolean {
    return (this.#occurrences & 1) === 1;
  }

  position(index: number): number {
    return fieldAt(this.#view, this.#at - (this.count - index) * this.sizeBits, this.sizeBits);
  }

  open(chunk: Entry, labelStart: number): void {
    const length = chunk.keyLength - labelStart;
    this.#left = postingsIn(chunk) - 1;
    if (length <= 0 || !(this.#left >= 0)) throw damaged();
    this.label = withRoom(this.label, length);
    this.length = copyBytes(chunk.key, labelStart, length, this.label, 0);
    const start = this.#viewValue(chunk);
    this.#end = 8 * (start + chunk.valueLength);
    this.#order = ORDER.firstGap;
    this.#shared = 0;
    this.#added = SAME_TAIL;
    this.#at = this.#readOccurrences(8 * (start + 1));
    this.valid = true;
  }

  next(): boolean {
    this.valid = this.#left > 0;
    if (!this.valid) return false;
    this.#enterNext();
    this.#passBelow(0);
    this.#spell();
    return true;
  }

  /** Goes forward to the chunk's first posting that is not before the target, which is a label or a bound of one. */
  seek(target: Buffer, targetLength: number): boolean {
    for (let matched = 0; ; ) {
      const { label, length } = this;
      const shorter = Math.min(length, targetLength);
      while (matched < shorter && label[matched] === target[matched]) matched++;
      if (matched < shorter ? label[matched] > target[matched] : length >= targetLength) return true;
      this.valid = this.#left > 0;
      if (!this.valid) return false;
      this.#enterNext();
      const shared = this.#shared;
      // If the label falls short in what the run shares, so does the whole run.
      this.#passBelow(matched < shared || target[shared] >= 0xf0 ? FAR : readDivision(target, shared));
      this.#spell();
      matched = Math.min(matched, shared);
    }
  }

  /**
   * Lets readers whose runs share the same bytes, at most `sharedMax`, leap over each other until the division after
   * those is the same in all. Each passes only postings whose division another lacks. It may stop sooner, or not start:
   * it does what can be done within their runs, where no label need be spelt.
   */
  static leap(readers: readonly ChunkReader[], sharedMax: number): void {
    const first = readers[0];
    const shared = first.#shared;
    if (shared === 0 || shared > sharedMax) return;
    let least = first.#division;
    for (let index = 1; index < readers.length; index++) {
      const reader = readers[index];
      if (reader.#shared !== shared || compareBytes(reader.label, 0, shared, first.label, shared) !== 0) return;
      least = Math.max(least, reader.#division);
    }
    let moved = 0;
    for (let turn = 0, agreed = 0; agreed < readers.length; turn = turn + 1 === readers.length ? 0 : turn + 1) {
      const reader = readers[turn];
      if (reader.#division < least) {
        if (!reader.#mayReach(least)) break;
        reader.#at++;
        reader.#passBelow(least);
        moved |= 1 << turn;
        if (reader.#division < least) break;
      }
      agreed = reader.#division === least ? agreed + 1 : 1;
      least = reader.#division;
    }
    for (let turn = 0; moved !== 0; turn++, moved >>>= 1) if ((moved & 1) === 1) readers[turn].#spell();
  }

  /** Gives where the value starts in `#view`. One that ends its page is copied, so that no read leaves the view. */
  #viewValue({ bytes, valueStart, valueLength }: Entry): number {
    const room = valueLength + OVERRUN_BYTES_MAX;
    const source = valueStart + room <= bytes.length ? bytes : Buffer.concat([bytes.subarray(valueStart)], room);
    if (source !== this.#source) this.#view = viewOf(source);
    this.#source = source;
    return source === bytes ? valueStart : 0;
  }

  /** Whether the run goes on and, judged by its gaps so far, the chunk reaches about as far as a division. */
  #mayReach(division: number): boolean {
    const reach = (this.#left * this.#spacing.stride) << (this.#order + 1);
    return division - this.#division <= reach && windowAt(this.#view, this.#at) < 0;
  }

  /** Reads whether the next posting starts a run. */
  #enterNext(): void {
    if (windowAt(this.#view, this.#at++) >= 0) this.#startRun();
    else if (this.#shared === 0) throw damaged();
  }

  #startRun(): void {
    const { label, length } = this;
    const view = this.#view;
    let window = windowAt(view, this.#at);
    const spacingBits = codeBits(window, 0);
    const spacing = SPACINGS[codeIn(window, spacingBits, 0)];
    window = windowAt(view, this.#at + spacingBits);
    const keptBits = codeBits(window, ORDER.kept);
    let kept = codeIn(window, keptBits, ORDER.kept) + 1;
    let shared = 0;
    for (; kept > 0 && shared < length; kept--) shared += divisionLength(label[shared]);
    if (spacing === undefined || kept > 0 || shared === 0 || shared > length) throw damaged();
    const tail = shared + divisionLength(label[shared]);
    this.#division = shared < length ? readDivision(label, shared) : 0;
    this.#field = tail < length ? readDivision(label, tail) : 0;
    this.#spacing = spacing;
    this.#shared = shared;
    this.#at += spacingBits + keptBits;
  }

  /** Goes on to the first posting whose grown division is at least `least`, or else to the last of the run. */
  #passBelow(least: number): void {
    const view = this.#view;
    const { stride } = this.#spacing;
    let at = this.#at;
    for (; ; at++) {
      const order = this.#order;
      const window = windowAt(view, at);
      const bits = codeBits(window, order);
      const strides = bits > WINDOW_BITS ? longCodeAt(view, at, order) : codeIn(window, bits, order);
      at += bits > WINDOW_BITS ? longCodeBitsAt(view, at, order) : bits;
      this.#order = nextOrder(order, strides);
      this.#division += (strides + 1) * stride;
      at = this.#readOccurrences(this.#passTail(at));
      if (--this.#left === 0 || this.#division >= least || windowAt(view, at) >= 0) break;
    }
    this.#at = at;
  }

  /** Gives where the tail ends. */
  #passTail(start: number): number {
    const view = this.#view;
    let window = windowAt(view, start);
    let added = window >>> (32 - SMALL_BITS);
    let at = start + SMALL_BITS;
    if (added === SAME_TAIL) return at;
    if (added === SMALL_FULL) {
      window = windowAt(view, at);
      const bits = codeBits(window, 0);
      added += codeIn(window, bits, 0);
      at += bits;
    }
    const { stride, order, leastInner, leastLast } = this.#spacing;
    if (added === 1) this.#field = 0;
    else if (windowAt(view, at++) >= 0) {
      window = windowAt(view, at);
      const bits = codeBits(window, ORDER.field);
      const strides = bits > WINDOW_BITS ? longCodeAt(view, at, ORDER.field) : codeIn(window, bits, ORDER.field);
      at += bits > WINDOW_BITS ? longCodeBitsAt(view, at, ORDER.field) : bits;
      this.#field = strides * stride + (added > 2 ? leastInner : leastLast);
    }
    this.#added = added;
    this.#restAt = at;
    for (const end = this.#end; added > 2 && at <= end; added--) {
      const bits = codeBits(windowAt(view, at), order);
      at += bits > WINDOW_BITS ? longCodeBitsAt(view, at, order) : bits;
    }
    return at;
  }

  #spell(): void {
    const divisions = this.#added;
    if (divisions === SAME_TAIL) {
      this.#spellDivision();
      return;
    }
    this.#added = SAME_TAIL;
    const view = this.#view;
    const { stride, order, leastInner, leastLast } = this.#spacing;
    if (divisions > DIVISIONS_MAX || (divisions > 1 && this.#field === 0)) throw damaged();
    const room = this.#shared + DIVISION_BYTES_MAX * divisions;
    if (room > this.label.length) this.label = withRoom(this.label, room);
    const { label } = this;
    let length = writeDivision(label, this.#shared, this.#division);
    if (divisions > 1) length = writeDivision(label, length, this.#field);
    for (let left = divisions - 2, at = this.#restAt; left > 0; left--) {
      const window = windowAt(view, at);
      const bits = codeBits(window, order);
      const strides = bits > WINDOW_BITS ? longCodeAt(view, at, order) : codeIn(window, bits, order);
      at += bits > WINDOW_BITS ? longCodeBitsAt(view, at, order) : bits;
      length = writeDivision(label, length, strides * stride + (left > 1 ? leastInner : leastLast));
    }
    this.length = length;
  }

  /** The tail stays, and moves if the division before it takes more bytes. */
  #spellDivision(): void {
    const { length } = this;
    const shared = this.#shared;
    if (shared >= length) throw damaged();
    if (length + DIVISION_BYTES_MAX > this.label.length) this.label = withRoom(this.label, length + DIVISION_BYTES_MAX);
    const { label } = this;
    const tail = shared + divisionLength(label[shared]);
    const growth = writeDivision(label, length, this.#division) - length - (tail - shared);
    if (growth !== 0) label.copyWithin(tail + growth, tail, length);
    writeDivision(label, shared, this.#division);
    this.length = length + growth;
  }

  /** Gives where the posting ends. Its codes before the positions fit one window. */
  #readOccurrences(start: number): number {
    const view = this.#view;
    let window = windowAt(view, start);
    let sizeBits = window >>> (32 - SMALL_BITS);
    let at = start + SMALL_BITS;
    window <<= SMALL_BITS;
    if (sizeBits === SMALL_FULL) {
      const bits = codeBits(window, 0);
      sizeBits += codeIn(window, bits, 0);
      at += bits;
      window <<= bits;
    }
    const bits = sizeBits === 0 ? 0 : codeBits(window, ORDER.count);
    const occurrences = sizeBits === 0 ? 1 : codeIn(window, bits, ORDER.count);
    at += occurrences < 2 * POSITIONS_MAX ? bits + ((occurrences >> 1) + 1) * sizeBits : bits;
    if (at > this.#end || occurrences >>> 0 > 2 * POSITIONS_MAX + 1 || sizeBits > SIZE_BITS_MAX) throw damaged();
    this.sizeBits = sizeBits;
    this.#occurrences = occurrences;
    return at;
  }
}

function damaged(): Error {
  return corrupt('the word index holds a chunk that cannot be decoded');
}
