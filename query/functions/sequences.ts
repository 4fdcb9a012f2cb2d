/** Functions on truth values, and on sequences of any items. */
import { limitError } from '../../base/limits.ts';
import type { StaticContext } from '../core/static-context.ts';
import { queryError } from '../errors.ts';
import type { Run } from '../runtime/run.ts';
import type { Atomic, Integer } from '../values/atomic.ts';
import { atomizing, truthOfStream } from '../values/atomize.ts';
import { collationFor } from '../values/collation.ts';
import { type Comparing, isNaNValue, isSameValue } from '../values/compare.ts';
import { deepEqualStreams } from '../values/deep-equal.ts';
import type { Item } from '../values/items.ts';
import { checkLength, countOf, NOTHING, type Stream, skip, streamOf } from '../values/stream.ts';
import { ValueTable } from '../values/value-table.ts';
import { type BuiltIn, builtIn, many, omissible, optional, orContextItem, type Shape, streamed } from './definition.ts';
import { ATOMIC, BOOLEAN, DOUBLE, INTEGER, ITEM, STRING } from './shapes.ts';

const ITEMS = streamed(ITEM);
const SOME_ITEMS: Shape<Stream> = { ...ITEMS, type: { ...ITEMS.type, occurrence: '+' } };
const VALUES = streamed<Atomic>(ATOMIC);
const COLLATION = omissible(STRING);

export function comparingBy(collation: string | undefined, run: Run, context: StaticContext): Comparing {
  return { collation: collationFor(collation, context), timezone: run.timezone };
}

/** The first items of a stream. */
class Prefix implements Stream {
  readonly #items: Stream;
  #left: number;

  constructor(items: Stream, length: number) {
    this.#items = items;
    this.#left = length;
  }

