import type { Group } from './group.ts';
import { SnapshotNodeList } from './list.ts';
import { LIST, type ListKind, listKey, SHORT_LIST_MAX } from './list-cache.ts';
import { NONE, type Outline } from './outline.ts';
import { refuseChanges } from './read-only.ts';

/** Finds the ranks of a list's members, in order. `next` is given what the call before it gave. */
export interface Walk {
  first(outline: Outline, top: number): number;
  next(outline: Outline, rank: number): number;
  /** The number of members, if that is known without walking. A walk that has state of its own must know it. */
  readonly length?: number;
  /** Which of its node's lists it makes, if any. */
  readonly kind?: ListKind;
}

export const CHILD_NODES: Walk = {
  kind: LIST.childNodes,
  first: (outline, top) => outline.firstChild(top),
  next: (outline, rank) => outline.nextSibling(rank),
};

export const CHILD_ELEMENTS: Walk = {
  kind: LIST.children,
  first: (outline, top) => outline.elementFrom(outline.firstChild(top)),
  next: (outline, rank) => outline.elementFrom(outline.nextSibling(rank)),
};

/**
 * A list that remembers where it was last read, so a forward loop is linear and needs no memory. Once it is read
 * backwards it keeps the ranks that it passes, so any other order is linear too. It holds no nodes (GROUP-1).
 */
export class WalkedList<Item> extends SnapshotNodeList<Item> {
  readonly #group: Group;
  readonly #top: number;
  readonly #walk: Walk;
  #length: number | undefined;
  #index = -1;
  #rank = NONE;
  /** All the ranks up to `#index`. */
  #passed: number[] | undefined;

  constructor(group: Group, top: number, walk: Walk) {
    super();
    this.#group = group;
    this.#top = top;
    this.#walk = walk;
  }

  get length(): number {
    const outline = this.#group.outline.enter();
    if (this.#length === undefined) {
      this.#length = this.#walk.length ?? count(outline, this.#top, this.#walk);
      if (this.#length > SHORT_LIST_MAX) this.#keep();
    }
    return this.#length;
  }

  itemAt(index: number): Item | null {
    const outline = this.#group.outline.enter();
    if (this.#length !== undefined && index >= this.#length) return null;
    if (index < this.#index) {
      if (this.#passed !== undefined) return outline.node(this.#passed[index]) as Item;
      if (this.#index > SHORT_LIST_MAX) this.#passed = [];
      this.#index = -1;
    }
    while (this.#index < index) {
      const rank = this.#index < 0 ? this.#walk.first(outline, this.#top) : this.#walk.next(outline, this.#rank);
      if (rank === NONE) {
        this.#length = this.#index + 1;
        return null;
      }
      this.#passed?.push(rank);
      this.#rank = rank;
      if (++this.#index === SHORT_LIST_MAX) this.#keep();
    }
    return outline.node(this.#rank) as Item;
  }

  #keep(): void {
    const { kind } = this.#walk;
    if (kind !== undefined) this.#group.keepList(listKey(this.#top, kind), this);
  }
}
refuseChanges(WalkedList.prototype);

function count(outline: Outline, top: number, walk: Walk): number {
  let length = 0;
  for (let rank = walk.first(outline, top); rank !== NONE; rank = walk.next(outline, rank)) length++;
  return length;
}
