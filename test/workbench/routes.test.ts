import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { serve } from '../../server/index.ts';
import { WORKBENCH_ROUTES } from '../../server/workbench/index.ts';
import { openForTest, temporaryFolder, withDocument } from '../support/database.ts';

async function served(db, options = {}) {
  const server = await serve(db, { port: 0, ...options });
  onTestFinished(() => server.close());
  const ask = async (path, body, headers = {}) => {
    const response = await fetch(server.url + path, {
      method: body ? 'POST' : 'GET',
      body: JSON.stringify(body),
      headers,
    });
    return response.json();
  };
  const preview = async (query) => {
    const answer = await ask('/workbench/run', { query, document: 'd.xml' });
    return answer.preview ?? answer;
  };
  return { ask, preview };
}

test('a preview says what each item is, as text and as a row', async () => {
  const { preview } = await served(await withDocument('<r a="1">\n<t>x</t><t>y <i>z</i></t>\n</r>'));
  const { items } = await preview(
    `/r/t[1], /r, /r/@a, 1.5, map { 'k': ('v', [2, ()]) }, ['a', <b>c</b>], true#0, namespace p { 'u' }`,
  );
  expect(items.map(({ type, text, cells }) => [type, text, Object.fromEntries(cells)])).toEqual([
    ['element', '<t>x</t>', { t: 'x' }],
    ['element', '<r a="1">\n<t>x</t><t>y <i>z</i></t>\n</r>', { '@a': '1', t: 'x · y z' }],
    ['attribute', 'a="1"', { '@a': '1' }],
    ['xs:decimal', '1.5', { value: '1.5' }],
    ['map', 'map { "k": ("v", [2, ()]) }', { k: 'v, [2, ()]' }],
    ['array', '["a", c]', { 1: 'a', 2: 'c' }],
    ['function', 'fn:true#0', { value: 'fn:true#0' }],
    ['namespace', 'u', { value: 'u' }],
  ]);
  expect(items.map(({ stored }) => stored?.nodeId).slice(0, 4)).toEqual(['1.3.5', '1.3', '1.3.1.3', undefined]);
});

test('a preview is bounded, and reads only the start of a large node', async () => {
  const db = await withDocument(`<r>${'<e>text</e>'.repeat(60_000)}</r>`, { pageBytes: 1024 });
  const { preview } = await served(db);
  const touched = async () => {
    const { hits, misses } = (await db.stats()).cache;
    return hits + misses;
  };
  const before = await touched();
  const [whole] = (await preview('/')).items;
  const forPreview = (await touched()) - before;
  await db.get('d.xml');
  expect(forPreview).toBeLessThan(((await touched()) - before) / 4);
  expect(whole).toMatchObject({ type: 'document', isCut: true, text: expect.stringMatching(/^<r><e>text.{19990}$/) });
  expect(await preview('1 to 700')).toMatchObject({ count: 700, isCounted: true, items: { length: 500 } });
  expect(await preview('1 to 1000000000')).toMatchObject({ count: 1_000_000, isCounted: false });
  expect(JSON.stringify(await preview('(1 to 500) ! doc("d.xml")')).length).toBeLessThan(600_000);
  const deep = await preview('fold-left(1 to 5000, [], function($all, $_) { [$all] })');
  expect(deep.items[0].text).toBe('[[[[[[[[…]]]]]]]]');
  expect(await preview('1 to 700, error()')).toMatchObject({ code: 'FOER0000' });
});

test('a long preview comes from a worker', async () => {
  const db = await openForTest(join(temporaryFolder(), 'db'));
  await db.put('d.xml', '<r/>');
  const { preview } = await served(db);
  const { items } = await preview('/r, count((1 to 1000000)[. mod 2 = 0])');
  expect(items.map(({ text }) => text)).toEqual(['<r/>', '500000']);
  expect((await db.stats()).workers.jobs).toBe(1);
  expect((await db.stats()).snapshots.open).toBe(0);
});

test('a value is set only while the node is as it was shown', async () => {
  const db = await withDocument('<r><a>1</a></r>');
  const { ask } = await served(db);
  const { ref } = await ask('/workbench/node?document=d.xml&id=1.3.3');
  const save = async (shown, value = '2') =>
    (await ask('/workbench/value', { document: 'd.xml', ref, shown, value })).code;
  expect([await save('0'), await save('1', '\0'), await save(1)]).toEqual([
    'PRECONDITION_FAILED',
    'INVALID_ARGUMENT',
    'INVALID_ARGUMENT',
  ]);
  await db.update('insert node <child/> into //a', { document: 'd.xml' });
  expect(await save('1')).toBe('PRECONDITION_FAILED');
  await db.put('d.xml', '<r><a>1</a></r>');
  expect(await save('1')).toBe('STALE_NODE');
  expect(await db.get('d.xml')).toBe('<r><a>1</a></r>');
});

test('wrong parameters are refused with their cause', async () => {
  const { ask } = await served(await withDocument('<r/>'));
  const paths = [
    'children?document=d.xml&id=1&fraction=2',
    'node?document=d.xml&id=x',
    'node?id=1',
    'paths?document=d.xml&collection=c',
  ];
  for (const path of paths) expect((await ask(`/workbench/${path}`)).code).toBe('INVALID_ARGUMENT');
  expect((await ask('/workbench/upload-plan', { name: 'a//b.xml', head: '' })).code).toBe('INVALID_ARGUMENT');
});

test('only the page itself is given without a token, and a change needs one that writes', async () => {
  const readToken = 'a-token-that-only-reads';
  const { ask } = await served(await withDocument('<r/>'), { readToken });
  for (const { method, path } of WORKBENCH_ROUTES.filter(
    (route) => !['/', '/workbench/assets/*'].includes(route.path),
  )) {
    expect([path, (await ask(path, method === 'POST' ? {} : undefined)).status]).toEqual([path, 401]);
  }
  expect((await ask('/workbench/value', {}, { authorization: `Bearer ${readToken}` })).code).toBe('READ_ONLY');
});
