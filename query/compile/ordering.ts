/** `order by`. */
import { Heap } from '../../base/heap.ts';
import type { Clause, OrderKey, Variable } from '../core/expression.ts';
import { locate } from '../errors.ts';
import type { Run } from '../runtime/run.ts';
import { type Atomic, Floating, Textual } from '../values/atomic.ts';
import { CODEPOINT } from '../values/collation.ts';
import { isNaNValue, orderOf } from '../values/compare.ts';
import { checkLength } from '../values/stream.ts';
import { located } from './code.ts';
import type { Compiler } from './compiler.ts';
import { readAtomic } from './conversion.ts';
import type { Stage, Tuples } from './flwor.ts';
import type { Frame } from './frame.ts';
import { comparing } from './operators.ts';

/** From so many tuples on, the first are picked from a heap: this share of them, or else this many. */
const HEAP_MIN = 1024;
const PICKED_SHARE = 1 / 50;
const PICKED_MIN = 64;
/** JavaScript orders texts without these by their code points. */
const SURROGATES = /[\ud800-\udfff]/;

type Key = Atomic | undefined;
/** Compares two tuples by their numbers. */
type Comparator = (left: number, right: number) => number;

function isPlainText(key: Key): boolean {
  return typeof key === 'string' && !SURROGATES.test(key);
}

function isPlainDouble(key: Key): boolean {
  return key instanceof Floating && !Number.isNaN(key.value);
}

function byKey(keys: readonly Key[], { descending, emptyGreatest, collation }: OrderKey, run: Run): Comparator {
  const how = comparing(collation)(run);
  const sign = descending ? -1 : 1;
  const natively =
    <Value>(values: readonly Value[]): Comparator =>
    (left, right) =>
      values[left] === values[right] ? 0 : values[left] < values[right] ? -sign : sign;
  if (how.collation === CODEPOINT && keys.every(isPlainText)) return natively(keys);
  if (keys.every((key) => typeof key === 'number')) return natively(keys);
  if (keys.every(isPlainDouble)) return natively(keys.map((key) => (key as Floating).value));
  // From the empty end: the empty sequence, then NaN, then all else.
  const ranks = keys.map((key) => (key === undefined ? 2 : isNaNValue(key) ? 1 : 0) * (emptyGreatest ? 1 : -1));
  return (left, right) => {
    const [first, second] = [keys[left], keys[right]];
    const order = first === undefined || second === undefined ? 0 : orderOf(first, second, how);
    return sign * (ranks[left] - ranks[right] || order);
  };
}

/** The tuples that wait to be sorted. Each has a number, and ties keep the order of those. */
class Held {
  values: unknown[] = [];
  keys: Key[][];
  count = 0;
  readonly #order: readonly OrderKey[];
  readonly #width: number;
  readonly #run: Run;

  constructor(order: readonly OrderKey[], width: number, run: Run) {
    this.keys = order.map(() => []);
    this.#order = order;
    this.#width = width;
    this.#run = run;
  }

  /** Gives the tuples' numbers in order. A reader that stops early never pays for a whole sort. */
  inOrder(): () => number | undefined {
    const compare = this.#comparator();
    const numbers = Array.from({ length: this.count }, (_, number) => number);
    const picked = numbers.length < HEAP_MIN ? 0 : Math.max(PICKED_MIN, numbers.length * PICKED_SHARE);
    const heap = picked === 0 ? undefined : new Heap(compare, [...numbers]);
    let taken = 0;
    let sorted: number[] | undefined;
    return () => {
      if (heap !== undefined && taken < picked) {
        const least = heap.top;
        heap.pop();
        taken++;
        return least;
      }
      // From the order in which they came, since the sort gains from runs that are in order already.
      sorted ??= numbers.sort(compare);
      return taken < sorted.length ? sorted[taken++] : undefined;
    };
  }

  keepFirst(count: number): void {
    const next = this.inOrder();
    const kept = Array.from({ length: count }, () => next() as number);
    const width = this.#width;
    this.values = kept.flatMap((number) => this.values.slice(number * width, (number + 1) * width));
    this.keys = this.keys.map((keys) => kept.map((number) => keys[number]));
    this.count = count;
  }

  #comparator(): Comparator {
    const run = this.#run;
    const comparators = this.#order.map((key, index) => byKey(this.keys[index], key, run));
    return (left, right) => {
      run.tick();
      for (let index = 0; index < comparators.length; index++) {
        const order = comparators[index](left, right);
        if (order !== 0) return order;
      }
      return left - right;
    };
  }
}

export function compileOrder(
  { keys, limit, place }: Clause & { kind: 'order' },
  carried: readonly Variable[],
  compiler: Compiler,
): Stage {
  if (limit !== undefined)
    compiler.describe(() => ({ operator: 'top', rows: limit, notes: [`keeps the first ${limit}`] }));
  const kept = carried.map((variable) => compiler.slotOf(variable).index);
  const reads = keys.map(({ key }) => located(key.place, readAtomic(compiler, key, 'a key of "order by"')));
  const heldMax = limit === undefined ? undefined : 2 * limit + HEAP_MIN;
  const gather = (before: Tuples, frame: Frame): Held => {
    const held = new Held(keys, kept.length, frame.run);
    while (before()) {
      checkLength(++held.count);
      for (const index of kept) held.values.push(frame.slots[index]);
      for (let index = 0; index < reads.length; index++) {
        const key = reads[index](frame);
        held.keys[index].push(key instanceof Textual ? key.value : key);
      }
      if (held.count === heldMax) held.keepFirst(limit as number);
    }
    return held;
  };
  return (before, frame) => {
    let values: readonly unknown[];
    let next: (() => number | undefined) | undefined;
    return () => {
      try {
        if (next === undefined) {
          const held = gather(before, frame);
          [values, next] = [held.values, held.inOrder()];
        }
        const number = next();
        if (number === undefined) return false;
        for (let index = 0; index < kept.length; index++)
          frame.slots[kept[index]] = values[number * kept.length + index];
        return true;
      } catch (error) {
        throw locate(error, place);
      }
    };
  };
}
