/**
 * Changes the shape of a tree. Every change is one *splice*: some blocks of one page give way to a run of new ones.
 * If the page then overflows or runs low, it is laid out again together with a sibling, which is a splice in its
 * parent. So two full pages become three, a full and a roomy one share evenly, and two sparse ones merge.
 *
 * EDIT-1: an edit runs between `beginChange` and `endChange`, on a path taken within it.
 * EDIT-2: `touch` comes first. It makes the path writable and adds the change in entries to the counts along it.
 */
import { readUint48, writeUint48 } from '../base/bytes.ts';
import { LINK, type Link, linkTo, NO_LINK, type Page, writePointer } from '../buffer/page.ts';
import type { Pager } from '../buffer/pager.ts';
import { BlockRun, type Child } from './block-run.ts';
import { lastKey } from './entries.ts';
import {
  blockCount,
  capacityOf,
  childLink,
  countBelow,
  firstKey,
  type Key,
  levelOf,
  linkAt,
  readChild,
  separatorBetween,
  spaceOf,
} from './layout.ts';
import { TreePath } from './path.ts';

/** `even` leaves room in every page. `packed` fills pages from the left, which suits appends. */
export type Fill = 'even' | 'packed';

const EVEN_FILL_MAX = 0.9;
const SPARSE = 1 / 3;

export class Editor {
  root: Link;
  readonly pager: Pager;
  readonly path: TreePath;
  /** For the blocks that a caller splices in. */
  readonly run: BlockRun;
  readonly #whole: BlockRun;
  readonly #capacity: number;

  constructor(pager: Pager, root: Link) {
    this.root = root;
    this.pager = pager;
    this.path = new TreePath(pager);
    this.run = new BlockRun(pager.pageBytes);
    this.#whole = new BlockRun(pager.pageBytes);
    this.#capacity = capacityOf(pager.pageBytes);
  }

  /** Makes the path writable down to `lastDepth`. Pages with an id above `idLimit` move as well. */
  touch(lastDepth: number, moreEntries: number, idLimit = Number.POSITIVE_INFINITY): void {
    const { pages, children } = this.path;
    for (let depth = 0; depth <= lastDepth; depth++) {
      const page = pages[depth].id > idLimit ? this.pager.move(pages[depth]) : this.pager.writable(pages[depth]);
      pages[depth] = page;
      if (depth === 0) continue;
      const parent = pages[depth - 1].bytes;
      const at = linkAt(parent, children[depth - 1]);
      writePointer(parent, at, page);
      if (moreEntries !== 0)
        writeUint48(parent, at + LINK.countAt, readUint48(parent, at + LINK.countAt) + moreEntries);
    }
    this.root = linkTo(pages[0], this.root.count + moreEntries);
  }

  /** Puts `run` in place of blocks `from` up to `to` of the page at `depth`. */
  splice(depth: number, from: number, to: number, fill: Fill): void {
    const page = this.path.pages[depth];
    const before = spaceOf(page.bytes);
    const after = before - spaceOf(page.bytes, from, to) + this.run.space();
    const hasSibling = depth > 0 && blockCount(this.path.pages[depth - 1].bytes) > 1;
    const runsLow = hasSibling && after < before && after < this.#capacity * SPARSE;
    if (after > this.#capacity || after === 0 || runsLow) {
      this.#layOutAgain(depth, from, to, after > this.#capacity ? fill : 'even');
      return;
    }
    this.run.spliceInto(page.bytes, from, to);
    if (depth === 0) this.#lowerRoot(page);
  }

  /** Puts `children` in place of the pages `first` up to `end` among the siblings at `depth`, which the caller frees. */
  replacePages(depth: number, first: number, end: number, children: readonly Child[], level: number, fill: Fill): void {
    if (depth === 0) {
      this.plant(children, level);
      return;
    }
    const parent = this.path.pages[depth - 1].bytes;
    this.run.clear();
    for (const [index, child] of children.entries()) {
      this.run.addChild(index === 0 ? { separator: firstKey(parent, first), link: child.link } : child);
    }
    this.splice(depth - 1, first, end, end === blockCount(parent) ? fill : 'even');
  }

