/** XMark's 20 queries, as the W3C's test suite words them, at two sizes beside BaseX. suite.ts has the method. */
import { statSync } from 'node:fs';
import type { Benchmark, Row } from '../harness/benchmark.ts';
import type { Context } from '../harness/context.ts';
import { duration, size } from '../harness/format.ts';
import { atLeast, costRow, speedRow } from '../harness/targets.ts';
import { xmarkOfSize, xmarkQuery } from '../inputs/xmark.ts';
import { detailTable, meanRow, resultsRow } from './report.ts';
import { type Comparison, type Operation, runSuite, type Suite } from './suite.ts';

const JOINS = ['Q8', 'Q9', 'Q10', 'Q11', 'Q12'];
const EQUALITY_JOINS = ['Q8', 'Q9'];
const GROWTH_MAX = 15;

function rowsOfSize(title: string, all: readonly Comparison[]): Row[] {
  const rows = [resultsRow(`${title}: results`, all), meanRow(`${title}: geometric mean`, all, atLeast(3))];
  const others = all.filter(({ name }) => !JOINS.includes(name));
  if (others.length > 0) rows.push(meanRow(`${title}: without the joins Q8 to Q12`, others, atLeast(1.5)));
  const speedUp = ({ ours, peer }: Comparison): number => (peer?.elapsedMs ?? 0) / ours.elapsedMs;
  const [{ name, ours, peer }] = all.toSorted((left, right) => speedUp(left) - speedUp(right));
  if (peer !== undefined) {
    rows.push(speedRow(`${title}: the worst query, ${name}`, ours.elapsedMs, peer.elapsedMs, atLeast(0.5)));
  }
  return rows;
}

function growthRows(sizes: readonly string[], [small, large]: readonly Comparison[][]): Row[] {
  return large.flatMap(({ name, ours }, index) => {
    if (!EQUALITY_JOINS.includes(name)) return [];
    const before = { name: sizes[0], cost: small[index].ours.elapsedMs, ratioMax: GROWTH_MAX };
    return costRow(`XMark ${name}, ${sizes[1]}`, duration, ours.elapsedMs, before);
  });
}

export function xmarkSuite(context: Context, files: readonly string[]): Suite {
  const operations = Array.from(
    { length: 20 },
    (_, index): Operation => ({ kind: 'query', name: `Q${index + 1}`, text: xmarkQuery(context.options, index + 1) }),
  );
  return { operations, warmingFile: xmarkOfSize(context.options, context.size(1, 0.1)), files };
}

export const xmark: Benchmark = {
  name: 'xmark',
  summary: "XMark's 20 queries at 10 and 110 MB, against BaseX",
  async run(context) {
    const fileOf = (megabytes: number): string => xmarkOfSize(context.options, megabytes);
    const files = context.scales(context.size(10, 0.3), context.size(110, 1)).map(fileOf);
    const results = await runSuite(context, xmarkSuite(context, files));
    const sizes = files.map((file) => size(statSync(file).size));
    context.details.push(...results.map((all, index) => detailTable(`XMark, ${sizes[index]}`, all)));
    const rows = results.flatMap((all, index) => rowsOfSize(`XMark, ${sizes[index]}`, all));
    return results.length === 2 ? [...rows, ...growthRows(sizes, results)] : rows;
  },
};
