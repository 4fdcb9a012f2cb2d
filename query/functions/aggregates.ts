/** `sum`, `avg`, `min` and `max`. None of them holds its input. */
import { type QueryError, queryError } from '../errors.ts';
import type { Run } from '../runtime/run.ts';
import { asOperand, calculate } from '../values/arithmetic.ts';
import { type Atomic, Floating, isNumeric, type Numeric, typeOf } from '../values/atomic.ts';
import { type AtomicType, XS } from '../values/atomic-types.ts';
import { cast } from '../values/cast.ts';
import { collationFor } from '../values/collation.ts';
import { type Comparing, isNaNValue, relate } from '../values/compare.ts';
import { isOrderedDuration } from '../values/date-arithmetic.ts';
import { toNumber } from '../values/numeric.ts';
import type { Stream } from '../values/stream.ts';
import { type BuiltIn, builtIn, OMITTED, omissible, optional, orOmitted, streamed } from './definition.ts';
import { ATOMIC, STRING } from './shapes.ts';

const VALUES = streamed<Atomic>(ATOMIC);

function unsuitable(name: string, first: Atomic, second: Atomic): QueryError {
  const types = typeOf(first) === typeOf(second) ? typeOf(first) : `${typeOf(first)} together with ${typeOf(second)}`;
  return queryError('FORG0006', `fn:${name} is not defined for ${types}. Cast the values to one suitable type.`);
}

function addUp(name: string, values: Stream<Atomic>, run: Run): { total: Atomic; count: number } | undefined {
  const first = values.next();
  if (first === undefined) return undefined;
  let total = asOperand(first);
  const addsNumbers = isNumeric(total);
  if (!addsNumbers && !isOrderedDuration(total)) throw unsuitable(name, total, total);
  let count = 1;
  for (let next = values.next(); next !== undefined; next = values.next()) {
    run.tick();
    const value = asOperand(next);
    if (addsNumbers ? !isNumeric(value) : typeOf(value) !== typeOf(total)) throw unsuitable(name, total, value);
    total = calculate('+', total, value, run.timezone);
    count++;
  }
  return { total, count };
}

/** `undefined` if there are no values. */
export function sumOf(values: Stream<Atomic>, run: Run): Atomic | undefined {
  return addUp('sum', values, run)?.total;
}

/** The type to which the result is promoted, given that of the values so far and one more value. */
function promote(sofar: AtomicType, value: Atomic): AtomicType {
  const { primitive } = typeOf(value);
  return sofar === XS.decimal || sofar === XS.anyURI || primitive === XS.double ? primitive : sofar;
}

/** `sign` is 1 for the greatest value and -1 for the least. */
function extremeOf(name: string, sign: number, values: Stream<Atomic>, how: Comparing, run: Run): Atomic | undefined {
  const first = values.next();
  if (first === undefined) return undefined;
  let best = asOperand(first);
  if (relate(best, best, how, true) === undefined) throw unsuitable(name, best, best);
  let type = typeOf(best).primitive;
  for (let next = values.next(); next !== undefined; next = values.next()) {
    run.tick();
    const value = asOperand(next);
    // Not as floats: a double may still come, and then they would have been rounded too far.
    const areRounded: boolean =
      (value instanceof Floating && isNumeric(best)) || (best instanceof Floating && isNumeric(value));
    const order = areRounded ? toNumber(value as Numeric) - toNumber(best as Numeric) : relate(value, best, how, true);
    if (order === undefined) throw unsuitable(name, best, value);
    if (order * sign > 0 || isNaNValue(value)) best = value;
    type = promote(type, value);
  }
  return typeOf(best).primitive === type ? best : cast(best, type);
}

function extreme(name: string, sign: number): BuiltIn {
  return builtIn(`fn:${name}`, [VALUES, omissible(STRING)], optional(ATOMIC), (values, collation, run, context) =>
    extremeOf(name, sign, values, { collation: collationFor(collation, context), timezone: run.timezone }, run),
  );
}

export const AGGREGATE_FUNCTIONS: readonly BuiltIn[] = [
  builtIn(
    'fn:sum',
    [VALUES, orOmitted(optional(ATOMIC))],
    optional(ATOMIC),
    (values, zero, run) => sumOf(values, run) ?? (zero === OMITTED ? 0 : zero),
  ),
  builtIn('fn:avg', [VALUES], optional(ATOMIC), (values, run) => {
    const sum = addUp('avg', values, run);
    return sum === undefined ? undefined : calculate('div', sum.total, sum.count, run.timezone);
  }),
  extreme('max', 1),
  extreme('min', -1),
];
