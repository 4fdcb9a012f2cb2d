import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { failureOf, withDocument } from '../support/database.ts';

const BANK = '<bank><a>1</a><b>2</b></bank>';
const [A, B] = ['1.3.3', '1.3.5'];
const take = (tx, nodeId) => tx.node('d.xml', nodeId, { forUpdate: true });

test('an idle database has only its counts', async () => {
  const db = await withDocument(BANK);
  expect(await db.activity()).toEqual({
    sequence: 1,
    counts: { open: 0, waiting: 0, commits: 1, waits: 0, deadlocks: 0 },
    transactions: [],
    deadlocks: [],
  });
});

test('shows who holds which lock on which node, and who waits for whom', async () => {
  const db = await withDocument(BANK);
  const [holder, waiter] = [db.begin(), db.begin({ isolation: 'repeatable-read' })];
  await take(holder, A);
  const waiting = take(waiter, A);
  await nextTurn();
  const { counts, transactions } = await db.activity();
  const [first, second] = transactions;
  const lock = { mode: 'SU', target: 'node 1.3.3 of "d.xml"', node: { document: 'd.xml', nodeId: A, name: 'a' } };
  expect(counts).toMatchObject({ open: 2, waiting: 1 });
  expect(first).toMatchObject({
    state: 'running',
    isolation: 'serializable',
    wait: null,
    lockCount: first.locks.length,
  });
  expect(first.locks[0]).toEqual(lock);
  expect(first.locks).toContainEqual({ mode: 'ER', target: 'the document name "d.xml"', node: null });
  expect(second).toMatchObject({
    state: 'waiting',
    isolation: 'repeatable-read',
    wait: { ...lock, blockedBy: [first.id] },
  });
  await holder.rollback();
  await waiting;
  expect((await db.activity()).transactions).toMatchObject([{ id: second.id, state: 'running', wait: null }]);
});

test('a request that only queues names the one ahead of it', async () => {
  const db = await withDocument(BANK, { locking: 'document' });
  const [reader, writer, late] = [db.begin(), db.begin(), db.begin()];
  await (await reader.node('d.xml', A)).getValue();
  writer.remove('d.xml').catch(() => {});
  late.node('d.xml', A).catch(() => {});
  await nextTurn();
  const [first, second, third] = (await db.activity()).transactions;
  expect([second.wait.blockedBy, third.wait.blockedBy]).toEqual([[first.id], [second.id]]);
});

test('remembers the last 20 deadlocks, newest first', async () => {
  const db = await withDocument(BANK);
  let message = '';
  for (let round = 0; round < 22; round++) {
    const [older, younger] = [db.begin(), db.begin()];
    await Promise.all([take(older, A), take(younger, B)]);
    const winning = take(older, B);
    ({ message } = await failureOf(take(younger, A)));
    await winning;
    await older.rollback();
  }
  const { counts, deadlocks } = await db.activity();
  const [{ victim, cycle, time }] = deadlocks;
  expect([counts.deadlocks, deadlocks.length]).toEqual([22, 20]);
  expect(message).toContain(`Transaction ${victim} was rolled back`);
  expect(cycle.map(({ transaction, mode, node }) => [transaction, mode, node.name])).toEqual([
    [victim, 'SU', 'a'],
    [victim - 1, 'SU', 'b'],
  ]);
  expect(Math.abs(Date.now() - time)).toBeLessThan(60_000);
});

test('is bounded, and keeps the waits and the contended locks when it must choose', async () => {
  const db = await withDocument(`<r>${'<e/>'.repeat(100)}</r>`);
  for (let count = 0; count < 150; count++) db.begin();
  const [holder, waiter] = [db.begin(), db.begin()];
  for (let division = 3; division <= 201; division += 2) await take(holder, `1.3.${division}`);
  take(waiter, '1.3.201').catch(() => {});
  await nextTurn();
  const { counts, transactions } = await db.activity();
  const [holding, waiting] = transactions.slice(-2);
  expect([counts.open, transactions.length, holding.locks.length]).toEqual([152, 100, 32]);
  expect(holding.lockCount).toBeGreaterThan(100);
  expect(holding.locks[0].node.nodeId).toBe('1.3.201');
  expect(waiting.wait.blockedBy).toEqual([holding.id]);
});
