/** Functions on functions, and those that call a function for each item. */
import { queryError } from '../errors.ts';
import type { Run } from '../runtime/run.ts';
import type { XArray } from '../values/array.ts';
import type { Atomic } from '../values/atomic.ts';
import { atomize } from '../values/atomize.ts';
import { describeItem } from '../values/describe.ts';
import { EMPTY, type FunctionItem, type Item, type Sequence } from '../values/items.ts';
import { sortBy } from '../values/sort.ts';
import type { Stream } from '../values/stream.ts';
import { type BuiltIn, builtIn, many, omissible, optional, streamed } from './definition.ts';
import { comparingBy } from './sequences.ts';
import { ATOMIC, BOOLEAN, callback, FUNCTION, INTEGER, ITEM, QNAME, STRING } from './shapes.ts';
import { ARRAY } from './structure-shapes.ts';

const ITEMS = streamed(ITEM);
const SEQUENCE = many(ITEM);

/** The items of the sequences that `nextPart` gives, until it gives none. */
export function joined(nextPart: () => Sequence | undefined, run: Run): Stream {
  let part: Sequence | undefined = EMPTY;
  let index = 0;
  return {
    next() {
      run.tick();
      while (part !== undefined && index === part.length) {
        run.tick();
        part = nextPart();
        index = 0;
      }
      return part?.[index++];
    },
  };
}

function forEach(items: Stream, action: FunctionItem, run: Run): Stream {
  return joined(() => {
    const item = items.next();
    return item === undefined ? undefined : action.call([[item]], run);
  }, run);
}

function filter(items: Stream, test: FunctionItem, run: Run): Stream {
  return {
    next() {
      let item = items.next();
      for (; item !== undefined && test.call([[item]], run)[0] !== true; item = items.next()) run.tick();
      return item;
    },
  };
}

function forEachPair(left: Stream, right: Stream, action: FunctionItem, run: Run): Stream {
  return joined(() => {
    const a = left.next();
    if (a === undefined) return undefined;
    const b = right.next();
    return b === undefined ? undefined : action.call([[a], [b]], run);
  }, run);
}

function foldLeft(items: Stream, zero: Sequence, step: FunctionItem, run: Run): Sequence {
  let result = zero;
  for (let item = items.next(); item !== undefined; item = items.next()) {
    run.tick();
    result = step.call([result, [item]], run);
  }
  return result;
}

function foldRight(items: Sequence, zero: Sequence, step: FunctionItem, run: Run): Sequence {
  return items.reduceRight((result: Sequence, item) => {
    run.tick();
    return step.call([[item], result], run);
  }, zero);
}

export function sortKey(value: Sequence, key: FunctionItem | undefined, run: Run): readonly Atomic[] {
  return key === undefined ? atomize(value) : (key.call([value], run) as readonly Atomic[]);
}

function apply(target: FunctionItem, values: XArray, run: Run): Sequence {
  if (target.arity === values.size) return target.call(values.members, run);
  const wanted = `${target.arity} for ${describeItem(target)}`;
  throw queryError(
    'FOAP0001',
    `fn:apply needs one member of its array for each argument: ${wanted}, not ${values.size}.`,
  );
}

export const HIGHER_ORDER_FUNCTIONS: readonly BuiltIn[] = [
  builtIn('fn:function-name', [FUNCTION], optional(QNAME), (target) => target.name),
  builtIn('fn:function-arity', [FUNCTION], INTEGER, (target) => target.arity),
  builtIn('fn:apply', [FUNCTION, ARRAY], SEQUENCE, apply),
  builtIn('fn:for-each', [ITEMS, callback([ITEM], SEQUENCE)], ITEMS, forEach),
  builtIn('fn:filter', [ITEMS, callback([ITEM], BOOLEAN)], ITEMS, filter),
  builtIn('fn:for-each-pair', [ITEMS, ITEMS, callback([ITEM, ITEM], SEQUENCE)], ITEMS, forEachPair),
  builtIn('fn:fold-left', [ITEMS, SEQUENCE, callback([SEQUENCE, ITEM], SEQUENCE)], SEQUENCE, foldLeft),
  builtIn('fn:fold-right', [SEQUENCE, SEQUENCE, callback([ITEM, SEQUENCE], SEQUENCE)], SEQUENCE, foldRight),
  builtIn(
    'fn:sort',
    [SEQUENCE, omissible(optional(STRING)), omissible(callback([ITEM], many(ATOMIC)))],
    SEQUENCE,
    (items, collation, key, run, context) =>
      sortBy(items, (item: Item) => sortKey([item], key, run), comparingBy(collation, run, context), run),
  ),
];
