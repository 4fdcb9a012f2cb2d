/** The command `index`. */
import type { Command } from 'commander';
import { checkPattern } from '../api/arguments.ts';
import type { IndexOptions } from '../api/index.ts';
import { DeweyError } from '../base/errors.ts';
import { type AnyDatabase, withDatabase } from './access.ts';
import { printResult } from './output.ts';
import { withProgress } from './progress.ts';
import { byteSize, columns } from './text.ts';
import { checkUsage, databaseCommand, examples, type JsonFlag, repeated } from './usage.ts';

interface IndexFlags extends JsonFlag {
  readonly exclude?: readonly string[];
  readonly include?: readonly string[];
  readonly reset?: boolean;
  readonly fullText?: boolean;
}

export function addIndexCommand(program: Command): void {
  databaseCommand(program, 'index', 'show or change which indexes are kept')
    .description('Show the indexes and their sizes. With options, first change them, as one commit.')
    .option('--exclude <PATTERN>', 'leave the paths that match out of the value index; may be repeated', repeated)
    .option('--include <PATTERN>', 'take this pattern off the list of exclusions; may be repeated', repeated)
    .option('--reset', 'empty that list first')
    .option('--full-text', 'build the word index')
    .option('--no-full-text', 'drop the word index')
    .option('--json', 'print the settings and sizes as JSON')
    .addHelpText(
      'after',
      examples('index ./data', "index ./data --exclude '//description//*' --exclude //@note", 'index ./data --reset'),
    )
    .action(runIndex);
}

export function setIndexesWithProgress(db: AnyDatabase, indexes: Partial<IndexOptions>): Promise<unknown> {
  return withProgress('Indexing', (progress) =>
    db.setIndexes(indexes, { onProgress: ({ nodes, totalNodes }) => progress.update({ share: nodes / totalNodes }) }),
  );
}

async function runIndex(folder: string, flags: IndexFlags, command: Command): Promise<void> {
  const { exclude = [], include = [], reset = false, fullText } = flags;
  for (const pattern of exclude) checkUsage(command, () => checkPattern(pattern));
  const changes = reset || exclude.length + include.length > 0 || fullText !== undefined;
  const shown = await withDatabase(folder, changes ? 'write' : 'read', async (db) => {
    if (changes) {
      const kept = without(db.indexes.exclude, include);
      await setIndexesWithProgress(db, { exclude: [...(reset ? [] : kept), ...exclude], fullText });
    }
    return { ...db.indexes, ...(await db.stats({ space: true })).space.indexes };
  });
  const valueSize = byteSize(shown.valueBytes) + (shown.exclude.length === 0 ? ', of every path' : '');
  await printResult(
    flags.json,
    shown,
    columns([
      ['Path index', byteSize(shown.pathBytes)],
      ['Value index', valueSize],
      ...shown.exclude.map((pattern) => ['  without', pattern]),
      ['Word index', shown.fullText ? byteSize(shown.wordBytes) : 'not kept'],
    ]),
  );
}

function without(patterns: readonly string[], removed: readonly string[]): string[] {
  const unknown = removed.find((pattern) => !patterns.includes(pattern));
  if (unknown === undefined) return patterns.filter((pattern) => !removed.includes(pattern));
  const remedy = "Give --include a pattern exactly as 'deweydb index' lists it.";
  throw new DeweyError('NOT_FOUND', `${JSON.stringify(unknown)} is not among the exclusions. ${remedy}`);
}
