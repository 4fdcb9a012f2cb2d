/**
 * Goal: failures that need several things to go wrong in one order, which random workloads seldom arrange.
 * Method: each test arranges that order by hand, and tries many seeded power cuts at the end of it.
 */
import { expect, test } from 'vitest';
import { expectSound, failureOf } from '../support/database.ts';
import { openTiny } from '../support/tiny.ts';
import { POWER_CUTS, SimulatedDisk } from './simulated-disk.ts';

/** Opens what each of many power cuts leaves of a picture. */
async function afterPowerCuts(picture, settings, verify) {
  for (let seed = 0; seed < 24; seed++) {
    const { db } = await openTiny(SimulatedDisk.afterPowerCut(picture, seed), settings);
    await verify(db);
    await db.close();
  }
}

async function expectUnbrokenFeed(db) {
  const since = (await db.stats()).log.changesSince;
  const sequences = [];
  for await (const { sequence } of db.changes({ since, follow: false })) sequences.push(sequence);
  expect(sequences).toEqual(Array.from({ length: db.sequence - since }, (_, index) => since + 1 + index));
}

test('under normal durability, a power cut after a checkpoint leaves the change feed whole', async () => {
  const settings = { durability: 'normal' };
  const { db, engine, disk } = await openTiny(new SimulatedDisk(), settings);
  for (const name of ['a', 'b', 'c']) await db.put(name, '<document/>');
  await engine.checkpointer.run();
  await afterPowerCuts(disk.picture(), settings, expectUnbrokenFeed);
});

test('a power cut after the log is trimmed leaves no hole in what the change feed offers', async () => {
  const settings = { segmentBytes: 1, changeRetentionBytes: 0 };
  const { db, engine, disk } = await openTiny(new SimulatedDisk(), settings);
  for (const name of ['a', 'b', 'c', 'd']) await db.put(name, '<document/>');
  await engine.checkpointer.run();
  await afterPowerCuts(disk.picture(), { ...settings, readOnly: true }, expectUnbrokenFeed);
});

test('a kill at the end of creation and a power cut in the first commit leave a folder that opens', async () => {
  const first = new SimulatedDisk();
  const pictures = [];
  first.observe = ({ kind }) => void (kind === 'syncFolder' && pictures.push(first.picture()));
  await openTiny(first);
  const { db, disk } = await openTiny(SimulatedDisk.afterKill(pictures.shift()));
  disk.observe = ({ kind }) => void (kind === 'syncFolder' && pictures.push(disk.picture()));
  await db.put('a', '<document/>');
  await afterPowerCuts(pictures.at(-1), {}, expectSound);
});

test('a commit in doubt that changed no tree, and stayed in the cache alone, is made durable on reopening', async () => {
  const disk = new SimulatedDisk();
  const first = await openTiny(disk);
  await first.db.put('a', '<document/>');
  await first.engine.checkpointer.run();
  disk.observe = ({ kind }) => (kind === 'sync' ? 'fail' : undefined);
  const thereAndBack = (transaction) => Promise.all([transaction.rename('a', 'b'), transaction.rename('b', 'a')]);
  expect(await failureOf(first.db.transaction(thereAndBack))).toMatchObject({ code: 'COMMIT_UNKNOWN' });
  await first.db.close();
  disk.observe = () => undefined;
  await (await openTiny(disk)).db.put('later', '<later/>');
  const { db } = await openTiny(SimulatedDisk.afterPowerCut(disk.picture(), 1, POWER_CUTS.losesAll));
  expect(await db.get('later')).toBe('<later/>');
});
