/** Conversions between the kinds of number, and the limit on their digits. */
import { Decimal } from 'decimal.js';
import { limitError } from '../../base/limits.ts';
import { queryLimits } from '../limits.ts';
import { countdown } from '../runtime/countdown.ts';
import { ExactDecimal, Floating, type Integer, integer, type Numeric } from './atomic.ts';
import { XS } from './atomic-types.ts';

/** Its precision holds any sum or product of two decimals. So never call `div` on one: use `divide` in decimals.ts. */
export const Exact: Decimal.Constructor = Decimal.clone({
  defaults: true,
  precision: 2 * queryLimits.digits + 1,
  rounding: Decimal.ROUND_HALF_EVEN,
});

/** Work on a very long number takes milliseconds, so it brings the run's next look at the clock forward. */
function chargeDigits(count: number): void {
  countdown.ticks -= count >> 3;
}

export function checkDigits(count: number): void {
  chargeDigits(count);
  if (count <= queryLimits.digits) return;
  throw limitError('the number of digits in an integer or decimal', queryLimits.digits, 'Round it, or use xs:double.');
}

/** There is no negative zero among decimals. */
export function decimal(value: Decimal): ExactDecimal {
  checkDigits(Math.max(value.e + 1, 0) + value.decimalPlaces());
  return new ExactDecimal(XS.decimal, value.isZero() ? value.abs() : value);
}

let leastTooLong: bigint | undefined;

/** Like `integer`, for a result that may have too many digits. */
export function boundedInteger(value: bigint): Integer {
  if (!Number.isFinite(Number(value))) {
    chargeDigits(queryLimits.digits);
    leastTooLong ??= 10n ** BigInt(queryLimits.digits);
    if ((value < 0n ? -value : value) >= leastTooLong) checkDigits(Number.POSITIVE_INFINITY);
  }
  return integer(value);
}

/** In plain notation. A decimal is cut off or padded to `places`, if they are given. */
export function digitsOf(value: bigint | Decimal, places?: number): string {
  const digits = typeof value === 'bigint' ? value.toString() : value.toFixed(places as number, Exact.ROUND_DOWN);
  chargeDigits(digits.length);
  return digits;
}

export function isDouble(value: Numeric): boolean {
  return value instanceof Floating && value.type === XS.double;
}

/** The nearest double. */
export function toNumber(value: Numeric): number {
  if (typeof value === 'number') return value;
  if (value instanceof Floating) return value.value;
  if (value instanceof ExactDecimal) return value.nearestDouble;
  return Number(typeof value === 'bigint' ? value : value.value);
}

/** The nearest float. */
export function toFloat(value: Numeric): number {
  return nearestFloat(toNumber(value), value);
}

/** Rounding twice errs when the double lies halfway between two floats and the number itself does not. */
export function nearestFloat(nearestDouble: number, exact: Numeric | string): number {
  const rounded = Math.fround(nearestDouble);
  if (rounded === nearestDouble || !Number.isFinite(rounded)) return rounded;
  const opposite = 2 * nearestDouble - rounded;
  if (Math.fround(opposite) !== opposite) return rounded;
  const side = (typeof exact === 'string' ? new Exact(exact) : toDecimal(exact)).cmp(exactValueOf(nearestDouble));
  if (side === 0) return rounded;
  return side > 0 ? Math.max(rounded, opposite) : Math.min(rounded, opposite);
}

/** Without loss: the double 0.1 has 55 digits. `new Exact(number)` gives the shortest digits instead. */
export function toDecimal(value: Numeric): Decimal {
  if (typeof value === 'number') return new Exact(value);
  if (typeof value === 'bigint') return new Exact(digitsOf(value));
  if (value instanceof ExactDecimal) return value.value;
  return value instanceof Floating ? exactValueOf(value.value) : toDecimal(value.value);
}

function exactValueOf(value: number): Decimal {
  if (Number.isSafeInteger(value) || !Number.isFinite(value)) return new Exact(value);
  let whole = value;
  let doublings = 0;
  for (; !Number.isInteger(whole); doublings++) whole *= 2;
  return new Exact(`${BigInt(whole) * 5n ** BigInt(doublings)}e-${doublings}`);
}

/** Rounds toward zero. The value is finite. */
export function toInteger(value: Numeric): Integer {
  if (typeof value !== 'object') return value;
  if (value instanceof ExactDecimal) return integer(BigInt(digitsOf(value.value, 0)));
  if (!(value instanceof Floating)) return value.value;
  const whole = Math.trunc(value.value);
  // Adding 0 turns -0 into 0.
  return Number.isSafeInteger(whole) ? whole + 0 : BigInt(whole);
}
