/** Turns nodes into postings that are sorted by word. It holds numbers for their words, and not their texts. */
import { ByteWriter, compareBytes, copyBytes } from '../base/bytes.ts';
import type { Steps } from '../base/slices.ts';
import { withRoom } from '../btree/entries.ts';
import { bitLength } from './word-bits.ts';
import { POSITIONS_MAX, type Posting } from './word-chunks.ts';
import { WordSplitter } from './word-splitter.ts';
import { WORD, WordTable, withFields } from './word-table.ts';

/**
 * Each word that is read gets a number, its *place*. A node's places fill whole *slots*, so a place's high bits say
 * where its node is described, with no search.
 */
const SLOT_BITS = 6;
const SLOT = { labelStart: 0, labelLength: 1, firstPlace: 2, endPlace: 3, fields: 4 } as const;

const WORK_PER_STEP = 4096;
/** A longer text is split later, in steps. */
const SPLIT_AT_ONCE_BYTES = 64 * 1024;
/** What the objects of a text that waits take. */
const WAITING_BYTES = 256;
/** One number when it is read, and one when it is sorted. */
const USE_BYTES = 8;
/** So many uses have their labels fetched together. */
const FETCHED_AHEAD = 32;

interface Text {
  readonly label: Buffer;
  readonly bytes: Buffer;
}

function slotOf(place: number): number {
  return (place >> SLOT_BITS) * SLOT.fields;
}

/** It takes nodes in document order. After `sort` it stands on each word in turn, and within a word on each posting. */
export class WordBatch implements Posting {
  label: Buffer = Buffer.allocUnsafe(48);
  length = 0;
  sizeBits = 0;
  count = 0;
  endsNode = false;
  valid = false;
  readonly table = new WordTable();
  wordStart = 0;
  wordLength = 0;
  readonly #splitter = new WordSplitter();
  readonly #labels = new ByteWriter();
  #slots: Int32Array = new Int32Array(2 * SLOT.fields);
  #slotsEnd = 0;
  /** The word at each place. A negative number stands for so many places whose words have no positions there. */
  #read: Int32Array = new Int32Array(16);
  #readEnd = 0;
  #place = 0;
  readonly #waiting: Text[] = [];
  #waitingBytes = 0;
  /** Once sorted: the words in order, and their places in that order. */
  #words: Int32Array = this.#read;
  #places = new Int32Array(0);
  #rank = 0;
  #use = 0;
  #usesEnd = 0;
  /** Of the posting: its first use, and its node's first place. */
  #firstUse = 0;
  #firstPlace = 0;
  #fetchedEnd = 0;
  readonly #fetched = new Uint8Array(FETCHED_AHEAD);

