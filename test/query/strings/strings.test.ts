import { describe } from 'vitest';
import { doubled, testErrors, testResults } from './support.ts';

describe('characters beyond the first plane count once', () => {
  testResults([
    [`string-length('a😀b'), substring('a😀b😀', 2, 2), substring('😀😀', 2), substring('😀', 2)`, 3, '😀b', '😀', ''],
    [`translate('a😀b😁', '😀a😁a', 'x😂')`, '😂xb'],
    [`string-to-codepoints('😀a'), codepoints-to-string((128512, 97))`, 128512, 97, '😀a'],
    [
      `let $s := ${doubled('a😀', 9)} return (string-length($s), (1024, 1, 600, 599) ! substring($s, ., 1))`,
      1024,
      '😀',
      'a',
      '😀',
      'a',
    ],
    [`compare('&#xFFFD;', '😀'), '&#xFFFD;' lt '😀', compare('😁', '😀')`, -1, true, 1],
    [`encode-for-uri(${doubled('😀', 16)} || 'a') => string-length()`, 12 * 2 ** 16 + 1],
  ]);
});

describe('strings', () => {
  testResults([
    [
      `substring('12345', 1.5, 2.6), substring('12345', -3, 5), substring('12345', -42, 1 div 0e0)`,
      '234',
      '1',
      '12345',
    ],
    [`substring('12345', 0 div 0e0), substring('12345', -1 div 0e0, 1 div 0e0)`, '', ''],
    [
      `normalize-space(' a&#10;&#9; b&#160; '), string-length(normalize-space(${doubled('a  ', 16)}))`,
      'a b\u00a0',
      2 ** 17 - 1,
    ],
    [`string-join((1, 'a', '', 2.50), '-'), string-join(1 to 5000) => substring(18886)`, '1-a--2.5', '49995000'],
    [`upper-case('straße'), lower-case('ΟΔΟΣ'), normalize-unicode('ﬁ', ' nfkc ')`, 'STRASSE', 'οδος', 'fi'],
    [
      `contains-token(('a b', 'cd e'), ' cd '), contains-token('a b', 'a b'), contains-token('a', ' ')`,
      true,
      false,
      false,
    ],
    [
      `let $a := ${doubled('a', 15)} return string-length(substring-before($a || $a || 'b' || $a, $a || 'b' || $a))`,
      2 ** 15,
    ],
  ]);
  testErrors([
    ['codepoints-to-string(55296)', 'FOCH0001'],
    ['codepoints-to-string(99999999999999999999)', 'FOCH0001'],
    [`normalize-unicode('a', 'NFX')`, 'FOCH0003'],
    [doubled('ab', 40), 'LIMIT'],
    [`normalize-unicode(${doubled('&#x301;&#x316;', 12)})`, 'LIMIT'],
  ]);
});

describe('URIs', () => {
  const resolved = (relative: string): string => `resolve-uri('${relative}', 'http://h/a/b/c?q')`;
  testResults([
    [
      `encode-for-uri("a b/é*'~"), iri-to-uri('a b/é%20<#'), escape-html-uri('a b/é<')`,
      'a%20b%2F%C3%A9%2A%27~',
      'a%20b/%C3%A9%20%3C#',
      'a b/%C3%A9<',
    ],
    [['d', '../d/.', '../../../d'].map(resolved).join(), 'http://h/a/b/d', 'http://h/a/d/', 'http://h/d'],
    [
      ['', '#f', '?r', '//g/x/..'].map(resolved).join(),
      'http://h/a/b/c?q',
      'http://h/a/b/c?q#f',
      'http://h/a/b/c?r',
      'http://g/',
    ],
  ]);
  testErrors([
    [resolved('%zz'), 'FORG0002'],
    [`resolve-uri(${doubled('a/', 20)}, 'http://h/')`, 'LIMIT'],
    [`resolve-uri('a', 'urn:b')`, 'FORG0002'],
    [`resolve-uri('a')`, 'FONS0005'],
  ]);
});

describe('names', () => {
  const element = '<a xmlns="d" xmlns:p="u"/>';
  testResults([
    [`('b', 'p:b') ! namespace-uri-from-QName(resolve-QName(., ${element}))`, 'd', 'u'],
    [`sort(in-scope-prefixes(${element})), namespace-uri-for-prefix((), <a/>)`, '', 'p', 'xml'],
    [`QName('u', 'p:b') ! (prefix-from-QName(.), local-name-from-QName(.) instance of xs:NCName)`, 'p', true],
  ]);
  testErrors([
    [`QName('', 'p:b')`, 'FOCA0002'],
    [`resolve-QName('q:b', ${element})`, 'FONS0004'],
  ]);
});
