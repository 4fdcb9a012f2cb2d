/** Things by small whole-number id, from 1. The highest ids are given out again once they have been dropped. */
export class IdTable<Item> {
  readonly #items: (Item | undefined)[] = [undefined];

  get nextId(): number {
    return this.#items.length;
  }

  get(id: number): Item | undefined {
    return this.#items[id];
  }

  set(id: number, item: Item): void {
    this.#items[id] = item;
  }

  delete(id: number): void {
    const items = this.#items;
    items[id] = undefined;
    while (items.length > 1 && items[items.length - 1] === undefined) items.pop();
  }
}
