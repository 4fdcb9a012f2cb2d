/** The entry codec's reading half, and the shape in which entries pass around without being allocated. */
import { NO_BYTES, toByteString } from '../base/bytes.ts';
import { corrupt } from '../base/errors.ts';
import { blockCount, blockStart, entryCount, type Key } from './layout.ts';

/** The forms of an entry's first byte (docs/format.md). */
export const FORM = { add: 0x80, spell: 0xb0, bare: 0xc0, shift: 6, longValue: 15, bump: 2 } as const;

/** One entry. Its fields are good until whatever showed it moves on. */
export interface Entry {
  readonly key: Buffer;
  readonly keyLength: number;
  readonly bytes: Buffer;
  readonly valueStart: number;
  readonly valueLength: number;
}

/** Entries in key order, standing on the first that has not been taken. */
export interface Entries extends Entry {
  readonly valid: boolean;
  next(): boolean;
}

export function keyOf(entry: Entry): Key {
  return toByteString(entry.key, 0, entry.keyLength);
}

/** A buffer of at least `length` bytes that starts as `key` does. */
export function withRoom(key: Buffer, length: number): Buffer {
  if (length <= key.length) return key;
  const larger = Buffer.allocUnsafe(2 * length);
  larger.set(key);
  return larger;
}

/** Decodes the entries of one page, forwards from the head of a block. */
export class EntryReader implements Entries {
  key: Buffer = Buffer.allocUnsafe(48);
  keyLength = 0;
  bytes: Buffer = NO_BYTES;
  valueStart = 0;
  valueLength = 0;
  valid = false;
  /** How much of the key is known to be as in the entry before. */
  kept = 0;
  protected offset = 0;
  protected end = 0;

  /** Stands on the first entry of blocks `from` up to `to`. */
  open(page: Buffer, from = 0, to = blockCount(page)): this {
    this.bytes = page;
    this.offset = blockStart(page, from);
    this.end = Math.min(blockStart(page, to), page.length);
    this.keyLength = 0;
    this.step();
    return this;
  }

  next(): boolean {
    return this.step();
  }

  /** Moves on to the first entry that is not below `target`, and gives how many entries it passed. */
  skipBelow(target: Uint8Array, targetLength: number): number {
    let passed = 0;
    let matched = 0;
    for (let first = true; this.valid; first = false) {
      // An entry that keeps the byte at which the one before fell short falls short too.
      if (first || this.kept <= matched) {
        const { key, keyLength } = this;
        const shorter = Math.min(keyLength, targetLength);
        if (!first) matched = this.kept;
        while (matched < shorter && key[matched] === target[matched]) matched++;
        if (matched < shorter ? key[matched] > target[matched] : keyLength >= targetLength) break;
      }
      passed++;
      this.step();
    }
    return passed;
  }

  protected step(): boolean {
    this.valid = this.offset < this.end;
    if (!this.valid) return false;
    const { bytes } = this;
    const head = bytes[this.offset++];
    let valueLength = head & 15;
    if (head < FORM.add) {
      const last = this.keyLength - (head >> 4) - 1;
      if (last < 0) throw damaged();
      this.key[last] += FORM.bump;
      this.kept = last;
      this.keyLength = last + 1;
    } else if (head < FORM.spell) this.#extend(this.keyLength, ((head >> 4) & 3) + 1);
    else if (head < FORM.bare) this.#extend(this.#length(), this.#length());
    else {
      if ((head & 7) < FORM.shift) this.#extend(this.keyLength - ((head >> 3) & 7), (head & 7) + 1);
      else this.#shift(this.keyLength - ((head >> 3) & 7) - 1, FORM.bump << (head & 1));
      valueLength = 0;
    }
    if (valueLength === FORM.longValue) valueLength = this.#length();
    this.valueStart = this.offset;
    this.valueLength = valueLength;
    this.offset += valueLength;
    if (this.offset > this.end) throw damaged();
    return true;
  }

  #shift(at: number, amount: number): void {
    if (at < 0) throw damaged();
    this.key[at] += amount;
    this.kept = at;
  }

  #extend(kept: number, added: number): void {
    if (kept < 0 || kept > this.keyLength) throw damaged();
    if (kept + added > this.key.length) this.key = withRoom(this.key, kept + added);
    const { key, bytes, offset } = this;
    for (let index = 0; index < added; index++) key[kept + index] = bytes[offset + index];
    this.offset = offset + added;
    this.kept = kept;
    this.keyLength = kept + added;
  }

  /** No length in a page needs more than two varint bytes. */
  #length(): number {
    const low = this.bytes[this.offset++];
    return low < 0x80 ? low : (low & 0x7f) | (this.bytes[this.offset++] << 7);
  }
}

const lastKeyReader = new EntryReader();

export function lastKey(leaf: Buffer): Key {
  if (entryCount(leaf) === 0) throw damaged();
  let key = '';
  for (const reader = lastKeyReader.open(leaf, blockCount(leaf) - 1); reader.valid; reader.next()) key = keyOf(reader);
  return key;
}

function damaged(): Error {
  return corrupt('a tree page holds an entry that cannot be decoded');
}
