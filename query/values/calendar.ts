/** The proleptic Gregorian calendar with a year 0. Days and instants are counted from 1970-01-01T00:00:00Z. */
import { queryError } from '../errors.ts';
import { Moment, type MomentParts } from './atomic.ts';
import { type AtomicType, XS } from './atomic-types.ts';

/** Up to here, on either side of year 0, the minutes since 1970 are a safe integer. */
export const YEAR_MAX = 9_999_999_999;
export const TIMEZONE_MINUTES_MAX = 14 * 60;

export const NANOSECONDS = {
  second: 1_000_000_000n,
  minute: 60_000_000_000n,
  hour: 3_600_000_000_000n,
  day: 86_400_000_000_000n,
} as const;

const MINUTES_PER_DAY = 1440;
const DAYS_FROM_YEAR_0_TO_1970 = 719_528;
const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];

type Day = Pick<MomentParts, 'year' | 'month' | 'day'>;

function isLeapYear(year: number): boolean {
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
}

function daysBeforeMonth(year: number, month: number): number {
  return (DAYS_BEFORE_MONTH[month - 1] as number) + (month > 2 && isLeapYear(year) ? 1 : 0);
}

export function daysInMonth(year: number, month: number): number {
  return daysBeforeMonth(year, month + 1) - daysBeforeMonth(year, month);
}

function firstDayOf(year: number): number {
  const leapDays = Math.ceil(year / 4) - Math.ceil(year / 100) + Math.ceil(year / 400);
  return 365 * year + leapDays - DAYS_FROM_YEAR_0_TO_1970;
}

/** The first of January is 1. */
export function dayOfYear({ year, month, day }: Day): number {
  return daysBeforeMonth(year, month) + day;
}

export function epochDays(date: Day): number {
  return firstDayOf(date.year) + dayOfYear(date) - 1;
}

export function dateOfEpochDays(days: number): Day {
  // The estimate is at most a year out.
  let year = Math.floor((days + DAYS_FROM_YEAR_0_TO_1970) / 365.2425);
  checkYear(Math.abs(year) - 1);
  if (firstDayOf(year) > days) year--;
  else if (firstDayOf(year + 1) <= days) year++;
  checkYear(year);
  const passed = days - firstDayOf(year);
  let month = Math.floor(passed / 31) + 1;
  if (daysBeforeMonth(year, month + 1) <= passed) month++;
  return { year, month, day: passed - daysBeforeMonth(year, month) + 1 };
}

/** Monday is 1 and Sunday is 7. */
export function weekday(date: Day): number {
  return ((((epochDays(date) + 3) % 7) + 7) % 7) + 1;
}

function checkYear(year: number): void {
  if (Math.abs(year) <= YEAR_MAX) return;
  throw queryError('FODT0001', 'The resulting date is out of range: a year may have at most ten digits.');
}

/** Seconds are left out. */
export function epochMinutes(parts: MomentParts, implicitTimezone: number): number {
  return epochDays(parts) * MINUTES_PER_DAY + parts.hour * 60 + parts.minute - (parts.timezone ?? implicitTimezone);
}

export function epochNanoseconds(parts: MomentParts, implicitTimezone: number): bigint {
  const withinMinute = parts.second * 1e9 + parts.nanosecond;
  return BigInt(epochMinutes(parts, implicitTimezone)) * NANOSECONDS.minute + BigInt(withinMinute);
}

/** What clocks in `timezone` show at an instant. Without a timezone, those in UTC. */
export function partsAt(nanoseconds: bigint, timezone: number | undefined): MomentParts {
  const local = nanoseconds + BigInt(timezone ?? 0) * NANOSECONDS.minute;
  const withinDay = ((local % NANOSECONDS.day) + NANOSECONDS.day) % NANOSECONDS.day;
  const { year, month, day } = dateOfEpochDays(Number((local - withinDay) / NANOSECONDS.day));
  const nanosecond = Number(withinDay) % 1e9;
  const seconds = (Number(withinDay) - nanosecond) / 1e9;
  const hour = Math.floor(seconds / 3600);
  return { year, month, day, hour, minute: Math.floor(seconds / 60) % 60, second: seconds % 60, nanosecond, timezone };
}

/** An xs:dateTimeStamp. */
export function momentAt(epochMs: number, timezone: number): Moment {
  return new Moment(XS.dateTimeStamp, partsAt(BigInt(epochMs) * 1_000_000n, timezone));
}

/** The same instant in another timezone. If either timezone is absent, the same clock reading. */
export function inTimezone(parts: MomentParts, timezone: number | undefined): MomentParts {
  if (parts.timezone === undefined || timezone === undefined) return { ...parts, timezone };
  return partsAt(epochNanoseconds(parts, 0), timezone);
}

export function addNanoseconds(parts: MomentParts, nanoseconds: bigint): MomentParts {
  return partsAt(epochNanoseconds(parts, 0) + nanoseconds, parts.timezone);
}

/** A day that the new month lacks becomes its last. */
export function addMonths(parts: MomentParts, months: number): MomentParts {
  const total = parts.year * 12 + parts.month - 1 + months;
  const year = Math.floor(total / 12);
  checkYear(year);
  const month = total - year * 12 + 1;
  return { ...parts, year, month, day: Math.min(parts.day, daysInMonth(year, month)) };
}

/** Keeps the parts that `type` has, and gives the others their fixed values. */
export function momentOf(type: AtomicType, parts: MomentParts): Moment {
  if (type.primitive === XS.dateTime) return new Moment(type, parts);
  if (type === XS.time) return new Moment(type, { ...parts, year: 1972, month: 12, day: 31 });
  const hasYear = type === XS.date || type === XS.gYearMonth || type === XS.gYear;
  const hasDay = type === XS.date || type === XS.gMonthDay || type === XS.gDay;
  return new Moment(type, {
    year: hasYear ? parts.year : 1972,
    month: type === XS.gYear ? 1 : type === XS.gDay ? 12 : parts.month,
    day: hasDay ? parts.day : 1,
    hour: 0,
    minute: 0,
    second: 0,
    nanosecond: 0,
    timezone: parts.timezone,
  });
}
