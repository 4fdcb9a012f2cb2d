import { expect, test } from 'vitest';
import { expectSound, failureOf, openForTest, temporaryFolder, withDocument } from '../support/database.ts';

const ON = { document: 'd.xml' };
const person = (n) =>
  `<person id="p${n}" code="${(n * 7919) % 1000}-${'abcdefg'.slice(n % 7)}-${n}"><name>Name ${n}</name><age>${n % 80}</age></person>`;
const PEOPLE = `<people>${Array.from({ length: 1000 }, (_, n) => person(n)).join('')}</people>`;
const BY_ID = { text: '//person[@id = $id]/name', variables: { id: 'p700' } };
const BY_CODE = '//person[@code = "300-abcdefg-700"]/name';
const BY_AGE = 'count(//person[age = 30])';
const BIRTHDAYS = 'for $age in //age return replace value of node $age with $age + 1';

const people = () => withDocument(PEOPLE, { pageBytes: 1024 });
const rowOf = ({ paths }, end) => paths.find(({ path }) => path.endsWith(end));
const earners = ({ paths }) => paths.flatMap(({ path, verdict }) => (verdict === 'earns' ? path : [])).sort();
const indexBytes = async (db) => (await db.stats({ space: true })).space.indexes.valueBytes;

/** The paths that have entries, as a workload that compares nothing shows them. */
async function indexedPaths(db) {
  return (await db.advise(['1'])).paths.map(({ path }) => path).sort();
}

test('compared paths earn their index, and the exclusions leave just those, at the estimated size', async () => {
  const db = await people();
  const { sequence } = db;
  const advice = await db.advise([BY_ID, BY_AGE], ON);
  expect(earners(advice)).toEqual(['/people/person/@id', '/people/person/age']);
  expect(rowOf(advice, '/name')).toMatchObject({ verdict: 'unused', nodes: 1000, savingMs: 0, isIndexed: true });
  expect(advice.presentBytes / (await indexBytes(db))).toBeCloseTo(1, 0.7);
  expect([db.sequence, db.indexes.exclude]).toEqual([sequence, []]);

  await db.setIndexes({ exclude: advice.exclude });
  expect(await indexedPaths(db)).toEqual(earners(advice));
  expect(advice.bytes / (await indexBytes(db))).toBeCloseTo(1, 0.3);
  expect(await db.advise([BY_ID, BY_AGE], ON)).toMatchObject({ exclude: advice.exclude, gainMs: 0 });
  await expectSound(db);
});

test('a path that is left out is advised as if it were there, also on a database that is only read', async () => {
  const folder = temporaryFolder();
  const writer = await openForTest(folder, { pageBytes: 1024 });
  await writer.put('d.xml', PEOPLE);
  const indexed = rowOf(await writer.advise([BY_ID], ON), '@id');
  await writer.setIndexes({ exclude: ['//@*'] });
  await writer.close();
  const advice = await (await openForTest(folder, { readOnly: true })).advise([BY_ID], ON);
  const row = rowOf(advice, '@id');
  expect(row).toMatchObject({ verdict: 'earns', isIndexed: false });
  expect(row.bytes / indexed.bytes).toBeCloseTo(1, 0.5);
  expect(row.savingMs / indexed.savingMs).toBeCloseTo(1, 0.7);
  expect(advice.gainMs).toBeCloseTo(row.savingMs, 2);
});

test('frequencies weigh a saving against its upkeep, and the updates are not applied', async () => {
  const db = await people();
  const rare = rowOf(await db.advise([BY_AGE, { text: BIRTHDAYS, frequency: 10 }], ON), '/age');
  const often = rowOf(await db.advise([{ text: BY_AGE, frequency: 1000 }, BIRTHDAYS], ON), '/age');
  expect([rare.verdict, often.verdict]).toEqual(['upkeep', 'earns']);
  expect(often.savingMs / rare.savingMs / 1000).toBeCloseTo(1, 1);
  expect(rare.upkeepMs / often.upkeepMs).toBeCloseTo(10);
  expect(await db.get('d.xml')).toBe(PEOPLE);
});

test.for([
  ['replace value of node /r/a/@k with 2', { '/r/a/@k': 2 }],
  ['replace value of node /r/a/b/text() with 2', { '/r/a/b': 2 }],
  ['replace value of node /r/a with 2', { '/r/a': 2, '/r/a/b': 1 }],
  ['delete node /r/a', { '/r/a': 1, '/r/a/@k': 1, '/r/a/b': 1 }],
  ['rename node /r/a as "c"', { '/r/a': 1, '/r/a/@k': 1, '/r/a/b': 1, '/r/c': 1 }],
  ['insert node <a k="1"><new/></a> before /r/c', { '/r/a': 1, '/r/a/@k': 1 }],
  ['insert nodes (<b/>, <b/>) into /r/a', { '/r/a/b': 2 }],
  ['replace node /r/c with <a/>', { '/r/a': 1, '/r/c': 1 }],
  ['put(document { <r><c/></r> }, "e.xml")', { '/r': 1, '/r/c': 1 }],
])('upkeep falls on the paths whose entries change: %s', async ([text, entries]) => {
  const db = await withDocument('<r><a k="1"><b>1</b></a><c/></r>');
  const unit = rowOf(await db.advise(['delete node /r/c'], ON), '/c').upkeepMs;
  const changed = (await db.advise([text], ON)).paths.filter(({ upkeepMs }) => upkeepMs > 0);
  expect(Object.fromEntries(changed.map(({ path, upkeepMs }) => [path, Math.round(upkeepMs / unit)]))).toEqual(entries);
});

