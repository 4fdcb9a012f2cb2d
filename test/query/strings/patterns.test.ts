import { describe, expect, test, vi } from 'vitest';
import { failureOf, openForTest } from '../../support/database.ts';
import { doubled, testErrors, testResults } from './support.ts';

describe('the syntax of regular expressions', () => {
  testResults([
    [`('b', 'e', 'i') ! matches(., '[a-z-[aeiou-[i]]]')`, true, false, true],
    [`('α', '😀', 'a') ! matches(., '^[\\p{IsGreek}\\p{IsEmoticons}]$')`, true, true, false],
    [`('a:b-1', '1a') ! matches(., '^\\i\\c*$'), ('é', '_', '$') ! matches(., '\\w')`, true, false, true, false, true],
    [`matches('aa1', '^(a)\\11$'), matches('b', '^(a)?\\1b$'), matches('-', '[a-c-e]')`, true, true, true],
    [`matches('ab c', 'a b [ ] c', 'x'), matches('a.C', '.c', 'qi'), matches('abc', '.c', 'q')`, true, true, false],
    [`matches('a&#10;', '^$', 'm'), matches('a&#10;', 'a$'), matches('a&#x2028;', 'a.')`, false, false, true],
  ]);
  const wrong = [
    'a**',
    'a{2,1}',
    'a{,2}',
    '[b-a]',
    '[]',
    '[a-\\d]',
    '(a\\1)',
    '\\0',
    '\\b',
    '(?=a)',
    '\\p{IsNowhere}',
    '}',
  ];
  testErrors(wrong.map((pattern) => [`matches('', '${pattern}')`, 'FORX0002']));
  testErrors([
    [`matches('', '', 'g')`, 'FORX0001'],
    [`tokenize('a', 'b*')`, 'FORX0003'],
    [`replace('a', 'b', '$')`, 'FORX0004'],
  ]);
});

describe('ignoring case', () => {
  testResults([
    [`matches('&#x212A;', '[a-z]', 'i'), matches('q', '[^Q]', 'i'), matches('a', '\\p{Lu}', 'i')`, true, false, false],
    [`('Aa', 'aA') ! matches(., '^(\\p{Lu})\\1$', 'i')`, true, false],
  ]);
});

describe('groups', () => {
  testResults([
    [`replace('abc', '(b)', '[$1$0$2$10\\$\\\\]'), replace('abc', 'b', '$0', 'q')`, 'a[bbb0$\\]c', 'a$0c'],
    [`replace('ab', '(?:(a)|b)+', '$1'), replace('abb', '(?:(a)?b)+', '$1')`, 'a', ''],
    [`tokenize(',a,,b,', '(,)'), tokenize(' c  d ')`, '', 'a', '', 'b', '', 'c', 'd'],
    [
      `analyze-string('xba', '(?:(a)|(b(c?)))+')//* ! (local-name() || @nr || '=' || .)`,
      'non-match=x',
      'match=ba',
      'group2=b',
      'group3=',
      'group1=a',
    ],
  ]);
});

describe('patterns and texts that are too much for a plain match', () => {
  const hopeless = `matches(${doubled('a', 7)}, '^(a+)+b')`;

  test('a hopeless search ends at the deadline', async () => {
    const db = await openForTest();
    expect(await failureOf(db.query(hopeless, { timeoutMs: 30 }))).toMatchObject({ code: 'TIMEOUT' });
  });

  test('without a deadline it ends in a limit', async () => {
    const db = await openForTest();
    let now = performance.now();
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => (now += 500));
    const failure = await failureOf(db.query(hopeless)).finally(() => clock.mockRestore());
    expect(failure).toMatchObject({ code: 'LIMIT' });
  });

  testResults([
    [`matches(${doubled('a', 18)}, '.*b'), matches(${doubled('ab', 15)}, '^(a|b)*$')`, false, true],
    [`matches('w3999', '^(' || string-join((1 to 4000) ! ('w' || .), '|') || ')$')`, true],
  ]);
  testErrors([
    [`matches('a', ${doubled('(', 12)})`, 'LIMIT'],
    [`matches('a', ${doubled('a', 21)})`, 'LIMIT'],
  ]);
});
