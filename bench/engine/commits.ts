/**
 * Durable commits that each give one of 1,024 counters a new value. SQLite has one writer at a time and its driver is
 * synchronous, so one connection in a plain loop is its best for any number of clients. The rounds alternate, since a
 * disk's speed drifts, and the medians are compared.
 */
import assert from 'node:assert/strict';
import { open } from 'deweydb';
import { type Benchmark, type Row, verdict } from '../harness/benchmark.ts';
import { checkAndClose, putCounters, readCounters, setCounter } from '../harness/database.ts';
import { rate, times } from '../harness/format.ts';
import { during, runClients } from '../harness/load.ts';
import { median } from '../harness/meters.ts';
import { installSqlite, openSqlite } from '../harness/peers.ts';

const COUNTER_COUNT = 1024;

interface Round {
  readonly path: string;
  readonly warmUpMs: number;
  /** SQLite is slower until its log has reached 1,000 pages and is written over, so warming up outlasts that. */
  readonly warmUpCommits: number;
  readonly durationMs: number;
}

export async function commitToDewey(round: Round & { clients: number }): Promise<number> {
  const { clients } = round;
  const database = await open(round.path, { durability: 'full' });
  const nodeIds = await putCounters(database, COUNTER_COUNT);
  const values = nodeIds.map(() => 0);
  const turns = new Array<number>(clients).fill(0);
  const commit = (client: number): Promise<void> => {
    const counter = (client + clients * turns[client]++) % COUNTER_COUNT;
    return setCounter(database, nodeIds[counter], ++values[counter]);
  };
  const isWarming = during(round.warmUpMs);
  await runClients(clients, () => isWarming() || database.sequence < round.warmUpCommits, commit);
  const sequence = database.sequence;
  const load = await runClients(clients, during(round.durationMs), commit);
  assert.equal(database.sequence - sequence, load.count);
  assert.deepEqual(await readCounters(database), values);
  await checkAndClose(database);
  return load.perSecond;
}

export async function commitToSqlite(round: Round): Promise<number> {
  const database = openSqlite(round.path);
  assert.equal(database.pragma('journal_mode = WAL', { simple: true }), 'wal');
  database.pragma('synchronous = FULL');
  database.exec('CREATE TABLE counters (id INTEGER PRIMARY KEY, value INTEGER); BEGIN');
  for (let id = 0; id < COUNTER_COUNT; id++) database.exec(`INSERT INTO counters VALUES (${id}, 0)`);
  database.exec('COMMIT');
  const update = database.prepare('UPDATE counters SET value = ? WHERE id = ?');
  let total = 0;
  const commitWhile = (goesOn: () => boolean): void => {
    for (; goesOn(); total++) update.run(Math.floor(total / COUNTER_COUNT) + 1, total % COUNTER_COUNT);
  };
  const isWarming = during(round.warmUpMs);
  commitWhile(() => isWarming() || total < round.warmUpCommits);
  const warmedUp = total;
  const startedAt = performance.now();
  commitWhile(during(round.durationMs));
  const seconds = (performance.now() - startedAt) / 1000;
  assert.deepEqual(database.prepare('SELECT sum(value) AS total FROM counters').get(), { total });
  database.close();
  return (total - warmedUp) / seconds;
}

function row(work: string, ours: number[], peer: number[], target: number): Row {
  const ratio = median(ours) / median(peer);
  return {
    work,
    ours: rate(median(ours)),
    peer: `better-sqlite3: ${rate(median(peer))}`,
    ratio: times(ratio),
    target: `at least ${times(target)}`,
    result: verdict(ratio >= target),
  };
}

export const commits: Benchmark = {
  name: 'commits',
  summary: 'Durable one-node commits, against better-sqlite3',
  async run(context) {
    installSqlite();
    const round = (): Round => ({
      path: context.freshPath(),
      warmUpMs: context.size(1000, 50),
      warmUpCommits: context.size(2000, 0),
      durationMs: context.size(1000, 200),
    });
    const many: number[] = [];
    const one: number[] = [];
    const peer: number[] = [];
    while (peer.length < context.size(5, 1)) {
      many.push(await context.measure(import.meta.url, commitToDewey, { ...round(), clients: 64 }));
      peer.push(await context.measure(import.meta.url, commitToSqlite, round()));
      one.push(await context.measure(import.meta.url, commitToDewey, { ...round(), clients: 1 }));
    }
    return [
      row('Durable one-node commits, 64 clients', many, peer, 3),
      row('Durable one-node commits, one client', one, peer, 0.5),
    ];
  },
};
