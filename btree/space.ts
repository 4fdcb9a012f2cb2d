/** How much of the file a tree, or a range of its keys, takes. */
import type { Steps } from '../base/slices.ts';
import type { Link } from '../buffer/page.ts';
import {
  BLOCK_ENTRIES,
  blockCount,
  childLink,
  entriesBefore,
  entryCount,
  findBlockByOrdinal,
  type Key,
  levelOf,
  spaceOf,
} from './layout.ts';
import type { Tree } from './tree.ts';

const RANGE_SAMPLES_MAX = 48;

/** Gives the number of pages, and shows each leaf's link in key order. Of the leaves it reads only a root. */
export function* countPages(tree: Tree, onLeaf?: (leaf: Link) => void): Steps<number> {
  const pending = tree.size === 0 ? [] : [tree.root];
  let pages = 0;
  for (let link = pending.pop(); link !== undefined; link = pending.pop()) {
    const page = tree.pager.readUncached(link);
    const level = levelOf(page);
    const children = Array.from({ length: level === 0 ? 0 : blockCount(page) }, (_, child) => childLink(page, child));
    pages += level === 1 ? 1 + children.length : 1;
    if (level > 1) pending.push(...children.reverse());
    else for (const leaf of level === 0 ? [link] : children) onLeaf?.(leaf);
    yield;
  }
  return pages;
}

/** An estimate for the keys from `from` up to `to`, with their share of the unused room in all leaves but the last. */
export function rangeBytes(tree: Tree, from: Key, to: Key): number {
  const { probe } = tree;
  const first = probe.rankOf(from);
  const count = probe.rankOf(to) - first;
  const samples = Math.min(RANGE_SAMPLES_MAX, Math.ceil(count / BLOCK_ENTRIES));
  let bytes = 0;
  for (let sample = 0; sample < samples; sample++) {
    const rank = first + Math.floor(((sample + 0.5) * count) / samples);
    probe.seekRank(rank);
    const { bytes: leaf, ordinal } = probe;
    const block = findBlockByOrdinal(leaf, ordinal);
    const entryBytes = spaceOf(leaf, block, block + 1) / (entriesBefore(leaf, block + 1) - entriesBefore(leaf, block));
    const isLast = rank - ordinal + entryCount(leaf) === tree.size;
    bytes += (entryBytes * (isLast ? 1 : leaf.length / spaceOf(leaf)) * count) / samples;
  }
  return Math.round(bytes);
}
