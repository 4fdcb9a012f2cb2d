/** Whether a value has a sequence type, and whether one type is within another. Recursion follows only the types. */
import { NODE, type NodeKind, passes, XNode } from '../tree/node.ts';
import type { XArray } from './array.ts';
import { type Atomic, typeOf } from './atomic.ts';
import { type AtomicType, findAtomicType, XS } from './atomic-types.ts';
import { FunctionItem, type Item, isAtomic, type Sequence } from './items.ts';
import type { XMap } from './map.ts';
import type { ItemType, NodeTest, Occurrence, SequenceType, Signature } from './sequence-type.ts';
import { ARRAY_SIGNATURE, isArray, isMap, MAP_SIGNATURE } from './structures.ts';

export function allowsCount(occurrence: Occurrence, count: number): boolean {
  if (count === 1) return occurrence !== '0';
  if (count === 0) return occurrence !== '1' && occurrence !== '+';
  return occurrence === '*' || occurrence === '+';
}

export function isAnything({ item, occurrence }: SequenceType): boolean {
  return item.kind === 'item' && occurrence === '*';
}

export function matches(items: Sequence, { item: type, occurrence }: SequenceType): boolean {
  if (!allowsCount(occurrence, items.length)) return false;
  if (type.kind !== 'item') for (const item of items) if (!matchesItem(item, type)) return false;
  return true;
}

function hasType(value: Atomic, type: AtomicType): boolean {
  return type === XS.anyAtomicType || typeOf(value).derivesFrom(type);
}

export function matchesItem(item: Item, type: ItemType): boolean {
  switch (type.kind) {
    case 'item':
      return true;
    case 'atomic':
      return isAtomic(item) && hasType(item, type.type);
    case 'node':
      return item instanceof XNode && passes(item, type.test);
    case 'function':
      return item instanceof FunctionItem && (type.signature === undefined || hasSignature(item, type.signature));
    case 'map':
      return isMap(item) && hasEntries(item, type);
    case 'array':
      return isArray(item) && hasMembers(item, type);
  }
}

type Typed<Kind> = Extract<ItemType, { kind: Kind }>;

function hasEntries(map: XMap, type: Typed<'map'>): boolean {
  if (type.key === XS.anyAtomicType && isAnything(type.value)) return true;
  if (map.knownType !== undefined && isItemSubtype(map.knownType, type)) return true;
  for (const [key, value] of map.entries()) if (!hasType(key, type.key) || !matches(value, type.value)) return false;
  map.knownType = type;
  return true;
}

function hasMembers(array: XArray, type: Typed<'array'>): boolean {
  if (isAnything(type.member)) return true;
  if (array.knownType !== undefined && isItemSubtype(array.knownType, type)) return true;
  if (!array.members.every((member) => matches(member, type.member))) return false;
  array.knownType = type;
  return true;
}

/** What is known of a map or array once it has gained a value. A typed fold would be quadratic without it. */
export function knownTypeWith({ knownType: type }: XMap | XArray, key: Atomic, value: Sequence): ItemType | undefined {
  if (type?.kind === 'array') return matches(value, type.member) ? type : undefined;
  return type?.kind === 'map' && hasType(key, type.key) && matches(value, type.value) ? type : undefined;
}

/** What a map or array returns depends on what it holds. A map also returns nothing, for a key that it lacks. */
function hasSignature(item: FunctionItem, wanted: Signature): boolean {
  if (!acceptsArguments(item.signature, wanted)) return false;
  const { result } = wanted;
  if (isArray(item)) return hasMembers(item, { kind: 'array', member: result });
  if (!isMap(item)) return isSubtype(item.signature.result, result);
  return allowsCount(result.occurrence, 0) && hasEntries(item, { kind: 'map', key: XS.anyAtomicType, value: result });
}

function acceptsArguments({ parameters }: Signature, wanted: Signature): boolean {
  if (parameters.length !== wanted.parameters.length) return false;
  return parameters.every((parameter, index) => isSubtype(wanted.parameters[index] as SequenceType, parameter));
}

export function isSubsignature(a: Signature, b: Signature): boolean {
  return a === b || (acceptsArguments(a, b) && isSubtype(a.result, b.result));
}

export function isSubtype(a: SequenceType, b: SequenceType): boolean {
  if (allowsCount(a.occurrence, 0) && !allowsCount(b.occurrence, 0)) return false;
  const hasNoItems = a.occurrence === '0' || (a.item.kind === 'atomic' && a.item.type === XS.error);
  if (hasNoItems) return true;
  if (b.occurrence === '0' || (allowsCount(a.occurrence, 2) && !allowsCount(b.occurrence, 2))) return false;
  return isItemSubtype(a.item, b.item);
}

export function isItemSubtype(a: ItemType, b: ItemType): boolean {
  if (a === b || (a.kind === 'atomic' && a.type === XS.error)) return true;
  switch (b.kind) {
    case 'item':
      return true;
    case 'atomic':
      return a.kind === 'atomic' && a.type.derivesFrom(b.type);
    case 'node':
      return a.kind === 'node' && isSubtest(a.test, b.test);
    case 'map':
      return a.kind === 'map' && a.key.derivesFrom(b.key) && isSubtype(a.value, b.value);
    case 'array':
      return a.kind === 'array' && isSubtype(a.member, b.member);
    case 'function': {
      if (b.signature === undefined) return a.kind === 'function' || a.kind === 'map' || a.kind === 'array';
      const signature = signatureOf(a);
      return signature !== undefined && isSubsignature(signature, b.signature);
    }
  }
}

const OR_NONE = { '0': '0', '1': '?', '?': '?', '*': '*', '+': '*' } as const;

function signatureOf(type: ItemType): Signature | undefined {
  if (type.kind === 'function') return type.signature;
  if (type.kind === 'array') return { parameters: ARRAY_SIGNATURE.parameters, result: type.member };
  if (type.kind !== 'map') return undefined;
  const { item, occurrence } = type.value;
  return { parameters: MAP_SIGNATURE.parameters, result: { item, occurrence: OR_NONE[occurrence] } };
}

function isSubtest(a: NodeTest, b: NodeTest): boolean {
  if (b.kind === undefined) return true;
  if (a.kind !== b.kind) return false;
  if ((b.uri !== undefined && a.uri !== b.uri) || (b.local !== undefined && a.local !== b.local)) return false;
  if (b.root !== undefined) return a.root !== undefined && isSubtest(a.root, b.root);
  return b.annotation === undefined || isSubannotation(a.annotation ?? topAnnotation(b.kind), b.annotation);
}

function topAnnotation(kind: NodeKind): string {
  return kind === NODE.attribute ? 'anySimpleType' : 'anyType';
}

function isSubannotation(a: string, b: string): boolean {
  if (a === b || b === 'anyType') return true;
  if (b === 'anySimpleType') return a !== 'anyType' && a !== 'untyped';
  const base = findAtomicType(b);
  return base !== undefined && (findAtomicType(a)?.derivesFrom(base) ?? false);
}
