/**
 * Goal: the log is durable when it says so, keeps what is still needed, and can be read from any commit.
 * Method: each test appends across one boundary, and replays what a power cut that loses all it may has left.
 */
import { describe, expect, test } from 'vitest';
import { HEADER_BYTES } from '../../wal/batch.ts';
import { LogCursor } from '../../wal/log-cursor.ts';
import { listSegments } from '../../wal/segment.ts';
import { POWER_CUTS, SimulatedDisk } from '../recovery/simulated-disk.ts';
import { failureOf } from '../support/database.ts';
import { batch, diskWith, numbersOf, openLog, range, recordsOf, replay } from './helpers.ts';

const afterPowerCut = (disk) => SimulatedDisk.afterPowerCut(disk.picture(), 1, POWER_CUTS.losesAll);
const durableCommits = (disk) => replay(afterPowerCut(disk)).commits;
const firstsOf = (disk) => listSegments(disk).map(({ first }) => first);

describe('appending', () => {
  test('under full durability a batch is durable when its append resolves, after one sync', async () => {
    const { log, disk } = await openLog();
    await log.append(1, recordsOf(1, 3));
    expect([durableCommits(disk), log.syncs]).toEqual([[1, 2, 3], 1]);
  });

  test('under normal durability a batch survives a kill, and a power cut only once it is synced', async () => {
    const { log, disk } = await openLog(undefined, { durability: 'normal' });
    await log.append(1, recordsOf(1));
    expect([replay(SimulatedDisk.afterKill(disk.picture())).commits, durableCommits(disk)]).toEqual([[1], []]);
    await log.syncThrough(1);
    expect(durableCommits(disk)).toEqual([1]);
  });

  test('a batch that is appended during a sync is not counted as synced', async () => {
    const { log, disk } = await openLog(undefined, { durability: 'normal' });
    await log.append(1, recordsOf(1));
    const syncing = log.syncThrough(1);
    await Promise.resolve();
    await log.append(2, recordsOf(2));
    await syncing;
    await log.syncThrough(2);
    expect(durableCommits(disk)).toEqual([1, 2]);
  });

  test('after a sync has failed, no later one succeeds', async () => {
    const { log, disk } = await openLog(undefined, { durability: 'normal' });
    await log.append(1, recordsOf(1));
    disk.observe = () => 'fail';
    await failureOf(log.syncThrough(1));
    disk.observe = () => undefined;
    expect(await failureOf(log.finish())).toMatchObject({ code: 'IO' });
  });

  test.each([
    ['one byte short of', 1, [1]],
    ['exactly at', 0, [1, 2]],
    ['one byte past', -1, [1, 2]],
  ])('a batch that ends %s the size of a segment', async (_, slack, firsts) => {
    const { log, disk } = await openLog(undefined, { segmentBytes: batch(1).length + slack });
    await log.append(1, recordsOf(1));
    expect([firstsOf(afterPowerCut(disk)), durableCommits(disk)]).toEqual([firsts, [1]]);
  });

  test('under normal durability a full segment is synced before the next is begun', async () => {
    const { log, disk } = await openLog(undefined, { durability: 'normal', segmentBytes: batch(1).length + 1 });
    for (const sequence of range(1, 3)) await log.append(sequence, recordsOf(sequence));
    expect(durableCommits(disk)).toEqual([1, 2]);
  });

  test('finishing takes away the zeros ahead', async () => {
    const { log, disk } = await openLog();
    await log.append(1, recordsOf(1));
    expect(disk.usedBytes).toBeGreaterThan(batch(1).length);
    await log.finish();
    expect(disk.usedBytes).toBe(batch(1).length);
  });
});

describe('resuming', () => {
  test('a stray batch beyond a lost one does not come back when the gap is filled', async () => {
    const stray = [batch(1), Buffer.alloc(batch(2).length), batch(3, 3, { synced: 1 })];
    const { log, disk } = await openLog(diskWith({ 1: stray }), { durability: 'normal' });
    await log.append(2, recordsOf(2));
    for (let seed = 0; seed < 20; seed++) {
      expect(replay(SimulatedDisk.afterPowerCut(disk.picture(), seed)).commits).not.toContain(3);
    }
  });

  test('what a killed process left in the cache becomes durable', async () => {
    const killed = await openLog(undefined, { durability: 'normal' });
    await killed.log.append(1, recordsOf(1));
    const { disk } = await openLog(SimulatedDisk.afterKill(killed.disk.picture()));
    expect(durableCommits(disk)).toEqual([1]);
  });
});

describe('trimming', () => {
  const threeSegments = () => openLog(diskWith({ 1: [batch(1, 2)], 3: [batch(3, 4)], 5: [batch(5)] }));

  test.each([
    [1, [1, 3, 5]],
    [2, [3, 5]],
    [3, [3, 5]],
    [5, [5]],
  ])('through commit %i leaves the segments %j', async (sequence, firsts) => {
    const { log, disk } = await threeSegments();
    await log.trim(sequence, 0);
    expect(firstsOf(afterPowerCut(disk))).toEqual(firsts);
  });

  test('stops as soon as the rest fits', async () => {
    const { log, disk } = await threeSegments();
    await log.trim(5, log.bytes - batch(1, 2).length);
    expect(firstsOf(disk)).toEqual([3, 5]);
  });
});

describe('a cursor', () => {
  test('reads from any commit to any other, within batches and across segments', async () => {
    const { log } = await openLog(diskWith({ 1: [batch(1, 3), batch(4)], 5: [batch(5, 6)] }));
    for (const first of range(1, 6)) {
      for (const last of range(first, 6)) {
        const cursor = new LogCursor(log, first);
        expect(numbersOf([...cursor.read(last), ...cursor.read(last)])).toEqual(range(first, last));
      }
    }
  });

  test('goes on in the middle of a batch', async () => {
    const cursor = new LogCursor((await openLog(diskWith({ 1: [batch(1, 3)] }))).log, 1);
    expect([cursor.read(1), cursor.read(3)].map(numbersOf)).toEqual([[1], [2, 3]]);
  });

  test('finds nothing before the first segment', async () => {
    const { log } = await openLog(diskWith({ 1: [batch(1)], 2: [batch(2)] }));
    await log.trim(1, 0);
    expect(new LogCursor(log, 1).read(2)).toEqual([]);
  });

  test('gives the commits before a damaged one, and then CORRUPT', async () => {
    const { log, disk } = await openLog(diskWith({ 1: [batch(1), batch(2)] }));
    disk.open(log.segments[0].name, 'write').write(Buffer.of(0xff), batch(1).length + HEADER_BYTES + 5);
    const cursor = new LogCursor(log, 1);
    expect(numbersOf(cursor.read(2))).toEqual([1]);
    expect(await failureOf(() => cursor.read(2))).toMatchObject({ code: 'CORRUPT' });
  });
});
