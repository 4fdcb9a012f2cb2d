/**
 * Large twigs on XMark with two workers, with one, and inline. Each is warmed and timed in a process of its own, and
 * all must give the same text.
 */
import assert from 'node:assert/strict';
import { statSync } from 'node:fs';
import { open } from 'deweydb';
import { type Benchmark, type Row, verdict } from '../harness/benchmark.ts';
import { DATABASE_TASKS, storeFile } from '../harness/database.ts';
import { duration, size, times } from '../harness/format.ts';
import { median, timeMs } from '../harness/meters.ts';
import { xmarkOfSize } from '../inputs/xmark.ts';

const NAME = 'auction.xml';
const SPEED_UP_MIN = 1.5;
const QUERIES = [
  'count(//listitem[.//keyword][not(.//emph)]//text[bold])',
  '//item[mailbox/mail][contains(description, "gold")]/name',
  'for $a in //open_auction[bidder][not(reserve)] return <a n="{ count($a/bidder) }">{ $a/initial/text() }</a>',
];

export async function timeTwigs(run: {
  folder: string;
  workers: number;
  rounds: number;
}): Promise<{ text: string; ms: number }[]> {
  const database = await open(run.folder, { readOnly: true, workers: run.workers });
  const results = [];
  for (const query of QUERIES) {
    const text = await database.serialize(query, { document: NAME });
    const timings: number[] = [];
    while (timings.length < run.rounds) timings.push(await timeMs(() => database.serialize(query, { document: NAME })));
    results.push({ text, ms: median(timings.slice(run.rounds / 2)) });
  }
  await database.close();
  return results;
}

export const parallelTwig: Benchmark = {
  name: 'parallel-twig',
  summary: 'Large twigs on two workers, against one worker and against none',
  async run(context) {
    const [folder, file] = [context.freshPath(), xmarkOfSize(context.options, context.size(110, 1))];
    await context.prepare(DATABASE_TASKS, storeFile, { folder, name: NAME, file });
    const measure = (workers: number): ReturnType<typeof timeTwigs> =>
      context.measure(import.meta.url, timeTwigs, { folder, workers, rounds: context.size(12, 2) });
    const [none, one, two] = [await measure(0), await measure(1), await measure(2)];
    return QUERIES.map((query, index): Row => {
      for (const results of [one, two]) assert.equal(results[index].text, none[index].text);
      const speedUp = one[index].ms / two[index].ms;
      return {
        work: `\`${query}\` in ${size(statSync(file).size)}, on two workers`,
        ours: duration(two[index].ms),
        peer: `one worker: ${duration(one[index].ms)}; inline: ${duration(none[index].ms)}`,
        ratio: `${times(speedUp)} as fast`,
        target: `at least ${times(SPEED_UP_MIN)}`,
        result: verdict(speedUp >= SPEED_UP_MIN),
      };
    });
  },
};
