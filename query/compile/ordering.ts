/** `order by`. */
import { Heap } from '../../base/heap.ts';
import { boundByClause } from '../core/children.ts';
import type { Clause, OrderKey } from '../core/expression.ts';
import { locate } from '../errors.ts';
import type { Run } from '../runtime/run.ts';
import { type Atomic, Textual } from '../values/atomic.ts';
import { isNaNValue, orderOf } from '../values/compare.ts';
import { checkLength } from '../values/stream.ts';
import { located } from './code.ts';
import type { Compiler } from './compiler.ts';
import { readAtomic } from './conversion.ts';
import type { Stage } from './flwor.ts';
import { comparing } from './operators.ts';

/** So many tuples are picked from a heap. A reader that wants no more never pays for a whole sort. */
const PICKED_MAX = 64;

type Key = Atomic | undefined;

/** Compares two tuples, by their numbers, on one key. */
function byKey(
  keys: readonly Key[],
  { descending, emptyGreatest, collation }: OrderKey,
  run: Run,
): (left: number, right: number) => number {
  const how = comparing(collation)(run);
  const sign = descending ? -1 : 1;
  if (keys.every((key) => typeof key === 'string'))
    return (left, right) => sign * how.collation.compare(keys[left] as string, keys[right] as string);
  if (keys.every((key) => typeof key === 'number'))
    return (left, right) => sign * ((keys[left] as number) - (keys[right] as number));
  // From the empty end: the empty sequence, then NaN, then all else.
  const ranks = keys.map((key) => (key === undefined ? 2 : isNaNValue(key) ? 1 : 0) * (emptyGreatest ? 1 : -1));
  return (left, right) => {
    const [first, second] = [keys[left], keys[right]];
    const order = first === undefined || second === undefined ? 0 : orderOf(first, second, how);
    return sign * (ranks[left] - ranks[right] || order);
  };
}

export function compileOrder(
  clause: Clause & { kind: 'order' },
  earlier: readonly Clause[],
  compiler: Compiler,
): Stage {
  const grouped = earlier.findLastIndex(({ kind }) => kind === 'group');
  const kept = earlier
    .slice(Math.max(0, grouped))
    .flatMap(boundByClause)
    .map((variable) => compiler.slotOf(variable).index);
  const reads = clause.keys.map(({ key }) => located(key.place, readAtomic(compiler, key, 'a key of "order by"')));
  return (before, frame) => {
    const { slots, run } = frame;
    const values: unknown[] = [];
    let next: (() => number | undefined) | undefined;
    const gather = (): (() => number | undefined) => {
      const keys = reads.map((): Key[] => []);
      const numbers: number[] = [];
      while (before()) {
        checkLength(numbers.push(numbers.length));
        for (const index of kept) values.push(slots[index]);
        for (let index = 0; index < reads.length; index++) {
          const key = reads[index](frame);
          keys[index].push(key instanceof Textual ? key.value : key);
        }
      }
      const comparisons = clause.keys.map((key, index) => byKey(keys[index], key, run));
      return inOrder(numbers, (left, right) => {
        run.tick();
        for (const comparison of comparisons) {
          const order = comparison(left, right);
          if (order !== 0) return order;
        }
        return left - right;
      });
    };
    return () => {
      try {
        next ??= gather();
        const number = next();
        if (number === undefined) return false;
        for (let index = 0; index < kept.length; index++) slots[kept[index]] = values[number * kept.length + index];
        return true;
      } catch (error) {
        throw locate(error, clause.place);
      }
    };
  };
}

function inOrder(numbers: number[], compare: (left: number, right: number) => number): () => number | undefined {
  const heap = numbers.length > 16 * PICKED_MAX ? new Heap(compare, [...numbers]) : undefined;
  let taken = 0;
  let sorted: number[] | undefined;
  return () => {
    if (heap !== undefined && taken < PICKED_MAX) {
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
