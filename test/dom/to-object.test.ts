import { expect, test } from 'vitest';
import { failureOf, withDocument } from '../support/database.ts';

const SPACED = '<r xmlns="urn:d" xmlns:p="urn:p" p:k="1"><a>1</a><p:a>2</p:a></r>';

test.each([
  [
    'text and attributes',
    '<r k="1"><a>x</a><b/><c n="2">y</c></r>',
    {},
    { '@k': '1', a: 'x', b: '', c: { '@n': '2', '#text': 'y' } },
  ],
  ['the top is always an object', '<r>7</r>', {}, { '#text': '7' }],
  ['repeated children', '<r><a>1</a><b/><a>2</a><a k="3"/></r>', {}, { a: ['1', '2', { '@k': '3' }], b: '' }],
  ['layout is dropped', '<r>\n <a> </a>\n <!--c--><?p?></r>', {}, { a: ' ' }],
  [
    'xml:space keeps it',
    '<r xml:space="preserve"><a> <b/></a></r>',
    {},
    { '@xml:space': 'preserve', a: { b: '', '#text': ' ' } },
  ],
  ['mixed content', '<r>one <b>two</b> <i>3</i>four</r>', {}, { b: 'two', i: '3', '#text': 'one  four' }],
  ['named arrays', '<r><a>1</a><b>2</b></r>', { arrays: ['a', 'c'] }, { a: ['1'], b: '2' }],
  ['all arrays', '<r k="1"><a><b/></a></r>', { arrays: true }, { '@k': '1', a: [{ b: [''] }] }],
  ['names as written', SPACED, {}, { '@p:k': '1', a: '1', 'p:a': '2' }],
  ['local names', SPACED, { names: 'local' }, { '@k': '1', a: ['1', '2'] }],
  ['expanded names', SPACED, { names: 'expanded' }, { '@Q{urn:p}k': '1', 'Q{urn:d}a': '1', 'Q{urn:p}a': '2' }],
])('%s', async (_, source, options, expected) => {
  const db = await withDocument(source);
  expect(await db.read((snapshot) => snapshot.document('d.xml').documentElement.toObject(options))).toStrictEqual(
    expected,
  );
  expect(await db.transaction(async (tx) => (await tx.node('d.xml', '1.3')).toObject(options))).toStrictEqual(expected);
});

test('a document has its root as its one key', async () => {
  const db = await withDocument('<!--c--><r><a>1</a></r>');
  expect(db.snapshot().document('d.xml').toObject({ arrays: true })).toEqual({ r: { a: ['1'] } });
});

test("the names of Object's own members are ordinary keys", async () => {
  const db = await withDocument(
    '<r><__proto__><bad>1</bad></__proto__><__proto__>2</__proto__><constructor><prototype>3</prototype></constructor></r>',
  );
  const { r } = db.snapshot().document('d.xml').toObject();
  expect(JSON.stringify(r)).toBe('{"__proto__":[{"bad":"1"},"2"],"constructor":{"prototype":"3"}}');
  expect(Object.getPrototypeOf(r)).toBe(Object.prototype);
  expect('bad' in {}).toBe(false);
});

test("a handle sees its transaction's changes, and locks the subtree", async () => {
  const db = await withDocument('<r><a>1</a></r>');
  const reader = await db.begin();
  const root = await reader.node('d.xml', '1.3');
  await root.setAttribute('k', 'v');
  expect(await root.toObject()).toEqual({ '@k': 'v', a: '1' });
  const write = db.transaction(async (tx) => (await tx.node('d.xml', '1.3.3')).setValue('2'), { lockTimeoutMs: 10 });
  expect((await failureOf(write)).code).toBe('LOCK_TIMEOUT');
  expect((await failureOf(root.toObject({ array: true }))).message).toContain('Did you mean arrays?');
  expect((await failureOf((await reader.node('d.xml', '1.3.3.3')).toObject())).code).toBe('INVALID_ARGUMENT');
  await reader.rollback();
});
