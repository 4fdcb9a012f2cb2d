import { corrupt, messageOf } from '../base/errors.ts';
import type { Steps } from '../base/slices.ts';
import type { Bitmap } from '../buffer/bitmap.ts';
import { LINK, type Link, PAGE, PAGE_KIND } from '../buffer/page.ts';
import { EntryReader, keyOf } from './entries.ts';
import {
  blockCount,
  blockStart,
  capacityOf,
  childLink,
  countBelow,
  entriesBefore,
  firstKey,
  type Key,
  levelOf,
  spaceOf,
  TREE_PAGE,
} from './layout.ts';
import type { Tree } from './tree.ts';

interface Visit {
  readonly link: Link;
  readonly level: number | undefined;
  readonly lower: Key;
  readonly upper: Key | undefined;
}

/** Reads every page of a tree from the file, checks its layout, order and counts, and adds its id to `seen`. */
export function* verifyTree(tree: Tree, seen: Bitmap, report: (problem: string) => void): Steps {
  const pending: Visit[] =
    tree.root.id === 0 ? [] : [{ link: tree.root, level: undefined, lower: '', upper: undefined }];
  for (let visit = pending.pop(); visit !== undefined; visit = pending.pop()) {
    try {
      const page = tree.pager.readUncached(visit.link);
      if (seen.has(visit.link.id)) throw corrupt(`page ${visit.link.id} is used twice`);
      seen.add(visit.link.id);
      const fault = findFault(page, visit);
      if (fault !== undefined) throw corrupt(`page ${visit.link.id} ${fault}`);
      if (levelOf(page) > 0) pending.push(...childVisits(page, visit).reverse());
    } catch (error) {
      report(messageOf(error));
    }
    yield;
  }
}

function childVisits(inner: Buffer, { lower, upper }: Visit): Visit[] {
  const count = blockCount(inner);
  return Array.from({ length: count }, (_, child) => ({
    link: childLink(inner, child),
    level: levelOf(inner) - 1,
    lower: child === 0 ? lower : firstKey(inner, child),
    upper: child + 1 === count ? upper : firstKey(inner, child + 1),
  }));
}

function findFault(page: Buffer, { link, level, lower, upper }: Visit): string | undefined {
  if (page[PAGE.kindAt] !== PAGE_KIND.tree) return 'is no tree page';
  if (level !== undefined && levelOf(page) !== level) return 'is at the wrong level';
  const isInner = levelOf(page) > 0;
  const blocks = blockCount(page);
  if (blocks === 0 || !(spaceOf(page) <= capacityOf(page.length))) return 'has an impossible size';
  if (blockStart(page, 0) !== TREE_PAGE.headerBytes || entriesBefore(page, 0) !== 0) return 'has a bad first slot';
  const reader = new EntryReader();
  let previous: Key | undefined;
  for (let block = 0; block < blocks; block++) {
    let count = 0;
    for (reader.open(page, block, block + 1); reader.valid; reader.next(), count++) {
      if (isInner && (count > 0 || reader.valueLength !== LINK.bytes)) return 'has a bad link';
      const key = keyOf(reader);
      if (count === 0 && key !== firstKey(page, block)) return 'has a block that does not spell its key';
      if (isInner && block === 0) continue;
      if (previous === undefined ? key < lower : key <= previous) return 'has keys out of order';
      previous = key;
    }
    if (count === 0 || count !== entriesBefore(page, block + 1) - entriesBefore(page, block)) return 'has a bad slot';
  }
  if (previous !== undefined && upper !== undefined && previous >= upper) return 'has a key beyond its bound';
  return countBelow(page) === link.count ? undefined : 'holds another count than its parent says';
}
