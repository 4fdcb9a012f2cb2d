/**
 * Goal: a log on a simulated disk with no database around it.
 * Method: the record of commit n is the text "commit n", so what was replayed can be told by its numbers.
 */
import { encodeBatch } from '../../wal/batch.ts';
import { WriteAheadLog } from '../../wal/log.ts';
import { replayLog } from '../../wal/replay.ts';
import { listSegments, segmentFrom } from '../../wal/segment.ts';
import { SimulatedDisk } from '../recovery/simulated-disk.ts';

export const SALT = Buffer.from('8 grains');

export function range(first, last) {
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

export function recordsOf(first, last = first, paddingBytes = 0) {
  return range(first, last).map((sequence) => Buffer.from(`commit ${sequence}${' '.repeat(paddingBytes)}`));
}

export function numbersOf(records) {
  return records.map((record) => Number(record.toString().slice('commit '.length)));
}

/** By default it says that all before it was synced, as under full durability. */
export function batch(first, last = first, { synced = first - 1, salt = SALT, paddingBytes = 0 } = {}) {
  return encodeBatch(salt, first, synced, recordsOf(first, last, paddingBytes));
}

/** `segments` has the parts of each segment under its first sequence. */
export function diskWith(segments) {
  return SimulatedDisk.holding(
    Object.entries(segments).map(([first, parts]) => [segmentFrom(Number(first)).name, Buffer.concat(parts)]),
  );
}

export function replay(disk, checkpointed = 0) {
  const records = [];
  const end = replayLog(disk, listSegments(disk), SALT, checkpointed, (record) => records.push(record));
  return { commits: numbersOf(records), end };
}

/** A log that is ready to append to, as recovery leaves it. */
export async function openLog(disk = diskWith({}), settings = {}) {
  const log = new WriteAheadLog(disk, listSegments(disk), SALT, {
    durability: 'full',
    segmentBytes: 4096,
    ...settings,
  });
  await log.resume(replay(disk).end);
  return { log, disk };
}
