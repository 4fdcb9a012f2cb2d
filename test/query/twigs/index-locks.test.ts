import { expect, test } from 'vitest';
import { xml } from '../../../api/index.ts';
import { BACKLOG_MAX, CLAIMS_MAX } from '../../../nodes/index-locks.ts';
import { failureOf, withDocument } from '../../support/database.ts';

const account = (id) => `<account id="${id}"><owner>${id}'s</owner><balance>100</balance></account>`;
const BANK = `<bank><branch name="n">${['a', 'b', 'c'].map(account).join('')}</branch><log/></bank>`;
const IN_BANK = { document: 'd.xml' };
const AT_ONCE = { lockTimeoutMs: 0 };
const byId = (id) => ({ ...IN_BANK, variables: { id } });

/** Whether an update can go through beside a transaction that has run `query`. */
async function admits(query, update, source = BANK) {
  const db = await withDocument(source);
  const reader = db.begin();
  await reader.query(query, IN_BANK);
  const failure = await db.update(update, { ...IN_BANK, ...AT_ONCE }).then(
    () => undefined,
    (error) => error,
  );
  expect([undefined, 'LOCK_TIMEOUT']).toContain(failure?.code);
  return failure === undefined;
}

test.each([
  'replace value of node //account[@id = $id]/balance with //account[@id = $id]/balance + 1',
  'for $a in /bank/branch/account where $a/@id = $id return replace value of node $a/balance with $a/balance + 1',
  'let $b := /bank/branch[@name = "n"]/account[@id eq $id]/balance return replace value of node $b with $b + 1',
  'for $b in collection()//account[owner = $id || "\'s"]/balance return replace value of node $b with $b + 1',
])('transactions that find different accounts and change them never wait: %s', async (update) => {
  const db = await withDocument(BANK);
  const transactions = [db.begin(AT_ONCE), db.begin(AT_ONCE), db.begin(AT_ONCE)];
  await transactions[0].update(update, byId('a'));
  await transactions[1].update(update, byId('c'));
  await transactions[2].update(`insert node ${account('d')} into /bank/branch`, IN_BANK);
  for (const transaction of transactions) await transaction.commit();
  expect(await db.query('//balance/number()', IN_BANK)).toEqual([101, 100, 101, 100]);
  expect((await db.stats()).locks.waits).toBe(0);
});

test('updates of one account take turns, and none is lost or runs twice', async () => {
  const db = await withDocument(BANK);
  const update = 'for $a in //account[@id = $id] return replace value of node $a/balance with $a/balance + 1';
  await Promise.all(Array.from({ length: 30 }, () => db.update(update, byId('b'))));
  expect(await db.query('//balance/number()', IN_BANK)).toEqual([100, 130, 100]);
  expect((await db.stats()).locks.deadlocks).toBe(0);
});

test.each([
  ['//account[@id = "z"]', `insert node ${account('z')} into /bank/branch`, false],
  ['//account[@id = "z"]', `insert node ${account('y')} into /bank/branch`, true],
  ['//account[@id = "z"]', 'replace value of node (//@id)[1] with "z"', false],
  ['//account[@id = "z"]', 'insert node <entry id="z"/> into /bank/log', true],
  ['//account[@id = "z"]', `insert node <new>${account('z')}</new> into /bank/log`, false],
  ['//account[@id = "a"]', 'delete node /bank/branch/account[1]', false],
  ['//account[@id = "a"]', 'delete node /bank/branch/account[2]', true],
  ['//client[@id = "a"]', 'rename node /bank/branch/account[1] as "client"', false],
  ['//account[owner = "z"]', 'replace value of node /bank/branch/account[2]/owner/text() with "z"', false],
  ['//account[owner = "z"]', 'insert node <b/> into /bank/branch/account[2]/owner', false],
  ['//account[balance > 500]', 'replace value of node /bank/branch/account[2]/balance with 501', false],
  ['//account[balance > 500]', 'replace value of node /bank/branch/account[2]/balance with 500', true],
  ['count(//entry)', 'insert node <entry/> into /bank/log', false],
  ['count(//entry)', 'insert node <note/> into /bank/log', true],
  ['collection()//account[@id = "z"]', `put(${account('z')}, "new.xml")`, false],
])('beside %s, "%s" goes through: %s', async (query, update, goesThrough) => {
  expect(await admits(query, update)).toBe(goesThrough);
});

test('an element cannot come to match by losing its only child element, or by a change below it', async () => {
  const source = '<r><name>z<b>x</b></name></r>';
  expect(await admits('//name[. = "z"]', 'delete node /r/name/b', source)).toBe(false);
  expect(await admits('//name[. = "zy"]', 'replace value of node /r/name/b with "y"', source)).toBe(false);
});

test('a search waits for an insert that it would find, and then finds it', async () => {
  const db = await withDocument(BANK);
  const writer = db.begin();
  const [branch] = await writer.query('/bank/branch', IN_BANK);
  await branch.append(xml`<account id="z"/>`);
  const find = (id, options) => db.transaction((tx) => tx.query('count(//account[@id = $id])', byId(id)), options);
  expect(await find('y', AT_ONCE)).toEqual([0]);
  expect((await failureOf(find('z', AT_ONCE))).message).toMatch(
    /the index entries that transaction \d+ reads or changes/,
  );
  const found = find('z');
  await writer.commit();
  expect(await found).toEqual([1]);
});

test('of two transactions that add an id because it is free, one runs again and finds it taken', async () => {
  const db = await withDocument(BANK);
  const add = () =>
    db.transaction(async (tx) => {
      const [isTaken] = await tx.query('exists(//account[@id = "z"])', IN_BANK);
      if (!isTaken) await tx.update('insert node <account id="z"/> into /bank/branch', IN_BANK);
    });
  await Promise.all([add(), add(), add()]);
  expect(await db.query('count(//account[@id = "z"])', IN_BANK)).toEqual([1]);
});

test('a value that a savepoint brings back is no phantom either', async () => {
  const db = await withDocument(BANK);
  const [writer, reader] = [db.begin(AT_ONCE), db.begin(AT_ONCE)];
  const [id] = await writer.query('/bank/branch/account[1]/@id', IN_BANK);
  await id.setValue('z');
  const undone = writer.savepoint(async () => {
    await id.setValue('y');
    expect(await reader.query('//account[@id = "z"]', IN_BANK)).toEqual([]);
    throw new Error('undo');
  });
  expect((await failureOf(undone)).message).toBe('undo');
  expect((await failureOf(writer.commit())).code).toBe('LOCK_TIMEOUT');
  expect(await reader.query('//account[@id = "z"]', IN_BANK)).toEqual([]);
});

test('past their limits, claims and changes conflict more widely and never less', async () => {
  const many = `for $id in 1 to ${CLAIMS_MAX + 1} return //account[@id = string($id)]`;
  expect(await admits(many, `insert node ${account(CLAIMS_MAX + 1)} into /bank/branch`)).toBe(false);
  const large = `insert node <x>{(1 to ${BACKLOG_MAX}) ! <y/>, ${account('z')}}</x> into /bank/log`;
  expect(await admits('//account[@id = "z"]', large)).toBe(false);
});
