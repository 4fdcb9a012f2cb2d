/** Functions on numbers, and all of `math:`. */
import { type Atomic, ExactDecimal, Floating, isNumeric, type Numeric, Textual } from '../values/atomic.ts';
import { XS } from '../values/atomic-types.ts';
import { parseDouble } from '../values/number-syntax.ts';
import { decimal, toInteger, toNumber } from '../values/numeric.ts';
import { CEILING, FLOOR, HALF_TO_EVEN, HALF_UP, type Rounding, round } from '../values/rounding.ts';
import { type BuiltIn, builtIn, omissible, optional, orContextItem } from './definition.ts';
import { RANDOM_NUMBER_GENERATOR } from './random.ts';
import { ATOMIC, DOUBLE, INTEGER, NUMERIC } from './shapes.ts';

function absolute(value: Numeric): Numeric {
  if (value instanceof Floating) return new Floating(value.type, Math.abs(value.value));
  if (value instanceof ExactDecimal) return decimal(value.value.abs());
  const whole = toInteger(value);
  return whole < 0 ? -whole : whole;
}

function numberOf(value: Atomic | undefined): number {
  if (typeof value === 'string') return parseDouble(value) ?? Number.NaN;
  if (isNumeric(value)) return toNumber(value);
  if (value instanceof Textual && value.type !== XS.anyURI) return numberOf(value.value);
  return typeof value === 'boolean' ? Number(value) : Number.NaN;
}

/** IEEE 754's `pow` and `pown`. JavaScript's has NaN for some powers of 1 and -1, and knows no large odd exponent. */
function power(base: number, exponent: Numeric): number {
  const number = toNumber(exponent);
  if (typeof exponent === 'bigint' && exponent % 2n !== 0n && (base < 0 || Object.is(base, -0))) {
    return -power(-base, exponent);
  }
  if (base === 1 || (base === -1 && Math.abs(number) === Number.POSITIVE_INFINITY)) return 1;
  return base === 10 ? powerOfTen(number) : base ** number;
}

/** `10 ** 308` is not the nearest double, but what is read from text is. */
function powerOfTen(exponent: number): number {
  return Number.isSafeInteger(exponent) ? Number(`1e${exponent}`) : 10 ** exponent;
}

function onNumber(name: string, apply: (value: Numeric) => Numeric): BuiltIn {
  return builtIn(`fn:${name}`, [optional(NUMERIC)], optional(NUMERIC), (value) =>
    value === undefined ? undefined : apply(value),
  );
}

function toPlaces(name: string, rounding: Rounding): BuiltIn {
  return builtIn(`fn:${name}`, [optional(NUMERIC), omissible(INTEGER)], optional(NUMERIC), (value, places = 0) =>
    value === undefined ? undefined : round(value, rounding, Number(places)),
  );
}

function onDouble(name: string, apply: (value: number) => number): BuiltIn {
  return builtIn(`math:${name}`, [optional(DOUBLE)], optional(DOUBLE), (value) =>
    value === undefined ? undefined : apply(value),
  );
}

const AS_IN_JAVASCRIPT = ['exp', 'log', 'log10', 'sqrt', 'sin', 'cos', 'tan', 'asin', 'acos', 'atan'] as const;

export const NUMBER_FUNCTIONS: readonly BuiltIn[] = [
  onNumber('abs', absolute),
  onNumber('ceiling', (value) => round(value, CEILING)),
  onNumber('floor', (value) => round(value, FLOOR)),
  toPlaces('round', HALF_UP),
  toPlaces('round-half-to-even', HALF_TO_EVEN),
  builtIn('fn:number', [orContextItem(optional(ATOMIC))], DOUBLE, numberOf),
  RANDOM_NUMBER_GENERATOR,
  ...AS_IN_JAVASCRIPT.map((name) => onDouble(name, Math[name])),
  onDouble('exp10', powerOfTen),
  builtIn('math:pi', [], DOUBLE, () => Math.PI),
  builtIn('math:atan2', [DOUBLE, DOUBLE], DOUBLE, (y, x) => Math.atan2(y, x)),
  builtIn('math:pow', [optional(DOUBLE), NUMERIC], optional(DOUBLE), (base, exponent) =>
    base === undefined ? undefined : power(base, exponent),
  ),
];
