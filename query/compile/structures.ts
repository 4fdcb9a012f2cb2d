/** Maps, arrays, and looking things up in them. */
import { excerpt } from '../../xml/faults.ts';
import { queryError } from '../errors.ts';
import { integerOf } from '../functions/shapes.ts';
import { XArray } from '../values/array.ts';
import type { Atomic } from '../values/atomic.ts';
import { XS } from '../values/atomic-types.ts';
import { atomicToString } from '../values/canonical.ts';
import { itemCoercer } from '../values/coerce.ts';
import { describeItem } from '../values/describe.ts';
import { EMPTY, type Item, type Sequence } from '../values/items.ts';
import { MapBuilder, XMap } from '../values/map.ts';
import type { SequenceType } from '../values/sequence-type.ts';
import { appendAll, itemCode, listCode, located } from './code.ts';
import type { Compilers } from './compiler.ts';
import { readAtomics, readItem } from './conversion.ts';

const ONE_ATOMIC: SequenceType = { item: { kind: 'atomic', type: XS.anyAtomicType }, occurrence: '1' };

function notAContainer(item: Item): Error {
  return queryError('XPTY0004', `Only a map or an array can be looked in with "?", not ${describeItem(item)}.`);
}

function everythingIn(container: Item): readonly Sequence[] {
  if (container instanceof XArray) return container.members;
  if (container instanceof XMap) return Array.from(container.entries(), ([, value]) => value);
  throw notAContainer(container);
}

export const STRUCTURE_COMPILERS: Compilers<'map' | 'squareArray' | 'curlyArray' | 'lookup'> = {
  map({ entries, place }, compiler) {
    const reads = entries.map(({ key, value }) => ({
      key: located(key.place, readItem(compiler, key, ONE_ATOMIC, 'the key of a map entry')),
      value: compiler.compile(value).all,
    }));
    return itemCode((frame) => {
      const builder = new MapBuilder();
      for (const read of reads) {
        const key = read.key(frame) as Atomic;
        if (builder.has(key)) {
          throw queryError('XQDY0137', `The map has the key "${excerpt(atomicToString(key))}" twice.`, place);
        }
        builder.set(key, read.value(frame));
      }
      return builder.build();
    });
  },

  squareArray({ members }, compiler) {
    const reads = members.map((member) => compiler.compile(member).all);
    return itemCode((frame) => new XArray(reads.map((read) => read(frame))));
  },

  curlyArray({ content }, compiler) {
    const { all } = compiler.compile(content);
    return itemCode((frame) => new XArray(all(frame).map((item) => [item])));
  },

  lookup({ input, key, place }, compiler) {
    const { all } = compiler.compile(input);
    const readKeys = key && readAtomics(compiler, key);
    const toPosition = itemCoercer({ kind: 'atomic', type: XS.integer }, 'the position in an array');
    const find = (container: Item, value: Atomic): Sequence => {
      if (container instanceof XMap) return container.get(value) ?? EMPTY;
      return (container as XArray).get(integerOf(toPosition(value)));
    };
    return listCode(
      located(place, (frame) => {
        const containers = all(frame);
        if (containers.length === 0) return EMPTY;
        const keys = readKeys?.(frame);
        for (const item of containers) if (!(item instanceof XMap || item instanceof XArray)) throw notAContainer(item);
        if (containers.length === 1 && keys?.length === 1) return find(containers[0], keys[0]);
        const found: Item[] = [];
        for (const container of containers) {
          const values = keys?.map((value) => find(container, value)) ?? everythingIn(container);
          frame.run.tick(values.length);
          for (const value of values) appendAll(found, value);
        }
        return found;
      }),
    );
  },
};
