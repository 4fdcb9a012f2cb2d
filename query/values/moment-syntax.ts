/** The lexical spaces and canonical forms of dates, times and the `g` types. */
import type { Moment, MomentParts } from './atomic.ts';
import { type AtomicType, XS } from './atomic-types.ts';
import { addNanoseconds, daysInMonth, momentOf, NANOSECONDS, TIMEZONE_MINUTES_MAX, YEAR_MAX } from './calendar.ts';
import { INVALID, Refusal } from './refusal.ts';

const YEAR = '(?<year>-?(?:[1-9]\\d{3}\\d+|\\d{4}))';
const MONTH = '(?<month>\\d\\d)';
const DAY = '(?<day>\\d\\d)';
const TIME = '(?<hour>\\d\\d):(?<minute>\\d\\d):(?<second>\\d\\d)(?:\\.(?<fraction>\\d+))?';

interface Syntax {
  readonly pattern: RegExp;
  /** All but the timezone. */
  readonly write: (parts: MomentParts) => string;
}

function syntax(source: string, write: Syntax['write']): Syntax {
  return { pattern: new RegExp(`^${source}(?<zone>Z|[+-]\\d\\d:[0-5]\\d)?$`), write };
}

const SYNTAXES = new Map([
  [XS.dateTime, syntax(`${YEAR}-${MONTH}-${DAY}T${TIME}`, (parts) => `${writeDate(parts)}T${writeTime(parts)}`)],
  [XS.date, syntax(`${YEAR}-${MONTH}-${DAY}`, writeDate)],
  [XS.time, syntax(TIME, writeTime)],
  [XS.gYearMonth, syntax(`${YEAR}-${MONTH}`, ({ year, month }) => `${writeYear(year)}-${twoDigits(month)}`)],
  [XS.gYear, syntax(YEAR, ({ year }) => writeYear(year))],
  [XS.gMonthDay, syntax(`--${MONTH}-${DAY}`, ({ month, day }) => `--${twoDigits(month)}-${twoDigits(day)}`)],
  [XS.gDay, syntax(`---${DAY}`, ({ day }) => `---${twoDigits(day)}`)],
  [XS.gMonth, syntax(`--${MONTH}`, ({ month }) => `--${twoDigits(month)}`)],
]);

const YEAR_TOO_LONG = new Refusal('FODT0001', 'a year may have at most ten digits');
export const NO_TIMEZONE = new Refusal('FORG0001', 'it has no timezone');

export function isMomentType(type: AtomicType): boolean {
  return SYNTAXES.has(type.primitive);
}

/** `text` has been trimmed. */
export function parseMoment(text: string, type: AtomicType): Moment | Refusal {
  const fields = (SYNTAXES.get(type.primitive) as Syntax).pattern.exec(text)?.groups;
  if (fields === undefined) return INVALID;
  const { year = '1972', month = '12', day = '1', hour = '0', minute = '0', second = '0', fraction, zone } = fields;
  if (hour === '24' && /[1-9]/.test(fraction ?? '')) return INVALID;
  return validMoment(type, {
    year: Number(year) + 0,
    month: Number(month),
    day: Number(day),
    hour: Number(hour),
    minute: Number(minute),
    second: Number(second),
    nanosecond: parseFraction(fraction),
    timezone: zone === undefined ? undefined : parseTimezone(zone),
  });
}

/** Checks the range of each part, and turns 24:00:00 into the start of the next day. */
export function validMoment(type: AtomicType, parts: MomentParts): Moment | Refusal {
  const { year, month, day, hour, minute, second, nanosecond, timezone } = parts;
  const endsDay = hour === 24 && minute === 0 && second === 0 && nanosecond === 0;
  if (month < 1 || month > 12 || (hour > 23 && !endsDay) || minute > 59 || second > 59) return INVALID;
  if (Math.abs(timezone ?? 0) > TIMEZONE_MINUTES_MAX) return INVALID;
  if (Math.abs(year) > YEAR_MAX) return YEAR_TOO_LONG;
  if (day < 1 || day > daysInMonth(year, month)) return INVALID;
  if (type === XS.dateTimeStamp && timezone === undefined) return NO_TIMEZONE;
  if (!endsDay) return momentOf(type, parts);
  if (year === YEAR_MAX && month === 12 && day === 31) return YEAR_TOO_LONG;
  return momentOf(type, addNanoseconds({ ...parts, hour: 0 }, NANOSECONDS.day));
}

/** The digits after a point, as nanoseconds. Further digits are dropped. */
export function parseFraction(digits: string | undefined): number {
  return digits === undefined ? 0 : Number(digits.slice(0, 9).padEnd(9, '0'));
}

function parseTimezone(zone: string): number {
  if (zone === 'Z') return 0;
  const minutes = Number(zone.slice(1, 3)) * 60 + Number(zone.slice(4));
  return zone.startsWith('-') ? 0 - minutes : minutes;
}

export function momentToString({ type, value }: Moment): string {
  return (SYNTAXES.get(type.primitive) as Syntax).write(value) + writeTimezone(value.timezone);
}

function twoDigits(value: number): string {
  return value < 10 ? `0${value}` : String(value);
}

function writeYear(year: number): string {
  return (year < 0 ? '-' : '') + String(Math.abs(year)).padStart(4, '0');
}

function writeDate({ year, month, day }: MomentParts): string {
  return `${writeYear(year)}-${twoDigits(month)}-${twoDigits(day)}`;
}

function writeTime({ hour, minute, second, nanosecond }: MomentParts): string {
  return `${twoDigits(hour)}:${twoDigits(minute)}:${twoDigits(second)}${writeFraction(nanosecond)}`;
}

/** With its point, or nothing. */
export function writeFraction(nanoseconds: number): string {
  return nanoseconds === 0 ? '' : `.${String(nanoseconds).padStart(9, '0').replace(/0+$/, '')}`;
}

function writeTimezone(timezone: number | undefined): string {
  if (timezone === undefined) return '';
  if (timezone === 0) return 'Z';
  const minutes = Math.abs(timezone);
  return `${timezone < 0 ? '-' : '+'}${twoDigits(Math.floor(minutes / 60))}:${twoDigits(minutes % 60)}`;
}
