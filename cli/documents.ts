/** The commands `ls` and `rm`. */
import type { Command } from 'commander';
import { prefixOf } from '../api/file-options.ts';
import { invalidArgument } from '../base/errors.ts';
import { Slicer } from '../base/slices.ts';
import { type AnyDatabase, notStored, withDatabase } from './access.ts';
import { reportFailure } from './failures.ts';
import { printResult } from './output.ts';
import { withProgress } from './progress.ts';
import { counted } from './text.ts';
import { databaseCommand, examples, type JsonFlag, refuseUsage } from './usage.ts';

interface RemoveFlags extends JsonFlag {
  readonly recursive?: boolean;
  readonly force?: boolean;
}

export function addDocumentCommands(program: Command): void {
  databaseCommand(program, 'ls', 'list what is stored')
    .description('List the names of the documents and binary files, one to a line.')
    .argument('[PREFIX]', 'only names that begin with this')
    .option('--json', 'print each name and kind as JSON')
    .addHelpText('after', examples('ls ./data', 'ls ./data orders/2026/ --json'))
    .action(runList);
  databaseCommand(program, 'rm', 'remove documents or collections')
    .description('Remove documents and binary files, in one transaction. A wrong name is reported, and the rest go.')
    .argument('<NAME...>', 'a document, or with -r a collection')
    .option('-r, --recursive', 'remove collections, with all that is in them')
    .option('-f, --force', 'pass over names that are not stored')
    .option('--json', 'print the removed names as JSON')
    .addHelpText('after', examples('rm ./data catalog.xml', 'rm ./data -r orders/2025'))
    .action(runRemove);
}

async function runList(folder: string, prefix: string | undefined, { json }: JsonFlag): Promise<void> {
  const documents = await withDatabase(folder, 'read', (db) => db.list(prefix));
  await printResult(
    json,
    documents,
    documents.map(({ name }) => name),
  );
}

async function runRemove(folder: string, names: string[], flags: RemoveFlags, command: Command): Promise<void> {
  // An unset shell variable must not stand for the whole database.
  if (names.includes('')) refuseUsage(command, 'a NAME cannot be empty.');
  const removed = await withDatabase(folder, 'write', async (db) => {
    const chosen = await choose(db, names, flags);
    await withProgress('Removing', ({ update }) =>
      db.transaction(async (transaction) => {
        const slicer = new Slicer();
        for (const [index, name] of chosen.entries()) {
          await transaction.remove(name);
          update({ files: index + 1, filesTotal: chosen.length });
          if (slicer.due) await slicer.pause();
        }
      }),
    );
    return chosen;
  });
  const what = removed.length === 1 ? removed[0] : counted(removed.length, 'file');
  await printResult(flags.json, { removed }, removed.length === 0 ? [] : [`Removed ${what}`]);
}

async function choose(db: AnyDatabase, names: readonly string[], { recursive, force }: RemoveFlags): Promise<string[]> {
  const chosen = new Set<string>();
  for (const name of names) {
    const isDocument = await db.has(name);
    if (isDocument) chosen.add(name);
    const members = isDocument && !recursive ? [] : await db.list(prefixOf(name));
    if (recursive) for (const member of members) chosen.add(member.name);
    else if (members.length > 0) {
      const size = counted(members.length, 'file');
      reportFailure(invalidArgument(`${JSON.stringify(name)} is a collection of ${size}. Remove it with -r.`));
    }
    if (!isDocument && members.length === 0 && !force) reportFailure(notStored(name));
  }
  return [...chosen];
}
