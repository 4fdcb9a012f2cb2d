/** The commands `query`, `update` and `shell`. */
import type { Command } from 'commander';
import { DeweyError, invalidArgument } from '../../base/errors.ts';
import { withDatabase } from '../access.ts';
import { EXIT_FAILURE } from '../failures.ts';
import { readQuery } from '../flag-files.ts';
import { printNote, writeData } from '../output.ts';
import { databaseCommand, examples, notEmpty, refuseUsage } from '../usage.ts';
import { type Channel, contextDocument, Runner } from './runner.ts';
import { addExplainFlags, addOutputFlags, addQueryFlags, type QuerySettings } from './settings.ts';
import type { ShellFlags } from './shell.ts';

const CHANNEL: Channel = {
  write: writeData,
  note: printNote,
  namespaceAdvice: (uri) => `Add --ns ${quoted(uri.includes('=') ? `=${uri}` : uri)}`,
  documentAdvice: "Add --doc NAME; 'deweydb ls' shows the names.",
};

export function addQueryCommands(program: Command): void {
  addOutputFlags(textCommand(program, 'query', 'run an XQuery or XPath expression'))
    .description('Run an XQuery 3.1 or XPath expression, and print its result, one item to a line.')
    .addHelpText(
      'after',
      examples(
        "query ./data '//book[price < 20]/title' --doc catalog.xml",
        "query ./data '//book[@id = $id]' --var id=b17 --output indent=yes",
        "query ./data 'count(//entry)' --ns http://www.w3.org/2005/Atom",
        'query ./data --file report.xq --json',
        "query ./data '//book[price < 20]' --explain --analyze",
      ),
    )
    .action(runText);
  textCommand(program, 'update', 'change documents with XQuery Update')
    .description('Run an XQuery Update expression, as one transaction.')
    .option('--json', 'print the number of the last commit, and whether anything changed, as JSON')
    .addHelpText(
      'after',
      examples(
        "update ./data 'delete node //draft' --doc catalog.xml",
        "update ./data 'replace value of node //book[@id = $id]/price with $price' --var id=b17 --var price=9.50",
      ),
    )
    .action(runText);
  addOutputFlags(addQueryFlags(databaseCommand(program, 'shell', 'type queries and updates'), 'the current folder'))
    .description('Run queries and updates as they are typed or piped in. Type .help for its commands.')
    .option('--read-only', 'refuse updates, and share the database with other readers')
    .addHelpText('after', examples('shell ./data', 'shell ./data --doc catalog.xml --read-only'))
    .action(async (folder: string, flags: ShellFlags) => (await import('./shell.ts')).runShell(folder, flags));
}

function textCommand(program: Command, name: string, summary: string): Command {
  const command = databaseCommand(program, name, summary)
    .argument('[XQUERY]', 'in single quotes, so that the shell leaves its $ and * alone')
    .option('-f, --file <FILE>', 'read it from a file, or with - from standard input', notEmpty);
  return addExplainFlags(addQueryFlags(command, 'the folder of --file, or the current one'));
}

/** Ctrl-C is left to end the process, since a handler would not run while a query does. An update is atomic anyway. */
async function runText(
  folder: string,
  given: string | undefined,
  flags: QuerySettings,
  command: Command,
): Promise<void> {
  if ((given === undefined) === (flags.file === undefined)) refuseUsage(command, 'give either an XQUERY or --file.');
  if (flags.json && flags.output !== undefined) refuseUsage(command, 'give either --json or --output.');
  const text = given ?? (await readQuery(flags.file as string));
  const explains = flags.explain || flags.analyze;
  const isUpdate = command.name() === 'update' && !explains;
  await withDatabase(folder, isUpdate ? 'write' : 'read', async (db) => {
    const runner = new Runner(db, text, flags, CHANNEL, await contextDocument(db, flags.doc));
    try {
      if (isUpdate && !(await runner.isUpdating())) {
        throw invalidArgument('This query has no insert, delete, replace, rename or put. Run it with deweydb query.');
      }
      await (explains ? runner.explain() : isUpdate ? runner.update() : runner.query());
    } catch (error) {
      if (!(error instanceof DeweyError)) throw error;
      process.exitCode = EXIT_FAILURE;
      await runner.report(error);
    }
  });
}

/** As a word for a POSIX shell. */
function quoted(word: string): string {
  return /^[\w.:/=-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
