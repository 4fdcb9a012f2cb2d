/** `deweydb query` for one person's name against `node -e 0`, as whole processes, by medians of alternating rounds. */
import assert from 'node:assert/strict';
import { statSync } from 'node:fs';
import type { Benchmark, Row } from '../harness/benchmark.ts';
import { DATABASE_TASKS, storeFile } from '../harness/database.ts';
import { duration, size } from '../harness/format.ts';
import { median } from '../harness/meters.ts';
import { deweyParameters, runProcess } from '../harness/processes.ts';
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
      const timeQuery = async (variables?: NodeJS.ProcessEnv): Promise<number> => {
        const { id, name } = random.pick(people);
        const words = deweyParameters(context, 'query', folder, `//person[@id = "${id}"]/name`, '--doc', NAME);
        const run = await runProcess(process.execPath, words, variables);
        assert.equal(run.output, `<name>${name}</name>\n`);
        return run.elapsedMs;
      };
      // The first run after an installation fills the cache of compiled code.
      await timeQuery();
      const [cached, uncached, bare]: number[][] = [[], [], []];
      while (cached.length < context.size(21, 1)) {
        cached.push(await timeQuery());
        bare.push((await runProcess(process.execPath, ['-e', '0'])).elapsedMs);
        uncached.push(await timeQuery({ NODE_DISABLE_COMPILE_CACHE: '1' }));
      }
      const work = `\`deweydb query\` for one node of ${size(statSync(file).size)}`;
      const peer = { name: '`node -e 0`', cost: median(bare), ratioMax: 3 };
      rows.push(costRow(`${work}, its code cached by an earlier run`, duration, median(cached), peer), {
        ...costRow('The same with no cache of code', duration, median(uncached), peer),
        target: undefined,
        result: undefined,
      });
    }
    return rows;
  },
};
