/** The function conversion rules, and function coercion. `what` reads as "the first argument of fn:abs". */
import type { XmlName } from '../../xml/model.ts';
import { queryError } from '../errors.ts';
import type { Run } from '../runtime/run.ts';
import { XNode } from '../tree/node.ts';
import { type Atomic, double, type Textual, typeOf } from './atomic.ts';
import { type AtomicType, XS } from './atomic-types.ts';
import { atomize, atomizeOne } from './atomize.ts';
import { cast } from './cast.ts';
import { mismatch } from './describe.ts';
import { EMPTY, FunctionItem, type Item, isAtomic, type Sequence } from './items.ts';
import { allowsCount, isSubsignature, matches, matchesItem } from './matching.ts';
import type { ItemType, SequenceType, Signature } from './sequence-type.ts';
import { isArray, isMap } from './structures.ts';

/** `undefined` if no rule leads to that type. */
function convertAtomic(value: Atomic, type: AtomicType, what: string): Atomic | undefined {
  const actual = typeOf(value);
  if (actual === type || type === XS.anyAtomicType) return value;
  const { primitive } = actual;
  if (primitive === XS.untypedAtomic) {
    if (type === XS.string) return (value as Textual).value;
    if (type !== XS.QName && type !== XS.NOTATION) return cast(value, type);
    throw queryError('XPTY0117', `Untyped text cannot become the ${type} that ${what} must be. Use fn:resolve-QName.`);
  }
  if (actual.derivesFrom(type)) return value;
  if (primitive === XS.anyURI) return type === XS.string ? (value as Textual).value : undefined;
  const isPromoted =
    primitive === XS.decimal ? type === XS.double || type === XS.float : primitive === XS.float && type === XS.double;
  return isPromoted ? cast(value, type) : undefined;
}

class CoercedFunction extends FunctionItem {
  readonly name: XmlName | undefined;
  readonly signature: Signature;
  readonly #target: FunctionItem;
  readonly #whatArgument: string;
  readonly #whatResult: string;

  constructor(target: FunctionItem, signature: Signature, what: string) {
    super();
    this.name = target.name;
    this.signature = signature;
    this.#target = target;
    this.#whatArgument = `an argument of the function given as ${what}`;
    this.#whatResult = `the result of the function given as ${what}`;
  }

  call(values: readonly Sequence[], run: Run): Sequence {
    const { parameters, result } = this.signature;
    let converted = values;
    for (let index = 0; index < values.length; index++) {
      const value = coerce(values[index] as Sequence, parameters[index] as SequenceType, this.#whatArgument);
      if (value !== values[index]) converted = converted.with(index, value);
    }
    return coerce(this.#target.call(converted, run), result, this.#whatResult);
  }
}

function convertFunction(item: Item, signature: Signature, what: string): Item | undefined {
  if (!(item instanceof FunctionItem) || item.arity !== signature.parameters.length) return undefined;
  // Without this, a function that a recursion hands on would gain a wrapper at each level.
  const isAlike = isSubsignature(item.signature, signature) && isSubsignature(signature, item.signature);
  return isAlike && !isMap(item) && !isArray(item) ? item : new CoercedFunction(item, signature, what);
}

/** It returns `items` itself if nothing changes. */
export function coerce(items: Sequence, type: SequenceType, what: string): Sequence {
  const { item: wanted, occurrence } = type;
  if (wanted.kind === 'atomic' && occurrence !== '0') {
    if (matches(items, type)) return items;
    const values = atomize(items);
    if (allowsCount(occurrence, values.length)) {
      return values.map((value) => convertAtomic(value, wanted.type, what) ?? refuse(what, type, [value]));
    }
    return refuse(what, type, values);
  }
  if (wanted.kind === 'function' && wanted.signature !== undefined && allowsCount(occurrence, items.length)) {
    const { signature } = wanted;
    return items.map((item) => convertFunction(item, signature, what) ?? refuse(what, type, [item]));
  }
  return matches(items, type) ? items : refuse(what, type, items);
}

function refuse(what: string, type: SequenceType, items: Sequence): never {
  throw mismatch('XPTY0004', what, type, items);
}

/** Converts one item at a time. Where atomic values are wanted, an array must hold exactly one. */
export function itemCoercer(type: ItemType, what: string): (item: Item) => Item {
  const one: SequenceType = { item: type, occurrence: '1' };
  if (type.kind === 'item') return (item) => item;
  if (type.kind === 'atomic') return atomicCoercer(type.type, one, what);
  if (type.kind === 'function' && type.signature !== undefined) {
    const { signature } = type;
    return (item) => convertFunction(item, signature, what) ?? refuse(what, one, [item]);
  }
  return (item) => (matchesItem(item, type) ? item : refuse(what, one, [item]));
}

function atomicCoercer(type: AtomicType, one: SequenceType, what: string): (item: Item) => Item {
  const convert = (item: Item): Item => {
    const value = atomizeOne(item) ?? refuse(what, one, EMPTY);
    return convertAtomic(value, type, what) ?? refuse(what, one, [value]);
  };
  switch (type) {
    case XS.string:
      return (item) => (typeof item === 'string' ? item : item instanceof XNode ? item.stringValue() : convert(item));
    case XS.integer:
    case XS.decimal:
    case XS.numeric:
      return (item) => (typeof item === 'number' ? item : convert(item));
    case XS.double:
      return (item) => (typeof item === 'number' ? double(item) : convert(item));
    case XS.anyAtomicType:
      return (item) => (isAtomic(item) ? item : convert(item));
    default:
      return convert;
  }
}
