/** What any item comes to as atomic values, as a string, and as a truth value. */
import { type QueryError, queryError } from '../errors.ts';
import { NODE, XNode } from '../tree/node.ts';
import { type Atomic, Boxed, ExactDecimal, Floating, NarrowInteger, Textual, untyped } from './atomic.ts';
import { atomicToString } from './canonical.ts';
import { describeItem } from './describe.ts';
import { type Item, isAtomic, type Sequence } from './items.ts';
import { checkLength, type Stream, streamOf } from './stream.ts';
import { isArray } from './structures.ts';

export function atomizeNode(node: XNode): Atomic {
  const { kind } = node;
  const isString = kind === NODE.comment || kind === NODE.instruction || kind === NODE.namespace;
  return isString ? node.stringValue() : untyped(node.stringValue());
}

function atomizeFlat(item: Item): Atomic {
  if (typeof item !== 'object' || item instanceof Boxed) return item;
  if (item instanceof XNode) return atomizeNode(item);
  throw queryError('FOTY0013', `An atomic value is needed, and ${describeItem(item)} has none.`);
}

export function atomize(items: Sequence): readonly Atomic[] {
  return items.every(isAtomic) ? items : flatten(items).map(atomizeFlat);
}

/** For where at most one value is allowed. */
export function atomizeOne(item: Item): Atomic | undefined {
  if (typeof item !== 'object' || item instanceof Boxed) return item;
  if (!isArray(item)) return atomizeFlat(item);
  const values = atomize([item]);
  if (values.length <= 1) return values[0];
  throw queryError('XPTY0004', `At most one value is allowed here, but the array holds ${values.length}.`);
}

class Atomizing implements Stream<Atomic> {
  readonly #items: Stream;
  /** What is left of an array. */
  #inner: Stream<Atomic> | undefined;

  constructor(items: Stream) {
    this.#items = items;
  }

  next(): Atomic | undefined {
    for (;;) {
      const value = this.#inner?.next();
      if (value !== undefined) return value;
      this.#inner = undefined;
      const item = this.#items.next();
      if (typeof item !== 'object' || item instanceof Boxed) return item;
      if (!isArray(item)) return atomizeFlat(item);
      this.#inner = streamOf(atomize([item]));
    }
  }
}

export function atomizing(items: Stream): Stream<Atomic> {
  return new Atomizing(items);
}

/** Replaces each array by its members, at every depth. */
export function flatten(items: Sequence): Sequence {
  if (!items.some(isArray)) return items;
  const flat: Item[] = [];
  const pending = items.toReversed();
  // Arrays that share their members can be vast and yet hold nothing, so arrays and empty members count too.
  let steps = 0;
  for (let item = pending.pop(); item !== undefined; item = pending.pop()) {
    if (!isArray(item)) {
      flat.push(item);
      continue;
    }
    steps++;
    for (let position = item.size; position >= 1; position--) {
      const member = item.get(position);
      if (member.length === 0) steps++;
      for (let index = member.length - 1; index >= 0; index--) pending.push(member[index] as Item);
      checkLength(steps + flat.length + pending.length);
    }
  }
  return flat;
}

/** fn:string. */
export function stringOf(item: Item): string {
  if (typeof item === 'string') return item;
  if (item instanceof XNode) return item.stringValue();
  if (isAtomic(item)) return atomicToString(item);
  throw queryError('FOTY0014', `There is no string value of ${describeItem(item)}. Use fn:serialize to show it.`);
}

function noTruth(what: string): QueryError {
  return queryError('FORG0006', `A condition is needed, but ${what} is neither true nor false.`);
}

function truthOfItem(item: Item): boolean {
  if (typeof item !== 'object') return Boolean(item);
  if (item instanceof XNode) return true;
  if (item instanceof Textual || item instanceof Floating || item instanceof NarrowInteger) return Boolean(item.value);
  if (item instanceof ExactDecimal) return !item.value.isZero();
  throw noTruth(describeItem(item));
}

function truthOfSeveral(first: Item): boolean {
  if (first instanceof XNode) return true;
  throw noTruth(`a sequence of several items that begins with ${describeItem(first)}`);
}

/** The effective boolean value. `hasMore` is asked only if the answer matters. */
export function truthOf(first: Item | undefined, hasMore: () => boolean): boolean {
  if (first === undefined) return false;
  return first instanceof XNode || (hasMore() ? truthOfSeveral(first) : truthOfItem(first));
}

export function truthOfStream(items: Stream): boolean {
  const first = items.next();
  if (first === undefined) return false;
  return first instanceof XNode || (items.next() === undefined ? truthOfItem(first) : truthOfSeveral(first));
}

export function truthOfSequence(items: Sequence): boolean {
  if (items.length === 0) return false;
  return items.length === 1 ? truthOfItem(items[0] as Item) : truthOfSeveral(items[0] as Item);
}