  /** Makes a whole tree over pages of one level. */
  plant(pages: readonly Child[], level: number): void {
    let top = pages;
    for (let above = level + 1; top.length > 1; above++) {
      this.#whole.clear();
      for (const child of top) this.#whole.addChild(child);
      top = this.toPages(this.#whole, above, 'even');
    }
    this.root = top[0]?.link ?? NO_LINK;
  }

  /** Spreads a run over new pages. */
  toPages(run: BlockRun, level: number, fill: Fill): Child[] {
    const children: Child[] = [];
    let previous: Buffer | undefined;
    let pagesLeft = Math.ceil(run.space() / (this.#capacity * EVEN_FILL_MAX));
    for (let from = 0; from < run.blocks; pagesLeft--) {
      const goal = fill === 'packed' || pagesLeft <= 1 ? this.#capacity : run.space(from) / pagesLeft;
      let to = from + 1;
      while (to < run.blocks && run.space(from, to) < goal && run.space(from, to + 1) <= this.#capacity) to++;
      const page = this.pager.allocate();
      run.writePage(page.bytes, level, from, to);
      children.push({ separator: separatorOf(page.bytes, previous), link: linkTo(page, countBelow(page.bytes)) });
      previous = page.bytes;
      from = to;
    }
    return children;
  }

  #layOutAgain(depth: number, from: number, to: number, wanted: Fill): void {
    const page = this.path.pages[depth];
    const parent = depth === 0 ? undefined : this.path.pages[depth - 1].bytes;
    const own = depth === 0 ? 0 : this.path.children[depth - 1];
    const other = parent === undefined ? own : this.#chooseSibling(parent, own, wanted);
    const whole = this.#whole.clear();
    const first = Math.min(own, other);
    const end = Math.max(own, other) + 1;
    for (let index = first; index < end; index++) {
      const member = parent === undefined || index === own ? page : readChild(this.pager, parent, index);
      const joint = whole.blocks;
      if (index === own) {
        whole.addBlocks(page.bytes, 0, from);
        whole.addRun(this.run);
        whole.addBlocks(page.bytes, to);
      } else whole.addBlocks(member.bytes);
      // The right page's first key was ignored (LAYOUT-3), and now has to be the true bound.
      if (parent !== undefined && index > first && levelOf(page.bytes) > 0) {
        whole.replaceSeparator(joint, firstKey(parent, index));
      }
      this.pager.free(member);
    }
    const fill = other === own ? wanted : 'even';
    const level = levelOf(page.bytes);
    this.replacePages(depth, first, end, this.toPages(whole, level, fill), level, fill);
  }

  /** The sibling to share with, or `own` for none. */
  #chooseSibling(parent: Buffer, own: number, fill: Fill): number {
    const hasRight = own + 1 < blockCount(parent);
    if (fill === 'even') return own > 0 ? own - 1 : hasRight ? own + 1 : own;
    // Appends start a new page, unless that was tried and the new page stayed sparse.
    return hasRight && spaceOf(readChild(this.pager, parent, own + 1).bytes) < this.#capacity / 2 ? own + 1 : own;
  }

  #lowerRoot(root: Page): void {
    for (let page = root; levelOf(page.bytes) > 0 && blockCount(page.bytes) === 1; ) {
      const child = readChild(this.pager, page.bytes, 0);
      this.root = childLink(page.bytes, 0);
      this.pager.free(page);
      page = child;
    }
  }
}

/** The key that a parent holds for `page`, given the page before it. */
export function separatorOf(page: Buffer, previous: Buffer | undefined): Key {
  const first = firstKey(page, 0);
  return previous === undefined || levelOf(page) > 0 ? first : separatorBetween(lastKey(previous), first);
}
