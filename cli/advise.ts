/** The command `advise`. */
import { type Command, InvalidArgumentError } from 'commander';
import type { Advice, PathAdvice } from '../api/index.ts';
import { ACCESS, withFolder } from './access.ts';
import { setIndexesWithProgress } from './indexes.ts';
import { printResult } from './output.ts';
import { withProgress } from './progress.ts';
import { addInputFlags, type QuerySettings } from './query/settings.ts';
import { readWorkload } from './query/workload.ts';
import { byteSize, columns, counted, grouped, parseByteSize } from './text.ts';
import { examples, folderCommand, repeated } from './usage.ts';

/** How many of the paths that no query compares are listed, without `--all`. */
const UNUSED_SHOWN = 5;

interface AdviseFlags extends QuerySettings {
  readonly budget?: number;
  readonly apply?: boolean;
  readonly all?: boolean;
}

const VERDICTS: Record<PathAdvice['verdict'], string> = {
  earns: 'earns its index',
  upkeep: 'costs more than it saves',
  budget: 'does not fit the budget',
  'no-gain': 'saves nothing',
  unused: 'not compared',
};

export function addAdviseCommand(program: Command): void {
  const command = folderCommand(program, 'advise', 'say which paths earn their value index')
    .description('Say which paths earn their value index for a workload. It runs each query once, and changes nothing.')
    .argument('<FILE...>', 'a query or an update, or a .json list of them with frequencies and variables', repeated)
    .option('--budget <SIZE>', 'the most that the value index may take, such as 20MB', parseBudget)
    .option('--apply', 'replace the exclusions with those advised');
  addInputFlags(command, 'the folder of each FILE')
    .option('--all', 'list every path')
    .option('--json', 'print the advice as JSON')
    .addHelpText('after', examples('advise ./data queries/*.xq', 'advise ./data workload.json --budget 20MB --apply'))
    .action(runAdvise);
}

function parseBudget(text: string): number {
  const bytes = parseByteSize(text);
  if (bytes === undefined) throw new InvalidArgumentError('Give bytes, or a size such as 500kB, 20MB or 1.5GB.');
  return bytes;
}

async function runAdvise(folder: string, files: readonly string[], flags: AdviseFlags): Promise<void> {
  const advice = await withFolder(folder, flags.apply ? ACCESS.write : ACCESS.read, async (db) => {
    const workload = await readWorkload(db, files, flags);
    const given = await withProgress('Advising', () => db.advise(workload, { budgetBytes: flags.budget }));
    if (flags.apply) await setIndexesWithProgress(db, { exclude: given.exclude });
    return given;
  });
  await printResult(flags.json, advice, [...pathLines(advice, flags), '', ...closingLines(advice, flags)]);
}

function milliseconds(value: number): string {
  return `${value.toLocaleString('en-US', { maximumSignificantDigits: 2 })} ms`;
}

function pathLines({ paths }: Advice, { all }: AdviseFlags): string[] {
  const used = paths.filter(({ verdict }) => verdict !== 'unused').length;
  const shownCount = all ? paths.length : used + UNUSED_SHOWN;
  const rows = paths
    .slice(0, shownCount)
    .map(({ path, nodes, bytes, savingMs, upkeepMs, verdict }) => [
      grouped(nodes),
      byteSize(bytes),
      milliseconds(savingMs),
      milliseconds(upkeepMs),
      VERDICTS[verdict],
      path,
    ]);
  const others = paths.slice(shownCount);
  if (others.length > 0) {
    const sum = (field: 'nodes' | 'bytes' | 'upkeepMs'): number => others.reduce((all, each) => all + each[field], 0);
    const figures = [grouped(sum('nodes')), byteSize(sum('bytes')), milliseconds(0), milliseconds(sum('upkeepMs'))];
    rows.push([...figures, VERDICTS.unused, `${counted(others.length, 'more path')}; --all lists them`]);
  }
  return columns([['Nodes', 'Size', 'Saves', 'Upkeep', 'Verdict', 'Path'], ...rows]);
}

function closingLines({ exclude, bytes, presentBytes, gainMs }: Advice, { apply }: AdviseFlags): string[] {
  const heading = apply ? 'The exclusions are now' : 'Exclusions to set, as --apply would';
  return [
    `Estimated size of the value index: ${byteSize(bytes)}, from ${byteSize(presentBytes)}`,
    `Estimated time of the workload: ${milliseconds(Math.abs(gainMs))} ${gainMs < 0 ? 'more' : 'less'}`,
    `${heading}:${exclude.length === 0 ? ' none' : ''}`,
    ...exclude.map((pattern) => `  ${pattern}`),
  ];
}
