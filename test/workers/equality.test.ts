/** Every query here starts on a worker, and is compared with the same query inline. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { xml } from '../../api/index.ts';
import { RealDisk } from '../../disk/real-disk.ts';
import { RandomQueries } from '../model/random-queries.ts';
import { failureOf } from '../support/database.ts';
import { randomSource, runs, seed } from '../support/seeds.ts';
import { openTiny } from '../support/tiny.ts';

const folder = mkdtempSync(join(tmpdir(), 'deweydb-'));
const random = randomSource(seed);
const NAMES = ['d.xml', 'e.xml'];
/** A query that could call back stays inline. */
const INLINE = { onTrace: () => {} };
const { db } = await openTiny(new RealDisk(folder), {
  workers: 2,
  inlineMs: 0,
  partNodes: 2,
  cacheBytes: 64 * 1024,
});
let jobs = 0;

function randomElement(depth) {
  const { pick, below, chance } = random;
  const name = pick(['a', 'b', 'c']);
  const attribute = chance(0.5) ? ` ${pick(['a', 'b'])}="v${below(9)}"` : '';
  const child = () => (depth > 0 && chance(0.8) ? randomElement(depth - 1) : pick(['v1', 'v2', 'v7', '<!--c-->']));
  return `<${name}${attribute}>${Array.from({ length: below(4) }, child).join('')}</${name}>`;
}

const randomDocument = (count, depth = 3) =>
  `<r>${Array.from({ length: count }, () => randomElement(depth)).join('')}</r>`;

beforeAll(async () => {
  for (const name of NAMES) await db.put(name, randomDocument(20));
  await db.put('flat.xml', randomDocument(30, 1));
});

afterEach(async () => {
  const { workers } = await db.stats();
  expect(workers.jobs).toBeGreaterThan(jobs);
  expect(workers.threads).toBeGreaterThan(0);
  jobs = workers.jobs;
});

afterAll(async () => {
  await db.close();
  rmSync(folder, { recursive: true });
});

function plain(value) {
  if (Array.isArray(value)) return value.map(plain);
  if (value instanceof Map) return new Map([...value].map(([key, member]) => [key, plain(member)]));
  if (typeof value !== 'object' || value === null) return value;
  const parent = value.parentNode?.toString();
  return { ...value, class: value.constructor.name, text: value.toString(), parent };
}

const CALLS = {
  query: (text, options) => db.query(text, options),
  serialize: (text, options) => db.serialize(text, options),
  iterate: async (text, options, values) => {
    for await (const value of db.iterate(text, options)) values.push(value);
  },
};

async function outcome(call, text, options) {
  const values = [];
  try {
    return plain([await CALLS[call](text, options, values), values]);
  } catch (error) {
    return { ...error, class: error.constructor.name, message: error.message, values: plain(values) };
  }
}

async function expectSame(text, options = {}, calls = Object.keys(CALLS)) {
  for (const call of calls) {
    const [moved, inline] = await Promise.all(
      [options, { ...options, ...INLINE }].map((each) => outcome(call, text, each)),
    );
    expect(moved, `${call} ${text.slice(0, 200)}`).toEqual(inline);
  }
}

test('random queries give the same on workers, while commits, new paths and compaction replace their pages', async () => {
  const queries = new RandomQueries(random, NAMES, [], true);
  for (let round = 0; round < runs(50).numRuns; round++) {
    const [text, { variables }] = queries.query([]).values;
    const change =
      round % 20 === 19
        ? db.compact()
        : db.update(`insert node <n${round % 30}>{$new}</n${round % 30}> before (doc('d.xml')/r//*)[$at]`, {
            variables: { new: xml.parse(randomElement(1)), at: 1 + random.below(30) },
          });
    await expectSame(text, { variables }, [random.pick(Object.keys(CALLS))]);
    await change;
  }
});

