/** `deweydb query` for one person's name against `node -e 0`, as whole processes, by medians of alternating rounds. */
import assert from 'node:assert/strict';
import { statSync } from 'node:fs';
import type { Benchmark, Row } from '../harness/benchmark.ts';
import { DATABASE_TASKS, storeFile } from '../harness/database.ts';
import { duration, size } from '../harness/format.ts';
import { median } from '../harness/meters.ts';
import { runDewey, runProcess } from '../harness/processes.ts';
import { costRow } from '../harness/targets.ts';
import { Random } from '../inputs/random.ts';
import { peopleIn, xmarkOfSize } from '../inputs/xmark.ts';

const NAME = 'auction.xml';

export const oneNode: Benchmark = {
  name: 'one-node',
  summary: '`deweydb query` for one indexed node, against `node -e 0`',
  async run(context) {
    const rows: Row[] = [];
    const random = new Random(1);
    for (const megabytes of context.scales(context.size(10, 0.1), context.size(110, 1))) {
      const [folder, file] = [context.freshPath(), xmarkOfSize(context.options, megabytes)];
      await context.prepare(DATABASE_TASKS, storeFile, { folder, name: NAME, file });
      const people = peopleIn(file);
      const ours: number[] = [];
      const peer: number[] = [];
      while (ours.length < context.size(11, 1)) {
        const { id, name } = random.pick(people);
        const run = await runDewey(context, 'query', folder, `//person[@id = "${id}"]/name`, '--doc', NAME);
        assert.equal(run.output, `<name>${name}</name>\n`);
        ours.push(run.elapsedMs);
        peer.push((await runProcess(process.execPath, ['-e', '0'])).elapsedMs);
      }
      const work = `\`deweydb query\` for one node of ${size(statSync(file).size)}`;
      rows.push(costRow(work, duration, median(ours), { name: '`node -e 0`', cost: median(peer), ratioMax: 3 }));
    }
    return rows;
  },
};
