/**
 * A map is a JavaScript `Map`, which is fast to build and to read, with a persistent trie of later changes over it.
 *
 * MAP-1: a `Map` is never changed once an `XMap` has it.
 * MAP-2: entries keep the order in which their keys were added. A new value does not move its entry.
 */
import type { Atomic } from './atomic.ts';
import { coerce } from './coerce.ts';
import { changeTrie, findInTrie, type Trie, valuesOfTrie } from './hash-trie.ts';
import { EMPTY, FunctionItem, type Sequence } from './items.ts';
import { type Key, keyOf } from './same-key.ts';
import type { ItemType, Signature } from './sequence-type.ts';
import { checkLength } from './stream.ts';
import { MAP_SIGNATURE } from './structures.ts';

type Entry = readonly [Atomic, Sequence];

interface Change {
  readonly key: Key;
  /** `undefined` if it has been removed. */
  readonly entry: Entry | undefined;
  /** Its rank among the entries that have been added, from 1. One that keeps its place in the `Map` has 0. */
  readonly rank: number;
}

export class XMap extends FunctionItem {
  /** A type that it has been found to match, so that it need not be read again. */
  knownType: ItemType | undefined;
  #settled: ReadonlyMap<Key, Entry>;
  #changes: Trie<Change>;
  #lastRank = 0;
  #size: number;

  /** Use a `MapBuilder`. */
  constructor(entries: ReadonlyMap<Key, Entry>) {
    super();
    this.#settled = entries;
    this.#size = entries.size;
  }

  get name(): undefined {
    return undefined;
  }

  get signature(): Signature {
    return MAP_SIGNATURE;
  }

  get size(): number {
    return this.#size;
  }

  get(key: Atomic): Sequence | undefined {
    return this.entry(key)?.[1];
  }

  /** Its key may have another type than the one asked for. */
  entry(key: Atomic): Entry | undefined {
    const id = keyOf(key);
    return this.#entryOf(id, this.#changeOf(id));
  }

  call(values: readonly Sequence[]): Sequence {
    const [key] = coerce(values[0] as Sequence, MAP_SIGNATURE.parameters[0], 'a key of a map');
    return this.get(key as Atomic) ?? EMPTY;
  }

  put(key: Atomic, value: Sequence): XMap {
    const id = keyOf(key);
    const change = this.#changeOf(id);
    const isNew = this.#entryOf(id, change) === undefined;
    const rank = isNew ? this.#lastRank + 1 : (change?.rank ?? 0);
    const map = this.#changed(id, { key: id, entry: [key, value], rank }, isNew ? 1 : 0);
    checkLength(map.size);
    return map;
  }

  remove(key: Atomic): XMap {
    const id = keyOf(key);
    if (this.#entryOf(id, this.#changeOf(id)) === undefined) return this;
    const map = this.#changed(id, this.#settled.has(id) ? { key: id, entry: undefined, rank: 0 } : undefined, -1);
    map.knownType = this.knownType;
    return map;
  }

  entries(): IterableIterator<Entry> {
    if (this.#changes !== undefined) this.#settle();
    return this.#settled.values();
  }

  #changeOf(id: Key): Change | undefined {
    return this.#changes === undefined ? undefined : findInTrie(this.#changes, id);
  }

  #entryOf(id: Key, change: Change | undefined): Entry | undefined {
    return change === undefined ? this.#settled.get(id) : change.entry;
  }

  #changed(id: Key, change: Change | undefined, growth: number): XMap {
    const map = new XMap(this.#settled);
    map.#changes = changeTrie(this.#changes, id, change);
    map.#lastRank = this.#lastRank + 1;
    map.#size = this.#size + growth;
    return map;
  }

  /** Whoever reads every entry can pay for a new `Map`. */
  #settle(): void {
    const entries = new Map(this.#settled);
    for (const { key, entry, rank } of valuesOfTrie(this.#changes).sort((a, b) => a.rank - b.rank)) {
      if (entry === undefined || rank > 0) entries.delete(key);
      if (entry !== undefined) entries.set(key, entry);
    }
    this.#settled = entries;
    this.#changes = undefined;
  }
}

/** It must not be used after `build`. */
export class MapBuilder {
  readonly #entries = new Map<Key, Entry>();

  has(key: Atomic): boolean {
    return this.#entries.has(keyOf(key));
  }

  get(key: Atomic): Sequence | undefined {
    return this.#entries.get(keyOf(key))?.[1];
  }

  set(key: Atomic, value: Sequence): void {
    checkLength(this.#entries.set(keyOf(key), [key, value]).size);
  }

  build(): XMap {
    return new XMap(this.#entries);
  }
}
