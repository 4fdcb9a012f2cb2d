/** The Michigan benchmark at two scales beside BaseX. suite.ts has the method. */
import { statSync } from 'node:fs';
import type { Benchmark } from '../harness/benchmark.ts';
import { count, size } from '../harness/format.ts';
import { AHEAD } from '../harness/targets.ts';
import { michiganFile, nestCount } from '../inputs/michigan.ts';
import { MICHIGAN_OPERATIONS } from './michigan-operations.ts';
import { detailTable, meanRow, resultsRow } from './report.ts';
import { runSuite } from './suite.ts';

export const michigan: Benchmark = {
  name: 'michigan',
  summary: "The Michigan benchmark's 31 operations at scale 0.1 and 1, against BaseX",
  async run(context) {
    const fanouts = context.scales(context.size(4, 1), context.size(13, 2));
    const files = fanouts.map(michiganFile);
    const results = await runSuite(context, { operations: MICHIGAN_OPERATIONS, warmingFile: michiganFile(1), files });
    return results.flatMap((all, index) => {
      const title = `Michigan, ${count(nestCount(fanouts[index]))} nests, ${size(statSync(files[index]).size)}`;
      context.details.push(detailTable(title, all));
      return [resultsRow(`${title}: results`, all), meanRow(`${title}: geometric mean`, all, AHEAD)];
    });
  },
};
