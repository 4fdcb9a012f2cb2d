/**
 * One client renames one of XMark's people at a time, in 1 MB and in 100 MB. The bytes are the growth of the set's log, as
 * NATS counts it. The lag is from sending the change until both replicas have answered a read that waits for it.
 */
import assert from 'node:assert/strict';
import { statSync } from 'node:fs';
import type { ClusterStatus } from 'deweydb';
import { connect } from 'deweydb/client';
import type { Benchmark } from '../harness/benchmark.ts';
import type { Context } from '../harness/context.ts';
import { duration, figure, size } from '../harness/format.ts';
import { median, timeMs } from '../harness/meters.ts';
import { costRow } from '../harness/targets.ts';
import { Random } from '../inputs/random.ts';
import { peopleIn, xmarkOfSize } from '../inputs/xmark.ts';
import { NAME, UPDATE } from '../planner/find-and-change.ts';
import { ask, primaryOf, reach, withSetOf } from './sets.ts';

/** What counts as the same for a hundred times the data. Labels and ids are a little longer there. */
const GROWTH_MAX = { bytes: 1.1, lag: 1.5 };

function costOf(context: Context, file: string): Promise<{ bytes: number; lagMs: number }> {
  const [people, random, changes] = [peopleIn(file), new Random(1), context.size(500, 10)];
  return withSetOf(context, file, async (set) => {
    const primary = await primaryOf(set);
    const replicas = set.members.filter((member) => member !== primary);
    const database = await connect(primary.url);
    const change = async (turn: number): Promise<void> => {
      const variables = { id: random.pick(people).id, turn };
      const { sequence } = await database.update(UPDATE, { document: NAME, variables });
      await Promise.all(replicas.map((replica) => reach(replica, sequence)));
    };
    for (let turn = 0; turn < changes; turn++) await change(turn);
    const before = await ask<ClusterStatus>(primary, '/cluster');
    const lags: number[] = [];
    while (lags.length < changes) lags.push(await timeMs(() => change(changes + lags.length)));
    const after = await ask<ClusterStatus>(primary, '/cluster');
    assert.equal(after.sequence - before.sequence, changes);
    await database.close();
    return { bytes: (after.log.bytes - before.log.bytes) / changes, lagMs: median(lags) };
  });
}

export const clusterOneChange: Benchmark = {
  name: 'cluster-one-change',
  summary: 'The bytes and the lag of a change to one node, at 1 MB and 100 MB',
  async run(context) {
    const files = [1, context.size(100, 3)].map((megabytes) => xmarkOfSize(context.options, megabytes));
    const [small, large] = [await costOf(context, files[0]), await costOf(context, files[1])];
    const [name, title] = files.map((file) => size(statSync(file).size));
    return [
      costRow(`A change to one node of ${title}: bytes in the log`, figure, large.bytes, {
        name,
        cost: small.bytes,
        ratioMax: GROWTH_MAX.bytes,
      }),
      costRow('Until both replicas show it, the median', duration, large.lagMs, {
        name,
        cost: small.lagMs,
        ratioMax: GROWTH_MAX.lag,
      }),
    ];
  },
};