  /** 0 if it has no words. */
  get weightBytes(): number {
    if (this.#readEnd + this.#waiting.length === 0) return 0;
    const nodeBytes = this.#labels.length + 4 * this.#slotsEnd;
    return USE_BYTES * this.#readEnd + nodeBytes + this.table.weightBytes + this.#waitingBytes;
  }

  /** Makes a batch that has been read to its end take nodes again, in the memory that it has. */
  clear(): void {
    this.table.clear();
    this.#labels.length = 0;
    this.#slotsEnd = 0;
    this.#readEnd = 0;
    this.#place = 0;
    this.#waitingBytes = 0;
    this.#rank = 0;
    this.#usesEnd = 0;
    this.#fetchedEnd = 0;
  }

  endsBefore(label: Buffer, labelLength: number): boolean {
    const last = this.#waiting.at(-1)?.label;
    if (last !== undefined) return compareBytes(last, 0, last.length, label, labelLength) < 0;
    const start = this.#slotsEnd === 0 ? 0 : this.#slots[this.#slotsEnd - SLOT.fields + SLOT.labelStart];
    return compareBytes(this.#labels.bytes, start, this.#labels.length - start, label, labelLength) < 0;
  }

  add(label: Buffer, labelLength: number, bytes: Buffer, start: number, length: number): void {
    if (length > SPLIT_AT_ONCE_BYTES || this.#waiting.length > 0) {
      const copy = Buffer.from(bytes.subarray(start, start + length));
      this.#waiting.push({ label: Buffer.from(label.subarray(0, labelLength)), bytes: copy });
      this.#waitingBytes += 2 * length + labelLength + WAITING_BYTES;
      return;
    }
    this.#splitter.reset(bytes, start, start + length);
    this.#split(length);
    this.#endNode(label, labelLength);
  }

  *sort(): Steps {
    for (const { label, bytes } of this.#waiting.splice(0)) {
      for (this.#splitter.reset(bytes); this.#split(WORK_PER_STEP); ) yield;
      yield this.#endNode(label, label.length);
    }
    this.#words = yield* this.table.sorted();
    const { words } = this.table;
    let total = 0;
    // Each word's count becomes where its places start, and as they are dealt out, where they end.
    for (const word of this.#words) {
      total += words[word + WORD.uses];
      words[word + WORD.uses] = total - words[word + WORD.uses];
    }
    if (total > this.#places.length) this.#places = new Int32Array(total + (total >> 3));
    this.#place = 0;
    for (let from = 0; from < this.#readEnd; from += WORK_PER_STEP) {
      yield this.#deal(from, Math.min(this.#readEnd, from + WORK_PER_STEP));
    }
  }

  nextWord(): boolean {
    if (this.#rank === this.#words.length) return false;
    const word = this.#words[this.#rank++];
    const { words } = this.table;
    this.wordStart = words[word + WORD.start];
    this.wordLength = words[word + WORD.length];
    this.#use = this.#usesEnd;
    this.#usesEnd = words[word + WORD.uses];
    return this.next();
  }

  next(): boolean {
    let use = this.#use;
    this.valid = use < this.#usesEnd;
    if (!this.valid) return false;
    if (use >= this.#fetchedEnd) this.#fetchAhead(use);
    const places = this.#places;
    const slots = this.#slots;
    const slot = slotOf(places[use]);
    const first = slots[slot + SLOT.firstPlace];
    const end = slots[slot + SLOT.endPlace];
    this.#firstUse = use;
    this.#firstPlace = first;
    do use++;
    while (use < this.#usesEnd && places[use] < end);
    this.#use = use;
    this.count = use - this.#firstUse;
    this.sizeBits = bitLength(end - first - 1);
    this.endsNode = this.count <= POSITIONS_MAX && places[use - 1] === end - 1;
    const length = slots[slot + SLOT.labelLength];
    if (length > this.label.length) this.label = withRoom(this.label, length);
    this.length = copyBytes(this.#labels.bytes, slots[slot + SLOT.labelStart], length, this.label, 0);
    return true;
  }

  position(index: number): number {
    return this.#places[this.#firstUse + index] - this.#firstPlace;
  }

  /** A word's nodes lie all over memory. Read in one loop, they are waited for together and not one after another. */
  #fetchAhead(from: number): void {
    const places = this.#places;
    const slots = this.#slots;
    const { bytes } = this.#labels;
    const end = Math.min(places.length, from + FETCHED_AHEAD);
    for (let use = from; use < end; use++)
      this.#fetched[use - from] = bytes[slots[slotOf(places[use]) + SLOT.labelStart]];
    this.#fetchedEnd = end;
  }

  /** Reads at most so many words of the splitter's text. True if there may be more. */
  #split(wordsMax: number): boolean {
    const splitter = this.#splitter;
    const { table } = this;
    const read = withFields(this.#read, this.#readEnd + wordsMax + 1);
    const node = this.#slotsEnd;
    let end = this.#readEnd;
    let count = 0;
    for (; count < wordsMax && splitter.next(); count++) {
      const word = table.numberOf(splitter.word, splitter.length);
      const { words } = table;
      const inNode = words[word + WORD.lastNode] === node ? words[word + WORD.usesInNode] : 0;
      words[word + WORD.lastNode] = node;
      if (inNode <= POSITIONS_MAX) {
        words[word + WORD.usesInNode] = inNode + 1;
        words[word + WORD.uses]++;
        read[end++] = word;
      } else if (read[end - 1] < 0) read[end - 1]--;
      else read[end++] = -1;
    }
    this.#read = read;
    this.#readEnd = end;
    this.#place += count;
    return count === wordsMax;
  }

  /** A node without words is left out. */
  #endNode(label: Buffer, labelLength: number): void {
    const firstPlace = (this.#slotsEnd / SLOT.fields) << SLOT_BITS;
    const endPlace = this.#place;
    if (endPlace === firstPlace) return;
    const slotsEnd = slotOf(endPlace - 1) + SLOT.fields;
    const slots = withFields(this.#slots, slotsEnd);
    for (let slot = this.#slotsEnd; slot < slotsEnd; slot += SLOT.fields) {
      slots[slot + SLOT.labelStart] = this.#labels.length;
      slots[slot + SLOT.labelLength] = labelLength;
      slots[slot + SLOT.firstPlace] = firstPlace;
      slots[slot + SLOT.endPlace] = endPlace;
    }
    this.#labels.copy(label, 0, labelLength);
    this.#slots = slots;
    this.#slotsEnd = slotsEnd;
    this.#place = (slotsEnd / SLOT.fields) << SLOT_BITS;
    if (this.#place > endPlace) this.#read[this.#readEnd++] = endPlace - this.#place;
  }

  #deal(from: number, to: number): void {
    const { words } = this.table;
    const read = this.#read;
    const places = this.#places;
    let place = this.#place;
    for (let at = from; at < to; at++) {
      const word = read[at];
      if (word < 0) place -= word;
      else places[words[word + WORD.uses]++] = place++;
    }
    this.#place = place;
  }
}
