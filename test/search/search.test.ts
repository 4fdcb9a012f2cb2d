import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { failureOf, openForTest, withDocument } from '../support/database.ts';
import { runs } from '../support/seeds.ts';
import { findSuite } from '../support/suites.ts';

const PLAY = `<PLAY>
  <TITLE>The Winter Garden</TITLE>
  <ACT><SCENE>
    <SPEECH><SPEAKER>Zoë</SPEAKER><LINE>To <i>be</i>, or not to <b><i>be</i></b> warm</LINE></SPEECH>
    <SPEECH who="gardener"><SPEAKER>Otto</SPEAKER><LINE>The database of roses is lost</LINE></SPEECH>
  </SCENE></ACT>
  <ACT>
    <SCENE><SPEECH><SPEAKER>Otto</SPEAKER><LINE>Zoe keeps a green house</LINE></SPEECH></SCENE>
    <SCENE><SPEECH><SPEAKER>王</SPEAKER><LINE>我们的数据库很快。東京タワーへ</LINE></SPEECH></SCENE>
  </ACT>
</PLAY>`;

const indexed = (source) => withDocument(source, { fullText: true });
const pathsOf = async (db, words, options) => (await db.search(words, options)).hits.map(({ path }) => path);
const marked = ({ text, matches }) => matches.map(({ start, end }) => text.slice(start, end));

test('a hit names its element, and its snippet gives matches as offsets', async () => {
  const db = await indexed(PLAY);
  const { hits, total, suggestions } = await db.search('ZOE "to be or not"');
  expect([total, suggestions]).toEqual([1, []]);
  const [{ document, nodeId, ref, path, snippet }] = hits;
  expect([document, path, snippet.text]).toEqual([
    'd.xml',
    '/PLAY/ACT[1]/SCENE/SPEECH[1]',
    'Zoë To be, or not to be warm',
  ]);
  expect(marked(snippet)).toEqual(['Zoë', 'To be, or not']);
  expect(await db.query(path, { document })).toMatchObject([{ nodeId, ref }]);
});

test.each([
  ['数据库', ['数据库']],
  ['タワー 東京', ['東京', 'タワー']],
  ['gardener ros*', ['gardener', 'roses']],
  ['speaker zoe', ['Zoë']],
])('%s is found and marked', async (words, expected) => {
  const [best] = (await (await indexed(PLAY)).search(words)).hits;
  expect(marked(best.snippet)).toEqual(expected);
});

test('a snippet of a large hit shows each term, however far apart and deep in long texts they are', async () => {
  const filler = 'lorem 😀 ipsum '.repeat(2000);
  const db = await indexed(
    `<r><a>${filler}first ${filler}second ${filler}</a>${'<b>x</b>'.repeat(200)}<c>&lt;third&gt;</c></r>`,
  );
  const [{ snippet }] = (await db.search('first second third', { snippetLength: 90 })).hits;
  expect(marked(snippet)).toEqual(['first', 'second', 'third']);
  expect(snippet.text).toMatch(/^… .*first.* … .*second.* … .*<third>$/u);
  expect(snippet.text.length).toBeLessThan(110);
  expect(snippet.text.isWellFormed()).toBe(true);
});

test('words side by side come before words apart, and those before words in different elements', async () => {
  const db = await indexed(`<r>
    <p><s>red coat</s><s>old fox</s></p><p><s>red was the fox</s></p><p><s>it was red fox</s></p></r>`);
  expect(await pathsOf(db, 'red fox')).toEqual(['/r/p[3]/s', '/r/p[2]/s', '/r/p[1]']);
});

test('pages fit together, also beyond the hits that are ranked in full', async () => {
  const items = Array.from(
    { length: 260 },
    (_, at) => `<${'abc'[at % 3]}>word ${'other '.repeat(at % 17)}</${'abc'[at % 3]}>`,
  );
  const db = await indexed(`<r>${items.join('')}</r>`);
  const { hits } = await db.search('word', { limit: 1000 });
  const paged = [];
  for (let offset = 0; offset < 300; offset += 70) paged.push(...(await db.search('word', { limit: 70, offset })).hits);
  expect([hits.length, paged]).toEqual([260, hits]);
});

