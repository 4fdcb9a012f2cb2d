/**
 * Goal: to state which anomalies each isolation level admits under each protocol.
 * Method: two transactions at that level play out the history that shows an anomaly. Neither waits for a lock, so a
 * history either runs to its end, and is judged by what was read, or is stopped by a lock.
 */
import { expect, test } from 'vitest';
import { xml } from '../../api/index.ts';
import { withDocument } from '../support/database.ts';

const PROTOCOLS = ['tadom', 'lockx', 'document'];
const LEVELS = ['serializable', 'repeatable-read', 'read-committed'];

/** `+` where the anomaly can happen. Under each protocol: serializable, repeatable read, read committed. */
const TABLE = `
                                  tadom   lockx   document
  dirty read                      - - -   - - -   - - -
  lost update                     - - +   - - +   - - +
  non-repeatable read             - - +   - - +   - - +
  phantom by child list           - + +   + + +   - - +
  phantom by sibling navigation   - + +   + + +   - - +
  phantom by absent attribute     - + +   + + +   - - +
  write skew                      - - +   - - +   - - +
  write skew on what is absent    - + +   + + +   - - +`;

const DOCUMENT = '<r><x>1</x><y>1</y></r>';
const [ROOT, X, Y] = ['1.3', '1.3.3', '1.3.5'];

const call = async (transaction, nodeId, method, ...values) =>
  (await transaction.node('d.xml', nodeId))[method](...values);

/** Whether what `look` gives changes when the other transaction commits `change`. */
const changesUnderReader = (look, change) => async (reader, writer) => {
  const before = await look(reader);
  await change(writer);
  await writer.commit();
  return (await look(reader)) !== before;
};

/** Whether both find their condition true and commit, though either's change would make the other's false. */
const bothAct = (holds, firstActs, secondActs) => async (first, second) => {
  const held = [await holds(first), await holds(second)];
  await firstActs(first);
  await first.commit();
  await secondActs(second);
  await second.commit();
  return held.every(Boolean);
};

const HISTORIES = {
  async 'dirty read'(reader, writer) {
    await call(writer, X, 'setValue', '2');
    return (await call(reader, X, 'getValue')) === '2';
  },
  async 'lost update'(first, second, db) {
    const values = [await call(first, X, 'getValue'), await call(second, X, 'getValue')];
    for (const [index, transaction] of [first, second].entries()) {
      await call(transaction, X, 'setValue', String(Number(values[index]) + 1));
      await transaction.commit();
    }
    return !(await db.get('d.xml')).includes('<x>3</x>');
  },
  'non-repeatable read': changesUnderReader(
    (reader) => call(reader, X, 'getValue'),
    (writer) => call(writer, X, 'setValue', '2'),
  ),
  'phantom by child list': changesUnderReader(
    async (reader) => (await call(reader, ROOT, 'getChildNodes')).length,
    (writer) => call(writer, ROOT, 'append', xml`<z/>`, { anyOrder: true }),
  ),
  'phantom by sibling navigation': changesUnderReader(
    async (reader) => (await call(reader, X, 'getNextSibling')).nodeId,
    (writer) => call(writer, Y, 'before', xml`<z/>`),
  ),
  'phantom by absent attribute': changesUnderReader(
    (reader) => call(reader, X, 'getAttribute', 'new'),
    (writer) => call(writer, X, 'setAttribute', 'new', '1'),
  ),
  'write skew': bothAct(
    async (each) => (await call(each, X, 'getValue')) === '1' && (await call(each, Y, 'getValue')) === '1',
    (first) => call(first, X, 'setValue', '0'),
    (second) => call(second, Y, 'setValue', '0'),
  ),
  'write skew on what is absent': bothAct(
    async (each) => (await call(each, ROOT, 'getChildNodes')).length === 2,
    (first) => call(first, ROOT, 'prepend', xml`<z/>`),
    (second) => call(second, ROOT, 'append', xml`<z/>`),
  ),
};

async function happens(history, locking, isolation) {
  const db = await withDocument(DOCUMENT, { locking });
  const options = { isolation, lockTimeoutMs: 0 };
  await using first = db.begin(options);
  await using second = db.begin(options);
  try {
    return await history(first, second, db);
  } catch (error) {
    if (error.code !== 'LOCK_TIMEOUT') throw error;
    return false;
  }
}

const rows = TABLE.split('\n')
  .slice(2)
  .map((line) => line.trim().split(/\s{2,}/));

test('the table has a row for each history', () => {
  expect(rows.map(([anomaly]) => anomaly)).toEqual(Object.keys(HISTORIES));
});

test.each(rows)('%s', async (anomaly, ...expected) => {
  const found = [];
  for (const locking of PROTOCOLS) {
    const cells = [];
    for (const isolation of LEVELS) cells.push((await happens(HISTORIES[anomaly], locking, isolation)) ? '+' : '-');
    found.push(cells.join(' '));
  }
  expect(found).toEqual(expected);
});
