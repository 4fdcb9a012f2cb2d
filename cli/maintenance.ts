/** The commands `stats`, `check`, `backup` and `compact`. */
import type { Command } from 'commander';
import type { CheckResult } from '../api/index.ts';
import { DeweyError, hasCode } from '../base/errors.ts';
import { withDatabase } from './access.ts';
import { reportFailure } from './failures.ts';
import { printResult } from './output.ts';
import { withProgress } from './progress.ts';
import { byteSize, columns, counted, grouped } from './text.ts';
import { databaseCommand, examples, type JsonFlag, notEmpty } from './usage.ts';

export function addMaintenanceCommands(program: Command): void {
  databaseCommand(program, 'stats', 'show counts and sizes')
    .description('Show how much is stored, and how much room it takes.')
    .option('--json', 'print every figure as JSON')
    .addHelpText('after', examples('stats ./data'))
    .action(runStats);
  databaseCommand(program, 'check', 'verify every page, tree and index')
    .description('Verify every page, tree and index, changing nothing. The exit status is 1 if there are problems.')
    .option('--json', 'print the result as JSON')
    .addHelpText('after', examples('check ./data'))
    .action(runCheck);
  databaseCommand(program, 'backup', 'copy the database to a new folder')
    .description('Copy the database, packed. The copy is a database of its own.')
    .argument('<FOLDER>', 'a new or empty folder', notEmpty)
    .option('--json', 'print the last commit in the copy as JSON')
    .addHelpText('after', examples('backup ./data ./backups/monday'))
    .action(runBackup);
  databaseCommand(program, 'compact', 'give unused space back')
    .description('Shrink the files of the database, in place.')
    .option('--keep-changes', 'keep all of the log that the change feed reads')
    .option('--json', 'print the sizes before and after as JSON')
    .addHelpText('after', examples('compact ./data'))
    .action(runCompact);
}

async function runStats(folder: string, { json }: JsonFlag): Promise<void> {
  const stats = await withDatabase(folder, 'read', (db) => db.stats({ space: true }));
  const { file, space } = stats;
  const { pathBytes, valueBytes, wordBytes } = space.indexes;
  const indexes = `paths ${byteSize(pathBytes)}, values ${byteSize(valueBytes)}, words ${byteSize(wordBytes)}`;
  const rows = {
    Documents: grouped(stats.documents),
    Nodes: grouped(stats.nodes),
    Names: grouped(stats.names),
    Paths: grouped(stats.paths),
    'Last commit': grouped(stats.sequence),
    'Data file': byteSize(file.bytes),
    '  Structure': `${byteSize(space.structureBytes)}, with ${space.bytesPerLabel.toFixed(2)} bytes per label`,
    '  Values': byteSize(space.valueBytes),
    '  Indexes': `${byteSize(space.indexBytes)}: ${indexes}`,
    Pages: `${grouped(file.usedPages)} used, ${grouped(file.freePages)} free, ${grouped(file.pageBytes)} bytes each`,
    Log: byteSize(stats.log.bytes),
    Format: String(stats.formatVersion),
  };
  await printResult(json, stats, columns(Object.entries(rows)));
}

async function runCheck(folder: string, { json }: JsonFlag): Promise<void> {
  let result: CheckResult;
  try {
    result = await withProgress('Checking', () => withDatabase(folder, 'read', (db) => db.check()));
  } catch (error) {
    // Damage that keeps the database from opening is a finding like any other.
    if (!hasCode(error, 'CORRUPT')) throw error;
    result = { ok: false, problems: [error.message] };
  }
  if (!result.ok) {
    const found = counted(result.problems.length, 'problem');
    reportFailure(new DeweyError('CORRUPT', `The check lists ${found} in ${folder}. Restore it from a backup.`));
  }
  await printResult(json, result, result.ok ? ['ok'] : result.problems);
}

async function runBackup(folder: string, target: string, { json }: JsonFlag): Promise<void> {
  const result = await withProgress('Copying', () => withDatabase(folder, 'read', (db) => db.backup(target)));
  await printResult(json, result, [`Copied ${folder} to ${target}, as of commit ${grouped(result.sequence)}`]);
}

async function runCompact(folder: string, { json, keepChanges }: JsonFlag & { keepChanges?: boolean }): Promise<void> {
  const result = await withProgress('Compacting', () =>
    withDatabase(folder, 'write', (db) => db.compact({ keepChanges })),
  );
  await printResult(json, result, [`Compacted from ${byteSize(result.bytesBefore)} to ${byteSize(result.bytesAfter)}`]);
}
