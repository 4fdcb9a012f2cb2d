/** Lays trees out from left to right. Each leaf has a line, and a parent shares that of its first child. */

export interface Placed<Item> {
  readonly item: Item;
  readonly column: number;
  readonly line: number;
  readonly parent: Placed<Item> | undefined;
}

/** Each item comes before those below it. */
export function layOut<Item>(roots: readonly Item[], childrenOf: (item: Item) => readonly Item[]): Placed<Item>[] {
  const placed: Placed<Item>[] = [];
  const pending = roots.toReversed().map((item): [Item, Placed<Item> | undefined] => [item, undefined]);
  let line = 0;
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    const [item, parent] = next;
    const place = { item, column: parent === undefined ? 0 : parent.column + 1, line, parent };
    const children = childrenOf(item);
    placed.push(place);
    if (children.length === 0) line++;
    for (const child of children.toReversed()) pending.push([child, place]);
  }
  return placed;
}

/** Where an arrow key leads: to the parent, the first child, or the nearest item above or below. */
export function neighbour<Item>(
  placed: readonly Placed<Item>[],
  from: Placed<Item>,
  key: string,
): Placed<Item> | undefined {
  const index = placed.indexOf(from);
  const isBeside = ({ column }: Placed<Item>): boolean => column === from.column;
  if (key === 'ArrowLeft') return from.parent;
  if (key === 'ArrowRight') return placed[index + 1]?.parent === from ? placed[index + 1] : undefined;
  if (key === 'ArrowUp') return placed.slice(0, index).findLast(isBeside);
  return key === 'ArrowDown' ? placed.slice(index + 1).find(isBeside) : undefined;
}
