import { ByteWriter, copyBytes, writeByteString, writeUint16, writeVarint } from '../base/bytes.ts';
import { LINK, type Link, PAGE, PAGE_KIND, readLink, writeLink } from '../buffer/page.ts';
import { type Entry, FORM, withRoom } from './entries.ts';
import {
  BLOCK_ENTRIES,
  blockBytesGoal,
  blockCount,
  blockStart,
  entriesBefore,
  entryCount,
  type Key,
  SLOT_BYTES,
  slotAt,
  TREE_PAGE,
} from './layout.ts';

/** An inner entry. */
export interface Child {
  readonly separator: Key;
  readonly link: Link;
}

const ENTRY_OVERHEAD_MAX = 8;
const linkBytes = Buffer.alloc(LINK.bytes);
let separatorBytes: Buffer = Buffer.alloc(64);

/** The same node of the next record, with or without white space between records: the commonest step in an index. */
function isShifted(previous: Buffer, key: Buffer, at: number, length: number): boolean {
  const amount = key[at] - previous[at];
  if (amount !== FORM.bump && amount !== 2 * FORM.bump) return false;
  for (let index = at + 1; index < length; index++) if (key[index] !== previous[index]) return false;
  return true;
}

/** Blocks on their way into pages, of any total size: the entry codec's writing half. */
export class BlockRun {
  blocks = 0;
  entries = 0;
  readonly #out = new ByteWriter(256);
  readonly #starts: number[] = [];
  readonly #before: number[] = [];
  readonly #bytesGoal: number;
  #previous: Buffer = Buffer.allocUnsafe(48);
  #previousLength = 0;
  /** The open block is closed when either total is reached. */
  #entriesLimit = 0;
  #bytesLimit = 0;
  /** Limits for the next block alone. */
  #nextEntries = BLOCK_ENTRIES;
  #nextBytes: number;

  constructor(pageBytes: number) {
    this.#bytesGoal = blockBytesGoal(pageBytes);
    this.#nextBytes = this.#bytesGoal;
  }

  clear(): this {
    this.blocks = 0;
    this.entries = 0;
    this.#out.length = 0;
    this.#entriesLimit = 0;
    return this;
  }

  /** If a block of this size is full, makes the next one half of it, so that both halves have room to grow. */
  halveIfFull(entries: number, bytes: number): void {
    if (entries < BLOCK_ENTRIES && bytes < this.#bytesGoal) return;
    this.#nextEntries = (entries >> 1) + 1;
    this.#nextBytes = Math.min(bytes >> 1, this.#bytesGoal);
  }

  addEntry(entry: Entry): void {
    this.add(entry.key, entry.keyLength, entry.bytes, entry.valueStart, entry.valueLength);
  }

  add(key: Buffer, keyLength: number, value: Buffer, valueStart: number, valueLength: number): void {
    const out = this.#out;
    if (this.entries >= this.#entriesLimit || out.length >= this.#bytesLimit) this.#openBlock(keyLength);
    out.reserve(keyLength + valueLength + ENTRY_OVERHEAD_MAX);
    if (keyLength > this.#previous.length) this.#previous = withRoom(this.#previous, keyLength);
    const previous = this.#previous;
    const previousLength = this.#previousLength;
    const shorter = Math.min(keyLength, previousLength);
    let kept = 0;
    while (kept < shorter && key[kept] === previous[kept]) kept++;
    const cut = previousLength - kept;
    const added = keyLength - kept;
    const nibble = Math.min(valueLength, FORM.longValue);
    const { bytes } = out;
    let at = out.length;
    if (added === 1 && cut >= 1 && cut <= 8 && key[kept] === previous[kept] + FORM.bump) {
      bytes[at++] = ((cut - 1) << 4) | nibble;
      previous[kept] = key[kept];
    } else if (valueLength === 0 && added === cut && cut <= 8 && isShifted(previous, key, kept, keyLength)) {
      bytes[at++] = FORM.bare | ((cut - 1) << 3) | FORM.shift | (key[kept] === previous[kept] + FORM.bump ? 0 : 1);
      previous[kept] = key[kept];
    } else {
      if (previousLength > 0 && cut === 0 && added <= 3) bytes[at++] = FORM.add | ((added - 1) << 4) | nibble;
      else if (previousLength > 0 && valueLength === 0 && cut < 8 && added <= FORM.shift) {
        bytes[at++] = FORM.bare | (cut << 3) | (added - 1);
      } else {
        bytes[at++] = FORM.spell | nibble;
        at = writeVarint(bytes, writeVarint(bytes, at, kept), added);
      }
      for (let index = kept; index < keyLength; index++) {
        bytes[at++] = key[index];
        previous[index] = key[index];
      }
    }
    if (nibble === FORM.longValue) at = writeVarint(bytes, at, valueLength);
    out.length = copyBytes(value, valueStart, valueLength, bytes, at);
    this.#previousLength = keyLength;
    this.entries++;
  }

  addChild({ separator, link }: Child): void {
    separatorBytes = withRoom(separatorBytes, separator.length);
    writeLink(linkBytes, 0, link);
    this.#entriesLimit = 0;
    this.add(separatorBytes, writeByteString(separator, separatorBytes, 0), linkBytes, 0, LINK.bytes);
  }

  /** Copies blocks `from` up to `to` of a page. */
  addBlocks(page: Buffer, from = 0, to = blockCount(page)): void {
    const start = blockStart(page, from);
    const before = entriesBefore(page, from);
    for (let block = from; block < to; block++) {
      this.#addSlot(blockStart(page, block) - start, entriesBefore(page, block) - before);
    }
    this.#addBytes(page, start, blockStart(page, to), entriesBefore(page, to) - before);
  }

  addRun(run: BlockRun): void {
    for (let block = 0; block < run.blocks; block++) this.#addSlot(run.#starts[block], run.#before[block]);
    this.#addBytes(run.#out.bytes, 0, run.#out.length, run.entries);
  }

  /** Gives the inner entry in `block`, if there is one, another key. */
  replaceSeparator(block: number, separator: Key): void {
    if (block >= this.blocks) return;
    const { blocks, entries } = this;
    const linkAt = this.#start(block + 1) - LINK.bytes;
    const link = readLink(this.#out.bytes, linkAt);
    const tail = Buffer.from(this.#out.view().subarray(linkAt + LINK.bytes));
    const lengthBefore = this.#out.length;
    this.#out.length = this.#starts[block];
    this.blocks = block;
    this.entries = block;
    this.addChild({ separator, link });
    this.#addBytes(tail, 0, tail.length, entries - this.entries);
    for (; this.blocks < blocks; this.blocks++) this.#starts[this.blocks] += this.#out.length - lengthBefore;
  }

  /** The space that blocks `from` up to `to` would take in a page. */
  space(from = 0, to = this.blocks): number {
    return this.#start(to) - this.#start(from) + SLOT_BYTES * (to - from);
  }

  /** Lays blocks `from` up to `to` out as a whole page, over zeros. */
  writePage(page: Buffer, level: number, from: number, to: number): void {
    page[PAGE.kindAt] = PAGE_KIND.tree;
    page[TREE_PAGE.levelAt] = level;
    writeUint16(page, TREE_PAGE.endAt, TREE_PAGE.headerBytes);
    this.#splice(page, 0, 0, from, to);
  }

  /** Puts the whole run in place of a page's blocks `from` up to `to`. The caller has seen that it fits. */
  spliceInto(page: Buffer, from: number, to: number): void {
    this.#splice(page, from, to, 0, this.blocks);
  }

  /** Forgets the first `count` blocks. The last block stays open. */
  dropFirst(count: number): void {
    const bytes = this.#start(count);
    const entries = this.#entriesBefore(count);
    this.#out.bytes.copyWithin(0, bytes, this.#out.length);
    for (let block = count; block < this.blocks; block++) {
      this.#starts[block - count] = this.#starts[block] - bytes;
      this.#before[block - count] = this.#before[block] - entries;
    }
    this.blocks -= count;
    this.entries -= entries;
    this.#entriesLimit -= entries;
    this.#out.length -= bytes;
    this.#bytesLimit -= bytes;
  }

  #start(block: number): number {
    return block < this.blocks ? this.#starts[block] : this.#out.length;
  }

  #entriesBefore(block: number): number {
    return block < this.blocks ? this.#before[block] : this.entries;
  }

  #openBlock(keyLength: number): void {
    this.#addSlot(0, 0);
    this.#previousLength = 0;
    this.#entriesLimit = this.entries + this.#nextEntries;
    this.#bytesLimit = this.#out.length + keyLength + this.#nextBytes;
    this.#nextEntries = BLOCK_ENTRIES;
    this.#nextBytes = this.#bytesGoal;
  }

  #addSlot(start: number, before: number): void {
    this.#starts[this.blocks] = this.#out.length + start;
    this.#before[this.blocks++] = this.entries + before;
  }

  #addBytes(source: Buffer, start: number, end: number, entries: number): void {
    this.#out.copy(source, start, end - start);
    this.entries += entries;
    this.#entriesLimit = 0;
  }

