/** The command `export`. */
import { type Command, InvalidArgumentError } from 'commander';
import { checkExportFolderOptions, prefixOf } from '../api/file-options.ts';
import type { StreamOptions } from '../api/index.ts';
import { invalidArgument } from '../base/errors.ts';
import { type AnyDatabase, notStored, withDatabase } from './access.ts';
import { failureAsJson, failureCount, reportFailure } from './failures.ts';
import { interruptible } from './interrupts.ts';
import { printResult, write } from './output.ts';
import { withProgress } from './progress.ts';
import { writesToTerminal } from './standard-streams.ts';
import { counted, printableLines } from './text.ts';
import { checkUsage, databaseCommand, examples, type JsonFlag, notEmpty, refuseUsage } from './usage.ts';

interface ExportFlags extends JsonFlag, StreamOptions {
  readonly output?: string;
  readonly all?: boolean;
}

const STANDARD_OUTPUT = new Set(['-', '/dev/stdout']);

export function addExportCommand(program: Command): void {
  databaseCommand(program, 'export', 'write a document, a collection or everything')
    .description(
      'Write a document or binary file to standard output or to a file, or a collection to a folder. An older file is ' +
        'replaced only once the new one is whole.',
    )
    .argument('[NAME]', 'a document, or a collection such as orders/', notEmpty)
    .option('-o, --output <PATH>', 'the file to write, or the folder for a collection', notEmpty)
    .option('--all', 'write everything to the folder given with -o')
    .option('--indent [N]', 'indent by N spaces, or 2', parseIndent)
    .option('--encoding <E>', 'write this encoding, and not UTF-8')
    .option('--json', 'with -o, print what was written and refused as JSON')
    .addHelpText(
      'after',
      examples(
        'export ./data catalog.xml --indent',
        'export ./data catalog.xml -o catalog.xml --encoding UTF-16',
        'export ./data orders/ -o ./orders',
        'export ./data --all -o ./everything',
      ),
    )
    .action(runExport);
}

function parseIndent(value: string): number {
  if (!/^\d+$/.test(value)) throw new InvalidArgumentError('Give a number of spaces, or put --indent last.');
  return Number(value);
}

async function runExport(
  folder: string,
  name: string | undefined,
  flags: ExportFlags,
  command: Command,
): Promise<void> {
  const { all = false, json, indent, encoding } = flags;
  const form = { indent, encoding };
  const output = STANDARD_OUTPUT.has(flags.output ?? '-') ? undefined : flags.output;
  if (all === (name !== undefined)) refuseUsage(command, 'give either a NAME or --all.');
  const isFolder = name === undefined || name.endsWith('/');
  if (output === undefined && isFolder) refuseUsage(command, 'name the folder to write to with -o FOLDER.');
  if (output === undefined && json) refuseUsage(command, '--json reports on the files written, so it needs -o.');
  checkUsage(command, () => checkExportFolderOptions(form));
  if (output === undefined) return withDatabase(folder, 'read', (db) => printDocument(db, name as string, form));
  await interruptible('No file is half written.', (signal) =>
    withDatabase(folder, 'read', async (db) => {
      if (name !== undefined && (await db.has(name))) {
        await withProgress('Exporting', ({ update }) =>
          db.exportFile(name, output, { ...form, signal, onProgress: update }),
        );
        return printResult(json, { written: [name], failed: [] }, []);
      }
      if (name !== undefined && !(await isCollection(db, name))) throw notStored(name);
      const { written, failed } = await withProgress('Exporting', ({ update }) =>
        db.exportFolder(output, {
          ...form,
          collection: name,
          signal,
          onProgress: update,
          onFailure: (failure) => reportFailure(failure.error, failure.name),
        }),
      );
      const summary = `Wrote ${counted(written.length, 'file')} to ${output}${failureCount(failed)}`;
      return printResult(json, { written, failed: failed.map(failureAsJson) }, [summary]);
    }),
  );
}

async function isCollection(db: AnyDatabase, name: string): Promise<boolean> {
  return (await db.list(prefixOf(name))).length > 0;
}

async function printDocument(db: AnyDatabase, name: string, form: StreamOptions): Promise<void> {
  if (!(await db.has(name))) {
    if (!(await isCollection(db, name))) throw notStored(name);
    throw invalidArgument(`${JSON.stringify(name)} is a collection. Name the folder to write it to with -o FOLDER.`);
  }
  if (writesToTerminal()) return showDocument(db, name, form);
  for await (const piece of db.stream(name, form)) await write(piece);
}

/** A terminal gets text that it will not obey. */
async function showDocument(db: AnyDatabase, name: string, form: StreamOptions): Promise<void> {
  const [{ kind }] = await db.list(name);
  if (kind === 'binary' || !/^utf-?8$/i.test(form.encoding ?? 'UTF-8')) {
    throw invalidArgument('These bytes could upset the terminal. Write them to a file with -o, or to a pipe.');
  }
  for await (const piece of db.stream(name, form).setEncoding('utf8')) await write(printableLines(piece));
  await write('\n');
}
