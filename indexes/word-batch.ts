/** Turns nodes into postings that are sorted by word, with no string or object for a word. */
import { ByteWriter, compareBytes, copyBytes } from '../base/bytes.ts';
import type { Steps } from '../base/slices.ts';
import { withRoom } from '../btree/entries.ts';
import { bitLength } from './word-bits.ts';
import { POSITIONS_MAX, type Posting } from './word-chunks.ts';
import { WordSplitter } from './word-splitter.ts';

/** The fields of the three tables, which are runs of 32-bit numbers. */
const NODE = { labelStart: 0, labelEnd: 1, textEnd: 2, words: 3, fields: 4 } as const;
const WORD = { hash: 0, start: 1, length: 2, first: 3, last: 4, node: 5, count: 6, fields: 7 } as const;
const USE = { next: 0, node: 1, position: 2, fields: 3 } as const;

const WORK_PER_STEP = 4096;
/** A byte of text takes about this many once its words are in the tables. */
const BYTES_PER_TEXT_BYTE = 4;
const NONE = -1;

function withFields(table: Int32Array, length: number): Int32Array {
  if (length <= table.length) return table;
  const larger = new Int32Array(2 * length);
  larger.set(table);
  return larger;
}

/** The values of some nodes, in document order. They are only copied, so that even the longest is split in steps. */
export class Texts {
  readonly labels = new ByteWriter();
  readonly values = new ByteWriter();
  nodes: Int32Array = new Int32Array(4 * NODE.fields);
  size = 0;

  get weightBytes(): number {
    return BYTES_PER_TEXT_BYTE * this.values.length + this.labels.length + 4 * NODE.fields * this.size;
  }

  endsBefore(label: Buffer, labelLength: number): boolean {
    if (this.size === 0) return true;
    const start = this.nodes[NODE.fields * (this.size - 1) + NODE.labelStart];
    return compareBytes(this.labels.bytes, start, this.labels.length - start, label, labelLength) < 0;
  }

  add(label: Buffer, labelLength: number, bytes: Buffer, start: number, length: number): void {
    const at = NODE.fields * this.size++;
    this.nodes = withFields(this.nodes, at + NODE.fields);
    this.nodes[at + NODE.labelStart] = this.labels.length;
    this.labels.copy(label, 0, labelLength);
    this.values.copy(bytes, start, length);
    this.nodes[at + NODE.labelEnd] = this.labels.length;
    this.nodes[at + NODE.textEnd] = this.values.length;
  }
}

/** The postings of `Texts`. After `build` it stands on each word in turn, and within a word on each posting. */
export class WordBatch implements Posting {
  label: Buffer = Buffer.allocUnsafe(48);
  length = 0;
  sizeBits = 0;
  count = 0;
  endsNode = false;
  valid = false;
  readonly spellings = new ByteWriter();
  wordStart = 0;
  wordLength = 0;
  readonly #texts: Texts;
  readonly #splitter = new WordSplitter();
  readonly #positions: number[] = [];
  #words: Int32Array = new Int32Array(2 * WORD.fields);
  #wordsEnd = 0;
  /** Each word's occurrences are a linked list. */
  #uses: Int32Array;
  #usesEnd = 0;
  /** Open addressing: where a word is in `#words`, plus 1. */
  #slots = new Int32Array(16);
  /** Unknown to the texts, so that none can be made to collide. */
  readonly #seed = (Math.random() * 2 ** 32) | 0;
  #sorted: Int32Array = new Int32Array(0);
  #rank = 0;
  #use = NONE;
  /** While splitting: the node, and how many of its words have been read. */
  #node = 0;
  #position = 0;

  constructor(texts: Texts) {
    this.#texts = texts;
    this.#uses = new Int32Array(Math.min(texts.values.length >> 1, 1 << 22));
  }

