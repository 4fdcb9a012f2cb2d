/**
 * Huge documents from a file into a new database and out to a file again, each against one a tenth its size. Each
 * direction is timed in its own process, from opening the database to having closed it. A third verifies the database,
 * and that the exported file has the tags and the size of the source.
 */
import assert from 'node:assert/strict';
import { createReadStream, createWriteStream, rmSync, statSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { open } from 'deweydb';
import { type Benchmark, LINEAR_RATIO_MAX, type Row, verdict } from '../harness/benchmark.ts';
import type { Context } from '../harness/context.ts';
import { checkAndClose, countTags, storeFile } from '../harness/database.ts';
import { count, duration, MEGABYTE, size, times } from '../harness/format.ts';
import { peakResidentBytes, timeMs } from '../harness/meters.ts';
import { longTextFile, siblingsFile } from '../inputs/shapes.ts';
import { scaledXmark } from '../inputs/xmark.ts';

const NAME = 'huge.xml';

interface Trip {
  readonly file: string;
  readonly folder: string;
  readonly exported: string;
}

interface Leg {
  readonly elapsedMs: number;
  readonly residentBytes: number;
}

export async function goIn({ folder, file }: Trip): Promise<Leg> {
  const elapsedMs = await timeMs(() => storeFile({ folder, file, name: NAME }));
  return { elapsedMs, residentBytes: peakResidentBytes() };
}

export async function goOut({ folder, exported }: Trip): Promise<Leg> {
  const elapsedMs = await timeMs(async () => {
    const database = await open(folder, { create: false });
    await pipeline(database.stream(NAME), createWriteStream(exported));
    await database.close();
  });
  return { elapsedMs, residentBytes: peakResidentBytes() };
}

export async function verifyTrip({ file, folder, exported }: Trip): Promise<void> {
  const [sent, received] = await Promise.all([file, exported].map((path) => countTags(createReadStream(path))));
  assert.equal(received, sent);
  // An element with no content may come back as one tag instead of two.
  assert(Math.abs(statSync(exported).size / statSync(file).size - 1) < 0.001, 'The export differs in size.');
  await checkAndClose(await open(folder, { create: false }));
}

async function travel(context: Context, file: string, nodeFlags: readonly string[]): Promise<Leg[]> {
  const trip: Trip = { file, folder: context.freshPath(), exported: context.freshPath() };
  const inward = await context.measure(import.meta.url, goIn, trip, nodeFlags);
  const outward = await context.measure(import.meta.url, goOut, trip, nodeFlags);
  await context.prepare(import.meta.url, verifyTrip, trip);
  // Otherwise the system would write the export back during the next measurement.
  rmSync(trip.exported);
  return [inward, outward];
}

async function againstTenth(
  context: Context,
  work: string,
  files: { tenth: string; full: string },
  nodeFlags: readonly string[] = [],
): Promise<Row[]> {
  const tenth = await travel(context, files.tenth, nodeFlags);
  const full = await travel(context, files.full, nodeFlags);
  const describe = (leg: Leg): string => `${duration(leg.elapsedMs)}, ${size(leg.residentBytes)} resident`;
  return ['in', 'out'].map((direction, index) => {
    const ratio = full[index].elapsedMs / tenth[index].elapsedMs;
    return {
      work: `${work}: ${direction}`,
      ours: describe(full[index]),
      peer: `a tenth: ${describe(tenth[index])}`,
      ratio: times(ratio),
      target: `linear (at most ${times(LINEAR_RATIO_MAX)})`,
      result: verdict(ratio <= LINEAR_RATIO_MAX),
    };
  });
}

export const gigabyte: Benchmark = {
  name: 'gigabyte',
  summary: 'A 1 GB document in and out with the heap capped at 128 MB, against 100 MB',
  async run(context) {
    const tenth = scaledXmark(context.options, context.size(100, 3) * MEGABYTE);
    const full = scaledXmark(context.options, context.size(10, 2) * statSync(tenth).size);
    const work = `XMark of ${size(statSync(full).size)}, heap capped at 128 MB`;
    return againstTenth(context, work, { tenth, full }, ['--max-old-space-size=128']);
  },
};

export const longText: Benchmark = {
  name: 'long-text',
  summary: 'A text value of 256 MB in and out, against a tenth',
  async run(context) {
    const bytes = context.size(256, 5) * MEGABYTE;
    const files = { tenth: longTextFile(bytes / 10), full: longTextFile(bytes) };
    return againstTenth(context, `A text value of ${size(bytes)}`, files);
  },
};

export const siblings: Benchmark = {
  name: 'siblings',
  summary: 'Five million siblings in and out, against a tenth',
  async run(context) {
    const total = context.size(5_000_000, 100_000);
    const files = { tenth: siblingsFile(total / 10), full: siblingsFile(total) };
    return againstTenth(context, `${count(total)} siblings`, files);
  },
};
