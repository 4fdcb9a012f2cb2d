/** What is known of an expression's value before it runs. It is used only to leave out work, never to refuse a query. */
import type { NodeKind } from '../tree/node.ts';
import { type AtomicType, XS } from '../values/atomic-types.ts';
import { isItemSubtype } from '../values/matching.ts';
import { ANY_ITEM, type ItemType, type SequenceType } from '../values/sequence-type.ts';

export interface Facts {
  /** Every item has this type. */
  readonly item: ItemType;
  readonly atMostOne: boolean;
  readonly atLeastOne: boolean;
  /** If they are nodes: they are in document order, with no duplicates. */
  readonly ordered: boolean;
  /** If they are nodes: none is above another. */
  readonly peers: boolean;
}

/** No item has this type. */
const NO_ITEM: ItemType = { kind: 'atomic', type: XS.error };

export function one(item: ItemType): Facts {
  return { item, atMostOne: true, atLeastOne: true, ordered: true, peers: true };
}

export function optional(item: ItemType): Facts {
  return { ...one(item), atLeastOne: false };
}

export function many(item: ItemType): Facts {
  return { item, atMostOne: false, atLeastOne: false, ordered: false, peers: false };
}

export function atomic(type: AtomicType): ItemType {
  return { kind: 'atomic', type };
}

export function node(kind?: NodeKind): ItemType {
  return { kind: 'node', test: { kind } };
}

export const ANYTHING = many(ANY_ITEM);
export const NONE = optional(NO_ITEM);

export function factsOfType({ item, occurrence }: SequenceType): Facts {
  if (occurrence === '0') return NONE;
  if (occurrence === '1' || occurrence === '?') return (occurrence === '1' ? one : optional)(item);
  return { ...many(item), atLeastOne: occurrence === '+' };
}

export function commonItem(left: ItemType, right: ItemType): ItemType {
  if (left === NO_ITEM || (right !== NO_ITEM && isItemSubtype(left, right))) return right;
  if (right === NO_ITEM || isItemSubtype(right, left)) return left;
  if (left.kind === 'atomic' && right.kind === 'atomic') return atomic(XS.anyAtomicType);
  return left.kind === 'node' && right.kind === 'node' ? node() : ANY_ITEM;
}

/** What holds of a value that is one or the other. */
export function either(left: Facts, right: Facts): Facts {
  return {
    item: commonItem(left.item, right.item),
    atMostOne: left.atMostOne && right.atMostOne,
    atLeastOne: left.atLeastOne && right.atLeastOne,
    ordered: left.ordered && right.ordered,
    peers: left.peers && right.peers,
  };
}

/** Whether converting a value to `type` would leave it as it is. */
export function satisfies(facts: Facts, { item, occurrence }: SequenceType): boolean {
  if (!facts.atLeastOne && (occurrence === '1' || occurrence === '+')) return false;
  if (facts.item === NO_ITEM) return true;
  if (occurrence === '0' || (!facts.atMostOne && (occurrence === '1' || occurrence === '?'))) return false;
  // A function is wrapped even if its own type would do.
  if (item.kind === 'function' && item.signature !== undefined) return facts.item === item;
  return isItemSubtype(facts.item, item);
}

export function mayBeArray({ item }: Facts): boolean {
  return item.kind === 'item' || item.kind === 'function' || item.kind === 'array';
}

export function mayBeNumeric({ item }: Facts): boolean {
  if (item.kind !== 'atomic') return item.kind === 'item';
  return item !== NO_ITEM && (item.type === XS.anyAtomicType || item.type.derivesFrom(XS.numeric));
}

export function isNodes({ item }: Facts): boolean {
  return item.kind === 'node' || item === NO_ITEM;
}