test('a budget goes to what earns most for its size', async () => {
  const db = await people();
  const budgetBytes = rowOf(await db.advise([BY_CODE], ON), '@code').bytes;
  const equal = await db.advise([BY_CODE, BY_ID], { ...ON, budgetBytes });
  expect([rowOf(equal, '@id').verdict, rowOf(equal, '@code').verdict]).toEqual(['earns', 'budget']);
  expect(equal.bytes).toBeLessThanOrEqual(budgetBytes);
  expect(equal.gainMs).toBeCloseTo(-rowOf(equal, '@code').savingMs, 2);
  const skewed = await db.advise([{ text: BY_CODE, frequency: 100 }, BY_ID], { ...ON, budgetBytes });
  expect(earners(skewed)).toEqual(['/people/person/@code']);
  expect(await db.advise([BY_ID], { ...ON, budgetBytes: 0 })).toMatchObject({ exclude: ['//*', '//@*'], bytes: 0 });
});

test('a second condition is scored beside the first', async () => {
  const db = await people();
  const alone = rowOf(await db.advise([BY_CODE], ON), '@code');
  const both = await db.advise(['//person[@code = "300-abcdefg-700"][@id = "p700"]'], ON);
  expect(rowOf(both, '@id').verdict).toBe('earns');
  expect(rowOf(both, '@code').savingMs).toBeLessThan(alone.savingMs / 20);
});

test('the exclusions tell apart the paths of one name, in other places and namespaces', async () => {
  const items = (name) => Array.from({ length: 100 }, (_, n) => `<${name}>v${n}</${name}>`).join('');
  const db = await withDocument(
    `<r xmlns:p="urn:p"><a>${items('v')}${items('p:v')}<v xmlns="urn:d">1</v><a><v/></a></a><b>${items('v')}</b></r>`,
  );
  for (const [text, path] of [
    ['/r/a/v[. = "v7"]', '/r/a/v'],
    ['/r/a/p:v[. = "v7"]', '/r/a/p:v'],
  ]) {
    const advice = await db.advise([{ text, namespaces: { p: 'urn:p' } }], ON);
    await db.setIndexes({ exclude: advice.exclude });
    expect(await indexedPaths(db)).toEqual([path]);
  }
});

test('a wrong workload names its item and the remedy', async () => {
  const db = await withDocument('<r/>');
  const mistakes = [
    [[['//r'], { budget: 1 }], 'Did you mean budgetBytes?'],
    [['//r'], 'must be an array'],
    [[[]], 'at least one'],
    [[[undefined]], 'workload[0]'],
    [[[{ frequency: 1 }]], 'The text of workload[0]'],
    [[['1', { text: '1', frequency: -1 }]], 'frequency of workload[1]'],
    [[['1', '1 +']], 'In workload[1]: '],
    [[[{ text: '$id', name: 'by id' }]], 'In by id: '],
    [[Array(1001).fill('1')], 'at most 1,000'],
  ];
  for (const [given, part] of mistakes) expect((await failureOf(db.advise(...given))).message).toContain(part);
  expect(await failureOf(db.advise(['1 +']))).toMatchObject({ code: 'XPST0003', line: 1 });
  expect(await failureOf(db.advise(['1'], { signal: AbortSignal.abort() }))).toMatchObject({ code: 'ABORTED' });
  const endless = { text: 'count((1 to 100000000000)[. = 0])', timeoutMs: 5 };
  expect(await failureOf(db.advise([endless]))).toMatchObject({ code: 'TIMEOUT' });
  expect((await db.stats()).snapshots.open).toBe(0);
});

test('paths for which the patterns run out stay in, and count', async () => {
  const others = Array.from({ length: 300 }, (_, n) => `<e${n}>value ${n}</e${n}>`);
  const db = await withDocument(`<r>${others.join('')}${'<k>1</k>'.repeat(100)}</r>`);
  const advice = await db.advise(['//k[. = "x"]'], ON);
  expect([earners(advice), advice.exclude.length]).toEqual([['/r/k'], 250]);
  await db.setIndexes({ exclude: advice.exclude });
  const left = await indexedPaths(db);
  expect(left).toHaveLength(302 - 250);
  expect(advice.bytes).toBe(advice.paths.reduce((sum, row) => sum + (left.includes(row.path) ? row.bytes : 0), 0));
});
