import { expandedName } from '../../xml/model.ts';
import {
  type Atomic,
  Duration,
  double,
  ExactDecimal,
  Floating,
  type Integer,
  Moment,
  NarrowInteger,
  QName,
  Textual,
} from './atomic.ts';
import { epochMinutes } from './calendar.ts';
import { digitsOf, toDecimal, toInteger } from './numeric.ts';

export type Key = string | number | bigint | boolean;

/** It begins the key of every value that JavaScript has no primitive for, and is doubled if a text begins with it. */
const MARK = '\0';

/** Two results are one key of a `Map` exactly when op:same-key holds. */
export function keyOf(value: Atomic): Key {
  if (typeof value === 'string') return value.charCodeAt(0) === 0 ? MARK + value : value;
  if (typeof value !== 'object') return typeof value === 'bigint' ? keyOfInteger(value) : value;
  if (value instanceof Textual) return keyOf(value.value);
  if (value instanceof Floating) return value.value;
  if (value instanceof NarrowInteger) return keyOfInteger(value.value);
  if (value instanceof ExactDecimal) return keyOfDecimal(value);
  if (value instanceof Moment) return keyOfMoment(value, undefined);
  const kind = `${MARK}${value.type.primitive.name} `;
  if (value instanceof Duration) return `${kind}${value.value.months} ${value.value.nanoseconds}`;
  return kind + (value instanceof QName ? expandedName(value.value) : value.value.toString('latin1'));
}

/** Without an implicit timezone, a value that has no timezone differs from all that have one. */
export function keyOfMoment({ type, value }: Moment, implicitTimezone: number | undefined): string {
  const zone = (value.timezone ?? implicitTimezone) === undefined ? '' : 'Z';
  const minutes = epochMinutes(value, implicitTimezone ?? 0);
  return `${MARK}${type.primitive.name} ${minutes} ${value.second} ${value.nanosecond}${zone}`;
}

/** A number that a double holds exactly has that double as its key. Others are text, which V8 hashes in full. */
function keyOfInteger(value: Integer): Key {
  if (typeof value === 'number') return value;
  const nearest = Number(value);
  return Number.isFinite(nearest) && BigInt(nearest) === value ? nearest : `${MARK}integer ${value.toString(16)}`;
}

function keyOfDecimal(value: ExactDecimal): Key {
  if (value.value.isInteger()) return keyOfInteger(toInteger(value));
  const digits = digitsOf(value.value);
  // Every binary fraction ends in 5.
  const isDouble = digits.endsWith('5') && toDecimal(double(value.nearestDouble)).eq(value.value);
  return isDouble ? value.nearestDouble : `${MARK}decimal ${digits}`;
}
