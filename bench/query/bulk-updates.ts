/**
 * Kircher's three bulk updates on XMark at three sizes, and at the middle size beside BaseX with UPDINDEX on. Both are
 * warmed on the smallest document, and each round has a document that was just loaded. The medians are compared. Ours
 * is a durable commit, whereas BaseX has no log and does not sync. Both must leave documents with the same census.
 */
import assert from 'node:assert/strict';
import { rmSync, statSync } from 'node:fs';
import { open } from 'deweydb';
import { Basex } from '../harness/basex.ts';
import { type Benchmark, type Row, verdict } from '../harness/benchmark.ts';
import type { Context } from '../harness/context.ts';
import { checkAndClose } from '../harness/database.ts';
import { duration, MEGABYTE, size, times } from '../harness/format.ts';
import { median, timeMs } from '../harness/meters.ts';
import { scaledXmark, shrunkXmark } from '../inputs/xmark.ts';
import { growthRow, type Timing } from './growth.ts';

const NAME = 'auction.xml';

/** Each update, with what holds after it and not before. */
const UPDATES = [
  {
    work: 'Set every `date`',
    text: 'for $date in //date return replace value of node $date with "31/12/1999"',
    effect: 'exists(//date) and empty(//date[. != "31/12/1999"])',
  },
  { work: 'Delete every `date`', text: 'delete nodes //date', effect: 'empty(//date)' },
  {
    work: 'Insert after every `date`',
    text: 'for $date in //date return insert node <checked>31/12/1999</checked> after $date',
    effect: 'count(//checked) = count(//date)',
  },
];

const CENSUS = 'count(//*), count(//text()), sum(//text() ! string-length())';

interface Job {
  readonly update: (typeof UPDATES)[number];
  /** The files to warm up on, and those to measure. */
  readonly warming: readonly string[];
  readonly measured: readonly string[];
}

interface Measure extends Timing {
  readonly census: string | undefined;
}

async function runRounds(
  job: Job,
  round: (file: string, isLast: boolean) => Promise<Omit<Measure, 'bytes'>>,
): Promise<Measure> {
  for (const file of job.warming) await round(file, false);
  const rounds: Omit<Measure, 'bytes'>[] = [];
  for (const file of job.measured) rounds.push(await round(file, rounds.length === job.measured.length - 1));
  const elapsedMs = median(rounds.map((each) => each.elapsedMs));
  return { bytes: statSync(job.measured[0]).size, elapsedMs, census: rounds.at(-1)?.census };
}

export function updateDewey({ folder, job }: { folder: string; job: Job }): Promise<Measure> {
  const options = { document: NAME };
  return runRounds(job, async (file, isLast) => {
    const database = await open(folder);
    await database.putFile(NAME, file);
    const elapsedMs = await timeMs(() => database.update(job.update.text, options));
    assert.deepEqual(await database.query(job.update.effect, options), [true]);
    const census = isLast ? await database.serialize(CENSUS, options) : undefined;
    await (isLast ? checkAndClose(database) : database.close());
    rmSync(folder, { recursive: true });
    return { elapsedMs, census };
  });
}

function updateBasex(basex: Basex, job: Job): Promise<Measure> {
  return runRounds(job, async (file, isLast) => {
    await basex.load(file, { updindex: true });
    const { elapsedMs, result } = await basex.query(job.update.text);
    return { elapsedMs, census: isLast && result !== undefined ? (await basex.query(CENSUS)).result : undefined };
  });
}

async function measureAll(context: Context, basex: Basex): Promise<Row[]> {
  const files = context
    .size([1, 10, 100], [0.1, 0.3, 1])
    .map((megabytes) => (megabytes <= 1 ? shrunkXmark : scaledXmark)(context.options, megabytes * MEGABYTE));
  const repeated = (file: string, count: number): string[] => Array(context.size(count, 1)).fill(file);
  const rows: Row[] = [];
  for (const update of UPDATES) {
    const jobs = files.map((file) => ({ update, warming: repeated(files[0], 5), measured: repeated(file, 3) }));
    const ours: Measure[] = [];
    for (const job of jobs) {
      ours.push(await context.measure(import.meta.url, updateDewey, { folder: context.freshPath(), job }));
    }
    const [small, middle, large] = ours;
    const peer = await updateBasex(basex, jobs[1]);
    if (peer.census !== undefined) assert.equal(middle.census, peer.census);
    rows.push(growthRow(update.work, small, middle), growthRow(update.work, middle, large), {
      work: `${update.work}, ${size(middle.bytes)}`,
      ours: duration(middle.elapsedMs),
      peer: `BaseX: ${duration(peer.elapsedMs)}`,
      ratio: times(middle.elapsedMs / peer.elapsedMs),
      target: 'faster',
      result: verdict(middle.elapsedMs < peer.elapsedMs),
    });
  }
  return rows;
}

export const bulkUpdates: Benchmark = {
  name: 'bulk-updates',
  summary: "Kircher's three bulk updates at 1, 10 and 100 MB, and beside BaseX",
  run: (context) => Basex.use(context, (basex) => measureAll(context, basex)),
};
