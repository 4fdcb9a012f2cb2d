/** An update of many nodes pauses for the event loop, and is all or nothing to everyone who looks meanwhile. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { expectSound, failureOf } from '../../support/database.ts';
import { openTiny } from '../../support/tiny.ts';

const document = 'd.xml';
const COUNT = 600;
const BEFORE = `<r>${'<e><v>0</v><old/></e>'.repeat(COUNT)}</r>`;
const AFTER = `<r>${'<f><v>1</v></f><new/>'.repeat(COUNT)}</r>`;
const UPDATE = `for $e in /r/e return (
  rename node $e as "f", replace value of node $e/v with 1, delete node $e/old, insert node <new/> after $e)`;

async function database() {
  const { db } = await openTiny();
  onTestFinished(() => db.close());
  await db.put(document, BEFORE);
  return db;
}

test('readers get turns, and see all of it or none', async () => {
  const db = await database();
  let isDone = false;
  const updating = db.update(UPDATE, { document }).finally(() => {
    isDone = true;
  });
  const seen = [];
  while (!isDone) {
    using snapshot = db.snapshot();
    const { firstChild, lastChild } = snapshot.document(document).documentElement;
    seen.push(`${firstChild.nodeName} ${lastChild.nodeName}`);
    await nextTurn();
  }
  await updating;
  expect(seen.length).toBeGreaterThan(20);
  expect(seen.filter((ends) => ends !== 'e e' && ends !== 'f new')).toEqual([]);
  expect(await db.get(document)).toBe(AFTER);
  await expectSound(db);
});

test('a failure in its last step undoes it, and keeps what the transaction did before', async () => {
  const db = await database();
  await db.transaction(async (tx) => {
    await tx.update('insert node attribute kept {} into /r', { document });
    const failure = await failureOf(tx.update(`${UPDATE}, insert node <second/> before /r`, { document }));
    expect(failure.code).toBe('XUDY0021');
  });
  expect(await db.get(document)).toBe(BEFORE.replace('<r>', '<r kept="">'));
  await expectSound(db);
});

test('an abort between two slices leaves nothing, and no lock', async () => {
  const db = await database();
  const controller = new AbortController();
  const failing = failureOf(db.update(UPDATE, { document, signal: controller.signal }));
  for (let turn = 0; turn < 10; turn++) await nextTurn();
  controller.abort();
  expect([(await failing).code, await db.get(document)]).toEqual(['ABORTED', BEFORE]);
  await db.update(UPDATE, { document, lockTimeoutMs: 0 });
  expect(await db.get(document)).toBe(AFTER);
});
