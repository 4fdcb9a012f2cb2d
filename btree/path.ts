import { corrupt } from '../base/errors.ts';
import { type Link, PAGE, PAGE_KIND, type Page } from '../buffer/page.ts';
import type { Pager } from '../buffer/pager.ts';
import {
  blockCount,
  childCount,
  compareFirstKey,
  entryCount,
  findBlock,
  findBlockOnward,
  firstKey,
  type Key,
  levelOf,
  readChild,
} from './layout.ts';

/** How many entries lie below the children before each child of an inner page, as far as that has been asked. */
interface Sums {
  page: Page | undefined;
  readonly before: number[];
  known: number;
}

/** The pages from a root down to one leaf. Leaves are not linked, so this is also the way to their neighbours. */
export class TreePath {
  readonly pager: Pager;
  /** By depth. `pages[height]` is the leaf. */
  readonly pages: Page[] = [];
  /** By depth: which child of that inner page the path takes. */
  readonly children: number[] = [];
  height = 0;
  /** By depth. They hold for as long as the root is the same object, since pages may change in place. */
  readonly #sums: Sums[] = [];
  #root: Link | undefined;

  constructor(pager: Pager) {
    this.pager = pager;
  }

  get leaf(): Buffer {
    return this.pages[this.height].bytes;
  }

  /** Goes to the leaf where `key` is or would be. */
  descend(root: Link, key: Uint8Array, keyLength: number): void {
    this.#start(root);
    for (let depth = 0; depth < this.height; depth++) {
      this.#take(depth, findBlock(this.pages[depth].bytes, key, keyLength));
    }
  }

  /** The same for a key that is not before the present leaf. It keeps the pages that still lead there. */
  descendOnward(key: Uint8Array, keyLength: number): void {
    let hasLeft = false;
    for (let depth = 0; depth < this.height; depth++) {
      const inner = this.pages[depth].bytes;
      const taken = this.children[depth];
      const child: number = hasLeft ? findBlock(inner, key, keyLength) : findBlockOnward(inner, key, keyLength, taken);
      hasLeft ||= child !== taken;
      if (hasLeft) this.#take(depth, child);
    }
  }

  /** Goes to the leaf with the tree's entry number `rank`, and gives its number within that leaf. */
  descendToRank(root: Link, rank: number): number {
    this.#start(root);
    let rest = rank;
    for (let depth = 0; depth < this.height; depth++) {
      let low = 0;
      for (let high = blockCount(this.pages[depth].bytes) - 1; low < high; ) {
        const middle = (low + high + 1) >>> 1;
        if (this.#entriesBefore(depth, middle) <= rest) low = middle;
        else high = middle - 1;
      }
      rest -= this.#entriesBefore(depth, low);
      this.#take(depth, low);
    }
    if (!(rest < entryCount(this.leaf))) throw corrupt('the counts in a tree do not add up');
    return rest;
  }

  /** The number of entries in the leaves before this one. */
  rank(): number {
    let rank = 0;
    for (let depth = 0; depth < this.height; depth++) rank += this.#entriesBefore(depth, this.children[depth]);
    return rank;
  }

  /** Goes to the next leaf (1) or the one before (-1), or stays and gives false at the tree's end. */
  moveLeaf(direction: 1 | -1): boolean {
    let depth = this.#forkDepth(direction);
    if (depth < 0) return false;
    this.#take(depth, this.children[depth] + direction);
    for (depth++; depth < this.height; depth++) {
      this.#take(depth, direction === 1 ? 0 : blockCount(this.pages[depth].bytes) - 1);
    }
    return true;
  }

  /** Whether `key` belongs in a later leaf. */
  isBeyondLeaf(key: Uint8Array, keyLength: number): boolean {
    const depth = this.#forkDepth(1);
    return depth >= 0 && compareFirstKey(this.pages[depth].bytes, this.children[depth] + 1, key, keyLength) <= 0;
  }

  /** The least key that belongs in a later leaf. */
  leafBound(): Key | undefined {
    const depth = this.#forkDepth(1);
    return depth < 0 ? undefined : firstKey(this.pages[depth].bytes, this.children[depth] + 1);
  }

  /** The deepest inner page with a child on that side of the path, or -1. */
  #forkDepth(direction: 1 | -1): number {
    let depth = this.height - 1;
    for (; depth >= 0; depth--) {
      const neighbour = this.children[depth] + direction;
      if (neighbour >= 0 && neighbour < blockCount(this.pages[depth].bytes)) break;
    }
    return depth;
  }

  #entriesBefore(depth: number, child: number): number {
    const page = this.pages[depth];
    this.#sums[depth] ??= { page, before: [0], known: 0 };
    const sums = this.#sums[depth];
    const { before } = sums;
    if (sums.page !== page) sums.known = 0;
    sums.page = page;
    for (; sums.known < child; sums.known++)
      before[sums.known + 1] = before[sums.known] + childCount(page.bytes, sums.known);
    return before[child];
  }

  #start(root: Link): void {
    if (root !== this.#root) for (const sums of this.#sums) sums.page = undefined;
    this.#root = root;
    const page = this.pager.read(root.id, root.generation);
    if (page.bytes[PAGE.kindAt] !== PAGE_KIND.tree) throw corrupt(`page ${page.id} is no root of a tree`);
    this.pages[0] = page;
    this.height = levelOf(page.bytes);
  }

  #take(depth: number, child: number): void {
    this.children[depth] = child;
    this.pages[depth + 1] = readChild(this.pager, this.pages[depth].bytes, child);
  }
}
