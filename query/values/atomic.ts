/**
 * Atomic values. The commonest are JavaScript's own, so they cost no allocation.
 *
 * ATOMIC-1: a `string` is an xs:string, a `boolean` an xs:boolean, and a `number` or `bigint` an xs:integer.
 * ATOMIC-2: an integer is a `number` exactly when it is safe, and is never -0.
 * ATOMIC-3: every other value is an immutable instance of one of the classes here.
 */
import type { Decimal } from 'decimal.js';
import type { XmlName } from '../../xml/model.ts';
import { type AtomicType, XS } from './atomic-types.ts';

export type Integer = number | bigint;

export abstract class Boxed<Value> {
  declare readonly type: AtomicType;
  declare readonly value: Value;

  constructor(type: AtomicType, value: Value) {
    this.type = type;
    this.value = value;
  }
}

/** xs:untypedAtomic, xs:anyURI, or a type derived from xs:string. */
export class Textual extends Boxed<string> {}

/** The mark is never set. It keeps the compiler from concluding that what is not untyped is not `Textual`. */
type Untyped = Textual & { readonly mark: 'untyped' };

/** xs:double or xs:float. A float's value has been through `Math.fround`. */
export class Floating extends Boxed<number> {}

/** xs:decimal itself, even if its value is whole. */
export class ExactDecimal extends Boxed<Decimal> {
  #nearestDouble: number | undefined;

  /** Kept, because a literal may meet a million doubles and the conversion goes through text. */
  get nearestDouble(): number {
    this.#nearestDouble ??= this.value.toNumber();
    return this.#nearestDouble;
  }
}

/** A type derived from xs:integer. */
export class NarrowInteger extends Boxed<Integer> {}

/** xs:QName. */
export class QName extends Boxed<XmlName> {}

/** xs:hexBinary or xs:base64Binary. */
export class Binary extends Boxed<Buffer> {}

/** The parts that a type lacks have the values of 1972-12-31T00:00:00, or the first month or day beside a year or month. */
export interface MomentParts {
  /** Year 0 is 1 BCE. */
  readonly year: number;
  readonly month: number;
  readonly day: number;
  readonly hour: number;
  readonly minute: number;
  readonly second: number;
  readonly nanosecond: number;
  /** Minutes east of UTC. */
  readonly timezone: number | undefined;
}

/** A date, a time, or one of the `g` types. */
export class Moment extends Boxed<MomentParts> {}

/** Neither part has the other's sign. */
export interface DurationParts {
  readonly months: number;
  readonly nanoseconds: bigint;
}

export class Duration extends Boxed<DurationParts> {}

export type Numeric = Integer | NarrowInteger | ExactDecimal | Floating;
export type Atomic = string | boolean | Numeric | Textual | QName | Binary | Moment | Duration;

export function typeOf(value: Atomic): AtomicType {
  if (typeof value === 'object') return value.type;
  return typeof value === 'string' ? XS.string : typeof value === 'boolean' ? XS.boolean : XS.integer;
}

export function untyped(text: string): Textual {
  return new Textual(XS.untypedAtomic, text);
}

export function double(value: number): Floating {
  return new Floating(XS.double, value);
}

export function float(value: number): Floating {
  return new Floating(XS.float, Math.fround(value));
}

export function qName(name: XmlName): QName {
  return new QName(XS.QName, name);
}

/** ATOMIC-2. */
export function integer(value: bigint): Integer {
  return value >= Number.MIN_SAFE_INTEGER && value <= Number.MAX_SAFE_INTEGER ? Number(value) : value;
}

export function isNumeric(value: unknown): value is Numeric {
  if (typeof value !== 'object') return typeof value === 'number' || typeof value === 'bigint';
  return value instanceof Floating || value instanceof ExactDecimal || value instanceof NarrowInteger;
}

export function isUntyped(value: unknown): value is Untyped {
  return value instanceof Textual && value.type === XS.untypedAtomic;
}
