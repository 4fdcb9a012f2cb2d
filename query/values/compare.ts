/** Equality and order of atomic values. */
import type { Scope } from '../../xml/model.ts';
import type { Comparison } from '../core/expression.ts';
import { type QueryError, queryError } from '../errors.ts';
import {
  type Atomic,
  Binary,
  Duration,
  ExactDecimal,
  Floating,
  isNumeric,
  isUntyped,
  Moment,
  type MomentParts,
  type Numeric,
  QName,
  Textual,
  typeOf,
} from './atomic.ts';
import { epochMinutes } from './calendar.ts';
import { cast, untypedToNumber } from './cast.ts';
import type { Collation } from './collation.ts';
import { isOrderedDuration, isOrderedMoment } from './date-arithmetic.ts';
import { isDouble, toDecimal, toFloat, toInteger, toNumber } from './numeric.ts';

export interface Comparing {
  readonly collation: Collation;
  /** The implicit timezone, in minutes east of UTC. */
  readonly timezone: number;
  /** For an untyped value that meets an xs:QName in a general comparison. */
  readonly namespaces?: Scope | undefined;
}

/** The same comparison with its operands exchanged. */
export const MIRRORED: Record<Comparison, Comparison> = { eq: 'eq', ne: 'ne', lt: 'gt', le: 'ge', gt: 'lt', ge: 'le' };

/** An untyped value counts as a string. */
export function valueComparison(operator: Comparison, left: Atomic, right: Atomic, how: Comparing): boolean {
  if (typeof left === 'number' && typeof right === 'number') return holds(operator, left, right);
  const needsOrder = operator !== 'eq' && operator !== 'ne';
  const relation = relate(left, right, how, needsOrder);
  if (relation === undefined) throw incomparable(left, right, how);
  return holds(operator, relation, 0);
}

/** For one pair. An untyped value takes the type of the other. */
export function generalComparison(operator: Comparison, left: Atomic, right: Atomic, how: Comparing): boolean {
  if (isUntyped(left)) {
    if (isNumeric(right)) return holds(operator, untypedToNumber(left), toNumber(right));
    return valueComparison(operator, castBeside(left, right, how), right, how);
  }
  if (!isUntyped(right)) return valueComparison(operator, left, right, how);
  if (isNumeric(left)) return holds(operator, toNumber(left), untypedToNumber(right));
  return valueComparison(operator, left, castBeside(right, left, how), how);
}

/** For sorting: an untyped value counts as a string, and NaN equals itself and is below all other numbers. */
export function orderOf(left: Atomic, right: Atomic, how: Comparing): number {
  const relation = relate(left, right, how, true);
  if (relation === undefined) throw incomparable(left, right, how);
  return Number.isNaN(relation) ? Number(isNaNValue(right)) - Number(isNaNValue(left)) : relation;
}

/** As `deep-equal` and `distinct-values` see it: NaN equals itself, and values that cannot be compared differ. */
export function isSameValue(left: Atomic, right: Atomic, how: Comparing): boolean {
  return left === right || relate(left, right, how, false) === 0 || (isNaNValue(left) && isNaNValue(right));
}

export function isNaNValue(value: unknown): boolean {
  return value instanceof Floating && Number.isNaN(value.value);
}

function holds(operator: Comparison, left: number, right: number): boolean {
  switch (operator) {
    case 'eq':
      return left === right;
    case 'ne':
      return left !== right;
    case 'lt':
      return left < right;
    case 'le':
      return left <= right;
    case 'gt':
      return left > right;
    case 'ge':
      return left >= right;
  }
}

function castBeside(value: Textual, other: Atomic, { namespaces }: Comparing): Atomic {
  if (typeof other === 'string' || isUntyped(other)) return value.value;
  return cast(value, other instanceof Duration ? other.type : typeOf(other).primitive, namespaces);
}

function incomparable(left: Atomic, right: Atomic, how: Comparing): QueryError {
  const types = `${typeOf(left)} and ${typeOf(right)}`;
  if (relate(left, right, how, false) !== undefined) {
    return queryError('XPTY0004', `Values of ${types} can be equal or not, but have no order.`);
  }
  return queryError('XPTY0004', `Values of ${types} cannot be compared. Cast one to the type of the other.`);
}

/** Below, at or above zero; NaN for values that differ and are not ordered; `undefined` if the types forbid it. */
export function relate(left: Atomic, right: Atomic, how: Comparing, needsOrder: boolean): number | undefined {
  if (typeof left === 'string' || left instanceof Textual) {
    if (typeof right !== 'string' && !(right instanceof Textual)) return undefined;
    const first = typeof left === 'string' ? left : left.value;
    const second = typeof right === 'string' ? right : right.value;
    return needsOrder ? how.collation.compare(first, second) : equalIf(how.collation.equals(first, second));
  }
  if (isNumeric(left)) return isNumeric(right) ? relateNumbers(left, right) : undefined;
  if (typeof left === 'boolean') return typeof right === 'boolean' ? Number(left) - Number(right) : undefined;
  if (typeof right !== 'object' || left.type.primitive !== right.type.primitive) return undefined;
  if (left instanceof Moment) {
    if (needsOrder && !isOrderedMoment(left)) return undefined;
    return relateMoments(left.value, (right as Moment).value, how.timezone);
  }
  if (left instanceof Duration) {
    if (needsOrder && !(isOrderedDuration(left) && left.type === right.type)) return undefined;
    const { months, nanoseconds } = (right as Duration).value;
    return left.value.months - months || relateExactly(left.value.nanoseconds, nanoseconds);
  }
  if (left instanceof Binary) return left.value.compare((right as Binary).value);
  if (needsOrder || !(right instanceof QName)) return undefined;
  return equalIf(left.value.local === right.value.local && left.value.uri === right.value.uri);
}

function equalIf(isEqual: boolean): number {
  return isEqual ? 0 : Number.NaN;
}

function relateDoubles(left: number, right: number): number {
  return left === right ? 0 : left - right;
}

function relateExactly(left: number | bigint, right: number | bigint): number {
  return left < right ? -1 : left > right ? 1 : 0;
}

function relateNumbers(left: Numeric, right: Numeric): number {
  if (typeof left === 'number' && typeof right === 'number') return left - right;
  if (left instanceof Floating || right instanceof Floating) {
    if (isDouble(left) || isDouble(right)) return relateDoubles(toNumber(left), toNumber(right));
    return relateDoubles(toFloat(left), toFloat(right));
  }
  if (typeof left === 'number' || typeof right === 'number') {
    // Rounding keeps the order, so only a tie needs the exact values.
    const difference = toNumber(left) - toNumber(right);
    if (difference !== 0) return difference;
  }
  if (left instanceof ExactDecimal || right instanceof ExactDecimal) return toDecimal(left).cmp(toDecimal(right));
  return relateExactly(toInteger(left), toInteger(right));
}

function relateMoments(left: MomentParts, right: MomentParts, timezone: number): number {
  const minutes = epochMinutes(left, timezone) - epochMinutes(right, timezone);
  return minutes || left.second - right.second || left.nanosecond - right.nanosecond;
}
