/** Arithmetic on dates, times and durations. Each function gives `undefined` if the operator is not defined there. */
import type { Decimal } from 'decimal.js';
import type { Operator } from '../core/expression.ts';
import { queryError } from '../errors.ts';
import { type Atomic, Duration, isNumeric, Moment } from './atomic.ts';
import { XS } from './atomic-types.ts';
import { addMonths, addNanoseconds, epochNanoseconds, momentOf, NANOSECONDS } from './calendar.ts';
import { divide } from './decimals.ts';
import { dayTimeDuration, durationOf, durationOverflow } from './durations.ts';
import { decimal, Exact, toDecimal, toNumber } from './numeric.ts';

export function calculateWithDates(
  operator: Operator,
  left: Atomic,
  right: Atomic,
  timezone: number,
): Atomic | undefined {
  if (isOrderedMoment(left)) {
    if (isOrderedDuration(right))
      return operator === '+' || operator === '-' ? shift(operator, left, right) : undefined;
    if (operator !== '-' || !(right instanceof Moment) || left.type.primitive !== right.type.primitive)
      return undefined;
    return dayTimeDuration(epochNanoseconds(left.value, timezone) - epochNanoseconds(right.value, timezone));
  }
  if (isOrderedDuration(left)) {
    if (isNumeric(right)) {
      return operator === '*' || operator === 'div' ? scale(operator, left, toNumber(right)) : undefined;
    }
    if (isOrderedMoment(right)) return operator === '+' ? shift(operator, right, left) : undefined;
    return right instanceof Duration && left.type === right.type ? combine(operator, left, right) : undefined;
  }
  if (operator !== '*' || !isNumeric(left) || !isOrderedDuration(right)) return undefined;
  return scale(operator, right, toNumber(left));
}

/** A dateTime, date or time. The `g` types have neither order nor arithmetic. */
export function isOrderedMoment(value: Atomic): value is Moment & Ordered {
  if (!(value instanceof Moment)) return false;
  const { primitive } = value.type;
  return primitive === XS.dateTime || primitive === XS.date || primitive === XS.time;
}

/** One of the two subtypes. xs:duration itself has neither order nor arithmetic. */
export function isOrderedDuration(value: Atomic): value is Duration & Ordered {
  return value instanceof Duration && value.type !== XS.duration;
}

/** Never set. It keeps the compiler from ruling out the whole class when one of these tests fails. */
interface Ordered {
  readonly mark: 'ordered';
}

function shift(operator: '+' | '-', moment: Moment, duration: Duration): Moment | undefined {
  const type = moment.type.primitive;
  const { months, nanoseconds } = duration.value;
  if (duration.type === XS.yearMonthDuration) {
    return type === XS.time ? undefined : momentOf(type, addMonths(moment.value, operator === '+' ? months : -months));
  }
  const length = type === XS.time ? nanoseconds % NANOSECONDS.day : nanoseconds;
  return momentOf(type, addNanoseconds(moment.value, operator === '+' ? length : -length));
}

function combine(operator: Operator, left: Duration, right: Duration): Atomic | undefined {
  const { months, nanoseconds } = right.value;
  if (operator === '+') return durationOf(left.type, left.value.months + months, left.value.nanoseconds + nanoseconds);
  if (operator === '-') return durationOf(left.type, left.value.months - months, left.value.nanoseconds - nanoseconds);
  return operator === 'div' ? decimal(divide(lengthOf(left), lengthOf(right))) : undefined;
}

/** In the unit of its type. */
function lengthOf({ type, value }: Duration): Decimal {
  return toDecimal(type === XS.yearMonthDuration ? value.months : value.nanoseconds);
}

/** The number counts as its shortest digits, so that a duration times 2.1 is what a person expects. */
function scale(operator: '*' | 'div', duration: Duration, number: number): Duration {
  if (Number.isNaN(number)) throw queryError('FOCA0005', 'A duration cannot be multiplied or divided by NaN.');
  if (operator === '*' ? !Number.isFinite(number) : number === 0) throw durationOverflow();
  if (!Number.isFinite(number)) return durationOf(duration.type, 0, 0n);
  const length = lengthOf(duration);
  const exact = operator === '*' ? length.times(number) : divide(length, new Exact(number));
  const units = exact.toFixed(0, Exact.ROUND_HALF_CEIL);
  if (duration.type === XS.yearMonthDuration) return durationOf(duration.type, Number(units), 0n);
  return dayTimeDuration(BigInt(units));
}
