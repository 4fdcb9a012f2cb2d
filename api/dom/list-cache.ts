import type { Group } from './group.ts';

/** The lists that a node can have. */
export const LIST = { childNodes: 0, children: 1, attributes: 2 } as const;
export type ListKind = (typeof LIST)[keyof typeof LIST];
const KINDS = 3;

/** A list up to this long costs so little to make again that it need not be kept. */
export const SHORT_LIST_MAX = 16;

export function listKey(rank: number, kind: ListKind): number {
  return KINDS * rank + kind;
}

/**
 * The lists that were last asked for at each level, which are the ones that a walk is still looping over.
 * Keeping every list with its node would add half to the memory of a walk, and memory is most of its cost.
 * A list that is long, or that has nodes of its own, asks its group to keep it for good.
 */
export class ListCache {
  readonly #keys: number[] = [];
  readonly #lists: object[] = [];

  /** `create` must give the same type of list whenever it is given with the same `kind`. */
  get<List extends object>(
    group: Group,
    rank: number,
    kind: ListKind,
    create: (group: Group, rank: number) => List,
  ): List {
    const key = listKey(rank, kind);
    const slot = KINDS * group.level(rank) + kind;
    if (this.#keys[slot] !== key) {
      this.#lists[slot] = group.keptList(key) ?? create(group, rank);
      this.#keys[slot] = key;
    }
    return this.#lists[slot] as List;
  }
}
