/** Runs the chosen benchmarks one after another. The report goes to standard output, and progress to standard error. */
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { GROUPS } from '../groups.ts';
import { type Benchmark, Missing, type Row } from './benchmark.ts';
import { Context } from './context.ts';
import { duration, table } from './format.ts';
import { describeMachine } from './machine.ts';
import { exitWithUsage, type Options, parseOptions } from './options.ts';
import { SCRATCH } from './paths.ts';

async function runOne(benchmark: Benchmark, options: Options): Promise<{ rows: Row[]; details: string[] }> {
  const folder = mkdtempSync(join(SCRATCH, 'run-'));
  const removeFolder = (): void => rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  const context = new Context(options, folder);
  const startedAt = performance.now();
  process.once('exit', removeFolder);
  console.error(`${benchmark.name}: running`);
  try {
    return { rows: await benchmark.run(context), details: context.details };
  } catch (error) {
    const result = error instanceof Missing ? 'skipped' : 'failed';
    if (result === 'failed') {
      console.error(error);
      process.exitCode = 1;
    }
    return { rows: [{ work: benchmark.summary, ours: (error as Error).message.split('\n')[0], result }], details: [] };
  } finally {
    process.off('exit', removeFolder);
    removeFolder();
    console.error(`${benchmark.name}: took ${duration(performance.now() - startedAt)}`);
  }
}

async function runGroup(group: string, benchmarks: readonly Benchmark[], options: Options): Promise<void> {
  const rows: Row[] = [];
  const details: string[] = [];
  for (const benchmark of benchmarks) {
    const report = await runOne(benchmark, options);
    rows.push(...report.rows);
    details.push(...report.details);
  }
  const cells = rows.map((row) => [row.work, row.ours, row.peer, row.ratio, row.target, row.result]);
  const summary = table(
    ['Work', 'deweydb', 'Peer', 'Ratio', 'Target', 'Result'],
    cells.map((line) => line.map((cell) => cell ?? '')),
  );
  console.log(`\n${[`## ${group}${options.quick ? ' (quick run)' : ''}`, summary, ...details].join('\n\n')}`);
}

const options = parseOptions(process.argv.slice(2));
const known = Object.entries(GROUPS).flatMap(([group, members]) => [group, ...members.map(({ name }) => name)]);
const unknown = options.names.find((name) => !known.includes(name));
if (unknown !== undefined)
  exitWithUsage(`There is no benchmark or group "${unknown}". Choose from ${known.join(', ')}.`);

// Leaving through exit() lets the databases of an interrupted benchmark be removed.
process.on('SIGINT', () => process.exit(130));
mkdirSync(SCRATCH, { recursive: true });
if (!options.list) console.log(describeMachine());
if (options.quick) console.log('\n**Quick run: every workload is shrunk, so figures and results mean nothing.**');

for (const [group, members] of Object.entries(GROUPS)) {
  const isWhole = options.names.length === 0 || options.names.includes(group);
  const chosen = members.filter(({ name }) => isWhole || options.names.includes(name));
  if (chosen.length === 0) continue;
  if (options.list) console.log([group, ...chosen.map(({ name, summary }) => name.padEnd(16) + summary)].join('\n  '));
  else await runGroup(group, chosen, options);
}
