import { queryError } from '../errors.ts';
import type { Run } from '../runtime/run.ts';
import { XArray } from '../values/array.ts';
import type { Integer } from '../values/atomic.ts';
import { flatten } from '../values/atomize.ts';
import type { FunctionItem, Sequence } from '../values/items.ts';
import { knownTypeWith } from '../values/matching.ts';
import { sortBy } from '../values/sort.ts';
import { checkLength, type Stream } from '../values/stream.ts';
import { type BuiltIn, builtIn, many, omissible, optional, streamed } from './definition.ts';
import { sortKey } from './higher-order.ts';
import { comparingBy } from './sequences.ts';
import { ATOMIC, BOOLEAN, callback, INTEGER, ITEM, integerOf, STRING } from './shapes.ts';
import { ARRAY } from './structure-shapes.ts';

const SEQUENCE = many(ITEM);
const OF_TWO = callback([SEQUENCE, SEQUENCE], SEQUENCE);

/** For a function that reads or copies them all. */
function membersOf(array: XArray, run: Run): readonly Sequence[] {
  run.tick(array.size);
  return array.members;
}

function call(action: FunctionItem, values: readonly Sequence[], run: Run): Sequence {
  run.tick();
  return action.call(values, run);
}

/** `changed` has only members of `array`, and `member`. */
function keepingType(changed: XArray, array: XArray, member: Sequence): XArray {
  changed.knownType = knownTypeWith(array, changed.size, member);
  return changed;
}

function put(array: XArray, position: Integer, member: Sequence, run: Run): XArray {
  return keepingType(new XArray(membersOf(array, run).with(array.indexOf(position), member)), array, member);
}

function append(array: XArray, member: Sequence, run: Run): XArray {
  return keepingType(array.append(member, run), array, member);
}

function insertBefore(array: XArray, position: Integer, member: Sequence, run: Run): XArray {
  const index = array.indexOf(position, array.size + 1);
  return keepingType(new XArray(membersOf(array, run).toSpliced(index, 0, member)), array, member);
}

function subarray(array: XArray, start: Integer, length: Integer | undefined): XArray {
  const index = array.indexOf(start, array.size + 1);
  const available = array.size - index;
  if (length === undefined) return array.part(index, available);
  if (length < 0) throw queryError('FOAY0002', 'The length of a subarray cannot be negative.');
  if (length <= available) return array.part(index, Number(length));
  throw queryError('FOAY0001', `From position ${start}, the length of a subarray can be at most ${available}.`);
}

function remove(array: XArray, positions: Sequence, run: Run): XArray {
  const indexes = new Set(positions.map((position) => array.indexOf(integerOf(position))));
  return new XArray(membersOf(array, run).filter((_, index) => !indexes.has(index)));
}

function join(arrays: Stream<XArray>, run: Run): XArray {
  const members: Sequence[] = [];
  for (let array = arrays.next(); array !== undefined; array = arrays.next()) {
    checkLength(members.length + array.size);
    for (const member of membersOf(array, run)) members.push(member);
  }
  return new XArray(members);
}

function forEachPair(left: XArray, right: XArray, action: FunctionItem, run: Run): XArray {
  const { members } = left.part(0, Math.min(left.size, right.size));
  return new XArray(members.map((member, index) => call(action, [member, right.get(index + 1)], run)));
}

export const ARRAY_FUNCTIONS: readonly BuiltIn[] = [
  builtIn('array:size', [ARRAY], INTEGER, (array) => array.size),
  builtIn('array:get', [ARRAY, INTEGER], SEQUENCE, (array, position) => array.get(position)),
  builtIn('array:put', [ARRAY, INTEGER, SEQUENCE], ARRAY, put),
  builtIn('array:append', [ARRAY, SEQUENCE], ARRAY, append),
  builtIn('array:insert-before', [ARRAY, INTEGER, SEQUENCE], ARRAY, insertBefore),
  builtIn('array:subarray', [ARRAY, INTEGER, omissible(INTEGER)], ARRAY, subarray),
  builtIn('array:remove', [ARRAY, many(INTEGER)], ARRAY, remove),
  builtIn('array:head', [ARRAY], SEQUENCE, (array) => array.get(1)),
  builtIn('array:tail', [ARRAY], ARRAY, (array) => array.part(array.indexOf(1) + 1, array.size - 1)),
  builtIn('array:reverse', [ARRAY], ARRAY, (array, run) => new XArray(membersOf(array, run).toReversed())),
  builtIn('array:join', [streamed<XArray>(ARRAY)], ARRAY, join),
  builtIn('array:flatten', [SEQUENCE], SEQUENCE, (items, run) => {
    const flat = flatten(items);
    run.tick(flat.length);
    return flat;
  }),
  builtIn(
    'array:for-each',
    [ARRAY, callback([SEQUENCE], SEQUENCE)],
    ARRAY,
    (array, action, run) => new XArray(array.members.map((member) => call(action, [member], run))),
  ),
  builtIn(
    'array:filter',
    [ARRAY, callback([SEQUENCE], BOOLEAN)],
    ARRAY,
    (array, test, run) => new XArray(array.members.filter((member) => call(test, [member], run)[0] === true)),
  ),
  builtIn('array:for-each-pair', [ARRAY, ARRAY, OF_TWO], ARRAY, forEachPair),
  builtIn('array:fold-left', [ARRAY, SEQUENCE, OF_TWO], SEQUENCE, (array, zero, step, run) =>
    array.members.reduce((result, member) => call(step, [result, member], run), zero),
  ),
  builtIn('array:fold-right', [ARRAY, SEQUENCE, OF_TWO], SEQUENCE, (array, zero, step, run) =>
    array.members.reduceRight((result, member) => call(step, [member, result], run), zero),
  ),
  builtIn(
    'array:sort',
    [ARRAY, omissible(optional(STRING)), omissible(callback([SEQUENCE], many(ATOMIC)))],
    ARRAY,
    (array, collation, key, run, context) => {
      const how = comparingBy(collation, run, context);
      return new XArray(sortBy(array.members, (member) => sortKey(member, key, run), how, run));
    },
  ),
];
