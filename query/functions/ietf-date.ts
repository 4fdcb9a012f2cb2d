/** The dates of mail and HTTP headers: Functions and Operators 3.1, section 9.9.1. */
import { excerpt } from '../../xml/faults.ts';
import { queryError } from '../errors.ts';
import { Moment, type MomentParts } from '../values/atomic.ts';
import { XS } from '../values/atomic-types.ts';
import { parseFraction, validMoment } from '../values/moment-syntax.ts';
import { collapseSpace } from '../values/whitespace.ts';

const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
const ZONE_HOURS: Readonly<Record<string, number>> = {
  ut: 0,
  utc: 0,
  gmt: 0,
  est: -5,
  edt: -4,
  cst: -6,
  cdt: -5,
  mst: -7,
  mdt: -6,
  pst: -8,
  pdt: -7,
};

const WEEKDAY = '(?:(?:(?:mon|fri|sun)(?:day)?|tue(?:sday)?|wed(?:nesday)?|thu(?:rsday)?|sat(?:urday)?),? )?';
const DAY = '(?<day>\\d\\d?)';
const MONTH = `(?<month>${MONTHS.join('|')})`;
const YEAR = '(?<year>\\d\\d(?:\\d\\d)?)';
const GAP = '(?: | ?- ?)';
const ZONE = Object.keys(ZONE_HOURS).join('|');
const OFFSET = `(?<sign>[+-])(?<zoneHour>\\d\\d?):?(?<zoneMinute>[0-5]\\d)?(?: ?\\( ?(?:${ZONE}) ?\\))?`;
const CLOCK = '(?<hour>\\d\\d?):(?<minute>\\d\\d)(?::(?<second>\\d\\d)(?:\\.(?<fraction>\\d+))?)?';
const TIME = `${CLOCK}(?: ?(?:(?<zone>${ZONE})|${OFFSET}))?`;
const DAY_FIRST = new RegExp(`^${WEEKDAY}${DAY}${GAP}${MONTH}${GAP}${YEAR} ${TIME}$`);
const MONTH_FIRST = new RegExp(`^${WEEKDAY}${MONTH}${GAP}${DAY} ${TIME} ${YEAR}$`);

export function parseIetfDate(written: string): Moment {
  const text = collapseSpace(written).toLowerCase();
  const fields = (DAY_FIRST.exec(text) ?? MONTH_FIRST.exec(text))?.groups;
  const moment = fields === undefined ? undefined : validMoment(XS.dateTime, partsOf(fields));
  if (moment instanceof Moment) return moment;
  throw queryError('FORG0010', `"${excerpt(written)}" is not a valid date like "Wed, 06 Jun 1994 07:29:35 GMT".`);
}

function partsOf(fields: Readonly<Record<string, string | undefined>>): MomentParts {
  const { year = '', month = '', zone = 'ut', sign, zoneHour, zoneMinute = '0' } = fields;
  const offset = sign === undefined ? (ZONE_HOURS[zone] as number) * 60 : Number(zoneHour) * 60 + Number(zoneMinute);
  return {
    year: Number(year) + (year.length === 2 ? 1900 : 0),
    month: MONTHS.indexOf(month) + 1,
    day: Number(fields.day),
    hour: Number(fields.hour),
    minute: Number(fields.minute),
    second: Number(fields.second ?? 0),
    nanosecond: parseFraction(fields.fraction),
    timezone: sign === '-' ? 0 - offset : offset,
  };
}
