/**
 * The entries of the word index: chunks of postings (docs/format.md).
 *
 * CHUNK-1: a chunk holds one word's postings in one document, in label order. Its key is the word and the first label.
 * CHUNK-2: a word's chunks do not overlap. Where they are cut depends on history, and means nothing.
 */
import type { ByteString } from '../base/bytes.ts';
import type { Entry } from '../btree/entries.ts';
import { entryPartBytesMax, type Key } from '../btree/layout.ts';
import type { Label } from '../dewey/label.ts';
import { bitLength } from './word-bits.ts';

/** A word that a node has more often than this has no positions there, so a posting's size is bounded. */
export const POSITIONS_MAX = 32;

/** A seek decodes half a chunk, and a key costs about as much as four postings. */
export const CHUNK_POSTINGS_MAX = 48;

/** What a value may take in the smallest pages, so that chunks are the same in all. */
export const CHUNK_BYTES_MAX = entryPartBytesMax(1024);

/** The orders of the codes. */
export const ORDER = { kept: 2, field: 2, count: 0, firstGap: 4, gapMax: 20 } as const;
/** In place of the number of divisions after the one that differs: they are those of the label before. */
export const SAME_TAIL = 0;

/** How a label's numbers are spaced. Each is stored as how many strides it is above the least. */
export interface Spacing {
  readonly stride: number;
  readonly leastInner: number;
  readonly leastLast: number;
  readonly order: number;
}

/**
 * Where text and elements alternate, as they do with indentation, elements are numbered 5, 9, 13 and texts 3, 7, 11.
 * Other imported nodes have any odd number, and inserted ones any at all.
 */
export const SPACINGS: readonly Spacing[] = [
  { stride: 4, leastInner: 5, leastLast: 3, order: 0 },
  { stride: 2, leastInner: 1, leastLast: 3, order: 1 },
  { stride: 1, leastInner: 1, leastLast: 1, order: 2 },
];
/** The longest label in the largest pages bounds a label's divisions, and a posting's bytes at three for each. */
export const DIVISIONS_MAX = entryPartBytesMax(32_768);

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
export function nextOrder(order: number, gap: number): number {
  return Math.min(ORDER.gapMax, (order + bitLength(gap)) >> 1);
}
