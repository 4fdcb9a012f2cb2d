/** The arithmetic operators. Those on dates and durations are in date-arithmetic.ts. */
import type { Decimal } from 'decimal.js';
import type { Operator } from '../core/expression.ts';
import { queryError } from '../errors.ts';
import { countdown } from '../runtime/countdown.ts';
import {
  type Atomic,
  double,
  ExactDecimal,
  Floating,
  float,
  type Integer,
  isNumeric,
  isUntyped,
  type Numeric,
  typeOf,
} from './atomic.ts';
import { untypedToNumber } from './cast.ts';
import { calculateWithDates } from './date-arithmetic.ts';
import { divide, divisionByZero, multiply, remainder, wholeQuotient } from './decimals.ts';
import { boundedInteger, decimal, Exact, isDouble, toDecimal, toFloat, toInteger, toNumber } from './numeric.ts';

const TICKS_PER_LONG_DIVISION = 256;

export function calculate(operator: Operator, left: Atomic, right: Atomic, timezone: number): Atomic {
  if (typeof left === 'number' && typeof right === 'number') return withSafeIntegers(operator, left, right);
  const first = asOperand(left);
  const second = asOperand(right);
  if (isNumeric(first) && isNumeric(second)) return withNumbers(operator, first, second);
  const result = calculateWithDates(operator, first, second, timezone);
  if (result !== undefined) return result;
  const remedy = typeof left === 'string' || typeof right === 'string' ? ' Convert the string with number().' : '';
  throw queryError('XPTY0004', `"${operator}" is not defined for ${typeOf(left)} and ${typeOf(right)}.${remedy}`);
}

export function applySign(negates: boolean, value: Atomic): Atomic {
  const operand = asOperand(value);
  if (!isNumeric(operand)) {
    throw queryError('XPTY0004', `Unary "${negates ? '-' : '+'}" needs a number, but was given an ${typeOf(value)}.`);
  }
  if (operand instanceof Floating) return negates ? new Floating(operand.type, -operand.value) : operand;
  if (operand instanceof ExactDecimal) return negates ? decimal(operand.value.negated()) : operand;
  const whole = toInteger(operand);
  return negates && whole !== 0 ? -whole : whole;
}

/** An untyped value becomes a double. */
export function asOperand(value: Atomic): Atomic {
  return isUntyped(value) ? double(untypedToNumber(value)) : value;
}

function withNumbers(operator: Operator, left: Numeric, right: Numeric): Numeric {
  if (left instanceof Floating || right instanceof Floating) {
    const asDoubles = isDouble(left) || isDouble(right);
    const first = asDoubles ? toNumber(left) : toFloat(left);
    const second = asDoubles ? toNumber(right) : toFloat(right);
    const exact = withDoubles(operator, first, second);
    const result = asDoubles ? double(exact) : float(exact);
    return operator === 'idiv' ? truncateQuotient(result, second) : result;
  }
  if (left instanceof ExactDecimal || right instanceof ExactDecimal) {
    return withDecimals(operator, toDecimal(left), toDecimal(right));
  }
  const first = toInteger(left);
  const second = toInteger(right);
  if (typeof first === 'number' && typeof second === 'number') return withSafeIntegers(operator, first, second);
  return withIntegers(operator, BigInt(first), BigInt(second));
}

function withDoubles(operator: Operator, left: number, right: number): number {
  switch (operator) {
    case '+':
      return left + right;
    case '-':
      return left - right;
    case '*':
      return left * right;
    case 'mod':
      return left % right;
    default:
      return left / right;
  }
}

function truncateQuotient(quotient: Floating, divisor: number): Integer {
  if (divisor === 0) throw divisionByZero();
  if (Number.isFinite(quotient.value)) return toInteger(quotient);
  throw queryError('FOAR0002', 'The quotient of "idiv" is NaN or infinite, so it cannot be an integer.');
}

function withSafeIntegers(operator: Operator, left: number, right: number): Numeric {
  if (operator === 'div') {
    return decimal(left % right === 0 ? new Exact(left / right) : divide(new Exact(left), new Exact(right)));
  }
  const result = operator === 'idiv' ? (left - (left % right)) / right : withDoubles(operator, left, right);
  // Adding 0 turns -0 into 0. A division by zero gives NaN here, and its error there.
  return Number.isSafeInteger(result) ? result + 0 : withIntegers(operator, BigInt(left), BigInt(right));
}

function withIntegers(operator: Operator, left: bigint, right: bigint): Numeric {
  if (operator === '+') return boundedInteger(left + right);
  if (operator === '-') return boundedInteger(left - right);
  if (operator === '*') return boundedInteger(left * right);
  if (operator === 'div') return withDecimals(operator, toDecimal(left), toDecimal(right));
  if (right === 0n) throw divisionByZero();
  // A short result does not show how long the division took.
  countdown.ticks -= TICKS_PER_LONG_DIVISION;
  return boundedInteger(operator === 'idiv' ? left / right : left % right);
}

function withDecimals(operator: Operator, left: Decimal, right: Decimal): Numeric {
  switch (operator) {
    case '+':
      return decimal(left.plus(right));
    case '-':
      return decimal(left.minus(right));
    case '*':
      return decimal(multiply(left, right));
    case 'div':
      return decimal(divide(left, right));
    case 'idiv':
      return boundedInteger(wholeQuotient(left, right));
    case 'mod':
      return decimal(remainder(left, right));
  }
}
