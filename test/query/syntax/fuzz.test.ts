/** Whatever the text, it gives a program, or an error with a code and a place that lies in the text. */
import { describe, expect, test } from 'vitest';
import { queryLimits } from '../../../query/limits.ts';
import { randomSource, runs, seed } from '../../support/seeds.ts';
import { failure, VALID } from './support.ts';

const split = (text: string): string[] => text.match(/[\w-]+|\s+|:=|::|=>|./gsu) ?? [];
const PIECES = [...new Set(VALID.flatMap(split)), '\r', '\n', '\ud800', '😀', '(:', '&#', '<![CDATA[', '``[', 'Q{'];

function checkOutcome(text: string): void {
  const error = failure(text);
  if (error === undefined) return;
  const { code, line = 0, column = 0 } = error;
  const lineText = text.split(/\r\n?|\n/)[line - 1];
  const isPlaced = lineText !== undefined && column >= 1 && column <= [...lineText].length + 1;
  if (!isPlaced || !/^([A-Z]{4}\d{4}|LIMIT)$/.test(code)) expect.fail(`${JSON.stringify(text)}: ${error.message}`);
}

test('mutations of valid queries', () => {
  const random = randomSource(seed);
  for (let run = runs(4_000).numRuns; run > 0; run--) {
    const pieces = split(random.pick(VALID));
    for (let edits = 1 + random.below(3); edits > 0; edits--) {
      const donor = split(random.pick(VALID)).slice(random.below(20));
      const added = random.pick([[], [random.pick(PIECES)], donor.slice(0, random.below(12))]);
      pieces.splice(random.below(pieces.length), random.below(3), ...added);
    }
    checkOutcome(pieces.join(''));
  }
});

test('every beginning of a valid query', () => {
  for (const text of VALID) for (let end = 0; end < text.length; end++) checkOutcome(text.slice(0, end));
});

test('random tokens', () => {
  const random = randomSource(seed);
  for (let run = runs(2_000).numRuns; run > 0; run--) {
    checkOutcome(Array.from({ length: 1 + random.below(8) }, () => random.pick(PIECES)).join(random.pick(['', ' '])));
  }
});

describe('nesting and chains work up to the limit, and end there', () => {
  test.each([
    ['(', ')'],
    ['(1, ', ')'],
    ['[', ']'],
    ['a[', ']'],
    ['a/(', ')'],
    ['-(', ')'],
    ['count(', ')'],
    ['.(', ')'],
    ['?(', ')'],
    ['map { 1: ', '}'],
    ['function () {', '}'],
    ['<a>', '</a>'],
    ['<a>{', '}</a>'],
    ['<a b="{', '}"/>'],
    ['element a {', '}'],
    ['``[`{', '}`]``'],
    ['(# local:p #) {', '}'],
    ['try {', '} catch * { }'],
    ['if (1) then 1 else ', ''],
    ['switch (1) case ', ' return 1 default return 1'],
    ['typeswitch (1) case item() return ', ' default return 1'],
    ['for $a in ', ' return 1'],
    ['for $a in 1 group by $b := ', ' return 1'],
    ['for $a in 1 order by ', ' return 1'],
    ['for tumbling window $w in 1 start when ', ' return 1'],
    ['some $a in 1 satisfies ', ''],
    ['copy $a := ', ' modify () return 1'],
    ['1 or 1 and 1 = 1 || 1 to 1 + 1 * 1 | 1 except (', ')'],
    ['', ' + 1'],
    ['', ' ! 1'],
    ['', '/a'],
    ['', '//a'],
    ['', '[1]'],
    ['', '?1'],
    ['', '(1)'],
    ['', ' => string()'],
  ])('%s1%s', (before, after) => {
    const outcome = (depth: number): unknown => failure(`${before.repeat(depth)}1${after.repeat(depth)}`)?.code;
    expect(outcome(40)).toBeUndefined();
    expect([undefined, 'LIMIT']).toContain(outcome(queryLimits.nesting - 2));
    expect(outcome(queryLimits.nesting * 4)).toBe('LIMIT');
  });

  test.each([
    `1 instance of ${'array('.repeat(20_000)}`,
    `1 instance of ${'function() as '.repeat(20_000)}`,
    `a${'[1]'.repeat(2_000)}`,
    `${'let $a := 1 '.repeat(2_000)}return 1`,
    'concat#3000000',
  ])('case %#', (text) => {
    expect(failure(text)).toMatchObject({ code: 'LIMIT', line: 1 });
  });
});

test.each(['1, ', '1 or ', '1 and ', '1 || ', '-', '(: :)'])('a long flat run of "%s" works', (piece) => {
  expect(failure(`${piece.repeat(20_000)}1`)).toBeUndefined();
});

test('finding a variable from behind many groupings takes no long search', () => {
  expect(failure(`let $a := 1 return for $b in 1 ${'group by $b '.repeat(200)}return $a`)).toBeUndefined();
});
