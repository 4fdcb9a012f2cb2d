import { describe, expect, test } from 'vitest';
import { dateOfEpochDays, epochDays, weekday } from '../../../query/values/calendar.ts';
import { randomSource, runs, seed } from '../../support/seeds.ts';
import { examples, outcomeOf } from './support.ts';

test('the calendar agrees with Date', () => {
  const random = randomSource(seed);
  const days = Array.from({ length: runs(3000).numRuns }, () => random.below(2e8) - 1e8);
  const dates = days.map((count) => new Date(count * 86_400_000));
  const expected = dates.map((date) => ({
    year: date.getUTCFullYear(),
    month: date.getUTCMonth() + 1,
    day: date.getUTCDate(),
  }));
  expect(days.map(dateOfEpochDays)).toEqual(expected);
  expect(expected.map(epochDays)).toEqual(days);
  expect(expected.map(weekday)).toEqual(dates.map((date) => date.getUTCDay() || 7));
});

test('a value without a timezone has the implicit one', async () => {
  const query = `implicit-timezone(), xs:time("12:00:00") - xs:time("12:00:00Z"),
    adjust-time-to-timezone(xs:time("23:00:00Z")), timezone-from-date(current-date())`;
  expect(await outcomeOf(query, { timezone: 90 })).toBe('PT1H30M -PT1H30M 00:30:00+01:30 PT1H30M');
});

describe('arithmetic', () => {
  examples([
    ['xs:date("2000-01-31") + xs:yearMonthDuration("P1M")', '2000-02-29'],
    ['xs:date("0001-01-01") - xs:dayTimeDuration("PT1S")', '0000-12-31'],
    ['xs:time("23:00:00Z") + xs:dayTimeDuration("P99999999999999DT2H")', '01:00:00Z'],
    ['xs:date("2000-03-01Z") - xs:date("2000-02-28+01:00")', 'P2DT1H'],
    ['xs:date("9999999999-12-31") + xs:dayTimeDuration("P1D")', 'FODT0001'],
    ['xs:dayTimeDuration("PT2H10M") * 2.1, xs:yearMonthDuration("-P3M") div 2', 'PT4H33M -P1M'],
    ['xs:dayTimeDuration("P1D") div xs:dayTimeDuration("PT16H")', '1.5'],
    ['xs:dayTimeDuration("P1D") div 0', 'FODT0002'],
    ['xs:dayTimeDuration("P1D") * (0e0 div 0)', 'FOCA0005'],
    ['xs:duration("P1D") * 2', 'XPTY0004'],
    ['xs:time("01:00:00") + xs:yearMonthDuration("P1M")', 'XPTY0004'],
  ]);
});

describe('functions', () => {
  examples([
    [
      'xs:duration("-P14MT25H1.5S") ! (years-from-duration(.), days-from-duration(.), seconds-from-duration(.))',
      '-1 -1 -1.5',
    ],
    ['xs:dateTime("2001-02-03T04:05:06.7") ! (day-from-dateTime(.), seconds-from-dateTime(.))', '3 6.7'],
    ['adjust-date-to-timezone(xs:date("2002-03-07-07:00"), xs:dayTimeDuration("-PT10H"))', '2002-03-06-10:00'],
    ['adjust-date-to-timezone(xs:date("2002-03-07-07:00"), ())', '2002-03-07'],
    ['adjust-time-to-timezone(xs:time("10:00:00"), xs:dayTimeDuration("PT1S"))', 'FODT0003'],
    ['dateTime(xs:date("2000-01-01Z"), xs:time("12:00:00"))', '2000-01-01T12:00:00Z'],
    ['dateTime(xs:date("2000-01-01Z"), xs:time("12:00:00+01:00"))', 'FORG0008'],
    ['parse-ietf-date("Sunday, 6-nov-94 8:49 -500 (EST)")', '1994-11-06T08:49:00-05:00'],
    ['parse-ietf-date(" Wed Jun 06 11:54:45.5 PDT 2013 ")', '2013-06-06T11:54:45.5-07:00'],
    ['parse-ietf-date("31 Feb 2000 10:00")', 'FORG0010'],
  ]);
});
