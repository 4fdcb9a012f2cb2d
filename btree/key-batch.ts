import { ByteWriter, copyBytes, NO_BYTES } from '../base/bytes.ts';
import type { Steps } from '../base/slices.ts';
import { type Entries, withRoom } from './entries.ts';

const INSERTION_SORT_MAX = 20;
const KEYS_PER_STEP = 32_768;
/** Its end, and its place in the two orders that sorting goes between. */
const KEY_BYTES = 14;
/** A larger batch gives its memory back once it has been read. */
const KEPT_KEYS_MAX = 4096;

/** By byte value, after one count for the keys that have ended. */
const counts = new Int32Array(257);

/** Keys in any order, sorted in slices by their bytes from the first, with no object for a key. */
export class KeyBatch implements Entries {
  key: Buffer = Buffer.allocUnsafe(64);
  keyLength = 0;
  readonly bytes = NO_BYTES;
  readonly valueStart = 0;
  readonly valueLength = 0;
  valid = false;
  /** A key is written here, and then closed. */
  out = new ByteWriter();
  #size = 0;
  /** Key `n` lies between `bounds[n]` and `bounds[n + 1]`. */
  #bounds = new Int32Array(16);
  #order = new Int32Array(16);
  #spare = new Int32Array(0);
  #digits = new Uint16Array(0);
  #position = 0;

  get weightBytes(): number {
    return this.out.length + KEY_BYTES * this.#size;
  }

  close(): void {
    if (++this.#size === this.#bounds.length) {
      const larger = new Int32Array(2 * this.#size);
      larger.set(this.#bounds);
      this.#bounds = larger;
    }
    this.#bounds[this.#size] = this.out.length;
  }

  /** Stands on the first key. Once the last has been read the batch is empty, and takes keys again. */
  *sorted(): Steps<this> {
    const size = this.#size;
    if (this.#order.length < size) this.#order = new Int32Array(size);
    for (let index = 0; index < size; index++) this.#order[index] = index;
    // Three numbers a range: its start, its end, and how many bytes its keys share.
    for (const ranges = [0, size, 0]; !this.#sortSome(ranges); ) yield;
    this.#position = 0;
    this.next();
    return this;
  }

  next(): boolean {
    this.valid = this.#position < this.#size;
    if (!this.valid) return this.#clear();
    const number = this.#order[this.#position++];
    const start = this.#bounds[number];
    const length = this.#bounds[number + 1] - start;
    this.key = withRoom(this.key, length);
    this.keyLength = copyBytes(this.out.bytes, start, length, this.key, 0);
    return true;
  }

  #clear(): false {
    if (this.#size > KEPT_KEYS_MAX) {
      this.out = new ByteWriter();
      this.#bounds = new Int32Array(16);
      this.#order = new Int32Array(16);
      this.#spare = new Int32Array(0);
      this.#digits = new Uint16Array(0);
    }
    this.out.length = 0;
    this.#size = 0;
    return false;
  }

  #sortSome(ranges: number[]): boolean {
    for (let work = 0; ranges.length > 0 && work < KEYS_PER_STEP; ) {
      const depth = ranges.pop() as number;
      const end = ranges.pop() as number;
      const start = ranges.pop() as number;
      work += end - start;
      if (end - start <= INSERTION_SORT_MAX) this.#insertionSort(start, end, depth);
      // Partitioning is stable, and equal values come in label order. So most ranges end here, early.
      else if (!this.#isSorted(start, end, depth)) this.#partition(start, end, depth, ranges);
    }
    return ranges.length === 0;
  }

  #partition(start: number, end: number, depth: number, ranges: number[]): void {
    if (this.#spare.length < this.#size) {
      this.#spare = new Int32Array(this.#size);
      this.#digits = new Uint16Array(this.#size);
    }
    const { bytes } = this.out;
    const bounds = this.#bounds;
    const order = this.#order;
    const spare = this.#spare;
    const digits = this.#digits;
    counts.fill(0);
    for (let index = start; index < end; index++) {
      const number = order[index];
      const at = bounds[number] + depth;
      const digit = at < bounds[number + 1] ? bytes[at] + 1 : 0;
      spare[index] = number;
      digits[index] = digit;
      counts[digit]++;
    }
    for (let digit = 0, at = start; at < end; digit++) {
      const count = counts[digit];
      if (count === end - start) {
        if (digit > 0) ranges.push(start, end, this.#sharedLength(start, end, depth + 1));
        return;
      }
      if (count > 1 && digit > 0) ranges.push(at, at + count, depth + 1);
      counts[digit] = at;
      at += count;
    }
    for (let index = start; index < end; index++) order[counts[digits[index]]++] = spare[index];
  }

  /** Keys that share one more byte mostly share several, and one pass finds how many. */
  #sharedLength(start: number, end: number, depth: number): number {
    const { bytes } = this.out;
    const bounds = this.#bounds;
    const order = this.#order;
    const first = bounds[order[start]];
    let shared = bounds[order[start] + 1] - first;
    for (let index = start + 1; index < end && shared > depth; index++) {
      const other = bounds[order[index]];
      const shorter = Math.min(shared, bounds[order[index] + 1] - other);
      for (shared = depth; shared < shorter && bytes[first + shared] === bytes[other + shared]; ) shared++;
    }
    return shared;
  }

  #isSorted(start: number, end: number, depth: number): boolean {
    const order = this.#order;
    for (let index = start + 1; index < end; index++) {
      if (this.#compare(order[index - 1], order[index], depth) > 0) return false;
    }
    return true;
  }

  #insertionSort(start: number, end: number, depth: number): void {
    const order = this.#order;
    for (let index = start + 1; index < end; index++) {
      const number = order[index];
      let at = index;
      for (; at > start && this.#compare(order[at - 1], number, depth) > 0; at--) order[at] = order[at - 1];
      order[at] = number;
    }
  }

  #compare(left: number, right: number, depth: number): number {
    const { bytes } = this.out;
    const bounds = this.#bounds;
    const leftEnd = bounds[left + 1];
    const rightEnd = bounds[right + 1];
    let leftAt = bounds[left] + depth;
    let rightAt = bounds[right] + depth;
    for (; leftAt < leftEnd && rightAt < rightEnd; leftAt++, rightAt++) {
      if (bytes[leftAt] !== bytes[rightAt]) return bytes[leftAt] - bytes[rightAt];
    }
    return leftEnd - leftAt - (rightEnd - rightAt);
  }
}
