/**
 * A process commits from 64 clients, ten changes at a time, to an XMark document, and sends itself SIGKILL with commits
 * in flight. Another times `open`, then verifies that every acknowledged commit is there and no other is half there.
 * The writer counts the commits that bring on one checkpoint and makes almost as many again, so that it dies with the
 * most to replay. Changes scattered over the document make replay read many pages, but bring checkpoints sooner;
 * changes to a few pages make the longest log. The peer is opening the same database after a clean close.
 */
import assert from 'node:assert/strict';
import { subscribe } from 'node:diagnostics_channel';
import { once } from 'node:events';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { open } from 'deweydb';
import { type Benchmark, type Row, verdict } from '../harness/benchmark.ts';
import type { Context } from '../harness/context.ts';
import { checkAndClose, nodeAt, present } from '../harness/database.ts';
import { count, duration, MEGABYTE, size, times } from '../harness/format.ts';
import { runClients } from '../harness/load.ts';
import { timeOpening } from '../harness/opening.ts';
import { Random } from '../inputs/random.ts';
import { scaledXmark } from '../inputs/xmark.ts';

const NAME = 'auction.xml';
const CLIENTS = 64;
const CHANGES_PER_COMMIT = 10;

interface Crash {
  readonly folder: string;
  readonly notesFile: string;
  /** The nodes that one commit sets to the same number. Each group belongs to one client. */
  readonly groups: readonly (readonly string[])[];
  readonly valueLength: number;
}

/** What the writer knew as it died. */
interface Notes {
  readonly acknowledged: readonly number[];
  readonly sinceCheckpoint: number;
}

export async function storeAuction(input: { folder: string; file: string; isScattered: boolean }): Promise<string[][]> {
  const database = await open(input.folder);
  await database.putFile(NAME, input.file);
  const nodeIds = await database.read((snapshot) =>
    Array.from(present(snapshot.document(NAME)).getElementsByTagName('quantity'), (node) =>
      present(node.firstChild?.nodeId),
    ),
  );
  await database.close();
  const groupCount = CLIENTS * (input.isScattered ? Math.floor(nodeIds.length / CHANGES_PER_COMMIT / CLIENTS) : 1);
  return Array.from({ length: groupCount }, (_, group) =>
    Array.from({ length: CHANGES_PER_COMMIT }, (_, member) => nodeIds[group + member * groupCount]),
  );
}

export async function writeUntilKilled({ folder, notesFile, groups, valueLength }: Crash): Promise<void> {
  const database = await open(folder);
  const random = new Random(1);
  const acknowledged = groups.map(() => 0);
  let checkpointed = database.sequence;
  let killAt = Number.POSITIVE_INFINITY;
  subscribe('deweydb:checkpoint', (message) => {
    const { sequence } = message as { sequence: number };
    const distance = sequence - checkpointed;
    // Commits land in batches of up to one for each client, so either end of the distance may be off by a batch.
    const margin = Math.min(2 * CLIENTS, distance / 4);
    // If the next checkpoint comes sooner after all, this aims again instead of dying with a short log.
    if (distance > 0) killAt = sequence + distance - margin;
    checkpointed = sequence;
  });
  const commit = async (client: number): Promise<void> => {
    const group = client + CLIENTS * random.below(groups.length / CLIENTS);
    const value = `#${String(acknowledged[group] + 1).padStart(valueLength, '0')}`;
    await database.transaction(async (transaction) => {
      for (const nodeId of groups[group]) await (await nodeAt(transaction, NAME, nodeId)).setValue(value);
    });
    acknowledged[group]++;
    if (database.sequence >= killAt) {
      const notes: Notes = { acknowledged, sinceCheckpoint: database.sequence - checkpointed };
      writeFileSync(notesFile, JSON.stringify(notes));
      process.kill(process.pid, 'SIGKILL');
    }
  };
  await runClients(CLIENTS, () => true, commit);
}

export async function recover(crash: Crash): Promise<{ elapsedMs: number; sinceCheckpoint: number }> {
  const startedAt = performance.now();
  const database = await open(crash.folder, { create: false });
  const elapsedMs = performance.now() - startedAt;
  const { acknowledged, sinceCheckpoint }: Notes = JSON.parse(readFileSync(crash.notesFile, 'utf8'));
  await database.read((snapshot) => {
    for (const [group, nodeIds] of crash.groups.entries()) {
      const values = nodeIds.map((nodeId) => present(present(snapshot.node(NAME, nodeId)).nodeValue));
      const commits = new Set(values.map((value) => (value.startsWith('#') ? Number(value.slice(1)) : 0)));
      assert.equal(commits.size, 1, 'A commit is half there.');
      assert(commits.has(acknowledged[group]) || commits.has(acknowledged[group] + 1), 'A commit was lost.');
    }
  });
  await checkAndClose(database);
  return { elapsedMs, sinceCheckpoint };
}

async function crashAndRecover(context: Context, file: string, isScattered: boolean): Promise<Row> {
  const folder = context.freshPath();
  const groups = await context.prepare(import.meta.url, storeAuction, { folder, file, isScattered });
  // Long values fill the log sooner, which is how a quick run gets to its checkpoints.
  const crash: Crash = { folder, groups, notesFile: context.freshPath(), valueLength: context.size(8, 800) };
  const [status] = await once(context.start(import.meta.url, writeUntilKilled, crash), 'close');
  assert(statSync(crash.notesFile, { throwIfNoEntry: false }), `The writer failed with status ${status}.`);
  const { elapsedMs, sinceCheckpoint } = await context.measure(import.meta.url, recover, crash);
  const cleanMs = await timeOpening(context, folder, NAME);
  const load = isScattered ? 'scattered changes' : 'the log near its longest';
  return {
    work: `Recovery of ${size(statSync(file).size)} after a kill, with ${load} (${count(sinceCheckpoint)} commits to replay)`,
    ours: duration(elapsedMs),
    peer: `a clean open: ${duration(cleanMs)}`,
    ratio: times(elapsedMs / cleanMs),
    target: 'under 2 s',
    result: verdict(elapsedMs < 2000),
  };
}

export const recovery: Benchmark = {
  name: 'recovery',
  summary: 'Recovery after SIGKILL under load, by size of database and length of log',
  async run(context) {
    const rows: Row[] = [];
    for (const megabytes of context.size([3, 100], [3])) {
      const file = scaledXmark(context.options, megabytes * MEGABYTE);
      rows.push(await crashAndRecover(context, file, true));
      rows.push(await crashAndRecover(context, file, false));
    }
    return rows;
  },
};
