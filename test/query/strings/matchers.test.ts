/** Our matcher and JavaScript's must agree wherever a pattern may go to either. Random patterns are given to both. */
import { expect, test } from 'vitest';
import { Matcher } from '../../../query/regex/matcher.ts';
import { toNative } from '../../../query/regex/native.ts';
import { parsePattern } from '../../../query/regex/parser.ts';
import { Program } from '../../../query/regex/program.ts';
import { FLAG } from '../../../query/regex/tree.ts';
import type { Host } from '../../../query/runtime/host.ts';
import { Run } from '../../../query/runtime/run.ts';
import { randomSource, runs, seed } from '../../support/seeds.ts';

const ATOMS = ['a', 'a', 'b', 'B', '𐐀', '\\n', '.', '[ab]', '[^a]', '[a-c-[b]]', '[^b-[^a𐐨]]', '\\s', '\\S', '^', '$'];
const QUANTIFIERS = ['', '', '', '', '?', '*', '+', '??', '*?', '+?', '{2}', '{0,2}', '{1,2}?', '{2,}'];
const CHARACTERS = ['a', 'a', 'a', 'b', 'b', 'B', 'c', '\n', '𐐀', '𐐨'];

type Random = ReturnType<typeof randomSource>;

function randomPattern(random: Random): string {
  const closed: number[] = [];
  let opened = 0;
  const atom = (depth: number): string => {
    if (closed.length > 0 && random.chance(0.1)) return `\\${random.pick(closed)}`;
    if (depth === 0 || random.chance(0.6)) return random.pick(ATOMS);
    if (opened === 9 || random.chance(0.3)) return `(?:${choice(depth - 1)})`;
    const group = ++opened;
    const body = choice(depth - 1);
    closed.push(group);
    return `(${body})`;
  };
  const sequence = (depth: number): string =>
    Array.from({ length: 1 + random.below(3) }, () => atom(depth) + random.pick(QUANTIFIERS)).join('');
  const choice = (depth: number): string => sequence(depth) + (random.chance(0.25) ? `|${sequence(depth)}` : '');
  return choice(2);
}

test('both matchers find the same matches and groups', () => {
  const random = randomSource(seed);
  const run = new Run({ timezone: 0 } as Host);
  for (let round = 0; round < runs(600).numRuns; round++) {
    const source = randomPattern(random);
    const flags = random.pick([0, 0, FLAG.i, FLAG.m, FLAG.s]);
    const tree = parsePattern(source, flags, run);
    const native = toNative(tree.root);
    if (native === undefined) continue;
    const program = new Program(tree);
    for (let sample = 0; sample < 5; sample++) {
      const text = Array.from({ length: random.below(9) }, () => random.pick(CHARACTERS)).join('');
      native.regex.lastIndex = 0;
      const match = native.regex.exec(text);
      const bounds = new Matcher(program, text, run).search(0);
      const theirs = match === null ? undefined : [match.index, ...match.map((group) => group ?? '')];
      const ours = bounds && [bounds[0], ...tree.parents.map((_, n) => text.slice(bounds[2 * n], bounds[2 * n + 1]))];
      expect(ours, `seed ${seed}: /${source}/ with flags ${flags} on ${JSON.stringify(text)}`).toEqual(theirs);
    }
  }
});
