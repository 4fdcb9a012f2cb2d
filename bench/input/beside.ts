/**
 * Eight clients make durable one-node commits, first alone and then for as long as a large import into the same
 * database takes, its commit included. A gap is a time in which none of them was acknowledged.
 */
import assert from 'node:assert/strict';
import { createReadStream, statSync } from 'node:fs';
import { open } from 'deweydb';
import { type Benchmark, stallRow, verdict } from '../harness/benchmark.ts';
import { checkAndClose, countTags, putCounters, readCounters, setCounter } from '../harness/database.ts';
import { duration, MEGABYTE, rate, size, times } from '../harness/format.ts';
import { during, type Load, runClients } from '../harness/load.ts';
import { timeMs, watchStalls } from '../harness/meters.ts';
import { scaledXmark } from '../inputs/xmark.ts';

const NAME = 'auction.xml';
const CLIENTS = 8;
/** A longer silence would be noticed by someone waiting for a reply. */
const GAP_MS_MAX = 250;

type Phase = Load & { readonly stallMs: number };

export async function commitBesideImport(run: {
  folder: string;
  file: string;
  aloneMs: number;
}): Promise<{ alone: Phase; beside: Phase; importMs: number }> {
  const database = await open(run.folder);
  const nodeIds = await putCounters(database, CLIENTS);
  const values = nodeIds.map(() => 0);
  const commitWhile = async (goesOn: () => boolean): Promise<Phase> => {
    const stopWatching = watchStalls();
    const load = await runClients(CLIENTS, goesOn, (client) => setCounter(database, nodeIds[client], ++values[client]));
    return { ...load, stallMs: stopWatching() };
  };
  await commitWhile(during(run.aloneMs / 2));
  const alone = await commitWhile(during(run.aloneMs));
  let isImporting = true;
  const [beside, importMs] = await Promise.all([
    commitWhile(() => isImporting),
    timeMs(async () => {
      await database.putFile(NAME, run.file);
      isImporting = false;
    }),
  ]);
  assert.deepEqual(await readCounters(database), values);
  assert.equal(await countTags(database.stream(NAME)), await countTags(createReadStream(run.file)));
  await checkAndClose(database);
  return { alone, beside, importMs };
}

export const importBeside: Benchmark = {
  name: 'import-beside',
  summary: 'A large import beside small commits',
  async run(context) {
    const file = scaledXmark(context.options, context.size(100, 3) * MEGABYTE);
    const run = { folder: context.freshPath(), file, aloneMs: context.size(2000, 100) };
    const { alone, beside, importMs } = await context.measure(import.meta.url, commitBesideImport, run);
    return [
      {
        work: `Commits of 8 clients while ${size(statSync(file).size)} is imported, in ${duration(importMs)}`,
        ours: rate(beside.perSecond),
        peer: `no import: ${rate(alone.perSecond)}`,
        ratio: times(beside.perSecond / alone.perSecond),
      },
      {
        work: 'Longest gap between those commits',
        ours: duration(beside.longestGapMs),
        peer: `no import: ${duration(alone.longestGapMs)}`,
        ratio: times(beside.longestGapMs / alone.longestGapMs),
        target: `they keep flowing (under ${GAP_MS_MAX} ms)`,
        result: verdict(beside.longestGapMs < GAP_MS_MAX),
      },
      stallRow('Longest stall of the event loop meanwhile', beside.stallMs, alone.stallMs, 'no import'),
    ];
  },
};
