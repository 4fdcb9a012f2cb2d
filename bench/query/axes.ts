/**
 * Mayer's four queries, one for each major axis, on XMark at two sizes with a pool of 64 pages. Each is counted once to
 * warm up and then five times, and the median is taken. The counts must be those that the file's text gives.
 */
import assert from 'node:assert/strict';
import { readFileSync, statSync } from 'node:fs';
import { open } from 'deweydb';
import type { Benchmark } from '../harness/benchmark.ts';
import { DATABASE_TASKS, occurrences, storeFile } from '../harness/database.ts';
import { MEGABYTE } from '../harness/format.ts';
import { median, timeMs } from '../harness/meters.ts';
import { scaledXmark } from '../inputs/xmark.ts';
import { growthRow, type Timing } from './growth.ts';

const NAME = 'auction.xml';
const POOL_BYTES = 64 * 16_384;

const openAuctions = (text: string): string =>
  text.slice(text.indexOf('<open_auctions>'), text.indexOf('</open_auctions>'));

/** Each path, with a way to count its results from XMark's fixed structure. */
const PATHS: Readonly<Record<string, (text: string) => number>> = {
  '/descendant::open_auction/descendant::description': (text) => occurrences(openAuctions(text), '<description>'),
  '/descendant::age/ancestor::person': (text) => occurrences(text, '<age>'),
  '/descendant::current/preceding::initial': (text) => occurrences(text, '<initial>'),
  '/descendant::city/following::zipcode': (text) => occurrences(text, '<zipcode>'),
};

export async function timePaths(run: { folder: string; file: string; rounds: number }): Promise<Timing[]> {
  const counts = Object.values(PATHS).map((count) => count(readFileSync(run.file, 'latin1')));
  const database = await open(run.folder, { create: false, cacheBytes: POOL_BYTES });
  const timings: Timing[] = [];
  for (const [index, path] of Object.keys(PATHS).entries()) {
    const count = async (): Promise<void> =>
      assert.deepEqual(await database.query(`count(${path})`, { document: NAME }), [counts[index]]);
    const rounds: number[] = [];
    await count();
    while (rounds.length < run.rounds) rounds.push(await timeMs(count));
    timings.push({ bytes: statSync(run.file).size, elapsedMs: median(rounds) });
  }
  await database.close();
  return timings;
}

export const axes: Benchmark = {
  name: 'axes',
  summary: "Mayer's four axis queries at 10 and 100 MB, with a pool of 64 pages",
  async run(context) {
    const timings: Timing[][] = [];
    for (const megabytes of context.size([10, 100], [3, 6])) {
      const [folder, file] = [context.freshPath(), scaledXmark(context.options, megabytes * MEGABYTE)];
      await context.prepare(DATABASE_TASKS, storeFile, { folder, name: NAME, file });
      timings.push(await context.measure(import.meta.url, timePaths, { folder, file, rounds: context.size(5, 1) }));
    }
    return Object.keys(PATHS).map((path, index) => growthRow(`\`${path}\``, timings[0][index], timings[1][index]));
  },
};
