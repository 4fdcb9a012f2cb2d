import { describe, expect, test } from 'vitest';
import { outcomeOf } from './support.ts';

/** Each row has the arguments of one call. */
function calls(name: string, rows: readonly (readonly [values: string, outcome: string])[], prolog = ''): void {
  describe(name, () => {
    test.each(rows)('%s gives %s', async (values, outcome) => {
      expect(await outcomeOf(`${prolog}${name}(${values})`, { method: 'text' })).toBe(outcome);
    });
  });
}

calls('format-integer', [
  ['-5, "001"', '-005'],
  ['12345678, "#,##0"', '12,345,678'],
  ['12345678, "#,##,##0"', '123,45,678'],
  ['42, "&#x1D7D9;"', '\u{1D7DC}\u{1D7DA}'],
  ['703, "A"', 'AAA'],
  ['1994, "i"', 'mcmxciv'],
  ['4000, "I"', '4000'],
  ['0, "a"', '0'],
  ['112, "1;o"', '112th'],
  ['1000021, "Ww;o"', 'One Million and Twenty-First'],
  ['120340, "w;o"', 'one hundred and twenty thousand three hundred and fortieth'],
  ['100000000000000000000, "w"', 'one hundred quintillion'],
  ['10302, "一"', '一万三百二'],
  ['21, "①"', '21'],
  ['1, "0#"', 'FODF1310'],
  ['1, "1;x"', 'FODF1310'],
  ['1, string-join((0 to 10000) ! "0")', 'LIMIT'],
]);

calls(
  'format-number',
  [
    ['1234567.125, "#,##0.00"', '1,234,567.12'],
    ['-0.5, "0%;(0%)"', '(50%)'],
    ['xs:float(0.1), "0.000000000000"', '0.100000000000'],
    ['-0e0, "0"', '-0'],
    ['0.00012345, "00.0e00"', '12.3e-05'],
    ['0, "#.#"', '.0'],
    ['(), "a0"', 'NaN'],
    ['-1 div 0e0, "0 m"', '-Infinity m'],
    ['1234.5, "#.##0,00", " de "', '1.234,50'],
    ['1, "0", "fr"', 'FODF1280'],
    ['1, "0 0"', 'FODF1310'],
    ['1, "0e0%"', 'FODF1310'],
    ['1, "0;0;0"', 'FODF1310'],
  ],
  'declare decimal-format de decimal-separator="," grouping-separator=".";',
);

const MOMENT = 'xs:dateTime("2021-01-03T15:04:05.678-05:00")';

calls('format-dateTime', [
  [`${MOMENT}, "[FNn], [D1o] [MNn,*-3] [Y01] [[[d]]]"`, 'Sunday, 3rd Jan 21 [3]'],
  [`${MOMENT}, "[h]:[m]:[s].[f01] [PN] [EN] [W] [w]"`, '3:04:05.67 PM AD 53 5'],
  [`${MOMENT}, "[Z] [Z0] [Z0000] [z] [ZZ] [ZN]"`, '-05:00 -5 -0500 GMT-05:00 R EST'],
  [`${MOMENT}, "[YI] [Dwo] [Da] [MNn,9]|"`, 'MMXXI third c January  |'],
  [`${MOMENT}, "[FNn] [FNn,2-2] [D]. [MNn]", "de", (), ()`, 'Sonntag So 3. Januar'],
  [`${MOMENT}, "[Dw] [MNn]", "de", (), ()`, '[Language: en]three January'],
  [`${MOMENT}, "[MNn]", "?", "OS", ()`, '[Calendar: AD][Language: en]January'],
  [`${MOMENT}, "[H] [ZN]", (), (), "Europe/Berlin"`, '21 CET'],
  [`${MOMENT}, "[H] [ZN]", (), (), "No/Where"`, '15 EST'],
  [`${MOMENT}, "[Y]", (), "MOON", ()`, 'FOFD1340'],
  [`${MOMENT}, "[Y"`, 'FOFD1340'],
  [`${MOMENT}, "[Y,3-2]"`, 'FOFD1340'],
  [`${MOMENT}, "[Y,999999999]"`, 'LIMIT'],
]);

calls('format-date', [
  ['xs:date("2021-01-03"), "[Z][ZN][ZZ]"', 'J'],
  ['xs:date("2021-01-03"), "[H]"', 'FOFD1350'],
]);

calls('format-time', [
  ['xs:time("00:00:00Z"), "[h] [f] [Z00:00t]"', '12 0 Z'],
  ['xs:time("00:00:00"), "[Y]"', 'FOFD1350'],
]);
