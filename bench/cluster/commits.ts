/**
 * The work of `server-updates` on the primary of three members, and on a standalone server. Both sync each commit, and so
 * do the replicas, which must have every commit within two seconds of the end.
 */
import { type Benchmark, verdict } from '../harness/benchmark.ts';
import { DATABASE_TASKS, storeFile } from '../harness/database.ts';
import { rate, times } from '../harness/format.ts';
import { xmarkOfSize } from '../inputs/xmark.ts';
import { NAME, workFor } from '../planner/find-and-change.ts';
import { withDewey } from '../server/servers.ts';
import { updateDewey } from '../server/updates.ts';
import { portOf } from './local-set.ts';
import { ask, primaryOf, reach, withSetOf } from './sets.ts';

const UPDATES = new URL('../server/updates.js', import.meta.url).href;

export const clusterCommits: Benchmark = {
  name: 'cluster-commits',
  summary: 'Commits over 64 connections to a set of three, against a standalone server',
  async run(context) {
    const [folder, file] = [context.freshPath(), xmarkOfSize(context.options, context.size(10, 0.5))];
    const work = workFor(context, file);
    const rateAt = (port: number): Promise<number> => context.prepare(UPDATES, updateDewey, { ...work, port });
    const ours = await withSetOf(context, file, async (set) => {
      const primary = await primaryOf(set);
      const perSecond = await rateAt(portOf(primary));
      const { sequence } = await ask<{ sequence: number }>(primary, '/health');
      await Promise.all(set.members.map((member) => reach(member, sequence)));
      return perSecond;
    });
    await context.prepare(DATABASE_TASKS, storeFile, { folder, name: NAME, file });
    const alone = await withDewey(context, folder, ({ port }) => rateAt(port));
    return [
      {
        work: 'Commits, 64 connections, three members',
        ours: rate(ours),
        peer: `Standalone: ${rate(alone)}`,
        ratio: times(ours / alone),
        target: 'at least a third',
        result: verdict(3 * ours >= alone),
      },
    ];
  },
};
