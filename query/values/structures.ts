/**
 * Tells maps and arrays from other items without their classes. Calling one converts its argument, and conversion
 * looks into maps and arrays, so the two would otherwise import each other.
 */
import type { XArray } from './array.ts';
import { type AtomicType, XS } from './atomic-types.ts';
import { FunctionItem, type Item } from './items.ts';
import type { XMap } from './map.ts';
import { ANY_SEQUENCE, type SequenceType, type Signature } from './sequence-type.ts';

function lookupBy(type: AtomicType): Signature & { readonly parameters: readonly [SequenceType] } {
  return { parameters: [{ item: { kind: 'atomic', type }, occurrence: '1' }], result: ANY_SEQUENCE };
}

/** Only a map has this very object as its signature, and only an array the next. */
export const MAP_SIGNATURE = lookupBy(XS.anyAtomicType);
export const ARRAY_SIGNATURE = lookupBy(XS.integer);

export function isMap(item: Item): item is XMap {
  return item instanceof FunctionItem && item.signature === MAP_SIGNATURE;
}

export function isArray(item: Item): item is XArray {
  return item instanceof FunctionItem && item.signature === ARRAY_SIGNATURE;
}
