/**
 * Goal: a step over many contexts gives what the axis's definition gives, for work that is linear, or less if it can stop.
 * Method: random trees, stored and constructed, against the model's axes. Work is counted in ticks and stored nodes made.
 */
import { describe, expect, onTestFinished, test } from 'vitest';
import { Run } from '../../../query/runtime/run.ts';
import { StoredNode } from '../../../query/stored/stored-node.ts';
import { parse } from '../../model/markup.ts';
import { AXES } from '../../model/paths.ts';
import { subtree } from '../../model/tree.ts';
import { withDocument } from '../../support/database.ts';
import { randomSource, runs } from '../../support/seeds.ts';

const document = 'd.xml';

function randomElement(random, depth) {
  const { below, pick } = random;
  const leaf = () => pick(['t', '<!--c-->', '<?p d?>', '<b/>']);
  const child = () => (depth > 0 && below(3) > 0 ? randomElement(random, depth - 1) : leaf());
  const name = pick(['a', 'b']);
  const children = Array.from({ length: 1 + below(4) }, child).join('');
  return `<${name}${pick(['', ' x="1"', ' x="1" y="2"'])}>${children}</${name}>`;
}

const SELECTIONS = [
  { text: 'node()', select: (nodes) => nodes },
  { text: 'element(a)', select: (nodes) => nodes.filter(({ name }) => name?.local === 'a') },
  { text: 'node()[1]', select: (nodes) => nodes.slice(0, 1) },
  { text: 'node()[last()]', select: (nodes) => nodes.slice(-1) },
  { text: 'node()[position() > 1]', select: (nodes) => nodes.slice(1) },
];

test('every axis agrees with its definition, from any set of contexts in any order', async () => {
  const { seed, numRuns } = runs(6);
  for (let round = 0; round < numRuns; round++) {
    const random = randomSource(seed + round);
    const markup = randomElement(random, 3);
    const db = await withDocument(markup);
    const all = subtree(parse(markup));
    const chosen = Array.from({ length: random.pick([1, 2, 5, 30]) }, () => 1 + random.below(all.length));
    const options = { document, variables: { chosen, markup }, optimize: round % 3 > 0 };
    for (const [axis, follow] of Object.entries(AXES)) {
      for (const { text, select } of SELECTIONS) {
        const found = new Set(chosen.flatMap((number) => select(follow(all[number - 1]))));
        const expected = all.flatMap((node, index) => (found.has(node) ? [index + 1] : []));
        const query = `for $top in (., parse-xml($markup))
          let $all := $top/(descendant-or-self::node() | .//@*), $ids := $all ! generate-id()
          return array { ($chosen ! subsequence($all, ., 1))/${axis}::${text} ! index-of($ids, generate-id()) }`;
        expect(await db.query(query, options), `${axis}::${text} from ${chosen} in ${markup}`).toEqual([
          expected,
          expected,
        ]);
      }
    }
  }
});

/** Counts the calls of a method until the test ends. A spy would keep the arguments of each. */
function countCalls(prototype, method, counter) {
  const original = prototype[method];
  prototype[method] = function (...values) {
    counter.calls++;
    return original.apply(this, values);
  };
  onTestFinished(() => {
    prototype[method] = original;
  });
}

function workMeter() {
  const counter = { calls: 0 };
  countCalls(Run.prototype, 'tick', counter);
  countCalls(StoredNode.prototype, 'at', counter);
  return (db, text, optimize) =>
    db.read((snapshot) => {
      counter.calls = 0;
      snapshot.query(text, { document, optimize });
      return counter.calls;
    });
}

const SHAPES = {
  wide: (size) => `<r>${'<a x="1"><b/></a>'.repeat(size)}</r>`,
  deep: (size) => `${'<a x="1"><b/>'.repeat(size)}${'<b/></a>'.repeat(size)}`,
};

describe.each([true, false])('with optimize %s', (optimize) => {
  test.each(Object.keys(SHAPES))('every axis is linear in a %s tree', async (shape) => {
    const [small, large] = [await withDocument(SHAPES[shape](50)), await withDocument(SHAPES[shape](200))];
    const work = workMeter();
    for (const axis of Object.keys(AXES)) {
      const text = `count(/descendant::*/${axis}::node())`;
      const ratio = (await work(large, text, optimize)) / (await work(small, text, optimize));
      expect(ratio, axis).toBeLessThan(5);
    }
  });
});

test('a query that needs only the first node reads only the start', async () => {
  const db = await withDocument(SHAPES.wide(2000));
  const work = workMeter();
  expect(await work(db, '/descendant::b ! name()')).toBeGreaterThan(2000);
  for (const text of [
    '(//b)[1]',
    '/r/a[1]',
    'exists(//a/b)',
    'head(//a/@x)',
    'boolean(//b/ancestor::a)',
    '(//a/following-sibling::a)[1]',
    '(//b/following::b)[1]',
    'empty(/r/a[2]/preceding::a)',
    'some $a in //a satisfies $a/b',
    'subsequence(//a | //b, 1, 3)',
  ]) {
    expect(await work(db, text), text).toBeLessThan(100);
  }
});
