/** The lexical spaces and canonical forms of numbers. A parser gives `undefined` for a text outside its space. */
import { type ExactDecimal, type Integer, integer } from './atomic.ts';
import { checkDigits, decimal, Exact, nearestFloat } from './numeric.ts';
import { trimSpace } from './whitespace.ts';

const INTEGER = /^[+-]?\d+$/;
const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)$/;
const DOUBLE = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;

/** A double holds any whole number with this many digits. */
const SAFE_DIGITS = 15;
export const POWERS_OF_TEN = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14];
const ZERO = 0x30;
const POINT = 0x2e;
const MINUS = 0x2d;

export function parseInteger(written: string): Integer | undefined {
  const text = trimSpace(written);
  if (!INTEGER.test(text)) return undefined;
  if (text.length <= SAFE_DIGITS) return Number(text) + 0;
  const first = text.search(/[1-9]/);
  if (first === -1) return 0;
  checkDigits(text.length - first);
  const magnitude = BigInt(text.slice(first));
  return integer(text.charCodeAt(0) === MINUS ? -magnitude : magnitude);
}

export function parseDecimal(written: string): ExactDecimal | undefined {
  const text = trimSpace(written);
  if (!DECIMAL.test(text)) return undefined;
  // Checked first, since reading far too many digits would itself take long.
  if (text.length > SAFE_DIGITS) checkDigits(countSignificant(text));
  return decimal(new Exact(text));
}

function countSignificant(text: string): number {
  const first = text.search(/[1-9]/);
  if (first === -1) return 0;
  let last = text.length - 1;
  while (text.charCodeAt(last) <= ZERO) last--;
  return last - first;
}

/** Short plain numbers are read here: their digits and their power of ten are exact, so one division rounds rightly. */
export function parseDouble(text: string): number | undefined {
  const { length } = text;
  if (length === 0 || length > SAFE_DIGITS) return parseAnyDouble(text);
  const start = text.charCodeAt(0) === MINUS ? 1 : 0;
  let units = 0;
  let point = -1;
  for (let index = start; index < length; index++) {
    const digit = text.charCodeAt(index) - ZERO;
    if (digit >= 0 && digit <= 9) units = units * 10 + digit;
    else if (digit === POINT - ZERO && point === -1) point = index;
    else return parseAnyDouble(text);
  }
  if (length - start === (point === -1 ? 0 : 1)) return undefined;
  const magnitude = point === -1 ? units : units / (POWERS_OF_TEN[length - 1 - point] as number);
  return start === 0 ? magnitude : -magnitude;
}

function parseAnyDouble(written: string): number | undefined {
  const text = trimSpace(written);
  if (DOUBLE.test(text)) return Number(text);
  if (text === 'INF' || text === '+INF') return Number.POSITIVE_INFINITY;
  if (text === '-INF') return Number.NEGATIVE_INFINITY;
  return text === 'NaN' ? Number.NaN : undefined;
}

export function parseSingle(text: string): number | undefined {
  const value = parseDouble(text);
  return value === undefined ? undefined : nearestFloat(value, trimSpace(text));
}

export function doubleToString(value: number): string {
  const magnitude = Math.abs(value);
  if (magnitude >= 1e-6 && magnitude < 1e6) return String(value);
  if (value === 0) return Object.is(value, -0) ? '-0' : '0';
  if (Number.isNaN(value)) return 'NaN';
  if (magnitude === Number.POSITIVE_INFINITY) return value > 0 ? 'INF' : '-INF';
  const [mantissa, exponent] = value.toExponential().split('e') as [string, string];
  return `${mantissa}${mantissa.includes('.') ? '' : '.0'}E${Number(exponent)}`;
}

/** The double with the fewest digits that is read back as this float. */
export function shortestOfFloat(value: number): number {
  if (value === 0 || !Number.isFinite(value)) return value;
  for (let digits = 1; ; digits++) {
    const candidate = Number(value.toPrecision(digits));
    if (Math.fround(candidate) === value) return candidate;
  }
}
