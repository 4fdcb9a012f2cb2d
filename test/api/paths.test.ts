import fc from 'fast-check';
import { expect, test } from 'vitest';
import { open, xml } from '../../api/index.ts';
import { failureOf, openForTest, withDocument } from '../support/database.ts';

const counts = ({ paths }) => Object.fromEntries(paths.map(({ path, count }) => [path, count]));

test('lists each path before those below it, attributes first', async () => {
  const db = await withDocument('<shop><item><name/><tag/><tag/></item><item id="2"><name/></item><log/></shop>');
  expect(await db.paths()).toEqual({
    omitted: 0,
    paths: [
      { path: '/shop', depth: 1, kind: 'element', name: 'shop', count: 1, omitted: 0 },
      { path: '/shop/item', depth: 2, kind: 'element', name: 'item', count: 2, omitted: 0 },
      { path: '/shop/item/@id', depth: 3, kind: 'attribute', name: 'id', count: 1, omitted: 0 },
      { path: '/shop/item/name', depth: 3, kind: 'element', name: 'name', count: 2, omitted: 0 },
      { path: '/shop/item/tag', depth: 3, kind: 'element', name: 'tag', count: 2, omitted: 0 },
      { path: '/shop/log', depth: 2, kind: 'element', name: 'log', count: 1, omitted: 0 },
    ],
  });
});

test('a path is a query for its nodes, whatever their prefixes and namespaces', async () => {
  const db = await withDocument(
    '<r xmlns:p="a/{b}&amp;" xmlns:q="a/{b}&amp;"><p:x q:y=""><z/></p:x><q:x><z/></q:x><x/></r>',
  );
  const { paths } = await db.paths();
  expect(paths.map(({ name, count }) => `${name} ${count}`)).toEqual(['r 1', 'p:x 2', 'q:y 1', 'z 2', 'x 1']);
  for (const { path, count } of paths) expect(await db.query(`count(${path})`, { document: 'd.xml' })).toEqual([count]);
  expect((await db.paths({ under: paths[1].path })).paths).toEqual(paths.slice(2, 4));
});

test('counts in a document or a collection are those of a query', async () => {
  const { element } = fc.letrec((tie) => ({
    element: fc
      .tuple(
        fc.constantFrom('a', 'b'),
        fc.boolean(),
        fc.oneof({ maxDepth: 3 }, fc.constant([]), fc.array(tie('element'), { maxLength: 3 })),
      )
      .map(([name, hasId, children]) => `<${name}${hasId ? ' id=""' : ''}>${children.join('')}</${name}>`),
  }));
  const documents = fc.array(fc.tuple(fc.constantFrom('x/', 'x/y/', 'xy/', ''), element), {
    minLength: 1,
    maxLength: 12,
  });
  const property = fc.asyncProperty(documents, async (stored) => {
    const db = await open(':memory:');
    const names = stored.map(([folder], index) => `${folder}${index % 9}.xml`);
    for (const [index, [, source]] of stored.entries()) await db.put(names[index], source);
    const expected = async (prefix) => {
      const found = {};
      for (const { name } of await db.list(prefix)) {
        const query = `(//* | //@*) ! string-join(ancestor-or-self::node()[name()] ! ('/' || name()))`;
        for (const path of await db.query(query, { document: name })) {
          const key = path.replace('/id', '/@id');
          found[key] = (found[key] ?? 0) + 1;
        }
      }
      return found;
    };
    expect(counts(await db.paths())).toEqual(await expected(''));
    expect(counts(await db.paths({ collection: 'x' }))).toEqual(await expected('x/'));
    expect(counts(await db.paths({ collection: 'x/y/' }))).toEqual(await expected('x/y/'));
    expect(counts(await db.paths({ document: names[0] }))).toEqual(await expected(names[0]));
    await db.close();
  });
  await fc.assert(property, { seed: 8, numRuns: 25 });
});

test('leaves out paths that are uncommitted or have no nodes any more', async () => {
  const db = await withDocument('<r><gone/></r>');
  await db.update('delete node //gone', { document: 'd.xml' });
  await db.transaction(async (tx) => {
    await (await tx.node('d.xml', '1.3')).append(xml`<coming/>`);
    expect(counts(await db.paths())).toEqual({ '/r': 1 });
  });
  expect(counts(await db.paths())).toEqual({ '/r': 1, '/r/coming': 1 });
});

test('a limit keeps the shallowest and commonest, and says where the rest are', async () => {
  const wide = Array.from({ length: 3000 }, (_, index) => `<n${index}/>`).join('');
  const db = await withDocument(`<r>${wide}<often><deep/></often><often/></r>`);
  const { paths } = await db.paths({ limit: 2 });
  expect(paths.map(({ path, omitted }) => [path, omitted])).toEqual([
    ['/r', 3000],
    ['/r/often', 1],
  ]);
  expect(counts(await db.paths({ under: '/r/often' }))).toEqual({ '/r/often/deep': 1 });
  expect(await db.paths({ under: '/r', limit: 1 })).toMatchObject({ omitted: 3000 });
  expect(await db.paths({ under: '/r/ofte' })).toEqual({ paths: [], omitted: 0 });
  expect((await db.paths()).paths).toHaveLength(1000);
});

test('refuses what it cannot summarize', async () => {
  const db = await openForTest();
  await db.putBinary('b.bin', 'x');
  const codeOf = async (options) => (await failureOf(db.paths(options))).code;
  expect(await codeOf({ document: 'none.xml' })).toBe('NOT_FOUND');
  expect(await codeOf({ document: 'b.bin' })).toBe('INVALID_ARGUMENT');
  expect(await codeOf({ document: 'b.bin', collection: 'x' })).toBe('INVALID_ARGUMENT');
  expect(await codeOf({ limit: 0 })).toBe('INVALID_ARGUMENT');
  expect(await codeOf({ signal: AbortSignal.abort() })).toBe('ABORTED');
  expect((await db.stats()).snapshots.open).toBe(0);
});
