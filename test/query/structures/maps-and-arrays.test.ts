import { describe, expect, test } from 'vitest';
import { countOwnWork } from '../../support/clocks.ts';
import { randomSource, runs } from '../../support/seeds.ts';
import { queries } from '../support.ts';

const { query, gives, fails } = queries();

/** Each step changes some earlier version, and at the end every version is compared with the model's. */
async function compareVersions(empty, start, step, show) {
  const { seed, numRuns } = runs(400);
  const random = randomSource(seed);
  const models = [start];
  const lines = [`declare variable $v0 := ${empty};`];
  for (let index = 1; index <= numRuns; index++) {
    const from = random.chance(0.9) ? index - 1 : index - 1 - random.below(Math.min(index, 10));
    const [text, model] = step(`$v${from}`, models[from], index, random);
    lines.push(`declare variable $v${index} := ${text};`);
    models.push(model);
  }
  const found = await query(`${lines.join('\n')} ${models.map((_, index) => `$v${index}`)}`);
  expect(found.map(show), `seed ${seed}`).toEqual(models.map(show));
}

describe('maps', () => {
  test('every version keeps its entries, in the order of their insertion', () =>
    compareVersions(
      'map {}',
      new Map(),
      (name, before, value, random) => {
        const key = random.chance(0.5) ? random.below(30) : String(random.below(30));
        const model = new Map(before);
        // Reading the keys folds the changes into one table.
        const map = random.chance(0.1) ? `${name}[count(map:keys(.)) = map:size(.)]` : name;
        if (random.chance(0.7)) return [`map:put(${map}, ${JSON.stringify(key)}, ${value})`, model.set(key, value)];
        model.delete(key);
        return [`map:remove(${map}, ${JSON.stringify(key)})`, model];
      },
      (map) => JSON.stringify([...map]),
    ));

  const large = 'map:merge((1 to 100) ! map { .: . })';
  gives([
    ['map:merge((map { 1: 1 }, map { 1.0: 2 }))(1)', 1],
    ['map:merge((map { 1: 1 }, map { 1: 2 }, map { 1: 3 }), map { "duplicates": "combine" })(1)', 1, 2, 3],
    [
      `("use-first", "use-last", "combine") ! map:merge((map { 5: 0 }, ${large}), map { "duplicates": . })(5)`,
      0,
      5,
      0,
      5,
    ],
    ['map:find([map { 1: "a", 2: map { 1: "b" } }, 7, map { 1: "c" }], 1)', ['a', 'b', 'c']],
    ['map:for-each(map { 1: 2, 3: 4 }, concat#2)', '12', '34'],
  ]);
  fails([
    [`map:merge((${large}, map { 5: 0 }), map { "duplicates": "reject" })`, 'FOJS0003'],
    ['map:merge((), map { "duplicates": "other" })', 'FOJS0005'],
    ['map {}(())', 'XPTY0004'],
  ]);
});

describe('arrays', () => {
  test('every version keeps its members', () =>
    compareVersions(
      '[]',
      [],
      (name, before, value, random) => {
        const index = random.below(before.length);
        if (before.length === 0 || random.chance(0.7)) return [`array:append(${name}, ${value})`, [...before, value]];
        return random.pick([
          [`array:tail(${name})`, before.slice(1)],
          [`array:subarray(${name}, 1, ${before.length - 1})`, before.slice(0, -1)],
          [`array:put(${name}, ${index + 1}, ${value})`, before.with(index, value)],
          [`array:remove(${name}, ${index + 1})`, before.toSpliced(index, 1)],
          [`array:insert-before(${name}, ${index + 1}, ${value})`, before.toSpliced(index, 0, value)],
        ]);
      },
      String,
    ));

  gives([
    ['array:flatten((1, [2, (), [(3, 4)]], 5))', 1, 2, 3, 4, 5],
    ['array:sort([(1, 2), 1, (), 0])?*', 0, 1, 1, 2],
    ['data(fold-left(1 to 20000, 7, function($a, $i) { [$a] }))', 7],
  ]);
  fails([
    ['[1](2)', 'FOAY0001'],
    ['array:tail([])', 'FOAY0001'],
    ['array:subarray([1], 1, 2)', 'FOAY0001'],
    ['array:subarray([1], 1, -1)', 'FOAY0002'],
  ]);
});

describe('a fold that adds one at a time is not quadratic', () => {
  const fold = (zero, type, step) => `fold-left(1 to 30000, ${zero}, function($all as ${type}, $i) { ${step} })`;
  test.each([
    `map:size(${fold('map {}', 'map(xs:integer, xs:integer)', 'map:put($all, $i, $i)')})`,
    `map:size(${fold('map {}', 'map(*)', 'map:merge((map { $i: $i }, $all))')})`,
    `array:size(${fold('[]', 'array(xs:integer)', 'array:append($all, $i)')})`,
  ])('%s', async (text) => {
    countOwnWork();
    expect(await query(text, { timeoutMs: 4_000 })).toEqual([30_000]);
  });
});
