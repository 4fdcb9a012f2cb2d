/**
 * Goal: damaged files give the right answer or CORRUPT, never a wrong one, and `check` notices a damaged page.
 * Method: the files of one database, closed and with a log to replay, are damaged in one way at a time, opened, read
 * in full, written to and read again. A large EFFORT flips every byte.
 */
import assert from 'node:assert/strict';
import { describe, expect, test } from 'vitest';
import { HEADER_BYTES } from '../../wal/batch.ts';
import { listSegments } from '../../wal/segment.ts';
import { failureOf } from '../support/database.ts';
import { randomSource, runs, seed } from '../support/seeds.ts';
import { openTiny } from '../support/tiny.ts';
import { verifyFeed } from './aftermath.ts';
import { binaryText } from './model.ts';
import { DATA_FILE, SimulatedDisk } from './simulated-disk.ts';
import {
  altered,
  batchesOf,
  makeSpecimens,
  PAGE_BYTES,
  pageOf,
  pagesInUse,
  SETTINGS,
  superblockOf,
} from './specimens.ts';

const random = randomSource(seed);
const specimens = await makeSpecimens(seed);

/** Gives `undefined` if `work` fails with CORRUPT, or with one of the other codes. */
function unlessCorrupt(work, ...codes) {
  return work.catch((error) => {
    if (error.name !== 'DeweyError' || !['CORRUPT', ...codes].includes(error.code)) throw error;
  });
}

async function verifyAnswers(db, content) {
  const names = (await unlessCorrupt(db.list()))?.map(({ name }) => name).filter((name) => name !== 'new');
  if (names !== undefined) assert.deepEqual(names, Object.keys(content).sort());
  for (const [name, text] of Object.entries(content)) {
    const answer = await unlessCorrupt(text.startsWith('<') ? db.get(name) : db.getBinary(name).then(binaryText));
    if (answer !== undefined) assert.equal(answer, text);
  }
}

/** Says whether it opened. `least` is the earliest commit that it may come back at. */
async function verifyDamaged(files, story, least = specimens.history.length - 1) {
  try {
    const opened = await unlessCorrupt(openTiny(SimulatedDisk.holding(files), SETTINGS));
    if (opened === undefined) return false;
    const { db } = opened;
    assert.ok(db.sequence >= least, `it opens at commit ${db.sequence} of ${specimens.history.length - 1}`);
    const content = specimens.history[db.sequence];
    await verifyAnswers(db, content);
    // A feed cannot tell a commit whose header is damaged from one that has been trimmed.
    await unlessCorrupt(verifyFeed(db, specimens), 'LIMIT');
    await unlessCorrupt(db.put('new', '<new/>'), 'COMMIT_UNKNOWN');
    await verifyAnswers(db, content);
    await unlessCorrupt(db.close());
    return true;
  } catch (cause) {
    throw new Error(`${story}: ${cause.message}`, { cause });
  }
}

function flipped(files, name, offset) {
  return altered(files, name, (bytes) => {
    bytes[offset] ^= random.pick([0xff, 1 << random.below(8)]);
  });
}

/** About `count` offsets, evenly spread. */
function offsetsIn(length, count) {
  const stride = Math.ceil(length / runs(count).numRuns);
  const starts = Array.from({ length: Math.ceil(length / stride) }, (_, index) => index * stride);
  return starts.map((start) => start + random.below(Math.min(stride, length - start)));
}

