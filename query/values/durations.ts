/** Durations: their range, lexical spaces and canonical forms. */
import { type QueryError, queryError } from '../errors.ts';
import { Duration } from './atomic.ts';
import { type AtomicType, XS } from './atomic-types.ts';
import { NANOSECONDS } from './calendar.ts';
import { parseFraction, writeFraction } from './moment-syntax.ts';
import { INVALID, Refusal } from './refusal.ts';

const NANOSECONDS_BOUND = 2n ** 63n * NANOSECONDS.second;
const RANGE = 'a duration must have fewer than 2^53 months and 2^63 seconds';
const TOO_LONG = new Refusal('FODT0002', RANGE);

const DURATION =
  /^(-)?P(?!$)(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?!$)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)(?:\.(\d+))?S)?)?$/;

function isInRange(months: number, nanoseconds: bigint): boolean {
  return Number.isSafeInteger(months) && nanoseconds < NANOSECONDS_BOUND && -nanoseconds < NANOSECONDS_BOUND;
}

export function durationOverflow(): QueryError {
  return queryError('FODT0002', `The result is out of range: ${RANGE}.`);
}

/** Keeps the parts that `type` has. */
export function durationOf(type: AtomicType, months: number, nanoseconds: bigint): Duration {
  if (!isInRange(months, nanoseconds)) throw durationOverflow();
  return new Duration(type, {
    months: type === XS.dayTimeDuration ? 0 : months + 0,
    nanoseconds: type === XS.yearMonthDuration ? 0n : nanoseconds,
  });
}

export function dayTimeDuration(nanoseconds: bigint): Duration {
  return durationOf(XS.dayTimeDuration, 0, nanoseconds);
}

/** `text` has been trimmed. */
export function parseDuration(text: string, type: AtomicType): Duration | Refusal {
  const match = DURATION.exec(text);
  if (match === null) return INVALID;
  const [, minus, years, months, days, hours, minutes, seconds, fraction] = match;
  if (type === XS.dayTimeDuration && (years ?? months) !== undefined) return INVALID;
  if (type === XS.yearMonthDuration && (days ?? hours ?? minutes ?? seconds) !== undefined) return INVALID;
  const allMonths = Number(years ?? 0) * 12 + Number(months ?? 0);
  const nanoseconds =
    nanosecondsIn(days, NANOSECONDS.day) +
    nanosecondsIn(hours, NANOSECONDS.hour) +
    nanosecondsIn(minutes, NANOSECONDS.minute) +
    nanosecondsIn(seconds, NANOSECONDS.second) +
    BigInt(parseFraction(fraction));
  if (!isInRange(allMonths, nanoseconds)) return TOO_LONG;
  return minus === undefined ? durationOf(type, allMonths, nanoseconds) : durationOf(type, -allMonths, -nanoseconds);
}

function nanosecondsIn(count: string | undefined, unit: bigint): bigint {
  if (count === undefined) return 0n;
  // BigInt would take long over millions of digits.
  return Number.isFinite(Number(count)) ? BigInt(count) * unit : NANOSECONDS_BOUND;
}

export function durationToString({ type, value }: Duration): string {
  const isNegative = value.months < 0 || value.nanoseconds < 0n;
  const months = BigInt(Math.abs(value.months));
  const nanoseconds = isNegative ? -value.nanoseconds : value.nanoseconds;
  if (months === 0n && nanoseconds === 0n) return type === XS.yearMonthDuration ? 'P0M' : 'PT0S';
  const { day, hour, minute, second } = NANOSECONDS;
  const date = field(months / 12n, 'Y') + field(months % 12n, 'M') + field(nanoseconds / day, 'D');
  const seconds = `${(nanoseconds % minute) / second}${writeFraction(Number(nanoseconds % second))}`;
  const time =
    field((nanoseconds % day) / hour, 'H') +
    field((nanoseconds % hour) / minute, 'M') +
    (seconds === '0' ? '' : `${seconds}S`);
  return `${isNegative ? '-' : ''}P${date}${time === '' ? '' : `T${time}`}`;
}

function field(count: bigint, letter: string): string {
  return count === 0n ? '' : `${count}${letter}`;
}
