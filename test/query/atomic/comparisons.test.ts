import { describe, expect, test } from 'vitest';
import { examples, outcomeOf } from './support.ts';

describe('comparisons', () => {
  examples([
    ['0.1 eq 0.1e0, 0.1 eq xs:float(0.1), 0.1e0 eq xs:float(0.1)', 'true true false'],
    ['9007199254740993 gt 9007199254740992, 9007199254740993 gt 9007199254740992e0', 'true false'],
    ['(0e0 div 0) ! (. eq ., . ne ., . le .), (1e0 div 0) ! (. le .)', 'false true false true'],
    ['<a>10</a> > 9, <a>10</a> > "9", <a>10</a> > <a>9</a>, <a> 1 </a> = true()', 'true false false true'],
    ['<a>PT25H</a> > xs:dayTimeDuration("P1D"), <a>xs:int</a> = xs:QName("xs:int")', 'true true'],
    ['<a>ten</a> = 10', 'FORG0001'],
    ['<a>10</a> eq 10', 'XPTY0004'],
    [
      'xs:yearMonthDuration("P0M") eq xs:dayTimeDuration("PT0S"), xs:hexBinary("01") lt xs:hexBinary("0100")',
      'true true',
    ],
    ['xs:duration("P1D") lt xs:duration("P2D")', 'XPTY0004'],
    ['xs:gDay("---01") lt xs:gDay("---02")', 'XPTY0004'],
    ['sort((1, 0e0 div 0, -1.5))', 'NaN -1.5 1'],
  ]);
});

describe('keys of maps', () => {
  const size = (keys: string): string => `map:size(map:merge((${keys}) ! map:entry(., 0)))`;
  examples([
    [size('0.5, 0.5e0, xs:float(0.5)'), '1'],
    [size('0.1, 0.1e0, xs:float(0.1)'), '3'],
    [size('1e20, 100000000000000000000, 100000000000000000000.0, 100000000000000000001'), '2'],
    [size('xs:time("12:00:00"), xs:time("12:00:00Z"), xs:time("13:00:00+01:00")'), '2'],
    [size('"a", xs:anyURI("a"), xs:untypedAtomic("a"), xs:QName("a")'), '2'],
  ]);
});

test('hashing finds two values the same exactly when comparing does', async () => {
  const query = `let $values := (0, -0e0, 1, 1.0, xs:byte(1), 0.1, 0.1e0, xs:float(0.1), 16777217, xs:float(16777216),
      9007199254740993, 9007199254740992, 9007199254740992e0, xs:float("NaN"), xs:double("NaN"), "1", xs:anyURI("1"),
      true(), xs:date("2000-01-01"), xs:date("2000-01-01Z"), xs:dateTime("2000-01-01T00:00:00Z"), xs:duration("PT0S"),
      xs:yearMonthDuration("P0M"), xs:hexBinary("00"), xs:base64Binary("AA=="), xs:QName("a"))
    for $a in $values, $b in $values
    where deep-equal($a, $b) ne (count(distinct-values(($a, $b))) eq 1)
    return ($a, $b)`;
  expect(await outcomeOf(query)).toBe('');
});
