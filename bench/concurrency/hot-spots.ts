/**
 * 64 clients on one document. Each makes its change, then keeps its transaction open over a timer of 2 ms, as a service
 * does while it calls another. The peer is the same engine locking whole documents, and it asks for its lock with
 * `forUpdate`, so that it loses nothing to deadlocks. The rounds alternate, and the medians are compared.
 */
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Database, open, type Transaction, xml } from 'deweydb';
import { type Benchmark, type Row, verdict } from '../harness/benchmark.ts';
import {
  COUNTERS,
  checkAndClose,
  nodeAt,
  occurrences,
  putCounters,
  readCounters,
  rootElement,
} from '../harness/database.ts';
import { rate, times } from '../harness/format.ts';
import { during, runClients } from '../harness/load.ts';
import { median } from '../harness/meters.ts';

const CLIENTS = 64;
const HOLD_MS = 2;
const WORK = { edits: 'edits to different nodes', appends: '`anyOrder` appends to one parent' } as const;

interface Round {
  readonly folder: string;
  readonly work: keyof typeof WORK;
  readonly locking: 'tadom' | 'document';
  readonly durationMs: number;
}

interface Work {
  change(transaction: Transaction, client: number, value: number): Promise<unknown>;
  verify(commitsByClient: readonly number[]): Promise<void>;
}

async function edits(database: Database): Promise<Work> {
  const nodeIds = await putCounters(database, CLIENTS);
  return {
    async change(transaction, client, value) {
      await (await nodeAt(transaction, COUNTERS, nodeIds[client], { forUpdate: true })).setValue(String(value));
    },
    verify: async (commits) => assert.deepEqual(await readCounters(database), commits),
  };
}

async function appends(database: Database, forUpdate: boolean): Promise<Work> {
  await database.put('log.xml', '<log/>');
  const logId = await database.transaction(async (transaction) => (await rootElement(transaction, 'log.xml')).nodeId);
  return {
    async change(transaction, client, value) {
      const log = await nodeAt(transaction, 'log.xml', logId, { forUpdate });
      await log.append(xml`<entry client=${client}>${value}</entry>`, { anyOrder: true });
    },
    async verify(commits) {
      const text = await database.get('log.xml');
      assert.deepEqual(
        commits.map((_, client) => occurrences(text, `client="${client}"`)),
        commits,
      );
    },
  };
}

export async function holdTransactions({ folder, work, locking, durationMs }: Round): Promise<number> {
  const database = await open(folder, { locking });
  const { change, verify } = await (work === 'edits' ? edits(database) : appends(database, locking === 'document'));
  const commits = new Array<number>(CLIENTS).fill(0);
  const commit = async (client: number): Promise<void> => {
    await database.transaction(async (transaction) => {
      await change(transaction, client, commits[client] + 1);
      await sleep(HOLD_MS);
    });
    commits[client]++;
  };
  await runClients(CLIENTS, during(durationMs / 2), commit);
  const load = await runClients(CLIENTS, during(durationMs), commit);
  await verify(commits);
  await checkAndClose(database);
  return load.perSecond;
}

export const hotSpots: Benchmark = {
  name: 'hot-spots',
  summary: '64 clients that hold each transaction 2 ms, against locking whole documents',
  async run(context) {
    const rows: Row[] = [];
    for (const work of ['edits', 'appends'] as const) {
      const rates = { tadom: [] as number[], document: [] as number[] };
      while (rates.tadom.length < context.size(3, 1)) {
        for (const locking of ['tadom', 'document'] as const) {
          const round: Round = { folder: context.freshPath(), work, locking, durationMs: context.size(1200, 100) };
          rates[locking].push(await context.measure(import.meta.url, holdTransactions, round));
        }
      }
      const [ours, peer] = [median(rates.tadom), median(rates.document)];
      rows.push({
        work: `64 clients holding 2 ms: ${WORK[work]}`,
        ours: rate(ours),
        peer: `document locks: ${rate(peer)}`,
        ratio: times(ours / peer),
        target: 'at least 25×',
        result: verdict(ours >= 25 * peer),
      });
    }
    return rows;
  },
};
