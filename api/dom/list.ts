import type { InspectOptionsStylized, inspect } from 'node:util';
import { hasCode } from '../../base/errors.ts';
import { readOnly, refuseChanges } from './read-only.ts';

const INSPECTED_MAX = 20;
const ACCESSOR_COUNT = 32;

/** A read-only list of nodes, which are made when they are asked for. */
export abstract class SnapshotNodeList<Item> implements Iterable<Item> {
  readonly [index: number]: Item;

  abstract get length(): number;

  /** @internal */
  abstract itemAt(index: number): Item | null;

  item(index: number): Item | null {
    return this.itemAt(index >>> 0);
  }

  [Symbol.iterator](): IterableIterator<Item> {
    return new ListIterator(this);
  }

  values(): IterableIterator<Item> {
    return new ListIterator(this);
  }

  *keys(): IterableIterator<number> {
    for (let index = 0; index < this.length; index++) yield index;
  }

  *entries(): IterableIterator<[number, Item]> {
    let index = 0;
    for (const item of this) yield [index++, item];
  }

  forEach(visit: (item: Item, index: number, list: this) => void, thisArgument?: unknown): void {
    let index = 0;
    for (const item of this) visit.call(thisArgument, item, index++, this);
  }

  toJSON(): Item[] {
    return [...this];
  }

  [Symbol.for('nodejs.util.inspect.custom')](_: number, options: InspectOptionsStylized, show: typeof inspect): string {
    try {
      const { length } = this;
      const items = Array.from({ length: Math.min(length, INSPECTED_MAX) }, (_, index) => this.item(index));
      return `NodeList(${length}) ${show(items, options)}${length > items.length ? ' and more' : ''}`;
    } catch (error) {
      if (hasCode(error, 'CLOSED')) return 'NodeList <of a closed snapshot>';
      throw error;
    }
  }
}

class ListIterator<Item> implements IterableIterator<Item> {
  readonly #list: SnapshotNodeList<Item>;
  #index = 0;

  constructor(list: SnapshotNodeList<Item>) {
    this.#list = list;
  }

  next(): IteratorResult<Item> {
    const value = this.#list.itemAt(this.#index);
    if (value === null) return { value: undefined, done: true };
    this.#index++;
    return { value, done: false };
  }

  [Symbol.iterator](): this {
    return this;
  }
}

function isIndex(key: string | symbol): boolean {
  return typeof key === 'string' && key.charCodeAt(0) <= 0x39 && String(Number(key) >>> 0) === key;
}

// `list[index]` is served by a proxy at the far end of the prototype chain, so that nothing else pays for it.
// `has` is not told which list is meant. Array methods ask it only below `length`, where the answer is yes.
Object.setPrototypeOf(
  SnapshotNodeList.prototype,
  new Proxy(
    {},
    {
      get: (target, key, list: SnapshotNodeList<unknown>) =>
        isIndex(key) ? (list.itemAt?.(Number(key)) ?? undefined) : Reflect.get(target, key, list),
      has: (target, key) => isIndex(key) || key in target,
      set: (target, key, value, list) => {
        if (isIndex(key)) refuseItem();
        return Reflect.set(target, key, value, list);
      },
    },
  ),
);

// Most lists are short, and an accessor is faster than the proxy, which gets its index as a string.
for (let index = 0; index < ACCESSOR_COUNT; index++) {
  Object.defineProperty(SnapshotNodeList.prototype, index, {
    get(this: SnapshotNodeList<unknown>): unknown {
      return this.itemAt?.(index) ?? undefined;
    },
    set: refuseItem,
  });
}

function refuseItem(): never {
  throw readOnly('change a list of nodes');
}

class EmptyList extends SnapshotNodeList<never> {
  get length(): number {
    return 0;
  }

  itemAt(): null {
    return null;
  }
}
refuseChanges(EmptyList.prototype);

export const EMPTY_LIST: SnapshotNodeList<never> = new EmptyList();
