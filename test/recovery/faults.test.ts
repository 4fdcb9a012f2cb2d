/**
 * Goal: a write or sync that fails, or a disk that fills up, gives a clear error and harms nothing.
 * Method: faults.ts, for every I/O of short plans. The runner fails a test that hangs or leaves a rejection unhandled.
 */
import { expect, test } from 'vitest';
import { failureOf } from '../support/database.ts';
import { runs, seed } from '../support/seeds.ts';
import { openTiny } from '../support/tiny.ts';
import { verifyContent, verifySound } from './aftermath.ts';
import { failEverywhere, failReads, faultsOf, fillEverywhere } from './faults.ts';
import { SimulatedDisk } from './simulated-disk.ts';
import { makeSpecimens, SETTINGS } from './specimens.ts';

const SMALL_LOG = { segmentBytes: 512, changeRetentionBytes: 0, checkpointCommits: 4 };

const PLANS = {
  'an import beside older data': { settings: {}, sittings: [[['putSmall', 'putLarge']]] },
  'concurrent commits, checkpoints and log rolls': {
    settings: SMALL_LOG,
    sittings: [
      [
        ['edit', 'snapshot', 'editMany'],
        ['putSmall', 'changeNothing', 'edit'],
      ],
    ],
  },
  'compaction and reopening, under normal durability': {
    settings: { ...SMALL_LOG, durability: 'normal' },
    sittings: [[['putBinary', 'edit']], [['compact'], ['edit']]],
  },
};

test.each(Object.keys(PLANS))('each I/O of %s may fail', async (name) => {
  expect(await failEverywhere({ seed, ...PLANS[name] })).toBeGreaterThan(50);
});

test.each(Object.keys(PLANS))('the disk may fill up anywhere in %s', async (name) => {
  expect(await fillEverywhere({ seed, ...PLANS[name] })).toBeGreaterThan(5);
});

test('a read may fail, in a transaction, in applying a commit or in maintenance', async () => {
  const scripts = [
    ['putLarge', 'snapshot', 'editMany', 'remove'],
    ['putLarge', 'edit', 'compact', 'backup'],
  ];
  expect(await failReads({ seed, settings: {}, sittings: [scripts] }, runs(25).numRuns)).toBeGreaterThan(10);
});

test('each I/O of recovery may fail, and the next opening still finds everything', async () => {
  const { history, unreplayed } = await makeSpecimens(seed);
  const expected = { history, least: history.length - 1, greatest: history.length - 1 };
  const ios = [];
  const sound = SimulatedDisk.holding(unreplayed);
  sound.observe = (io) => void ios.push(io);
  await openTiny(sound, SETTINGS);
  for (const [index, fault] of ios.flatMap((io, at) => faultsOf(io).map((each) => [at, each]))) {
    const disk = SimulatedDisk.holding(unreplayed, index);
    disk.observe = () => (disk.ioCount === index + 1 ? fault : undefined);
    await openTiny(disk, SETTINGS).then(
      ({ db }) => db.close(),
      (error) => expect(error).toMatchObject({ name: 'DeweyError', code: 'IO' }),
    );
    expect(disk.openFiles).toBe(0);
    const { db } = await openTiny(index % 2 ? disk : SimulatedDisk.afterPowerCut(disk.picture(), index), SETTINGS);
    await verifyContent(db, expected);
    await verifySound(db);
    await db.close();
  }
  expect(ios.length).toBeGreaterThan(10);
});

test('a commit in doubt is not retried, and then reads go on and writes are refused', async () => {
  const { db, disk } = await openTiny(new SimulatedDisk());
  await db.put('old', '<old/>');
  disk.observe = ({ kind }) => (kind === 'sync' ? 'fail' : undefined);
  let attempts = 0;
  const failure = await failureOf(db.transaction((transaction) => transaction.put(`new-${++attempts}`, '<new/>')));
  disk.observe = () => undefined;
  const { ioCount } = disk;
  expect([failure.code, attempts]).toEqual(['COMMIT_UNKNOWN', 1]);
  expect(await db.get('old')).toBe('<old/>');
  expect(await failureOf(db.put('later', '<later/>'))).toMatchObject({ code: 'IO' });
  await db.close();
  expect(disk.ioCount).toBe(ioCount);
});

test('an import that fills the disk gives its space back, and smaller writes go on', async () => {
  const { db, disk } = await openTiny(new SimulatedDisk());
  await db.put('old', '<old/>');
  const { usedBytes } = disk;
  disk.capacityBytes = usedBytes + 20_000;
  const large = `<list>${'<item>some text</item>'.repeat(5000)}</list>`;
  expect(await failureOf(db.put('large', large))).toMatchObject({ code: 'IO' });
  expect(disk.usedBytes).toBeLessThan(usedBytes + 10_000);
  await db.put('small', '<small/>');
  expect((await db.list()).map(({ name }) => name)).toEqual(['old', 'small']);
  await db.close();
});
