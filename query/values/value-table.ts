import { type Atomic, Floating, isNumeric, Moment, type Numeric, Textual } from './atomic.ts';
import { XS } from './atomic-types.ts';
import type { Comparing } from './compare.ts';
import { toFloat, toNumber } from './numeric.ts';
import { type Key, keyOf, keyOfMoment } from './same-key.ts';
import { checkLength } from './stream.ts';
import { type TextTree, textTree } from './text-tree.ts';

interface Slot<Entry> {
  readonly key: Atomic;
  entry: Entry;
}

/** The integers and decimals of a table by their nearest double or float. It is filled only once it is asked. */
class RoundedIndex<Entry> {
  readonly #round: (value: Numeric) => number;
  readonly #slots = new Map<number, Slot<Entry>>();
  #indexed = 0;

  constructor(round: (value: Numeric) => number) {
    this.#round = round;
  }

  find(value: number, exacts: readonly Slot<Entry>[]): Slot<Entry> | undefined {
    for (; this.#indexed < exacts.length; this.#indexed++) {
      const slot = exacts[this.#indexed] as Slot<Entry>;
      const rounded = this.#round(slot.key as Numeric);
      if (!this.#slots.has(rounded)) this.#slots.set(rounded, slot);
    }
    return this.#slots.get(value);
  }
}

/**
 * `eq` rounds an exact number to the type of the double or float that it meets. Hashing all numbers by their float
 * would put neighbouring large integers in one bucket, so each kind has its own table.
 */
class NumberTable<Entry> {
  readonly #doubles = new Map<number, Slot<Entry>>();
  readonly #floats = new Map<number, Slot<Entry>>();
  readonly #exacts = new Map<Key, Slot<Entry>>();
  readonly #exactsInOrder: Slot<Entry>[] = [];
  readonly #exactsAsDoubles = new RoundedIndex<Entry>(toNumber);
  readonly #exactsAsFloats = new RoundedIndex<Entry>(toFloat);

  find(key: Numeric): Slot<Entry> | undefined {
    if (key instanceof Floating) {
      const rounded = key.type === XS.double ? this.#exactsAsDoubles : this.#exactsAsFloats;
      return (
        this.#doubles.get(key.value) ?? this.#floats.get(key.value) ?? rounded.find(key.value, this.#exactsInOrder)
      );
    }
    return (
      this.#exacts.get(keyOf(key)) ??
      (this.#doubles.size === 0 ? undefined : this.#doubles.get(toNumber(key))) ??
      (this.#floats.size === 0 ? undefined : this.#floats.get(toFloat(key)))
    );
  }

  add(key: Numeric, slot: Slot<Entry>): void {
    if (key instanceof Floating) {
      (key.type === XS.double ? this.#doubles : this.#floats).set(key.value, slot);
    } else {
      this.#exacts.set(keyOf(key), slot);
      this.#exactsInOrder.push(slot);
    }
  }
}

/** A hash table whose keys are the same when `isSameValue` says so. */
export class ValueTable<Entry> {
  readonly #how: Comparing;
  readonly #texts: Map<string, Slot<Entry>> | TextTree<Slot<Entry>>;
  #numbers: NumberTable<Entry> | undefined;
  #others: Map<Key, Slot<Entry>> | undefined;
  #size = 0;

  constructor(how: Comparing) {
    this.#how = how;
    this.#texts = how.collation.hasExactKeys ? new Map() : textTree(how.collation);
  }

  get(key: Atomic): Entry | undefined {
    return this.#find(key)?.entry;
  }

  set(key: Atomic, entry: Entry): void {
    const slot = this.#find(key);
    if (slot === undefined) this.#add({ key, entry });
    else slot.entry = entry;
  }

  #find(key: Atomic): Slot<Entry> | undefined {
    if (typeof key === 'string' || key instanceof Textual) return this.#texts.get(this.#textKey(key));
    return isNumeric(key) ? this.#numbers?.find(key) : this.#others?.get(this.#otherKey(key));
  }

  #add(slot: Slot<Entry>): void {
    checkLength(++this.#size);
    const { key } = slot;
    if (typeof key === 'string' || key instanceof Textual) {
      this.#texts.set(this.#textKey(key), slot);
    } else if (isNumeric(key)) {
      this.#numbers ??= new NumberTable();
      this.#numbers.add(key, slot);
    } else {
      this.#others ??= new Map();
      this.#others.set(this.#otherKey(key), slot);
    }
  }

  #textKey(key: string | Textual): string {
    const text = typeof key === 'string' ? key : key.value;
    const { collation } = this.#how;
    return collation.hasExactKeys ? collation.key(text) : text;
  }

  #otherKey(key: Atomic): Key {
    return key instanceof Moment ? keyOfMoment(key, this.#how.timezone) : keyOf(key);
  }
}