test('a query over one driving path is split, and gives the same in the same order', async () => {
  const { pick } = random;
  const drivers = [
    '//a',
    '//*',
    '//a[b]',
    '/r/*[@a]',
    '//b//c',
    '//@*',
    '//*[string-length() mod 2 = 1]',
    'collection()//a[not(c)]',
  ];
  const steps = ['', '', '/text()', '//node()', '/*[1]', '/node()[last()]/@a', '/..'];
  const shapes = [
    (path) => path,
    (path) => `count(${path})`,
    (path) => `data(${path})`,
    (path) => `sum(${path} ! (1e0 div (3 + string-length())))`,
    (path) => `sum(${path}/self::*/@a)`,
    (path) => `${path}/substring(., 3)`,
    (path) => `let $v := //c for $n in ${path} where $n != $v[1] return <n>{ string($n) }</n>`,
    (path) => `for $n in ${path} return (name($n), $n)`,
    (path) => `for $n in ${path} return 1 idiv (string-length($n) - 6)`,
    (path) => `for $n at $at in ${path} return $at`,
    (path) => `${path} ! last()`,
  ];
  const rounds = runs(70).numRuns;
  const before = (await db.stats()).workers.jobs;
  for (let round = 0; round < rounds; round++) {
    const text = pick(shapes)(pick(drivers) + pick(steps));
    await expectSame(text, { document: pick(['d.xml', 'flat.xml', 'flat.xml']) }, [
      pick(['query', 'query', 'serialize', 'iterate']),
    ]);
  }
  expect((await db.stats()).workers.jobs - before).toBeGreaterThan(1.2 * rounds);
  const ids = await db.query('for $n in //a return generate-id(<e/>)', { document: 'd.xml' });
  expect(new Set(ids).size).toBe(ids.length);
});

test('the content of a constructed element is serialized in parts', async () => {
  const texts = [
    '<out>{ for $n in //a return <n>{ $n/@a, string($n) }</n> }</out>',
    `let $v := 'a>"b' return <p:out xmlns:p="urn:p" xmlns="urn:d" v="{ $v }">{ /*/*/*[1] }</p:out>`,
    'element out { //*/text() }',
    '<out>{ for $n in /r/* where $n is /r/*[last()] return $n }</out>',
    '<out>{ for $n in /r/* where $n is /r/*[1] return $n }</out>',
    '<out a="1">{ for $n in /r/* where string-length($n) > 999 return $n }</out>',
    '<out>{ for $n in /r/* return <n>{ 1 idiv count($n/following-sibling::*) }</n> }</out>',
  ];
  for (const text of texts) {
    const before = (await db.stats()).workers;
    await expectSame(text, { document: 'flat.xml' }, ['serialize']);
    expect((await db.stats()).workers.jobs - before.jobs, text).toBe(2);
  }
  for (const content of ['//a/string()', '/r/*/(@*, *)', '/r/*/@*']) {
    await expectSame(`<out>{ ${content} }</out>`, { document: 'flat.xml' });
  }
  await expectSame('<out><first/>{ //a }</out>', { document: 'flat.xml' });
  await expectSame(texts[0], { document: 'flat.xml', output: { indent: true } }, ['serialize']);
});

test('every kind of value comes back as it does inline', async () => {
  await expectSame(
    '1, 1.5, 1e0 div 0, 12345678901234567890, 0.1234567890123456789, "\u{1F600}", true(), xs:date("2020-01-01")',
  );
  await expectSame('map { 1: (), "a": (1, <b/>), 2.5: [[], /r/*[1]] }, count#1, function($x) { $x }', {
    document: 'd.xml',
  });
  await expectSame(`let $e := <p:e xmlns:p="urn:p" xmlns="urn:d" p:a="1">t<f/><!--c--><?i d?></p:e>
    return ($e, $e/node(), $e/@*, document { $e }, text { "" }, attribute a { 1 }, namespace q { "urn:q" })`);
  await expectSame('string-join((1 to 100000) ! "a\u{1F600}"), <a>{ (1 to 2100) ! <b c="{.}">{.}</b> }</a>');
  await expectSame('map:merge((1 to 1500) ! map { .: [.] }), array { 1 to 2048 }', {}, ['query']);
  await expectSame('<a><b/></a>, 1', { output: { indent: true, 'item-separator': '|' } }, ['serialize']);
  await expectSame('1', { output: { indent: () => true } }, ['serialize']);
});

