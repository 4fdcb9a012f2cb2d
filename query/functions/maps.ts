import { queryError } from '../errors.ts';
import type { Run } from '../runtime/run.ts';
import { XArray } from '../values/array.ts';
import type { Atomic } from '../values/atomic.ts';
import { describeItem } from '../values/describe.ts';
import { EMPTY, type FunctionItem, type Item, type Sequence } from '../values/items.ts';
import { MapBuilder, type XMap } from '../values/map.ts';
import { knownTypeWith } from '../values/matching.ts';
import { checkLength, type Stream } from '../values/stream.ts';
import { isArray, isMap } from '../values/structures.ts';
import { type BuiltIn, builtIn, many, omissible, streamed } from './definition.ts';
import { joined } from './higher-order.ts';
import { ATOMIC, BOOLEAN, callback, INTEGER, ITEM } from './shapes.ts';
import { ARRAY, choiceOf, MAP } from './structure-shapes.ts';

const SEQUENCE = many(ITEM);
const DUPLICATES = ['use-first', 'use-last', 'use-any', 'combine', 'reject'] as const;
type Duplicates = (typeof DUPLICATES)[number];
/** A map that is this many times larger than all those merged with it is added to, not copied. */
const LARGE_RATIO = 32;

function put(map: XMap, key: Atomic, value: Sequence): XMap {
  const changed = map.put(key, value);
  changed.knownType = knownTypeWith(map, key, value);
  return changed;
}

function entry(key: Atomic, value: Sequence): XMap {
  const builder = new MapBuilder();
  builder.set(key, value);
  return builder.build();
}

function mergeAll(maps: readonly XMap[], duplicates: Duplicates, run: Run): XMap {
  const builder = new MapBuilder();
  const combined = new Set<Sequence>();
  for (const map of maps) {
    for (const [key, value] of map.entries()) {
      run.tick();
      const earlier = duplicates === 'use-last' ? undefined : builder.get(key);
      if (earlier === undefined) builder.set(key, value);
      else if (duplicates === 'reject') throw queryError('FOJS0003', `Two maps have ${describeItem(key)} as a key.`);
      else if (duplicates === 'combine') {
        // Only a list that was made here may be added to.
        const all = combined.has(earlier) ? (earlier as Item[]) : earlier.slice();
        checkLength(all.length + value.length);
        run.tick(value.length);
        for (const item of value) all.push(item);
        combined.add(all);
        builder.set(key, all);
      }
    }
  }
  return builder.build();
}

/** A fold that merges one entry at a time into a growing map must not be quadratic. */
function merge(maps: readonly XMap[], options: XMap | undefined, run: Run): XMap {
  const duplicates = choiceOf(options, 'duplicates', DUPLICATES);
  const total = maps.reduce((sum, map) => sum + map.size, 0);
  const index = maps.findIndex((map) => map.size > LARGE_RATIO * (total - map.size));
  if (index === -1) return mergeAll(maps, duplicates, run);
  let large = maps[index] as XMap;
  const overlap = new MapBuilder();
  for (const map of maps.toSpliced(index, 1)) {
    for (const [key] of map.entries()) {
      const shared = large.entry(key);
      if (shared !== undefined) overlap.set(shared[0], shared[1]);
    }
  }
  const changes = mergeAll(maps.with(index, overlap.build()), duplicates, run);
  for (const [key, value] of changes.entries()) large = put(large, key, value);
  return large;
}

function entriesOf(map: XMap, run: Run): Iterator<readonly [Atomic, Sequence], undefined> {
  run.tick(map.size);
  return map.entries();
}

function keys(map: XMap, run: Run): Stream<Atomic> {
  const entries = entriesOf(map, run);
  return { next: () => entries.next().value?.[0] };
}

function forEach(map: XMap, action: FunctionItem, run: Run): Stream {
  const entries = entriesOf(map, run);
  return joined(() => {
    const next = entries.next().value;
    return next && action.call([[next[0]], next[1]], run);
  }, run);
}

function remove(map: XMap, removed: Stream<Atomic>, run: Run): XMap {
  let rest = map;
  for (let key = removed.next(); key !== undefined; key = removed.next()) {
    run.tick();
    rest = rest.remove(key);
  }
  return rest;
}

function find(input: Sequence, key: Atomic, run: Run): XArray {
  const found: Sequence[] = [];
  const pending = input.toReversed();
  for (let item = pending.pop(); item !== undefined; item = pending.pop()) {
    let inner = isArray(item) ? item.members : EMPTY;
    if (isMap(item)) {
      const value = item.get(key);
      if (value !== undefined) checkLength(found.push(value));
      inner = Array.from(item.entries(), ([, other]) => other);
    }
    for (const items of inner.toReversed()) {
      run.tick(1 + items.length);
      checkLength(pending.length + items.length);
      for (let index = items.length - 1; index >= 0; index--) pending.push(items[index] as Item);
    }
  }
  return new XArray(found);
}

export const MAP_FUNCTIONS: readonly BuiltIn[] = [
  builtIn('map:size', [MAP], INTEGER, (map) => map.size),
  builtIn('map:contains', [MAP, ATOMIC], BOOLEAN, (map, key) => map.get(key) !== undefined),
  builtIn('map:get', [MAP, ATOMIC], SEQUENCE, (map, key) => map.get(key) ?? EMPTY),
  builtIn('map:keys', [MAP], streamed<Atomic>(ATOMIC), keys),
  builtIn('map:entry', [ATOMIC, SEQUENCE], MAP, entry),
  builtIn('map:put', [MAP, ATOMIC, SEQUENCE], MAP, put),
  builtIn('map:remove', [MAP, streamed<Atomic>(ATOMIC)], MAP, remove),
  builtIn('map:merge', [many<XMap>(MAP), omissible(MAP)], MAP, merge),
  builtIn('map:find', [SEQUENCE, ATOMIC], ARRAY, find),
  builtIn('map:for-each', [MAP, callback([ATOMIC, SEQUENCE], SEQUENCE)], streamed(ITEM), forEach),
];
