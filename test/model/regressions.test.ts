/**
 * Goal: corners of the node manager that random calls reach seldom or never stay right.
 * Method: the smallest case of each, written out.
 */
import { expect, onTestFinished, test } from 'vitest';
import { xml } from '../../api/index.ts';
import { limits } from '../../base/limits.ts';
import { expectSound, failureOf, withDocument } from '../support/database.ts';
import { openTiny } from '../support/tiny.ts';

const NO_WAIT = { lockTimeoutMs: 0 };
const rootOf = (transaction, name = 'd.xml') => transaction.node(name, '1.3');
const codeOf = (promise) =>
  promise.then(
    () => 'done',
    (error) => error.code,
  );

test.each(['tadom', 'lockx', 'document'])(
  'under %s, removing an attribute waits for one being added',
  async (locking) => {
    const db = await withDocument('<r/>', { locking });
    await (await rootOf(db.begin())).setAttribute('a', '1');
    const remover = db.begin({ ...NO_WAIT, isolation: 'read-committed' });
    expect((await failureOf((await rootOf(remover)).removeAttribute('a'))).code).toBe('LOCK_TIMEOUT');
  },
);

test("a copy of another transaction's document gains no text between its nodes", async () => {
  const db = await withDocument('<r/>');
  await db.put('source.xml', '<!--c--><s/><?p?>');
  const source = await db.begin().document('source.xml');
  await db.transaction(async (transaction) => (await rootOf(transaction)).append(source));
  expect(await db.get('d.xml')).toBe('<r><!--c--><s/><?p?></r>');
});

test("a copy of another transaction's document does not get back a default attribute", async () => {
  const db = await withDocument('<r/>');
  await db.put('source.xml', '<!DOCTYPE s [<!ATTLIST s a CDATA "default">]><s/>');
  const other = db.begin();
  await (await rootOf(other, 'source.xml')).removeAttribute('a');
  const source = await other.document('source.xml');
  await db.transaction(async (transaction) => (await rootOf(transaction)).append(source));
  expect(await db.get('d.xml')).toBe('<r><s/></r>');
});

test("another library's element is refused if it has an attribute twice", async () => {
  const db = await withDocument('<r/>');
  const attribute = { nodeType: 2, nodeName: 'a', nodeValue: '1' };
  const attributes = { length: 2, item: () => attribute };
  const element = { nodeType: 1, nodeName: 'e', attributes, parentNode: null, firstChild: null, nextSibling: null };
  const appending = db.transaction(async (transaction) => (await rootOf(transaction)).append(element));
  expect(await codeOf(appending)).toBe('INVALID_ARGUMENT');
  await expectSound(db);
});

test.each([
  ['setting', (comment) => comment.setValue('a\u0080b')],
  ['inserting', (comment) => comment.after(xml.parse('<?target a\u0080b?>'))],
])('%s a character that XML 1.1 restricts leaves a document that can be read again', async (_, change) => {
  const db = await withDocument('<?xml version="1.1"?><r><!--x--></r>');
  const changing = db.transaction(async (transaction) => change(await transaction.node('d.xml', '1.3.3')));
  expect(['done', 'INVALID_ARGUMENT']).toContain(await codeOf(changing));
  expect(await codeOf(db.put('again.xml', await db.get('d.xml')))).toBe('done');
});

test('two transactions cannot pass the limit on attributes together', async () => {
  const attributes = Array.from({ length: limits.attributesPerElement - 1 }, (_, index) => ` a${index}=""`);
  const db = await withDocument(`<r${attributes.join('')}/>`);
  await (await rootOf(db.begin())).setAttribute('first', '');
  const adding = (await rootOf(db.begin(NO_WAIT))).setAttribute('second', '');
  expect(['LIMIT', 'LOCK_TIMEOUT']).toContain(await codeOf(adding));
});

test('a walk goes on in the right place after its node is removed and the siblings are relabelled', async () => {
  const { db } = await openTiny(undefined, { stepBytesMax: 2 });
  onTestFinished(() => db.close());
  await db.put('d.xml', '<r><a/><z/></r>');
  const transaction = db.begin();
  const first = await (await transaction.node('d.xml', '1.3.3')).after(xml`<b/><c/><d/><e/>`);
  const [idBefore, visited] = [first.nodeId, []];
  for await (const node of (await rootOf(transaction)).getFragmentNodes()) {
    visited.push(await node.getName());
    if (visited.at(-1) !== 'd') continue;
    await node.remove();
    await first.after(xml`<behind/>`);
  }
  expect(first.nodeId).not.toBe(idBefore);
  expect(visited).toEqual(['r', 'a', 'b', 'c', 'd', 'e', 'z']);
});