  next(): Item | undefined {
    if (this.#left === 0) return undefined;
    this.#left--;
    return this.#items.next();
  }

  remaining(): number | undefined {
    const count = this.#items.remaining?.();
    return count === undefined ? undefined : Math.min(count, this.#left);
  }

  skip(count: number): void {
    const passed = Math.min(count, this.#left);
    this.#left -= passed;
    skip(this.#items, passed);
  }
}

/** After `before` items, or at the end if there are fewer, it drops `dropped` items and gives `inserted`. */
class Splice implements Stream {
  readonly #items: Stream;
  readonly #inserted: Stream;
  #before: number;
  #dropped: number;

  constructor(items: Stream, before: number, dropped: number, inserted: Stream) {
    this.#items = items;
    this.#inserted = inserted;
    this.#before = Math.max(0, before);
    this.#dropped = dropped;
  }

  next(): Item | undefined {
    if (this.#before > 0) {
      this.#before--;
      return this.#items.next() ?? this.#inserted.next();
    }
    for (; this.#dropped > 0; this.#dropped--) this.#items.next();
    return this.#inserted.next() ?? this.#items.next();
  }

  remaining(): number | undefined {
    const count = this.#items.remaining?.();
    const insertedCount = this.#inserted.remaining?.();
    if (count === undefined || insertedCount === undefined) return undefined;
    return count + insertedCount - (count > this.#before ? this.#dropped : 0);
  }

  skip(count: number): void {
    const early = Math.min(count, this.#before, this.#items.remaining?.() ?? 0);
    skip(this.#items, early);
    this.#before -= early;
    let left = count - early;
    for (; left > 0 && (this.#before > 0 || this.#dropped > 0 || this.#inserted.remaining?.() !== 0); left--) {
      if (this.next() === undefined) return;
    }
    skip(this.#items, left);
  }
}

function subsequence(items: Stream, start: number, length: number | undefined): Stream {
  const first = Math.max(1, Math.round(start));
  const end = length === undefined ? Number.POSITIVE_INFINITY : Math.round(start) + Math.round(length);
  // Any comparison with NaN is false.
  if (!(first < end)) return NOTHING;
  skip(items, first - 1);
  return end === Number.POSITIVE_INFINITY ? items : new Prefix(items, end - first);
}

function count(items: Stream): Integer {
  const total = countOf(items);
  if (Number.isSafeInteger(total)) return total;
  throw limitError('the number of items that fn:count counts', Number.MAX_SAFE_INTEGER);
}

function distinctValues(values: Stream<Atomic>, how: Comparing, run: Run): Stream<Atomic> {
  const seen = new ValueTable<true>(how);
  let seenCount = 0;
  return {
    next() {
      for (let value = values.next(); value !== undefined; value = values.next()) {
        run.tick();
        if (seen.get(value)) continue;
        checkLength(++seenCount);
        seen.set(value, true);
        return value;
      }
      return undefined;
    },
  };
}

function indexOf(values: Stream<Atomic>, wanted: Atomic, how: Comparing, run: Run): Stream {
  if (isNaNValue(wanted)) return NOTHING;
  let position = 0;
  return {
    next() {
      for (let value = values.next(); value !== undefined; value = values.next()) {
        run.tick();
        position++;
        if (isSameValue(value, wanted, how)) return position;
      }
      return undefined;
    },
  };
}

function zeroOrOne(items: Stream): Item | undefined {
  const first = items.next();
  if (items.next() === undefined) return first;
  throw queryError('FORG0003', 'fn:zero-or-one was given several items.');
}

function oneOrMore(items: Stream): Stream {
  const first = items.next();
  if (first !== undefined) return new Splice(items, 0, 0, streamOf([first]));
  throw queryError('FORG0004', 'fn:one-or-more was given the empty sequence.');
}

function exactlyOne(items: Stream): Item {
  const first = items.next();
  if (first !== undefined && items.next() === undefined) return first;
  throw queryError(
    'FORG0005',
    `fn:exactly-one was given ${first === undefined ? 'the empty sequence' : 'several items'}.`,
  );
}

export const SEQUENCE_FUNCTIONS: readonly BuiltIn[] = [
  builtIn('fn:true', [], BOOLEAN, () => true),
  builtIn('fn:false', [], BOOLEAN, () => false),
  builtIn('fn:boolean', [ITEMS], BOOLEAN, truthOfStream),
  builtIn('fn:not', [ITEMS], BOOLEAN, (items) => !truthOfStream(items)),
  builtIn('fn:empty', [ITEMS], BOOLEAN, (items) => items.next() === undefined),
  builtIn('fn:exists', [ITEMS], BOOLEAN, (items) => items.next() !== undefined),
  builtIn('fn:count', [ITEMS], INTEGER, count),
  builtIn('fn:data', [orContextItem(ITEMS)], VALUES, atomizing),
  builtIn('fn:head', [ITEMS], optional(ITEM), (items) => items.next()),
  builtIn('fn:tail', [ITEMS], ITEMS, (items) => subsequence(items, 2, undefined)),
  builtIn('fn:subsequence', [ITEMS, DOUBLE, omissible(DOUBLE)], ITEMS, subsequence),
  builtIn(
    'fn:insert-before',
    [ITEMS, INTEGER, ITEMS],
    ITEMS,
    (items, position, inserted) => new Splice(items, Number(position) - 1, 0, inserted),
  ),
  builtIn('fn:remove', [ITEMS, INTEGER], ITEMS, (items, position) =>
    position < 1 ? items : new Splice(items, Number(position) - 1, 1, NOTHING),
  ),
  builtIn('fn:reverse', [many(ITEM)], many(ITEM), (items, run) => {
    run.tick(items.length);
    return items.toReversed();
  }),
  builtIn('fn:unordered', [ITEMS], ITEMS, (items) => items),
  builtIn('fn:distinct-values', [VALUES, COLLATION], VALUES, (values, collation, run, context) =>
    distinctValues(values, comparingBy(collation, run, context), run),
  ),
  builtIn('fn:index-of', [VALUES, ATOMIC, COLLATION], streamed(INTEGER), (values, wanted, collation, run, context) =>
    indexOf(values, wanted, comparingBy(collation, run, context), run),
  ),
  builtIn('fn:deep-equal', [ITEMS, ITEMS, COLLATION], BOOLEAN, (left, right, collation, run, context) =>
    deepEqualStreams(left, right, comparingBy(collation, run, context), run),
  ),
  builtIn('fn:zero-or-one', [ITEMS], optional(ITEM), zeroOrOne),
  builtIn('fn:one-or-more', [ITEMS], SOME_ITEMS, oneOrMore),
  builtIn('fn:exactly-one', [ITEMS], ITEM, exactlyOne),
];