  *build(): Steps {
    const { nodes, values, size } = this.#texts;
    if (size > 0) this.#splitter.reset(values.bytes, 0, nodes[NODE.textEnd]);
    while (this.#node < NODE.fields * size) yield this.#splitSome();
    yield* this.#sort();
  }

  nextWord(): boolean {
    if (this.#rank === this.#sorted.length) return false;
    const word = this.#sorted[this.#rank++];
    this.wordStart = this.#words[word + WORD.start];
    this.wordLength = this.#words[word + WORD.length];
    this.#use = this.#words[word + WORD.first];
    return this.next();
  }

  next(): boolean {
    let use = this.#use;
    this.valid = use !== NONE;
    if (use === NONE) return false;
    const uses = this.#uses;
    const { nodes, labels } = this.#texts;
    const node = uses[use + USE.node];
    let count = 0;
    for (; use !== NONE && uses[use + USE.node] === node; use = uses[use + USE.next]) {
      this.#positions[count++] = uses[use + USE.position];
    }
    this.#use = use;
    const lastPosition = nodes[node + NODE.words] - 1;
    this.count = count;
    this.sizeBits = bitLength(lastPosition);
    this.endsNode = count <= POSITIONS_MAX && this.#positions[count - 1] === lastPosition;
    const start = nodes[node + NODE.labelStart];
    const length = nodes[node + NODE.labelEnd] - start;
    this.label = withRoom(this.label, length);
    this.length = copyBytes(labels.bytes, start, length, this.label, 0);
    return true;
  }

  position(index: number): number {
    return this.#positions[index];
  }

  #splitSome(): void {
    const splitter = this.#splitter;
    const { nodes, values, size } = this.#texts;
    this.#uses = withFields(this.#uses, this.#usesEnd + USE.fields * Math.min(WORK_PER_STEP, values.length));
    for (let work = 0; work < WORK_PER_STEP; work++) {
      if (splitter.next()) {
        this.#addUse(this.#intern(splitter.word, splitter.length));
        continue;
      }
      const node = this.#node;
      nodes[node + NODE.words] = this.#position;
      this.#position = 0;
      this.#node += NODE.fields;
      if (this.#node === NODE.fields * size) return;
      splitter.reset(values.bytes, nodes[node + NODE.textEnd], nodes[this.#node + NODE.textEnd]);
    }
  }

  #addUse(word: number): void {
    const words = this.#words;
    const uses = this.#uses;
    const position = this.#position++;
    if (words[word + WORD.node] !== this.#node) words[word + WORD.count] = 0;
    else if (words[word + WORD.count] > POSITIONS_MAX) return;
    const use = this.#usesEnd;
    this.#usesEnd += USE.fields;
    uses[use + USE.next] = NONE;
    uses[use + USE.node] = this.#node;
    uses[use + USE.position] = position;
    if (words[word + WORD.node] === NONE) words[word + WORD.first] = use;
    else uses[words[word + WORD.last] + USE.next] = use;
    words[word + WORD.last] = use;
    words[word + WORD.node] = this.#node;
    words[word + WORD.count]++;
  }

  #intern(spelling: Buffer, length: number): number {
    let hash = this.#seed;
    for (let index = 0; index < length; index++) hash = Math.imul(hash ^ spelling[index], 0x01000193);
    hash ^= hash >>> 15;
    const slots = this.#slots;
    const words = this.#words;
    const { bytes } = this.spellings;
    let slot = hash & (slots.length - 1);
    for (; slots[slot] !== 0; slot = (slot + 1) & (slots.length - 1)) {
      const word = slots[slot] - 1;
      if (words[word + WORD.hash] !== hash) continue;
      if (compareBytes(bytes, words[word + WORD.start], words[word + WORD.length], spelling, length) === 0) return word;
    }
    return this.#addWord(slot, hash, spelling, length);
  }

  #addWord(slot: number, hash: number, spelling: Buffer, length: number): number {
    const word = this.#wordsEnd;
    this.#wordsEnd += WORD.fields;
    const words = withFields(this.#words, this.#wordsEnd);
    this.#words = words;
    words[word + WORD.hash] = hash;
    words[word + WORD.start] = this.spellings.length;
    words[word + WORD.length] = length;
    words[word + WORD.node] = NONE;
    this.spellings.copy(spelling, 0, length);
    this.#slots[slot] = word + 1;
    if (2 * this.#wordsEnd > WORD.fields * this.#slots.length) this.#growSlots();
    return word;
  }

  #growSlots(): void {
    const slots = new Int32Array(4 * this.#slots.length);
    for (let word = 0; word < this.#wordsEnd; word += WORD.fields) {
      let slot = this.#words[word + WORD.hash] & (slots.length - 1);
      while (slots[slot] !== 0) slot = (slot + 1) & (slots.length - 1);
      slots[slot] = word + 1;
    }
    this.#slots = slots;
  }

  /** A merge sort, since the built-in one cannot pause. */
  *#sort(): Steps {
    const size = this.#wordsEnd / WORD.fields;
    let source = new Int32Array(size);
    let target = new Int32Array(size);
    for (let index = 0; index < size; index++) source[index] = index * WORD.fields;
    for (let width = 1; width < size; width *= 2) {
      for (let at = 0; at < size; ) {
        const middle = Math.min(size, at + width);
        const end = Math.min(size, middle + width);
        for (let left = at, right = middle; at < end; ) {
          const takesLeft = right === end || (left < middle && this.#isBefore(source[left], source[right]));
          target[at++] = source[takesLeft ? left++ : right++];
          if (at % WORK_PER_STEP === 0) yield;
        }
      }
      [source, target] = [target, source];
    }
    this.#sorted = source;
  }

  #isBefore(left: number, right: number): boolean {
    const words = this.#words;
    const { bytes } = this.spellings;
    const leftStart = words[left + WORD.start];
    const rightStart = words[right + WORD.start];
    const shorter = Math.min(words[left + WORD.length], words[right + WORD.length]);
    for (let index = 0; index < shorter; index++) {
      const difference = bytes[leftStart + index] - bytes[rightStart + index];
      if (difference !== 0) return difference < 0;
    }
    return shorter < words[right + WORD.length];
  }
}
