import { SnapshotNodeList } from './list.ts';
import { NONE, type Outline } from './outline.ts';
import { refuseChanges } from './read-only.ts';

/** Finds the ranks of a list's members, in order. `next` is given what the call before it gave. */
export interface Walk {
  first(outline: Outline, top: number): number;
  next(outline: Outline, rank: number): number;
  /** The number of members, if that is known without walking. A walk that has state of its own must know it. */
  readonly length?: number;
}

export const CHILD_NODES: Walk = {
  first: (outline, top) => outline.firstChild(top),
  next: (outline, rank) => outline.nextSibling(rank),
};

export const CHILD_ELEMENTS: Walk = {
  first: (outline, top) => outline.elementFrom(outline.firstChild(top)),
  next: (outline, rank) => outline.elementFrom(outline.nextSibling(rank)),
};

/** From this near its start, a list goes back by starting again. */
const RESTART_INDEX_MAX = 8;

/**
 * A list that remembers where it was last read, so a forward loop is linear and needs no memory. Once it is read
 * backwards it keeps the ranks that it passes, so any other order is linear too. It holds no nodes (GROUP-1).
 */
export class WalkedList<Item> extends SnapshotNodeList<Item> {
  readonly #outline: Outline;
  readonly #top: number;
  readonly #walk: Walk;
  #length: number | undefined;
  #index = -1;
  #rank = NONE;
  /** All the ranks up to `#index`. */
  #passed: number[] | undefined;

  constructor(outline: Outline, top: number, walk: Walk) {
    super();
    this.#outline = outline;
    this.#top = top;
    this.#walk = walk;
  }

  get length(): number {
    const outline = this.#outline.enter();
    this.#length ??= this.#walk.length ?? count(outline, this.#top, this.#walk);
    return this.#length;
  }

  itemAt(index: number): Item | null {
    const outline = this.#outline.enter();
    if (this.#length !== undefined && index >= this.#length) return null;
    if (index < this.#index) {
      if (this.#passed !== undefined) return outline.node(this.#passed[index]) as Item;
      if (this.#index > RESTART_INDEX_MAX) this.#passed = [];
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
      this.#index++;
    }
    return outline.node(this.#rank) as Item;
  }
}
refuseChanges(WalkedList.prototype);

function count(outline: Outline, top: number, walk: Walk): number {
  let length = 0;
  for (let rank = walk.first(outline, top); rank !== NONE; rank = walk.next(outline, rank)) length++;
  return length;
}
