/** Functions on dates, times and durations. */
import { queryError } from '../errors.ts';
import {
  type Duration,
  type DurationParts,
  type ExactDecimal,
  integer,
  Moment,
  type MomentParts,
} from '../values/atomic.ts';
import { type AtomicType, XS } from '../values/atomic-types.ts';
import { inTimezone, momentAt, momentOf, NANOSECONDS, TIMEZONE_MINUTES_MAX } from '../values/calendar.ts';
import { dayTimeDuration, durationToString } from '../values/durations.ts';
import { decimal, Exact } from '../values/numeric.ts';
import { type BuiltIn, builtIn, OMITTED, optional, orOmitted, type Shape } from './definition.ts';
import { parseIetfDate } from './ietf-date.ts';
import { atomic, INTEGER, STRING } from './shapes.ts';

const DECIMAL = atomic<ExactDecimal>(XS.decimal);
const DATE_TIME = atomic<Moment>(XS.dateTime);
const DAY_TIME_DURATION = atomic<Duration>(XS.dayTimeDuration);

function secondsOf(nanoseconds: number | bigint): ExactDecimal {
  return decimal(new Exact(`${nanoseconds}e-9`));
}

function durationOfTimezone(minutes: number): Duration {
  return dayTimeDuration(BigInt(minutes) * NANOSECONDS.minute);
}

function timezoneOfDuration(duration: Duration): number {
  const { nanoseconds } = duration.value;
  const minutes = Number(nanoseconds / NANOSECONDS.minute);
  if (nanoseconds % NANOSECONDS.minute === 0n && Math.abs(minutes) <= TIMEZONE_MINUTES_MAX) return minutes;
  const rule = 'it must be a whole number of minutes from -PT14H to PT14H';
  throw queryError('FODT0003', `${durationToString(duration)} is not a timezone: ${rule}.`);
}

function fromDuration<Part>(name: string, result: Shape<Part>, read: (parts: DurationParts) => Part): BuiltIn {
  return builtIn(`fn:${name}-from-duration`, [optional(atomic<Duration>(XS.duration))], optional(result), (duration) =>
    duration === undefined ? undefined : read(duration.value),
  );
}

function fromMoments<Part>(
  name: string,
  types: readonly AtomicType[],
  result: Shape<Part>,
  read: (parts: MomentParts) => Part | undefined,
): BuiltIn[] {
  return types.map((type) =>
    builtIn(`fn:${name}-from-${type.name}`, [optional(atomic<Moment>(type))], optional(result), (moment) =>
      moment === undefined ? undefined : read(moment.value),
    ),
  );
}

function adjuster(type: AtomicType): BuiltIn {
  const shape = optional(atomic<Moment>(type));
  const parameters = [shape, orOmitted(optional(DAY_TIME_DURATION))] as const;
  return builtIn(`fn:adjust-${type.name}-to-timezone`, parameters, shape, (moment, zone, run) => {
    const timezone = zone === OMITTED ? run.timezone : zone === undefined ? undefined : timezoneOfDuration(zone);
    return moment === undefined ? undefined : momentOf(type, inTimezone(moment.value, timezone));
  });
}

function current(name: string, type: AtomicType): BuiltIn {
  return builtIn(`fn:current-${name}`, [], atomic<Moment>(type), (run) =>
    momentOf(type, momentAt(run.now, run.timezone).value),
  );
}

function joinDateAndTime({ year, month, day, timezone }: MomentParts, time: MomentParts): Moment {
  if (timezone !== undefined && time.timezone !== undefined && timezone !== time.timezone) {
    throw queryError('FORG0008', 'The date and the time have different timezones. Adjust one to that of the other.');
  }
  return new Moment(XS.dateTime, { ...time, year, month, day, timezone: timezone ?? time.timezone });
}

const WITH_DATE = [XS.dateTime, XS.date];
const WITH_TIME = [XS.dateTime, XS.time];
const WITH_EITHER = [XS.dateTime, XS.date, XS.time];

export const DATE_FUNCTIONS: readonly BuiltIn[] = [
  fromDuration('years', INTEGER, ({ months }) => (months - (months % 12)) / 12),
  // Adding 0 turns -0 into 0.
  fromDuration('months', INTEGER, ({ months }) => (months % 12) + 0),
  fromDuration('days', INTEGER, ({ nanoseconds }) => integer(nanoseconds / NANOSECONDS.day)),
  fromDuration('hours', INTEGER, ({ nanoseconds }) => Number((nanoseconds % NANOSECONDS.day) / NANOSECONDS.hour)),
  fromDuration('minutes', INTEGER, ({ nanoseconds }) => Number((nanoseconds % NANOSECONDS.hour) / NANOSECONDS.minute)),
  fromDuration('seconds', DECIMAL, ({ nanoseconds }) => secondsOf(nanoseconds % NANOSECONDS.minute)),
  ...fromMoments('year', WITH_DATE, INTEGER, ({ year }) => year),
  ...fromMoments('month', WITH_DATE, INTEGER, ({ month }) => month),
  ...fromMoments('day', WITH_DATE, INTEGER, ({ day }) => day),
  ...fromMoments('hours', WITH_TIME, INTEGER, ({ hour }) => hour),
  ...fromMoments('minutes', WITH_TIME, INTEGER, ({ minute }) => minute),
  ...fromMoments('seconds', WITH_TIME, DECIMAL, ({ second, nanosecond }) => secondsOf(second * 1e9 + nanosecond)),
  ...fromMoments('timezone', WITH_EITHER, DAY_TIME_DURATION, ({ timezone }) =>
    timezone === undefined ? undefined : durationOfTimezone(timezone),
  ),
  ...WITH_EITHER.map(adjuster),
  current('dateTime', XS.dateTimeStamp),
  current('date', XS.date),
  current('time', XS.time),
  builtIn('fn:implicit-timezone', [], DAY_TIME_DURATION, (run) => durationOfTimezone(run.timezone)),
  builtIn(
    'fn:dateTime',
    [optional(atomic<Moment>(XS.date)), optional(atomic<Moment>(XS.time))],
    optional(DATE_TIME),
    (date, time) => (date === undefined || time === undefined ? undefined : joinDateAndTime(date.value, time.value)),
  ),
  builtIn('fn:parse-ietf-date', [optional(STRING)], optional(DATE_TIME), (text) =>
    text === undefined ? undefined : parseIetfDate(text),
  ),
];
