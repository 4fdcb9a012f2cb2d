import { describe } from 'vitest';
import { testErrors, testResults } from './support.ts';

const HTML = `'http://www.w3.org/2005/xpath-functions/collation/html-ascii-case-insensitive'`;
const uca = (parameters: string): string => `'http://www.w3.org/2013/collation/UCA?${parameters}'`;
const compare = (a: string, b: string, parameters: string): string => `compare('${a}', '${b}', ${uca(parameters)})`;

describe('the HTML collation', () => {
  testResults([
    [`compare('aÉ', 'AÉ', ${HTML}), compare('é', 'É', ${HTML})`, 0, 1],
    [
      `substring-after('İxAy', 'a', ${HTML}), ends-with('b', 'AB', ${HTML}), ends-with('aB', 'b', ${HTML})`,
      'y',
      false,
      true,
    ],
  ]);
});

describe('the parameters of UCA collations', () => {
  testResults([
    [compare('ä', 'z', 'lang=sv'), 1],
    [compare('ä', 'z', 'lang=not a language;colour=red'), -1],
    [compare('é', 'E', 'strength=primary'), 0],
    [compare('é', 'É', 'strength=2'), 0],
    [compare('é', 'É', 'strength=2;caseLevel=yes'), -1],
    [compare('a', 'A', 'caseFirst=upper'), 1],
    [compare('a', 'a&#x200B;', 'strength=identical'), -1],
    [compare('a9', 'a10', 'numeric=yes'), -1],
    [compare('côte', 'coté', 'backwards=yes;fallback=no'), -1],
    [compare('a-b', 'ab', 'alternate=shifted'), 0],
    [compare('a-b', 'ab', 'alternate=shifted;strength=4'), -1],
    [compare('a-b', 'a b', 'alternate=shifted;maxVariable=space'), -1],
    [compare('a$b', 'a+b', 'alternate=blanked;maxVariable=currency'), 0],
  ]);
  testErrors([
    [compare('a', 'b', 'reorder=digit;fallback=no'), 'FOCH0002'],
    [compare('a', 'b', 'lang=tlh;fallback=no'), 'FOCH0002'],
    [`compare((), (), 'none')`, 'FOCH0002'],
  ]);
});

describe('matching under a UCA collation', () => {
  const primary = uca('strength=1');
  const blanked = uca('alternate=blanked');
  testResults([
    [`substring-after('Die Straße hier', 'STRASSE', ${primary})`, ' hier'],
    [`substring-after('cafe&#x301;s', 'FE', ${primary}), contains('cafe&#x301;', 'fe', ${uca('')})`, 's', false],
    [
      `substring-before('a--b-c--d', '-bc-', ${blanked}), substring-after('a--b-c--d', '-bc-', ${blanked})`,
      'a--',
      '--d',
    ],
    [
      `starts-with('--ab', 'a', ${blanked}), ends-with('abab--', 'ab', ${blanked}), ends-with('aba', 'ab', ${blanked})`,
      true,
      true,
      false,
    ],
    [`contains('bodzsa', 'dzsa', ${uca('lang=hu')})`, true],
    [`('a010', 'a100') ! contains(., 'a10', ${uca('numeric=yes')})`, true, false],
  ]);
});

describe('keys under a UCA collation', () => {
  testResults([
    [`sort(('m', 'Z', 'é', 'a', 'N', 'F'), (), collation-key(?, ${uca('')})) => string-join()`, 'aéFmNZ'],
    [`collation-key('É', ${uca('strength=1')}) eq collation-key('e', ${uca('strength=1')})`, true],
    [`count(distinct-values((1 to 5000) ! ('a' || ., 'A' || .), ${uca('strength=1')}))`, 5000],
  ]);
});
