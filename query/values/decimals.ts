/**
 * Products and quotients of decimals. decimal.js takes quadratic time over them, which is seconds at the limit on
 * digits and cannot be interrupted, so BigInt does the work.
 */
import type { Decimal } from 'decimal.js';
import { type QueryError, queryError } from '../errors.ts';
import { digitsOf, Exact } from './numeric.ts';

/** A quotient has this many places and this many significant digits, and no fewer places than its dividend. */
const QUOTIENT_DIGITS = 18;
const SHORT_DIGITS = 100;

/** `value` times 10 to the power `places`, which is whole. */
function scaled(value: Decimal, places: number): bigint {
  return BigInt(digitsOf(value, places).replace('.', ''));
}

function scaledDivisor(value: Decimal, places: number): bigint {
  if (value.isZero()) throw divisionByZero();
  return scaled(value, places);
}

export function divisionByZero(): QueryError {
  return queryError('FOAR0001', 'Division by zero.');
}

function unscaled(units: bigint, places: number): Decimal {
  return new Exact(`${units}e-${places}`);
}

function commonPlaces(left: Decimal, right: Decimal): number {
  return Math.max(left.decimalPlaces(), right.decimalPlaces());
}

export function multiply(left: Decimal, right: Decimal): Decimal {
  if (left.precision() <= SHORT_DIGITS || right.precision() <= SHORT_DIGITS) return left.times(right);
  const leftPlaces = left.decimalPlaces();
  const rightPlaces = right.decimalPlaces();
  return unscaled(scaled(left, leftPlaces) * scaled(right, rightPlaces), leftPlaces + rightPlaces);
}

/** Rounds a half to even. */
export function divide(dividend: Decimal, divisor: Decimal): Decimal {
  const common = commonPlaces(dividend, divisor);
  const top = scaled(dividend.abs(), common);
  const bottom = scaledDivisor(divisor.abs(), common);
  if (top === 0n) return dividend;
  const places = Math.max(
    QUOTIENT_DIGITS + leadingZeros(top, bottom, divisor.e - dividend.e),
    dividend.decimalPlaces(),
  );
  const widened = top * 10n ** BigInt(places);
  let units = widened / bottom;
  const excess = 2n * (widened - units * bottom) - bottom;
  if (excess > 0n || (excess === 0n && units % 2n === 1n)) units++;
  return unscaled(dividend.isNegative() === divisor.isNegative() ? units : -units, places);
}

/** The zeros between the point and the first digit of a quotient, whose divisor has `gap` more digits. */
function leadingZeros(top: bigint, bottom: bigint, gap: number): number {
  if (gap <= 0) return 0;
  return top * 10n ** BigInt(gap) < bottom ? gap : gap - 1;
}

export function wholeQuotient(dividend: Decimal, divisor: Decimal): bigint {
  const places = commonPlaces(dividend, divisor);
  return scaled(dividend, places) / scaledDivisor(divisor, places);
}

export function remainder(dividend: Decimal, divisor: Decimal): Decimal {
  const places = commonPlaces(dividend, divisor);
  return unscaled(scaled(dividend, places) % scaledDivisor(divisor, places), places);
}
