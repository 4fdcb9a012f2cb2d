/** Building the word index of a stored document, against BaseX's CREATE INDEX FULLTEXT. */
import { statSync } from 'node:fs';
import { open } from 'deweydb';
import { Basex } from '../harness/basex.ts';
import { type Benchmark, verdict } from '../harness/benchmark.ts';
import { checkAndClose, DATABASE_TASKS, storeFile } from '../harness/database.ts';
import { duration, MEGABYTE, size } from '../harness/format.ts';
import { median, peakResidentBytes, timeMs } from '../harness/meters.ts';
import { costRow } from '../harness/targets.ts';
import { DOCUMENT, searchedFile } from './timing.ts';

const RESIDENT_BYTES_MAX = 300 * MEGABYTE;

interface Build {
  readonly elapsedMs: number;
  readonly residentBytes: number;
  readonly indexBytes: number;
}

/** The time runs until the index is on the disk, so it takes in the checkpoint of closing. */
export async function buildIndex(folder: string): Promise<Build> {
  await (await open(folder, { fullText: false })).close();
  const database = await open(folder);
  const elapsedMs = await timeMs(async () => {
    await database.setIndexes({ fullText: true });
    await database.close();
  });
  const residentBytes = peakResidentBytes();
  const reopened = await open(folder);
  const { space } = await reopened.stats({ space: true });
  await reopened.close();
  return { elapsedMs, residentBytes, indexBytes: space.indexes.wordBytes };
}

export async function verifyIndex(folder: string): Promise<void> {
  await checkAndClose(await open(folder));
}

export const wordIndex: Benchmark = {
  name: 'word-index',
  summary: "Building the word index of 110 MB of XMark, against BaseX's full-text index",
  async run(context) {
    const file = searchedFile(context);
    const folder = context.freshPath();
    const rounds = context.size(3, 1);
    await context.prepare(DATABASE_TASKS, storeFile, { folder, name: DOCUMENT, file });
    const builds: Build[] = [];
    while (builds.length < rounds) builds.push(await context.measure(import.meta.url, buildIndex, folder));
    await context.prepare(import.meta.url, verifyIndex, folder);
    const peerMs = context.options.alone
      ? undefined
      : await Basex.use(context, async (basex) => {
          const times: number[] = [];
          await basex.load(file);
          while (times.length < rounds) times.push(await basex.indexWords());
          return median(times);
        });
    const sourceBytes = statSync(file).size;
    const peakBytes = Math.max(...builds.map(({ residentBytes }) => residentBytes));
    return [
      costRow(`Word index of XMark, ${size(sourceBytes)}`, duration, median(builds.map(({ elapsedMs }) => elapsedMs)), {
        name: 'BaseX',
        cost: peerMs,
        ratioMax: 1,
      }),
      costRow('Its size', size, builds[0].indexBytes, { name: 'the file', cost: sourceBytes, ratioMax: 0.5 }),
      {
        work: 'Peak resident memory while it is built',
        ours: size(peakBytes),
        target: `under ${size(RESIDENT_BYTES_MAX)}`,
        result: verdict(peakBytes < RESIDENT_BYTES_MAX),
      },
    ];
  },
};