  #splice(page: Buffer, from: number, to: number, runFrom: number, runTo: number): void {
    const blocks = blockCount(page);
    const start = blockStart(page, from);
    const before = entriesBefore(page, from);
    const tail = blockStart(page, to);
    const end = blockStart(page, blocks);
    const runStart = this.#start(runFrom);
    const runBefore = this.#entriesBefore(runFrom);
    const length = this.#start(runTo) - runStart;
    const moreBytes = length - (tail - start);
    const moreEntries = this.#entriesBefore(runTo) - runBefore - (entriesBefore(page, to) - before);
    const moreBlocks = runTo - runFrom - (to - from);
    // Blocks and slots share the gap between them, so whichever shrinks moves first.
    if (moreBytes < 0) page.copyWithin(tail + moreBytes, tail, end);
    if (moreBlocks !== 0) {
      page.copyWithin(slotAt(page, blocks - 1 + moreBlocks), slotAt(page, blocks - 1), slotAt(page, to - 1));
    }
    if (moreBytes > 0) page.copyWithin(tail + moreBytes, tail, end);
    copyBytes(this.#out.bytes, runStart, length, page, start);
    for (let block = runFrom; block < runTo; block++) {
      const slot = slotAt(page, from + block - runFrom);
      writeUint16(page, slot, start + this.#starts[block] - runStart);
      writeUint16(page, slot + 2, before + this.#before[block] - runBefore);
    }
    const lastSlot = slotAt(page, blocks - 1 + moreBlocks);
    if (moreBytes !== 0 || moreEntries !== 0) {
      for (let slot = slotAt(page, to + moreBlocks); slot >= lastSlot; slot -= SLOT_BYTES) {
        writeUint16(page, slot, (page[slot] | (page[slot + 1] << 8)) + moreBytes);
        writeUint16(page, slot + 2, (page[slot + 2] | (page[slot + 3] << 8)) + moreEntries);
      }
    }
    if (moreBytes < 0 || moreBlocks < 0) page.fill(0, end + moreBytes, lastSlot);
    writeUint16(page, TREE_PAGE.entriesAt, entryCount(page) + moreEntries);
    writeUint16(page, TREE_PAGE.blocksAt, blocks + moreBlocks);
    writeUint16(page, TREE_PAGE.endAt, end + moreBytes);
  }
}
