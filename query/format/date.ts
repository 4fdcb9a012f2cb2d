/** fn:format-date, fn:format-time and fn:format-dateTime. */
import type { Scope } from '../../xml/model.ts';
import { queryError } from '../errors.ts';
import type { Run } from '../runtime/run.ts';
import type { Moment, MomentParts } from '../values/atomic.ts';
import { XS } from '../values/atomic-types.ts';
import { dateOfEpochDays, dayOfYear, epochDays, weekday } from '../values/calendar.ts';
import { quote } from '../values/describe.ts';
import { resolveEqName } from '../values/eq-name.ts';
import { trimSpace } from '../values/whitespace.ts';
import { type DateNames, ENGLISH, type Name, namesIn } from './date-names.ts';
import { type Component, DATE_PICTURES, type LetterCase, type Marker, type Width } from './date-picture.ts';
import { type DigitPattern, writeDigits } from './digits.ts';
import { type Numbering, writeNumber } from './numbering.ts';
import { militaryLetter, writeOffset } from './offsets.ts';
import { atPlace, timezoneName } from './timezones.ts';

/** Each is '' for the default. */
export interface Conventions {
  readonly language: string;
  readonly calendar: string;
  readonly place: string;
}

interface Subject {
  readonly parts: MomentParts;
  readonly names: DateNames;
  readonly calendar: 'AD' | 'ISO';
  readonly place: string;
}

const CALENDARS = 'AD AH AME AM AP AS BE CB CE CL CS EE FE ISO JE KE KY ME MS NS OS RS SE SH SS TE VE VS'.split(' ');

/** In ticks: `Intl` takes microseconds to answer, and longer to make a format. */
const INTL_WORK = 256;

export function formatMoment(
  value: Moment,
  picture: string,
  { language, calendar: calendarName, place }: Conventions,
  namespaces: Scope,
  run: Run,
): string {
  const pieces = DATE_PICTURES.get(picture);
  const lacking = value.type === XS.date ? 'HhPmsf' : value.type === XS.time ? 'YMDdFWwE' : '';
  const calendar = calendarOf(calendarName, namespaces);
  let names = namesIn(language);
  if (names !== ENGLISH && pieces.some((piece) => typeof piece !== 'string' && piece.needsEnglish)) names = undefined;
  if (names !== ENGLISH || place !== '') run.tick(INTL_WORK);
  const parts = atPlace(value.value, place);
  const subject: Subject = { parts, names: names ?? ENGLISH, calendar: calendar ?? 'AD', place };
  let text = (calendar === undefined ? '[Calendar: AD]' : '') + (names === undefined ? '[Language: en]' : '');
  for (const piece of pieces) {
    if (typeof piece !== 'string' && lacking.includes(piece.component)) {
      throw queryError('FOFD1350', `An ${value.type} has no component [${piece.component}].`);
    }
    text += typeof piece === 'string' ? piece : writeMarker(piece, subject, run);
  }
  return text;
}

/** `undefined` for one that is not supported. */
function calendarOf(text: string, namespaces: Scope): Subject['calendar'] | undefined {
  if (text === '') return 'AD';
  const name = resolveEqName(trimSpace(text), namespaces);
  if (name === undefined || (name.uri === '' && !CALENDARS.includes(name.local))) {
    throw queryError('FOFD1340', `${quote(text)} is not the name of a calendar. Use AD or ISO.`);
  }
  return name.uri === '' && (name.local === 'AD' || name.local === 'ISO') ? name.local : undefined;
}

