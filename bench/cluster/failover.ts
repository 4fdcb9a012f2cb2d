/**
 * Four clients that know all three members write without rest, and the primary gets SIGKILL. The pause is the longest
 * time in which none was acknowledged. The killed member then rejoins. At the end each write must be there exactly once.
 */
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from 'deweydb/client';
import { type Benchmark, verdict } from '../harness/benchmark.ts';
import { duration } from '../harness/format.ts';
import { runClients } from '../harness/load.ts';
import { median } from '../harness/meters.ts';
import { xmarkOfSize } from '../inputs/xmark.ts';
import { NAME } from '../planner/find-and-change.ts';
import type { LocalSet } from './local-set.ts';
import { primaryOf, withSetOf } from './sets.ts';

const CLIENTS = 4;
const PAUSE_MS_MAX = 5000;
/** Writes go on for so long before and after the kill. A client that is held up then is waited for. */
const WRITING_MS = 1000;

async function pausesOf(set: LocalSet, kills: number): Promise<number[]> {
  const database = await connect(set.members.map(({ url }) => url));
  const write = (): Promise<unknown> => database.update('insert node <visit/> into /site', { document: NAME });
  const pauses: number[] = [];
  let written = 0;
  while (pauses.length < kills) {
    const primary = await primaryOf(set);
    let goesOn = true;
    const strike = async (): Promise<void> => {
      await sleep(WRITING_MS * (1 + Math.random()));
      await primary.stop();
      await sleep(WRITING_MS);
      goesOn = false;
    };
    const [load] = await Promise.all([runClients(CLIENTS, () => goesOn, write), strike()]);
    pauses.push(load.longestGapMs);
    written += load.count;
    await primary.start();
  }
  assert.deepEqual(await database.query('count(/site/visit)', { document: NAME }), [written]);
  await database.close();
  return pauses;
}

export const clusterFailover: Benchmark = {
  name: 'cluster-failover',
  summary: 'The pause in writes when the primary is killed',
  async run(context) {
    const file = xmarkOfSize(context.options, 1);
    const pauses = await withSetOf(context, file, (set) => pausesOf(set, context.size(5, 1)));
    const longest = Math.max(...pauses);
    return [
      {
        work: `Pause in writes when the primary is killed, the longest of ${pauses.length}`,
        ours: duration(longest),
        target: `under ${duration(PAUSE_MS_MAX)}`,
        result: verdict(longest < PAUSE_MS_MAX),
      },
      { work: 'The median', ours: duration(median(pauses)) },
    ];
  },
};
