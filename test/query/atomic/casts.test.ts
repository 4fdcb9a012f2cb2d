import { describe, expect, test } from 'vitest';
import { parseDouble } from '../../../query/values/cast.ts';
import { randomSource, runs, seed } from '../../support/seeds.ts';
import { examples } from './support.ts';

describe('numbers', () => {
  examples([
    [
      '(" +INF ", "-0", "1e6", "999999.5", ".000001", "1e-7", "1e999") ! xs:double(.)',
      'INF -0 1.0E6 999999.5 0.000001 1.0E-7 INF',
    ],
    ['("", ".", "-", "1e", "0x1", "inf", "Infinity", "&#xA0;1")[. castable as xs:double]', ''],
    ['xs:float("0.1"), xs:float(16777217), xs:double(xs:float(0.1))', '0.1 1.6777216E7 0.10000000149011612'],
    ['xs:float("16777217.00000000001"), xs:float(16777217.00000000001)', '1.6777218E7 1.6777218E7'],
    ['xs:decimal("-0.0"), xs:decimal("+001.500"), xs:decimal(0.5e0)', '0 1.5 0.5'],
    ['xs:decimal(0.1e0)', '0.1000000000000000055511151231257827021181583404541015625'],
    ['xs:integer(-0.9), xs:integer(-0.9e0), xs:integer(1e20), xs:integer("-0")', '0 0 100000000000000000000 0'],
    ['xs:integer(xs:double("NaN"))', 'FOCA0002'],
    ['xs:integer("1.0")', 'FORG0001'],
    ['xs:unsignedLong("18446744073709551615"), xs:byte(-128.9)', '18446744073709551615 -128'],
    ['xs:long("9223372036854775808")', 'FORG0001'],
    ['xs:integer(string-join((0 to 10000) ! "1234567890"))', 'LIMIT'],
    ['xs:numeric("1") instance of xs:double, xs:numeric(xs:int(1)) instance of xs:int', 'true true'],
    ['(0.0, 0e0 div 0, 0.5, " 1 ") ! xs:boolean(.)', 'false false true true'],
  ]);

  test('the shortcut for short doubles agrees with JavaScript', () => {
    const random = randomSource(seed);
    const digits = (): string => Array.from({ length: 1 + random.below(9) }, () => random.below(10)).join('');
    const texts = Array.from({ length: runs(5000).numRuns }, () => `${random.pick(['', '-'])}${digits()}.${digits()}`);
    expect(texts.map(parseDouble)).toEqual(texts.map(Number));
  });
});

describe('dates and durations', () => {
  examples([
    ['xs:dateTime("1999-12-31T24:00:00-00:00"), xs:time("24:00:00")', '2000-01-01T00:00:00Z 00:00:00'],
    ['xs:date("0000-02-29"), xs:gYear("-0001+14:00"), xs:gMonthDay("--02-29")', '0000-02-29 -0001+14:00 --02-29'],
    ['("1900-02-29", "02000-01-01", "2000-13-01", "2000-01-01+14:01")[. castable as xs:date]', ''],
    ['xs:date("10000000000-01-01")', 'FODT0001'],
    ['xs:time("01:02:03.1234567899")', '01:02:03.123456789'],
    ['xs:dateTimeStamp("2000-01-01T00:00:00")', 'FORG0001'],
    ['xs:date("2001-02-03Z") ! (xs:dateTimeStamp(.), xs:gDay(.), xs:gMonth(.))', '2001-02-03T00:00:00Z ---03Z --02Z'],
    ['xs:time(xs:date("2001-02-03"))', 'XPTY0004'],
    ['xs:duration("-P13MT36H61.50S") ! (., xs:yearMonthDuration(.))', '-P1Y1M1DT12H1M1.5S -P1Y1M'],
    ['xs:yearMonthDuration("-P0Y"), xs:duration("P0Y")', 'P0M PT0S'],
    ['("P", "PT", "P1DT", "P1S", "P1.5D", "+P1D")[. castable as xs:duration]', ''],
    ['xs:dayTimeDuration("P1M")', 'FORG0001'],
    ['xs:duration("P9999999999999999Y")', 'FODT0002'],
  ]);
});

describe('texts, names and bytes', () => {
  examples([
    ['xs:token(" a &#9; b "), xs:language("en-GB"), xs:Name("a:b"), xs:NMTOKEN(12)', 'a b en-GB a:b 12'],
    ['("", "en-", "e1", "abcdefghi", "a--b")[. castable as xs:language]', ''],
    ['xs:NCName("a:b")', 'FORG0001'],
    ['count(xs:NMTOKENS(" a b  c "))', '3'],
    ['xs:IDREFS(" ")', 'FORG0001'],
    ['namespace-uri-from-QName(xs:QName(" xs:int "))', 'http://www.w3.org/2001/XMLSchema'],
    ['xs:QName("nobody:a")', 'FONS0004'],
    ['xs:hexBinary(xs:base64Binary("/ w = =")), xs:base64Binary(xs:hexBinary("ff00"))', 'FF /wA='],
    ['("/w", "/x==", "_w==", "/w==AAAA")[. castable as xs:base64Binary]', ''],
    ['xs:integer(xs:anyURI("1"))', 'XPTY0004'],
  ]);
});
