import { expect, test } from 'vitest';
import { browseFolder, DocumentBrowser } from '../../api/browse.ts';
import { failureOf, openForTest, withDocument } from '../support/database.ts';

const children = (db, parent, place = {}) =>
  db.browse((trees) => new DocumentBrowser(trees, 'd.xml').children(parent, place));
const details = (db, nodeId) => db.browse((trees) => new DocumentBrowser(trees, 'd.xml').details(nodeId));
const numbers = ({ nodes }) => nodes.map((node) => Number(node.value));
const range = (from, count) => Array.from({ length: count }, (_, index) => from + index);
const list = (count) =>
  `<r>${range(0, count)
    .map((index) => `\n  <e>${index}</e>`)
    .join('')}\n</r>`;

test('a collection comes in pages, with its folders counted and not entered', async () => {
  const db = await openForTest();
  const flat = range(1000, 250).map((number) => `c/${number}.xml`);
  await db.transaction(async (tx) => {
    for (const name of [...flat, 'c/a/1.xml', 'c/a/b/2.xml', 'c/a0', 'c/é/3.xml', 'd.xml'])
      await tx.put(name, '<r a=""/>');
    await tx.putBinary('c/a.bin', 'x');
  });
  const first = await db.browse((trees) => browseFolder(trees, 'c/'));
  const second = await db.browse((trees) => browseFolder(trees, 'c/', first.next));
  expect([first.total, first.entries.length, second.next]).toEqual([255, 200, null]);
  expect([...first.entries, ...second.entries]).toEqual([
    ...flat.map((name) => ({ name, kind: 'xml', size: 3 })),
    { name: 'c/a.bin', kind: 'binary', size: 0 },
    { name: 'c/a/', kind: 'folder', size: 2 },
    { name: 'c/a0', kind: 'xml', size: 3 },
    { name: 'c/é/', kind: 'folder', size: 1 },
  ]);
});

test('pages of children lead through all of them in both directions, without the indentation', async () => {
  const db = await withDocument(list(250));
  let page = await children(db, '1.3');
  const forward = numbers(page);
  expect(page.before).toBe(0);
  while (page.after > 0) {
    page = await children(db, '1.3', { after: page.nodes.at(-1).nodeId });
    forward.push(...numbers(page));
  }
  const backward = numbers(page);
  while (page.before > 0) {
    page = await children(db, '1.3', { before: page.nodes[0].nodeId });
    backward.unshift(...numbers(page));
  }
  expect(forward).toEqual(range(0, 250));
  expect(backward).toEqual(forward);
});

test('a page in the middle of many siblings is found without reading them', async () => {
  const db = await withDocument(list(30_000), { pageBytes: 1024 });
  const touched = async () => {
    const { hits, misses } = (await db.stats()).cache;
    return hits + misses;
  };
  const before = await touched();
  const page = await children(db, '1.3', { fraction: 0.5 });
  expect((await touched()) - before).toBeLessThan((await db.stats()).file.usedPages / 4);
  expect(numbers(page)).toContain(15_000);
  // Each element comes with its text, and with indentation between it and the next.
  expect(page.before + (3 * page.nodes.length - 1) + page.after).toBe(90_001);
  expect(numbers(await children(db, '1.3', { fraction: 1 })).at(-1)).toBe(29_999);
  const around = await children(db, '1.3', { around: `${page.nodes[50].nodeId}.3` });
  expect(numbers(around)).toEqual(range(numbers(page)[45], 100));
});

test('describes each kind of node', async () => {
  const db = await withDocument('<p:r xmlns:p="urn:p" a="1"><!--c--><?t d?>x<e/><f><g/></f></p:r>');
  const { nodes } = await children(db, '1.3');
  expect(nodes.map(({ kind, name, value, size }) => [kind, name, value, size])).toEqual([
    ['comment', null, 'c', 0],
    ['processing-instruction', 't', 'd', 0],
    ['text', null, 'x', 0],
    ['element', 'e', '', 0],
    ['element', 'f', null, 1],
  ]);
  const root = await details(db, '1.3');
  expect(root).toMatchObject({ name: 'p:r', namespace: 'urn:p', xml: await db.get('d.xml'), attributeCount: 1 });
  expect(await details(db, root.attributes[0].ref)).toMatchObject({
    name: 'a',
    value: '1',
    ancestors: [
      { nodeId: '1', name: null },
      { nodeId: '1.3', name: 'p:r' },
    ],
  });
});

test('cuts long values and long lists of attributes, and says so', async () => {
  const attributes = range(0, 20)
    .map((index) => ` a${index}=""`)
    .join('');
  const db = await withDocument(`<r${attributes}>${'語'.repeat(200_000)}</r>`);
  const [row] = (await children(db, '1')).nodes;
  expect(row).toMatchObject({ value: '語'.repeat(200), isCut: true, attributeCount: 20 });
  expect(row.attributes).toHaveLength(8);
  expect(await details(db, '1.3')).toMatchObject({ value: '語'.repeat(100_000), isCut: true, xml: null });
});

test('a node that has gone is not found, and a stranger is no place for a page', async () => {
  const db = await withDocument('<r><a/></r>');
  const { ref } = await details(db, '1.3.3');
  await db.put('d.xml', '<r><b/></r>');
  expect((await failureOf(details(db, ref))).code).toBe('NOT_FOUND');
  expect((await failureOf(children(db, '1.3.9'))).code).toBe('NOT_FOUND');
  expect((await failureOf(children(db, '1.3', { after: '1.5' }))).code).toBe('INVALID_ARGUMENT');
});
