/**
 * The estimates of `advise` beside what is then measured. Each query is timed with an empty value index and with the
 * advised one, and the difference is its saving. Each update is timed with an empty and with a whole index, and the
 * difference is its upkeep: so none of them compares a value. The times are processor time, which is what is estimated,
 * and queries run on a snapshot, where they stay on one thread.
 */
import { type Database, open } from 'deweydb';
import type { Benchmark, Row } from '../harness/benchmark.ts';
import { DATABASE_TASKS, storeFile } from '../harness/database.ts';
import { duration, size, times } from '../harness/format.ts';
import { median, processorMs } from '../harness/meters.ts';
import { xmarkOfSize } from '../inputs/xmark.ts';
import { repeat } from './suite.ts';

const OPTIONS = { document: 'auction.xml' };
const EVERYTHING = ['//*', '//@*'];
const QUERIES = [
  '//person[@id = "person17"]/name',
  'count(//item[location = "Germany"])',
  '//closed_auction[price > 400]/itemref',
  'count(//person[profile/@income >= 90000][address/country = "United States"])',
  'count(//bidder[starts-with(date, "01/01")])',
  'count(//keyword[. = "gold"])',
  'for $auction in (//open_auction)[position() <= 200] return //person[@id = $auction/seller/@person]/name',
];
/** Each leaves the document as large as it was, so it can be repeated. */
const UPDATES = [
  'for $time in (//bidder/time)[position() mod 10 = 0] return replace value of node $time with substring(concat($time, $time), 2, 8)',
  'for $bidder in (//bidder)[position() mod 50 = 0] return replace node $bidder with $bidder',
];

/** Upkeep is a small part of an update, so the two kinds of run alternate. */
const UPDATE_ROUNDS = 7;

interface Finding {
  readonly work: string;
  readonly unit: 'time' | 'size';
  readonly estimated: number;
  readonly measured: number;
}

async function timeWith(
  database: Database,
  exclude: readonly string[],
  work: () => unknown,
  repeatingMs: number,
): Promise<number> {
  await database.setIndexes({ exclude });
  return (await repeat(async () => ({ elapsedMs: await processorMs(work), result: '' }), repeatingMs)).elapsedMs;
}

export async function compareEstimates({
  folder,
  repeatingMs,
}: {
  folder: string;
  repeatingMs: number;
}): Promise<Finding[]> {
  const database = await open(folder, { create: false });
  const query = (text: string) => (): unknown => database.read((snapshot) => snapshot.query(text, OPTIONS));
  const findings: Finding[] = [];
  const addSize = async (work: string, estimated: number): Promise<void> => {
    const measured = (await database.stats({ space: true })).space.indexes.valueBytes;
    findings.push({ work, unit: 'size', estimated, measured });
  };
  await addSize('The whole value index', (await database.advise(QUERIES, OPTIONS)).presentBytes);
  const withoutMs: number[] = [];
  for (const text of QUERIES) withoutMs.push(await timeWith(database, EVERYTHING, query(text), repeatingMs));
  const gainsMs: number[] = [];
  for (const text of QUERIES) gainsMs.push((await database.advise([text], OPTIONS)).gainMs);
  const { exclude, bytes } = await database.advise(QUERIES, OPTIONS);
  for (const [index, text] of QUERIES.entries()) {
    const measured = withoutMs[index] - (await timeWith(database, exclude, query(text), repeatingMs));
    findings.push({ work: `Saving in \`${text}\``, unit: 'time', estimated: gainsMs[index], measured });
  }
  await addSize('The advised value index', bytes);
  for (const text of UPDATES) {
    const update = (): unknown => database.update(text, OPTIONS);
    const differences: number[] = [];
    while (differences.length < UPDATE_ROUNDS) {
      const bareMs = await timeWith(database, EVERYTHING, update, repeatingMs / 4);
      differences.push((await timeWith(database, [], update, repeatingMs / 4)) - bareMs);
    }
    const measured = median(differences);
    const estimated = (await database.advise([text], OPTIONS)).gainMs;
    findings.push({ work: `Upkeep in \`${text}\``, unit: 'time', estimated, measured });
  }
  await database.close();
  return findings;
}

export const advise: Benchmark = {
  name: 'advise',
  summary: 'The estimates of `advise` on 10 MB of XMark, against measured times and sizes',
  async run(context) {
    const [folder, file] = [context.freshPath(), xmarkOfSize(context.options, context.size(10, 1))];
    await context.prepare(DATABASE_TASKS, storeFile, { folder, name: OPTIONS.document, file });
    const findings = await context.measure(import.meta.url, compareEstimates, {
      folder,
      repeatingMs: context.size(1000, 0),
    });
    return findings.map(({ work, unit, estimated, measured }): Row => {
      const format = unit === 'time' ? duration : size;
      return {
        work,
        ours: `estimated: ${format(estimated)}`,
        peer: `measured: ${format(measured)}`,
        ratio: times(estimated / measured),
      };
    });
  },
};
