/**
 * Goal: the simulated disk is as careless as disk/disk.ts allows, and no more.
 * Method: a few I/Os, then many seeded crashes, whose outcomes are collected and compared with those that are allowed.
 */
import { expect, test } from 'vitest';
import { failureOf } from '../support/database.ts';
import { POWER_CUTS, SimulatedDisk } from './simulated-disk.ts';

function diskWith(text) {
  const disk = SimulatedDisk.holding([['file', Buffer.from(text)]]);
  return { disk, file: disk.open('file', 'write') };
}

const textOf = (disk) => disk.files().get('file').toString('latin1');

function outcomes(disk, describe = textOf, odds = undefined) {
  const crashed = Array.from({ length: 300 }, (_, seed) => SimulatedDisk.afterPowerCut(disk.picture(), seed, odds));
  return [...new Set(crashed.map(describe))].sort();
}

test('unsynced writes and truncations are lost and reordered', () => {
  const { disk, file } = diskWith('....');
  file.truncate(2);
  file.write(Buffer.from('ab'), 2);
  file.write(Buffer.from('c'), 3);
  expect(outcomes(disk, textOf, POWER_CUTS.losesSome)).toEqual(['..', '..\0c', '....', '...c', '..ab', '..ac']);
});

test('a torn write harms its own range and nothing else', () => {
  const { disk, file } = diskWith('<....>');
  file.write(Buffer.from('abcd'), 1);
  const seen = outcomes(disk);
  expect(seen).toEqual(expect.arrayContaining(['<....>', '<ab..>', '<..cd>', '<abcd>']));
  expect(seen.some((text) => /[^<>a-d.\0]/.test(text))).toBe(true);
  for (const text of seen) expect(text).toMatch(/^<.{4}>$/s);
});

test('a sync covers only what was written before it was called', async () => {
  const { disk, file } = diskWith('..');
  file.write(Buffer.from('a'), 0);
  const syncing = file.sync();
  file.write(Buffer.from('b'), 1);
  await syncing;
  expect(outcomes(disk, textOf, POWER_CUTS.losesSome)).toEqual(['a.', 'ab']);
});

test('names are lost one by one until the folder is synced', async () => {
  const { disk } = diskWith('');
  const names = (crashed) => crashed.list().sort().join();
  disk.open('new', 'create');
  disk.rename('file', 'moved');
  expect(outcomes(disk, names)).toEqual(['file', 'file,new', 'moved', 'moved,new']);
  await disk.syncFolder();
  disk.remove('new');
  expect(outcomes(disk, names)).toEqual(['moved', 'moved,new']);
});

test('a kill keeps the cache and frees the lock, and a later power cut can still lose the cache', () => {
  const { disk, file } = diskWith('.');
  file.tryLock('exclusive');
  file.write(Buffer.from('a'), 0);
  expect(disk.open('file', 'read').tryLock('shared')).toBe(false);
  const restarted = SimulatedDisk.afterKill(disk.picture());
  expect(restarted.open('file', 'write').tryLock('exclusive')).toBe(true);
  expect(textOf(restarted)).toBe('a');
  expect(outcomes(restarted, textOf, POWER_CUTS.losesAll)).toEqual(['.']);
});

test.each([
  ['fail', 'a'],
  ['drop', '.'],
])('a sync that meets "%s" leaves %j in the cache, and no later sync saves the write', async (fault, cached) => {
  const { disk, file } = diskWith('.');
  file.write(Buffer.from('a'), 0);
  disk.observe = () => fault;
  expect(await failureOf(file.sync())).toMatchObject({ name: 'DeweyError', code: 'IO' });
  disk.observe = () => undefined;
  await file.sync();
  expect(textOf(disk)).toBe(cached);
  expect(outcomes(disk)).toEqual(['.']);
});

test('a full disk takes what fits, and still overwrites', async () => {
  const { disk, file } = diskWith('..');
  disk.capacityBytes = 4;
  expect(await failureOf(() => file.write(Buffer.from('abcd'), 2))).toMatchObject({ code: 'IO' });
  file.write(Buffer.from('x'), 0);
  expect(textOf(disk)).toBe('x.ab');
});
