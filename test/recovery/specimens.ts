/**
 * Goal: the files of a small database that has some of everything, for tests that damage them.
 * Method: a workload has two sittings. The files are copied before each closing, when there is a log to replay, and at
 * the end. The second sitting has one client, so each of its batches holds one commit.
 */
import { readSuperblock } from '../../buffer/superblock.ts';
import { listSegments, SegmentReader } from '../../wal/segment.ts';
import { TINY } from '../support/tiny.ts';
import { DATA_FILE, SimulatedDisk } from './simulated-disk.ts';
import { Workload, withStoppedClock } from './workload.ts';

export const PAGES_START = 8192;
export const PAGE_BYTES = TINY.pageBytes;

/** Nothing is trimmed, and only an import makes a checkpoint. */
export const SETTINGS = {
  segmentBytes: 700,
  changeRetentionBytes: 1e9,
  checkpointLogBytes: 1e9,
  checkpointCommits: 1e9,
  smallCommitWork: 1e9,
};

const EARLY = [
  ['putSmall', 'putLarge', 'editMany'],
  ['putLarge', 'editLong', 'putLarge'],
  ['putBinary', 'editMany'],
];
const LATE = ['editLong', 'putLarge', 'edit', 'putSmall', 'editMany', 'rename', 'edit', 'putSmall', 'edit'];

export async function makeSpecimens(seed) {
  const disk = new SimulatedDisk(seed);
  const workload = new Workload({ seed, settings: SETTINGS, sittings: [EARLY, [LATE]] }, disk);
  const beforeClosing = new Map();
  disk.observe = () => {
    const { engine } = workload;
    if (engine?.health.closed && !beforeClosing.has(engine)) beforeClosing.set(engine, disk.files());
  };
  const history = await withStoppedClock(() => workload.run());
  const [earlier, unreplayed] = beforeClosing.values();
  return { history, feed: workload.feed, earlier, unreplayed, closed: disk.files() };
}

export function superblockOf(files) {
  const disk = SimulatedDisk.holding(files);
  return readSuperblock(disk.open(DATA_FILE, 'read'), disk.location).superblock;
}

/** The headers of all batches in order, each with its segment's `name`. */
export function batchesOf(files) {
  const disk = SimulatedDisk.holding(files);
  const { salt } = superblockOf(files);
  return listSegments(disk).flatMap((segment) => {
    const reader = new SegmentReader(disk, segment, salt);
    const batches = [];
    for (let header = reader.nextHeader(); header !== undefined; header = reader.nextHeader()) {
      batches.push({ ...header, name: segment.name });
    }
    return batches;
  });
}

export function pageOf(data, id) {
  return data.subarray(PAGES_START + (id - 1) * PAGE_BYTES, PAGES_START + id * PAGE_BYTES);
}

/** The pages that the last checkpoint reaches. Its bitmap is one page, with its bits from offset 32. */
export function pagesInUse(files) {
  const data = files.get(DATA_FILE);
  const { bitmap } = superblockOf(files);
  const bits = pageOf(data, bitmap.id).subarray(32);
  const ids = Array.from({ length: (data.length - PAGES_START) / PAGE_BYTES }, (_, index) => index + 1);
  return ids.filter((id) => id === bitmap.id || (bits[id >> 3] & (1 << (id & 7))) !== 0);
}

/** The same files, but for a copy of one that `change` has altered in place. */
export function altered(files, name, change) {
  const copy = Buffer.from(files.get(name));
  change(copy);
  return new Map(files).set(name, copy);
}
