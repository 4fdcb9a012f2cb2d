/**
 * Runs one mix under one protocol, point after point in one warmed-up process. Clients pause 1 ms after each step of a
 * transaction, in place of the papers' round trips to a server. A deadlock's victim counts as an abort and runs again,
 * and its latency includes every attempt.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { type Database, open } from 'deweydb';
import { checkAndClose, present } from '../../harness/database.ts';
import { during, runClients } from '../../harness/load.ts';
import { Random } from '../../inputs/random.ts';
import { auction } from './auction.ts';
import { DOCUMENT, type Mix, type Workload } from './mix.ts';
import { tamix } from './tamix.ts';
import { deep, flat } from './trees.ts';

export const MIXES: readonly Mix[] = [tamix, flat, deep, auction];
export const PROTOCOLS = { tadom: 'taDOM3+', lockx: 'LockX', document: 'Document locks' } as const;
export type Protocol = keyof typeof PROTOCOLS;

const PAUSE_MS = 1;

export interface Setting {
  readonly clients: number;
  readonly lockDepth?: number;
}

export interface Point {
  readonly perSecond: number;
  /** The share of attempts that a deadlock ended. */
  readonly abortPercent: number;
  readonly p99Ms: number;
}

interface Series {
  readonly folder: string;
  readonly mixName: string;
  readonly file: string;
  readonly locking: Protocol;
  readonly settings: readonly Setting[];
  readonly durationMs: number;
}

async function runPoint(
  database: Database,
  workload: Workload,
  { locking, durationMs }: Series,
  slots: number,
  lockDepth: number | undefined,
): Promise<Point> {
  const randoms = Array.from({ length: slots }, (_, slot) => new Random(slot));
  const locksWholeDocument = locking === 'document' || lockDepth === 0;
  let attempts = 0;
  const { count, perSecond, p99Ms } = await runClients(slots, during(durationMs), async (slot) => {
    const { writes, steps } = workload.plan(randoms[slot], slot);
    const actions = await database.transaction(
      async (transaction) => {
        attempts++;
        // With one lock for everything, a sensible writer says so at the start instead of deadlocking on its upgrade.
        if (writes && locksWholeDocument) await transaction.document(DOCUMENT, { forUpdate: true });
        const deferred: (() => void)[] = [];
        for (const step of steps) {
          await step(transaction, (action) => deferred.push(action));
          await sleep(PAUSE_MS);
        }
        return deferred;
      },
      { lockDepth },
    );
    for (const action of actions) action();
  });
  return { perSecond, p99Ms, abortPercent: (100 * (attempts - count)) / attempts };
}

export async function runSeries(series: Series): Promise<Point[]> {
  const mix = present(MIXES.find(({ name }) => name === series.mixName));
  const database = await open(series.folder, { locking: series.locking });
  let workload = await mix.start(database, series.file);
  const points: Point[] = [];
  const warmUp: Setting = { clients: mix.clientsByDepth };
  for (const { clients, lockDepth } of [warmUp, warmUp, ...series.settings]) {
    if (mix.grows) {
      await workload.verify();
      workload = await mix.start(database, series.file);
    }
    points.push(await runPoint(database, workload, series, clients * mix.slotsPerClient, lockDepth));
  }
  await workload.verify();
  await checkAndClose(database);
  return points.slice(-series.settings.length);
}

export const SERIES_TASKS = import.meta.url;
