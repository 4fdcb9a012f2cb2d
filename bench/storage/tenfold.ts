/**
 * The work of this group, XMark's queries and durable updates, on 110 MB of XMark and on ten times that. The cache is
 * the default one, which holds most of the first and a tenth of the second. deweydb is its own peer here. The methods
 * are those of `store-xmark`, `one-node`, `find-and-change` and `xmark`, with one import and one export of each size.
 */
import assert from 'node:assert/strict';
import { rmSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { open } from 'deweydb';
import { type Benchmark, LINEAR_RATIO_MAX, type Row } from '../harness/benchmark.ts';
import type { Context } from '../harness/context.ts';
import { duration, size, table, times } from '../harness/format.ts';
import { geometricMean, median } from '../harness/meters.ts';
import { folderBytes } from '../harness/paths.ts';
import { runDewey } from '../harness/processes.ts';
import { costRow } from '../harness/targets.ts';
import { Random } from '../inputs/random.ts';
import { xmarkOfSize } from '../inputs/xmark.ts';
import { changeInDewey, NAME, workOn } from '../planner/find-and-change.ts';
import { type Measure, measureDewey } from '../planner/suite.ts';
import { xmarkSuite } from '../planner/xmark.ts';

const FIND_AND_CHANGE = new URL('../planner/find-and-change.js', import.meta.url).href;

/** `isFlat`: the job is the same at any size. */
const COSTS = {
  importMs: { work: 'Import', format: duration, isFlat: false },
  residentBytes: { work: 'Its peak resident memory', format: size, isFlat: true },
  storedBytes: { work: 'Size on disk', format: size, isFlat: false },
  exportMs: { work: 'Export', format: duration, isFlat: false },
  oneNodeMs: { work: '`deweydb query` for one node', format: duration, isFlat: true },
  updateMs: { work: 'Time for each durable update by id, 64 clients', format: duration, isFlat: true },
} as const;
type Costs = Record<keyof typeof COSTS, number>;

/** Trees deepen and the cache misses, so a flat cost may grow by this much. */
const FLAT_RATIO_MAX = 1.5;

export async function nameAndList({ folder, from }: { folder: string; from: string }): Promise<string[]> {
  const database = await open(folder, { create: false });
  await database.rename(from, NAME);
  const ids = await database.query('/site/people/person/@id/string()', { document: NAME });
  await database.close();
  return ids as string[];
}

async function costsOf(context: Context, file: string): Promise<Costs> {
  const [folder, target] = [context.freshPath(), context.freshPath()];
  const { elapsedMs: importMs, residentBytes } = await runDewey(context, 'import', folder, file);
  const storedBytes = folderBytes(folder);
  const { elapsedMs: exportMs } = await runDewey(context, 'export', folder, basename(file), '-o', target);
  assert(Math.abs(statSync(target).size / statSync(file).size - 1) < 0.01, 'The export has another size.');
  rmSync(target);
  const ids = await context.prepare(import.meta.url, nameAndList, { folder, from: basename(file) });
  const random = new Random(1);
  const oneNodeTimes: number[] = [];
  while (oneNodeTimes.length < context.size(21, 1)) {
    const run = await runDewey(context, 'query', folder, `//person[@id = "${random.pick(ids)}"]/name`, '--doc', NAME);
    assert.match(run.output, /^<name>[^<]+<\/name>\n$/);
    oneNodeTimes.push(run.elapsedMs);
  }
  const perSecond = await context.measure(FIND_AND_CHANGE, changeInDewey, { ...workOn(context, ids), folder });
  rmSync(folder, { recursive: true });
  return {
    importMs,
    residentBytes,
    storedBytes,
    exportMs,
    oneNodeMs: median(oneNodeTimes),
    updateMs: 1000 / perSecond,
  };
}

export const tenfold: Benchmark = {
  name: 'tenfold',
  summary: 'Import, export, queries and commits on 1.1 GB of XMark, against a tenth of it',
  async run(context) {
    const files = [context.size(110, 1), context.size(1100, 10)].map((each) => xmarkOfSize(context.options, each));
    const [smallBytes, largeBytes] = files.map((file) => statSync(file).size);
    const linearMax = (LINEAR_RATIO_MAX / 10) * (largeBytes / smallBytes);
    const row = (work: string, format: (cost: number) => string, [cost, ours]: number[], ratioMax = linearMax): Row =>
      costRow(`${work}, ${size(largeBytes)}`, format, ours, { name: size(smallBytes), cost, ratioMax });
    const rows: Row[] = [];
    if (context.options.only === undefined) {
      const costs = [await costsOf(context, files[0]), await costsOf(context, files[1])];
      for (const [name, { work, format, isFlat }] of Object.entries(COSTS)) {
        const pair = costs.map((each) => each[name as keyof Costs]);
        rows.push(row(work, format, pair, isFlat ? FLAT_RATIO_MAX : linearMax));
      }
    }
    const { names, measures } = await measureDewey(context, xmarkSuite(context, files));
    assert(
      measures.flat().every(({ digest }) => digest !== undefined),
      'A query was stopped.',
    );
    const timesOf = (list: readonly Measure[]): number[] => list.map(({ elapsedMs }) => elapsedMs);
    const [small, large] = measures.map(timesOf);
    const growths = large.map((elapsedMs, index) => elapsedMs / small[index]);
    const worst = growths.indexOf(Math.max(...growths));
    const cells = names.map((name, at) => [name, duration(small[at]), duration(large[at]), times(growths[at])]);
    context.details.push(table(['XMark', size(smallBytes), size(largeBytes), 'Growth'], cells));
    return [
      ...rows,
      row("XMark's queries, geometric mean", duration, [small, large].map(geometricMean)),
      row(`The one that grows most, ${names[worst]}`, duration, [small[worst], large[worst]]),
    ];
  },
};
