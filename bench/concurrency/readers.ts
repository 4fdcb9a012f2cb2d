/**
 * 64 writers move amounts within pairs of counters as fast as they can commit, scattered over a large document so that
 * checkpoints have many pages to write. Four readers each open a snapshot on every turn of the event loop and check
 * that a pair sums to zero, and a fifth holds one snapshot throughout. No two writers share a pair, so any lock wait
 * that the database counts would involve a reader. The peer is the same load with no readers.
 */
import assert from 'node:assert/strict';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { open, type Snapshot } from 'deweydb';
import { type Benchmark, stallRow, verdict } from '../harness/benchmark.ts';
import { COUNTERS, checkAndClose, nodeAt, present, putCounters, readCounters } from '../harness/database.ts';
import { count, duration, rate, times } from '../harness/format.ts';
import { during, type Load, runClients } from '../harness/load.ts';
import { watchStalls } from '../harness/meters.ts';
import { Random } from '../inputs/random.ts';

const WRITERS = 64;
const READERS = 4;

interface Run {
  readonly folder: string;
  readonly nodeIds: readonly string[];
  readonly hasReaders: boolean;
  readonly durationMs: number;
  readonly checkpointsMin: number;
}

interface Outcome {
  readonly writes: Load;
  readonly reads: Load | undefined;
  readonly lockWaits: number;
  readonly checkpoints: number;
  readonly stallMs: number;
}

/** In a process of its own, so that its garbage is not collected during the measurement. */
export async function storePairs(input: { folder: string; pairs: number }): Promise<string[]> {
  const database = await open(input.folder);
  const nodeIds = await putCounters(database, 2 * input.pairs);
  await database.close();
  return nodeIds;
}

export async function readBesideWriters(run: Run): Promise<Outcome> {
  const { nodeIds } = run;
  const database = await open(run.folder);
  const random = new Random(1);
  const amounts = new Int32Array(nodeIds.length / 2);
  const valueIn = (snapshot: Snapshot, counter: number): number =>
    Number(present(snapshot.node(COUNTERS, nodeIds[counter])).nodeValue);
  const hasTimeLeft = during(run.durationMs);
  let checkpoints = 0;
  const goesOn = (): boolean => hasTimeLeft() || checkpoints < run.checkpointsMin;

  const write = async (writer: number): Promise<void> => {
    const pair = writer + WRITERS * random.below(amounts.length / WRITERS);
    const amount = ++amounts[pair];
    await database.transaction(async (transaction) => {
      await (await nodeAt(transaction, COUNTERS, nodeIds[2 * pair])).setValue(String(amount));
      await (await nodeAt(transaction, COUNTERS, nodeIds[2 * pair + 1])).setValue(String(-amount));
    });
    if (writer === 0) checkpoints = (await database.stats()).log.checkpoints;
  };
  const read = (): Promise<void> =>
    database.read((snapshot) => {
      const pair = random.below(amounts.length);
      assert.equal(valueIn(snapshot, 2 * pair) + valueIn(snapshot, 2 * pair + 1), 0);
    });

  const oldest = run.hasReaders ? database.snapshot() : undefined;
  const stopWatching = watchStalls();
  const [writes, reads] = await Promise.all([
    runClients(WRITERS, goesOn, write),
    run.hasReaders ? runClients(READERS, goesOn, () => read().then(() => nextTurn())) : undefined,
  ]);
  const stallMs = stopWatching();
  if (oldest !== undefined) {
    assert(amounts.every((amount, pair) => amount === 0 || valueIn(oldest, 2 * pair) === 0));
    oldest.close();
  }
  const lockWaits = (await database.stats()).locks.waits;
  const stored = await readCounters(database);
  assert(amounts.every((amount, pair) => stored[2 * pair] === amount && stored[2 * pair + 1] === -amount));
  await checkAndClose(database);
  return { writes, reads, lockWaits, checkpoints, stallMs };
}

export const readers: Benchmark = {
  name: 'readers',
  summary: 'Snapshot readers beside writers at full rate, with checkpoints under load',
  async run(context) {
    const measure = async (hasReaders: boolean): Promise<Outcome> => {
      const folder = context.freshPath();
      const pairs = WRITERS * context.size(2000, 20);
      const nodeIds = await context.prepare(import.meta.url, storePairs, { folder, pairs });
      const length = context.size({ durationMs: 5000, checkpointsMin: 3 }, { durationMs: 300, checkpointsMin: 0 });
      return context.measure(import.meta.url, readBesideWriters, { folder, nodeIds, hasReaders, ...length });
    };
    const alone = await measure(false);
    const beside = await measure(true);
    const reads = present(beside.reads);
    const stallWork = `Longest stall of the event loop, over ${beside.checkpoints} checkpoints`;
    return [
      {
        work: `Lock waits in ${count(reads.count)} snapshot reads beside 64 writers`,
        ours: `${beside.lockWaits} (99% of reads within ${duration(reads.p99Ms)})`,
        target: 'none',
        result: verdict(beside.lockWaits === 0),
      },
      {
        work: 'Commits beside those readers',
        ours: rate(beside.writes.perSecond),
        peer: `no readers: ${rate(alone.writes.perSecond)}`,
        ratio: times(beside.writes.perSecond / alone.writes.perSecond),
      },
      stallRow(stallWork, beside.stallMs, alone.stallMs, 'no readers'),
    ];
  },
};