test('every kind of variable goes in as it does inline, and nodes keep their identity and order', async () => {
  const [stored] = await db.query('/r/*[2]', { document: 'e.xml' });
  const [older, newer] = await db.query('<older><x/></older>, <newer/>', INLINE);
  const variables = { newer, x: older.firstChild, older, stored, date: new Date(0), bytes: Buffer.from('hi') };
  await expectSame('$newer | $older, $x/.. is $older, $stored/.., $date, $bytes, $m?k, ., $big * 2', {
    variables: { ...variables, m: { k: [0.5, null, xml`<f/>`] }, big: 2n ** 70n },
    contextItem: 'here',
  });
  const [again] = await db.query('$older', { variables });
  expect(await db.query('$again is $older', { variables: { again, older } })).toEqual([true]);
});

test('errors and limits are the same, and come after the values before them', async () => {
  await expectSame('(3, 2, 0) ! (6 idiv .)');
  await expectSame('error(QName("urn:e", "e:mine"), "Mine.", 1)');
  await expectSame('declare function local:f($n) { 1 + local:f($n + 1) }; local:f(0)', {}, ['query']);
  await expectSame('delete node /r', { document: 'd.xml' });
  await expectSame('doc("missing.xml")');
});

test('recursion that is too deep for the main thread has room on a worker', async () => {
  const text = 'declare function local:f($n) { if ($n = 0) then 0 else 1 + local:f($n - 1) }; local:f(20000)';
  expect(await db.query(text)).toEqual([20000]);
});

test('analyze gives the same rows on a worker', async () => {
  const options = { document: 'd.xml', analyze: true };
  const [moved, inline] = await Promise.all(
    [options, { ...options, ...INLINE }].map((each) => db.explain('//a[b]', each)),
  );
  expect(moved.root.actual.rows).toBe(inline.root.actual.rows);
  expect(String(moved)).toContain(`rows=${inline.root.actual.rows} `);
});

test('a query reads the snapshot of its call, whatever is committed while it waits', async () => {
  const before = await db.query('doc("e.xml")//*', INLINE);
  const iterator = db.iterate('doc("e.xml")//*');
  const [during] = await Promise.all([db.query('doc("e.xml")//*'), db.put('e.xml', randomDocument(20))]);
  await db.compact();
  const iterated = [];
  for await (const node of iterator) iterated.push(node);
  expect([during, iterated]).toEqual([before, before]);
});

test('more endless streams than workers take turns, and calls made together keep their order', async () => {
  const streams = Array.from({ length: 5 }, () =>
    db.iterate('(1 to 999999999) ! (. || $pad)', { variables: { pad: 'x'.repeat(5000) } }),
  );
  for (let start = 1; start < 600; start += 300) {
    for (const stream of streams) {
      const steps = await Promise.all(Array.from({ length: 300 }, () => stream.next()));
      expect(steps.map(({ value }) => Number.parseInt(value, 10))).toEqual(steps.map((_, index) => start + index));
    }
  }
  for (const stream of streams) await stream.return();
  expect((await db.stats()).snapshots.open).toBe(0);
});

test('memoryBytes ends a query that holds too much, here and there, but not one that only makes garbage', async () => {
  const memoryBytes = 16 * 2 ** 20;
  for (const options of [{ memoryBytes }, { memoryBytes, ...INLINE }]) {
    const error = await failureOf(db.query('array:size(array { (1 to 1000000) ! <a>{.}</a> })', options));
    expect(error).toMatchObject({ code: 'LIMIT', message: expect.stringContaining('memoryBytes') });
  }
  expect(await db.query('sum((1 to 30) ! array:size(array { (1 to 5000) ! <a>{.}</a> }))', { memoryBytes })).toEqual([
    150000,
  ]);
});
