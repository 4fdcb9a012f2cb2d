/**
 * The layout of a tree page, the same at every level (docs/format.md).
 *
 * LAYOUT-1: a page is a run of blocks that decode on their own, so pages split and merge by copying whole blocks.
 * LAYOUT-2: in an inner page each block is one entry, and ends in the link to its child.
 * LAYOUT-3: an inner entry's key is a lower bound for its child and above all of the child before. The first entry's
 *           key is ignored: its bound is the page's own.
 * LAYOUT-4: no page is empty. Pages may be sparse.
 */
import { type ByteString, compareBytes, readUint16, readUint32, readUint48, toByteString } from '../base/bytes.ts';
import { corrupt } from '../base/errors.ts';
import { LINK, type Link, PAGE, PAGE_KIND, type Page, readLink } from '../buffer/page.ts';
import type { Pager } from '../buffer/pager.ts';

export type Key = ByteString;

export const TREE_PAGE = { levelAt: 15, blocksAt: 16, endAt: 18, entriesAt: 20, headerBytes: 24 } as const;
export const SLOT_BYTES = 4;
export const BLOCK_ENTRIES = 32;

/** The longest key, and the longest value. An inner page then holds at least four entries. */
export function entryPartBytesMax(pageBytes: number): number {
  return pageBytes / 4 - 40;
}

/** A block is closed once it is this long, not counting its first key: long keys need sharing most. */
export function blockBytesGoal(pageBytes: number): number {
  return pageBytes / 16;
}

export function capacityOf(pageBytes: number): number {
  return pageBytes - TREE_PAGE.headerBytes;
}

export function levelOf(page: Buffer): number {
  return page[TREE_PAGE.levelAt];
}

export function blockCount(page: Buffer): number {
  return readUint16(page, TREE_PAGE.blocksAt);
}

export function entryCount(page: Buffer): number {
  return readUint16(page, TREE_PAGE.entriesAt);
}

export function slotAt(page: Buffer, block: number): number {
  return page.length - SLOT_BYTES * (block + 1);
}

/** Where a block starts. The block after the last starts where the last ends. */
export function blockStart(page: Buffer, block: number): number {
  return readUint16(page, block < blockCount(page) ? slotAt(page, block) : TREE_PAGE.endAt);
}

export function entriesBefore(page: Buffer, block: number): number {
  return readUint16(page, block < blockCount(page) ? slotAt(page, block) + 2 : TREE_PAGE.entriesAt);
}

/** The space that blocks `from` up to `to` take, slots included. */
export function spaceOf(page: Buffer, from = 0, to = blockCount(page)): number {
  return blockStart(page, to) - blockStart(page, from) + SLOT_BYTES * (to - from);
}

/** Compares the key that is spelt out at the head of a block with `key`. */
export function compareFirstKey(page: Buffer, block: number, key: Uint8Array, keyLength: number): number {
  const at = readUint16(page, slotAt(page, block)) + 2;
  const length = page[at];
  if (length < 0x80) return compareBytes(page, at + 1, length, key, keyLength);
  return compareBytes(page, at + 2, (length & 0x7f) | (page[at + 1] << 7), key, keyLength);
}

export function firstKey(page: Buffer, block: number): Key {
  const at = blockStart(page, block) + 2;
  const length = page[at];
  if (length < 0x80) return toByteString(page, at + 1, at + 1 + length);
  return toByteString(page, at + 2, at + 2 + ((length & 0x7f) | (page[at + 1] << 7)));
}

/** The last block whose first key is not above `key`, or else the first. */
export function findBlock(
  page: Buffer,
  key: Uint8Array,
  keyLength: number,
  first = 0,
  last = blockCount(page) - 1,
): number {
  let low = first;
  let high = last;
  while (low < high) {
    const middle = (low + high + 1) >>> 1;
    if (compareFirstKey(page, middle, key, keyLength) <= 0) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** Each stride over a page's blocks is this many times the one before. */
const GALLOP = 4;

/** The same from block `first` on, at a cost that grows with the distance from there. */
export function findBlockOnward(page: Buffer, key: Uint8Array, keyLength: number, first: number): number {
  const last = blockCount(page) - 1;
  let low = first;
  let high = low + 1;
  for (let stride = 1; high <= last && compareFirstKey(page, high, key, keyLength) <= 0; stride *= GALLOP) {
    low = high;
    high += stride;
  }
  return findBlock(page, key, keyLength, low, Math.min(high - 1, last));
}

/** The block that holds the page's entry number `ordinal`. */
export function findBlockByOrdinal(page: Buffer, ordinal: number): number {
  let low = 0;
  let high = blockCount(page) - 1;
  while (low < high) {
    const middle = (low + high + 1) >>> 1;
    if (entriesBefore(page, middle) <= ordinal) low = middle;
    else high = middle - 1;
  }
  return low;
}

export function linkAt(inner: Buffer, child: number): number {
  return blockStart(inner, child + 1) - LINK.bytes;
}

export function childLink(inner: Buffer, child: number): Link {
  return readLink(inner, linkAt(inner, child));
}

export function childCount(inner: Buffer, child: number): number {
  return readUint48(inner, linkAt(inner, child) + LINK.countAt);
}

/** The number of leaf entries at or below a page. */
export function countBelow(page: Buffer): number {
  if (levelOf(page) === 0) return entryCount(page);
  let count = 0;
  for (let child = blockCount(page) - 1; child >= 0; child--) count += childCount(page, child);
  return count;
}

export function readChild(pager: Pager, inner: Buffer, child: number): Page {
  const at = linkAt(inner, child);
  const page = pager.read(readUint32(inner, at), readUint48(inner, at + LINK.generationAt));
  // Levels that fall by one bound every descent, whatever the pages hold.
  if (page.bytes[PAGE.kindAt] !== PAGE_KIND.tree || levelOf(page.bytes) !== levelOf(inner) - 1) {
    throw corrupt(`page ${page.id} does not belong where its tree has it`);
  }
  return page;
}

/** The shortest key above `left` that is not above `right`. */
export function separatorBetween(left: Key, right: Key): Key {
  let shared = 0;
  while (shared < left.length && left.charCodeAt(shared) === right.charCodeAt(shared)) shared++;
  return right.slice(0, shared + 1);
}