describe.each(['closed', 'unreplayed'])('in a database that is %s', (state) => {
  const logNames = () => [...specimens[state].keys()].filter((name) => name !== DATA_FILE).sort();

  test('a flipped byte in the data file gives no wrong answer', async () => {
    const files = specimens[state];
    const outcomes = new Set();
    for (const offset of offsetsIn(files.get(DATA_FILE).length, 100)) {
      outcomes.add(await verifyDamaged(flipped(files, DATA_FILE, offset), `byte ${offset}`));
    }
    expect(outcomes).toEqual(new Set([true, false]));
  });

  test('a flipped byte in one superblock does no harm', async () => {
    for (const offset of [0, 8, 11, 13, 16, 21, 28, 38, 56, 128, 508].flatMap((at) => [at, at + 4096])) {
      expect(await verifyDamaged(flipped(specimens[state], DATA_FILE, offset), `byte ${offset}`)).toBe(true);
    }
  });

  test('a flipped byte in the log loses at most its last batch, and only if that was to be replayed', async () => {
    const files = specimens[state];
    const batches = batchesOf(files);
    const last = batches.at(-1);
    const places = [
      ...logNames().flatMap((name) => offsetsIn(files.get(name).length, 12).map((offset) => [name, offset])),
      ...batches
        .slice(-3)
        .flatMap(({ name, bodyStart }) => offsetsIn(HEADER_BYTES, 9).map((back) => [name, bodyStart - 1 - back])),
    ];
    for (const [name, offset] of places) {
      const isInLast = name === last.name && offset >= last.bodyStart - HEADER_BYTES && offset < last.end;
      const least = state === 'unreplayed' && isInLast ? last.first - 1 : last.next - 1;
      await verifyDamaged(flipped(files, name, offset), `byte ${offset} of ${name}`, least);
    }
    expect(places.length).toBeGreaterThan(50);
  });

  test('a page write that was lost, or went to another place, gives no wrong answer', async () => {
    const files = specimens[state];
    const ids = pagesInUse(files);
    for (const id of ids) {
      const older = Buffer.concat([pageOf(specimens.earlier.get(DATA_FILE), id)], PAGE_BYTES);
      const other = pageOf(files.get(DATA_FILE), random.pick(ids));
      for (const page of [older, other]) {
        await verifyDamaged(
          altered(files, DATA_FILE, (data) => pageOf(data, id).set(page)),
          `page ${id}`,
        );
      }
    }
    expect(ids.length).toBeGreaterThan(10);
  });

  test('a data file that is cut short, emptied or missing gives no wrong answer', async () => {
    const files = specimens[state];
    const data = files.get(DATA_FILE);
    for (const length of [0, 1, 100, 512, 4096, 8192, data.length - 1, ...offsetsIn(data.length, 20)]) {
      await verifyDamaged(new Map(files).set(DATA_FILE, data.subarray(0, length)), `${length} bytes`);
    }
    expect(
      await verifyDamaged(
        [...files].filter(([name]) => name !== DATA_FILE),
        'no data file',
      ),
    ).toBe(false);
  });

  test('an older data file beside the log gives no wrong answer', async () => {
    const files = new Map(specimens[state]).set(DATA_FILE, specimens.earlier.get(DATA_FILE));
    await expect(verifyDamaged(files, 'an older data file')).resolves.toBeTypeOf('boolean');
  });

  test('a segment before the last that is cut short, emptied or missing gives no wrong answer', async () => {
    const files = specimens[state];
    for (const name of logNames().slice(0, -1)) {
      const bytes = files.get(name);
      for (const length of [0, bytes.length - 1, ...offsetsIn(bytes.length, 3)]) {
        await verifyDamaged(new Map(files).set(name, bytes.subarray(0, length)), `${length} bytes of ${name}`);
      }
      await verifyDamaged(
        [...files].filter(([other]) => other !== name),
        `no ${name}`,
      );
    }
    expect(logNames().length).toBeGreaterThan(3);
  });

  test('missing last segments lose commits only if they were all begun since the last checkpoint', async () => {
    const files = specimens[state];
    const segments = listSegments(SimulatedDisk.holding(files));
    for (const [index, { first }] of segments.entries()) {
      const missing = segments.slice(index).map(({ name }) => name);
      const least = first > superblockOf(files).sequence + 1 ? first - 1 : undefined;
      await verifyDamaged(
        [...files].filter(([name]) => !missing.includes(name)),
        `no segments from ${first}`,
        least,
      );
    }
    expect(segments.length).toBeGreaterThan(3);
  });

  test('two files that have changed places give no wrong answer', async () => {
    const files = specimens[state];
    const names = [...files.keys()];
    for (const [index, one] of names.entries()) {
      for (const other of names.slice(index + 1)) {
        const swapped = new Map(files).set(one, files.get(other)).set(other, files.get(one));
        await verifyDamaged(swapped, `${one} and ${other}`);
      }
    }
    expect(names.length).toBeGreaterThan(4);
  });
});

test('check notices a flipped byte in any page in use and in either superblock, cached or not', async () => {
  const { db, disk } = await openTiny(SimulatedDisk.holding(specimens.closed), { ...SETTINGS, cacheBytes: 1e6 });
  const file = disk.open(DATA_FILE, 'write');
  const data = disk.files().get(DATA_FILE);
  const starts = pagesInUse(disk.files()).map((id) => pageOf(data, id).byteOffset - data.byteOffset);
  const offsets = [
    ...[0, 4096].flatMap((start) => offsetsIn(512, 4).map((offset) => start + offset)),
    ...starts.flatMap((start) => [random.below(24), ...offsetsIn(PAGE_BYTES, 3)].map((offset) => start + offset)),
  ];
  expect((await db.check()).ok).toBe(true);
  for (const offset of offsets) {
    file.write(Buffer.of(data[offset] ^ (1 << random.below(8))), offset);
    expect((await db.check()).ok, `byte ${offset}`).toBe(false);
    file.write(data.subarray(offset, offset + 1), offset);
  }
  await db.close();
});

test('a last segment that is cut short cannot be told from one never written, and loses only what was cut', async () => {
  const files = specimens.unreplayed;
  const batches = batchesOf(files);
  const { name } = batches.at(-1);
  const inSegment = batches.filter((batch) => batch.name === name);
  for (const length of [0, ...inSegment.flatMap(({ bodyStart, end }) => [bodyStart - 1, end - 1, end])]) {
    const least = (inSegment.findLast(({ end }) => end <= length)?.next ?? inSegment[0].first) - 1;
    await verifyDamaged(new Map(files).set(name, files.get(name).subarray(0, length)), `${length} bytes`, least);
  }
  expect(inSegment.length).toBeGreaterThan(0);
});

test('a log that is damaged in the middle is left as it was found', async () => {
  const { name, bodyStart } = batchesOf(specimens.unreplayed).at(-2);
  const files = flipped(specimens.unreplayed, name, bodyStart);
  const disk = SimulatedDisk.holding(files);
  expect(await failureOf(openTiny(disk, SETTINGS))).toMatchObject({ code: 'CORRUPT' });
  expect(disk.files().set(DATA_FILE, null)).toEqual(files.set(DATA_FILE, null));
  expect(disk.openFiles).toBe(0);
});
