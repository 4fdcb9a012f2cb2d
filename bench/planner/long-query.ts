/**
 * Eight clients make durable one-node commits, first alone, then beside a join that takes about ten seconds, and then
 * beside queries with large results. The join compares in a way that no index or hash table can serve.
 */
import assert from 'node:assert/strict';
import { statSync } from 'node:fs';
import { type Database, open } from 'deweydb';
import { type Benchmark, type Row, stallRow } from '../harness/benchmark.ts';
import {
  checkAndClose,
  DATABASE_TASKS,
  putCounters,
  readCounters,
  setCounter,
  storeFile,
} from '../harness/database.ts';
import { duration, rate, size, times } from '../harness/format.ts';
import { during, type Load, runClients } from '../harness/load.ts';
import { timeMs, watchStalls } from '../harness/meters.ts';
import { peopleIn, xmarkOfSize } from '../inputs/xmark.ts';

const NAME = 'auction.xml';
const CLIENTS = 8;
const JOIN = `sum(for $round in 1 to $rounds, $p in (//person)[position() le 20]
  return count(//person[contains(name || $round, substring($p/name, 1, 3))]))`;

type Phase = Load & { readonly stallMs: number; readonly workMs: number };

interface Run {
  readonly folder: string;
  readonly names: readonly string[];
  readonly aloneMs: number;
  readonly queryMs: number;
}

async function join(database: Database, names: readonly string[], rounds: number): Promise<void> {
  const [found] = await database.query(JOIN, { document: NAME, variables: { rounds } });
  const matches = names.slice(0, 20).flatMap((name) => names.filter((other) => other.includes(name.slice(0, 3))));
  assert.equal(found, rounds * matches.length);
}

async function largeResults(database: Database): Promise<void> {
  const options = { document: NAME };
  const [count] = await database.query<number>('count(//item//text())', options);
  assert.equal((await database.query('//item//text()', options)).length, count);
  let iterated = 0;
  for await (const _ of database.iterate('//item//text() ! <t>{ . }</t>', options)) iterated++;
  assert.equal(iterated, count);
  assert((await database.serialize('/site/regions', options)).length > count);
}

export async function commitBesideQueries(run: Run): Promise<Record<'alone' | 'joining' | 'large', Phase>> {
  const database = await open(run.folder, { create: false });
  const nodeIds = await putCounters(database, CLIENTS);
  const values = nodeIds.map(() => 0);
  const commit = (client: number): Promise<void> => setCounter(database, nodeIds[client], ++values[client]);
  const commitDuring = async (work: () => Promise<unknown>): Promise<Phase> => {
    const stopWatching = watchStalls();
    let isWorking = true;
    const [load, workMs] = await Promise.all([
      runClients(CLIENTS, () => isWorking, commit),
      timeMs(work).finally(() => {
        isWorking = false;
      }),
    ]);
    return { ...load, stallMs: stopWatching(), workMs };
  };
  await runClients(CLIENTS, during(run.aloneMs / 2), commit);
  const alone = await commitDuring(() => new Promise((resolve) => setTimeout(resolve, run.aloneMs)));
  // The stalls of these first rounds count too, since they start the worker.
  const first = await commitDuring(() => join(database, run.names, 1));
  const roundMs = await timeMs(() => join(database, run.names, 1));
  const joining = await commitDuring(() => join(database, run.names, Math.ceil(run.queryMs / roundMs)));
  const large = await commitDuring(() => largeResults(database));
  assert.deepEqual(await readCounters(database), values);
  await checkAndClose(database);
  return { alone, joining: { ...joining, stallMs: Math.max(first.stallMs, joining.stallMs) }, large };
}

export const longQuery: Benchmark = {
  name: 'long-query',
  summary: 'A query of ten seconds, and large results, beside small commits',
  async run(context): Promise<Row[]> {
    const [folder, file] = [context.freshPath(), xmarkOfSize(context.options, context.size(30, 1))];
    await context.prepare(DATABASE_TASKS, storeFile, { folder, name: NAME, file });
    const names = peopleIn(file).map(({ name }) => name);
    const run = { folder, names, aloneMs: context.size(2000, 100), queryMs: context.size(10_000, 200) };
    const { alone, joining, large } = await context.measure(import.meta.url, commitBesideQueries, run);
    const results = `large results from ${size(statSync(file).size)} of XMark`;
    return [
      {
        work: `Commits of ${CLIENTS} clients beside a query of ${duration(joining.workMs)}`,
        ours: rate(joining.perSecond),
        peer: `no query: ${rate(alone.perSecond)}`,
        ratio: times(joining.perSecond / alone.perSecond),
      },
      stallRow('Longest stall of the event loop meanwhile', joining.stallMs, alone.stallMs, 'no query'),
      stallRow(`Longest stall while ${results} come back`, large.stallMs, alone.stallMs, 'no query'),
    ];
  },
};
