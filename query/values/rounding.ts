import type { Decimal } from 'decimal.js';
import { queryLimits } from '../limits.ts';
import { ExactDecimal, Floating, type Numeric } from './atomic.ts';
import { XS } from './atomic-types.ts';
import { POWERS_OF_TEN } from './number-syntax.ts';
import { boundedInteger, decimal, Exact, toDecimal, toFloat, toInteger } from './numeric.ts';

export interface Rounding {
  /** By name, so that decimal.js is not loaded before it is needed. */
  readonly mode: 'ROUND_FLOOR' | 'ROUND_CEIL' | 'ROUND_HALF_CEIL' | 'ROUND_HALF_EVEN';
  /** The same for a double and no places. */
  readonly toWhole: (value: number) => number;
}

export const FLOOR: Rounding = { mode: 'ROUND_FLOOR', toWhole: Math.floor };
export const CEILING: Rounding = { mode: 'ROUND_CEIL', toWhole: Math.ceil };
export const HALF_UP: Rounding = { mode: 'ROUND_HALF_CEIL', toWhole: Math.round };
export const HALF_TO_EVEN: Rounding = {
  mode: 'ROUND_HALF_EVEN',
  toWhole: (value) => (Math.abs(value % 1) === 0.5 ? 2 * Math.round(value / 2) : Math.round(value)),
};

/**
 * The result has the primitive type, or is an xs:integer. `places` is only for the roundings to the nearest value,
 * and is negative for tens, hundreds and so on.
 */
export function round(value: Numeric, rounding: Rounding, places = 0): Numeric {
  if (value instanceof Floating) return roundFloating(value, rounding, places);
  if (value instanceof ExactDecimal) return decimal(roundDecimal(value.value, rounding, places));
  if (places >= 0) return toInteger(value);
  return boundedInteger(BigInt(roundDecimal(toDecimal(value), rounding, places).toFixed()));
}

/** It rounds the exact binary value, so 35.425e0, which is a little less, goes down to 35.42. */
function roundFloating(value: Floating, rounding: Rounding, places: number): Floating {
  if (places === 0) return new Floating(value.type, rounding.toWhole(value.value));
  if (value.value === 0 || !Number.isFinite(value.value)) return value;
  const scale = POWERS_OF_TEN[places];
  if (scale !== undefined && value.type === XS.double && isClearOfHalves(value.value * scale)) {
    return new Floating(value.type, rounding.toWhole(value.value * scale) / scale);
  }
  const exact = decimal(roundDecimal(toDecimal(value), rounding, places));
  const magnitude = Math.abs(value.type === XS.float ? toFloat(exact) : exact.nearestDouble);
  return new Floating(value.type, value.value < 0 ? -magnitude : magnitude);
}

/** Whether a product is too far from any half for its own rounding error to matter. */
function isClearOfHalves(product: number): boolean {
  const fraction = Math.abs(product % 1);
  return Math.abs(product) < 1e12 && Math.abs(fraction - 0.5) > 0.001;
}

function roundDecimal(value: Decimal, { mode }: Rounding, places: number): Decimal {
  if (places >= value.decimalPlaces()) return value;
  if (places >= 0) return value.toDecimalPlaces(places, Exact[mode]);
  const zeros = Math.min(-places, queryLimits.digits + 1);
  return value.times(`1e-${zeros}`).toDecimalPlaces(0, Exact[mode]).times(`1e${zeros}`);
}
