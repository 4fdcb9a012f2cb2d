import { describe } from 'vitest';
import { examples } from './support.ts';

describe('arithmetic', () => {
  examples([
    [
      '9007199254740991 + 2, 4294967296 * 4294967296, 9007199254740993 - 2',
      '9007199254740993 18446744073709551616 9007199254740991',
    ],
    ['(0 * -1, -4 mod 2, -1 idiv 2, -0, -0.0) ! (1e0 div .)', 'INF INF INF INF INF'],
    ['0.1 + 0.2, 1.10 * 1.10, -7.5 mod 2, -7.5 idiv 2', '0.3 1.21 -1.5 -3'],
    ['1 div 8, 2 div 3, -1 div 3000', '0.125 0.666666666666666667 -0.000333333333333333333'],
    ['1.00000000000000000000001 div 1', '1.00000000000000000000001'],
    ['let $x := xs:decimal("0." || string-join((1 to 200) ! "3")) return $x * $x div $x eq $x', 'true'],
    ['1 div 0', 'FOAR0001'],
    ['1 mod 0', 'FOAR0001'],
    ['1e0 idiv 0', 'FOAR0001'],
    ['xs:double("INF") idiv 1', 'FOAR0002'],
    ['(xs:float(1) + 0.1) instance of xs:float, (<a>1</a> + 1) instance of xs:double', 'true true'],
    ['"1" + 1', 'XPTY0004'],
    ['fold-left(1 to 40, 3, function($x, $_) { $x * $x })', 'LIMIT'],
    ['fold-left(1 to 40, 0.3, function($x, $_) { $x * $x })', 'LIMIT'],
  ]);
});

describe('functions', () => {
  examples([
    ['(2.5, -2.5, -0.4e0, 2.5e0) ! (round(.), round-half-to-even(.))', '3 2 -2 -2 -0 -0 3 2'],
    ['round(35.425e0, 2), round(35.425, 2), round(-1250, -2), round(-0.001e0, 1)', '35.42 35.43 -1200 -0'],
    ['round(1.5, 99999999999999999999), round(1.5, -99999999999999999999)', '1.5 0'],
    ['floor(-0.5), ceiling(-0.5), ceiling(-0.5e0), abs(xs:byte(-128))', '-1 0 -0 128'],
    ['number(" 1 "), number("one"), number(()), number(true()), number(xs:anyURI("1"))', '1 NaN NaN 1 NaN'],
    ['math:pow(1, 0e0 div 0), math:pow(-1, 9007199254740993), math:exp10(308)', '1 -1 1.0E308'],
    ['count(distinct-values((1, 1, 2) ! random-number-generator(.)?number))', '2'],
    ['random-number-generator()?next()?number eq random-number-generator()?next()?number', 'true'],
    [
      'random-number-generator(7)?permute(1 to 50) => (function($p) { deep-equal($p, 1 to 50), sum($p) })()',
      'false 1275',
    ],
  ]);
});

describe('aggregates', () => {
  examples([
    ['sum(()), sum((), ()), sum((), "none"), sum((1, 2.5, <a>3</a>)), avg((1, 2))', '0 none 6.5 1.5'],
    ['avg((xs:dayTimeDuration("PT1H"), xs:dayTimeDuration("PT2H")))', 'PT1H30M'],
    ['sum((1, xs:dayTimeDuration("PT1H")))', 'FORG0006'],
    ['sum("1")', 'FORG0006'],
    ['max((3, 1e0)) instance of xs:double, min((1, 0e0 div 0, 0)), max((<a>10</a>, <a>9</a>))', 'true NaN 10'],
    ['max((xs:anyURI("b"), "a")) instance of xs:string', 'true'],
    ['max((0e0 div 0, "a"))', 'FORG0006'],
    ['min(xs:gYear("2000"))', 'FORG0006'],
  ]);
});