test.each([
  ['databsae', 'database'],
  ['data base roses', 'database roses'],
  ['greenhouse', 'green house'],
  ['roses unicorn', 'roses'],
  ['"keeps a grean house"', '"keeps a green house"'],
  ['"house green"', 'house green'],
  ['speakr otto', 'speaker otto'],
  ['数据库我们', '数据库 我们'],
])('for %s it suggests %s', async (words, expected) => {
  const db = await indexed(PLAY);
  const { total, suggestions } = await db.search(words);
  expect([total, suggestions[0].words]).toEqual([0, expected]);
});

test('a hit that is only the list of all records brings suggestions too', async () => {
  const db = await indexed('<books><book>red fox</book><book>blue hen</book></books>');
  const { hits, suggestions } = await db.search('fox hen');
  expect([hits.map(({ path }) => path), suggestions.map(({ words }) => words).sort()]).toEqual([
    ['/books'],
    ['fox', 'hen'],
  ]);
  expect((await db.search('fox hen', { suggestions: 0 })).suggestions).toEqual([]);
});

test('any string is a search, or meets a limit', async () => {
  const db = await indexed(PLAY);
  const piece = fc.oneof(
    fc.constantFrom('"', '*', ' ', 'be', '“', '\ud800', '\0', '库', 'é'.repeat(60)),
    fc.string({ unit: 'binary' }),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(piece, { maxLength: 8 }), async (pieces) => {
      const { hits, total } = await db.search(pieces.join(''));
      expect(hits.length).toBe(Math.min(total, 10));
    }),
    runs(100),
  );
  expect(await db.search(' "" * ')).toEqual({ hits: [], total: 0, suggestions: [] });
  const many = Array.from({ length: 31 }, (_, at) => `w${at}`).join(' ');
  for (const words of [many, 'a '.repeat(6000), '库'.repeat(300)])
    expect((await failureOf(db.search(words))).code).toBe('LIMIT');
});

test('a wrong call says what to do', async () => {
  const db = await withDocument(PLAY);
  expect((await failureOf(db.search('otto'))).message).toMatch(/fullText: true.*--full-text/);
  await db.setIndexes({ fullText: true });
  const calls = [
    [7],
    ['a', { limit: -1 }],
    ['a', { path: '//a[1]' }],
    ['a', { path: '//@who' }],
    ['a', { scope: 'x' }],
  ];
  for (const call of calls) expect((await failureOf(db.search(...call))).code).toBe('INVALID_ARGUMENT');
  expect((await failureOf(db.search('a', { document: 'none.xml' }))).code).toBe('NOT_FOUND');
});

test('a long search lets other work run, keeps its snapshot, and can be stopped', async () => {
  const db = await indexed(`<r>${'<a>x <b>y</b></a>'.repeat(8000)}</r>`);
  const controller = new AbortController();
  const stopped = failureOf(db.search('"x y"', { signal: controller.signal }));
  const whole = db.search('"x y"');
  await nextTurn();
  controller.abort();
  const late = failureOf(db.search('"x y"', { timeoutMs: 0 }));
  await db.remove('d.xml');
  expect([(await stopped).code, (await late).code, (await whole).total]).toEqual(['ABORTED', 'TIMEOUT', 8000]);
});

const real = findSuite('real');

describe.skipIf(real === undefined)('on real documents, the first hit is the one that a reader would want', () => {
  test.each([
    [
      'tei-emilia-galotti.xml',
      { 'Kunst Brot': /div\[1\]\/div\[2\]\/sp\[2\]\/p$/, 'Orsina Gift': /div\[7\]\/sp\[27\]$/ },
    ],
    ['dblp.xml', { 'codd calculus': /^\/dblp\/article\[5\]$/, 'author ley': /\/author/, zurich: /\/journal$/ }],
    ['jats-pone-0234687.nxml', { 'dairy cattle systems subtropical': /title-group\/article-title$/ }],
  ])('%s', async (name, expected) => {
    const db = await openForTest(':memory:', { fullText: true });
    await db.putFile(name, join(real, name), { dtd: name === 'dblp.xml' });
    for (const [words, path] of Object.entries(expected)) expect((await pathsOf(db, words))[0]).toMatch(path);
  });
});