function writeMarker({ component, presentation, width }: Marker, subject: Subject, run: Run): string {
  const { parts, names } = subject;
  const prefix = component === 'z' ? 'GMT' : '';
  switch (presentation.kind) {
    case 'number': {
      const { numbering } = presentation;
      const value = component === 'Y' ? yearOf(parts, numbering, width) : numberOf(component, parts);
      return writeNumber(String(value), numbering, width?.least);
    }
    case 'fraction':
      return writeFraction(parts.nanosecond, presentation.pattern, width);
    case 'offset':
      if (presentation.writesZ && parts.timezone === 0) return 'Z';
      return writeOffset(prefix, parts.timezone, presentation.pattern);
    case 'military':
      return militaryLetter(parts.timezone) ?? writeOffset(prefix, parts.timezone);
    case 'name': {
      const { letterCase } = presentation;
      if (component !== 'Z' && component !== 'z') {
        return fitted(nameOf(component, subject), width, (name) => inCase(name, letterCase, names));
      }
      run.tick(INTL_WORK);
      const name = parts.timezone === undefined ? undefined : timezoneName(parts, subject.place);
      return name === undefined ? writeOffset(prefix, parts.timezone) : inCase(name, letterCase, ENGLISH);
    }
  }
}

/** Only a year loses its leading digits to a narrow marker. */
function yearOf({ year }: MomentParts, { pattern }: Numbering, width: Width | undefined): number {
  const hasGreatest = width !== undefined && Number.isFinite(width.greatest);
  if (hasGreatest) return Math.abs(year) % 10 ** width.greatest;
  return pattern.places < 2 ? Math.abs(year) : Math.abs(year) % 10 ** Math.max(pattern.places, width?.least ?? 0);
}

function numberOf(component: Component, parts: MomentParts): number {
  switch (component) {
    case 'M':
      return parts.month;
    case 'D':
      return parts.day;
    case 'd':
      return dayOfYear(parts);
    case 'F':
      return weekday(parts);
    case 'W':
    case 'w': {
      // As in ISO 8601, a week belongs to the year and the month of its Thursday.
      const thursday = dateOfEpochDays(epochDays(parts) - weekday(parts) + 4);
      return Math.ceil((component === 'W' ? dayOfYear(thursday) : thursday.day) / 7);
    }
    case 'H':
      return parts.hour;
    case 'h':
      return parts.hour % 12 || 12;
    default:
      return component === 'm' ? parts.minute : parts.second;
  }
}

function nameOf(component: Component, { parts, names, calendar }: Subject): Name {
  if (component === 'M') return names.months[parts.month - 1];
  if (component === 'F') return names.weekdays[weekday(parts) - 1];
  if (component === 'P') return names.halves[parts.hour < 12 ? 0 : 1];
  if (component === 'E' && calendar === 'AD') return names.eras[parts.year < 1 ? 0 : 1];
  const full = component === 'C' ? calendar : parts.year < 0 ? '-' : '';
  return { full, short: full };
}

function inCase(name: string, letterCase: LetterCase, names: DateNames): string {
  const upper = (text: string): string =>
    names === ENGLISH ? text.toUpperCase() : text.toLocaleUpperCase(names.locale);
  if (letterCase === 'N') return upper(name);
  const lower = names === ENGLISH ? name.toLowerCase() : name.toLocaleLowerCase(names.locale);
  return letterCase === 'n' ? lower : lower.replace(/^./u, upper);
}

/** A name that is too long gives way to its usual abbreviation if that fits, and is otherwise cut. */
function fitted(name: Name, width: Width | undefined, cased: (name: string) => string): string {
  if (width === undefined) return cased(name.full);
  const [full, short] = [[...cased(name.full)], [...cased(name.short)]];
  const abbreviates = full.length > width.greatest && short.length >= width.least && short.length <= width.greatest;
  const kept = abbreviates ? short : full.slice(0, width.greatest);
  return kept.join('') + ' '.repeat(Math.max(0, width.least - kept.length));
}

/** Digits beyond the greatest width are cut off, not rounded. A pattern of one digit sets no greatest width. */
function writeFraction(nanosecond: number, pattern: DigitPattern, width: Width | undefined): string {
  const unstated = pattern.places === 1 ? Number.POSITIVE_INFINITY : 0;
  const greatest = Math.max(pattern.places, width?.greatest ?? unstated);
  const digits = String(nanosecond).padStart(9, '0').slice(0, greatest).replace(/0+$/, '');
  const least = Math.max(pattern.mandatory, width?.least ?? 0);
  return writeDigits(digits.padEnd(least, '0'), pattern.zero, pattern.grouping, true);
}
