/** Puts the commands together, and turns however they end into a message and an exit status. */
import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { DeweyError } from '../base/errors.ts';
import { addAdviseCommand } from './advise.ts';
import { addClusterCommands } from './cluster.ts';
import { addDocumentCommands } from './documents.ts';
import { addExportCommand } from './export.ts';
import { EXIT_FAILURE, EXIT_USAGE, reportFailure } from './failures.ts';
import { addImportCommand } from './import.ts';
import { addIndexCommand } from './indexes.ts';
import { addMaintenanceCommands } from './maintenance.ts';
import { ignoreStreamErrors, OutputClosed, printNote } from './output.ts';
import { addQueryCommands } from './query/commands.ts';
import { addSearchCommand } from './search.ts';
import { addServeCommand } from './serve.ts';
import { printableLines } from './text.ts';
import { examples } from './usage.ts';

function createProgram(): Command {
  const { version } = createRequire(import.meta.url)('../package.json') as { version: string };
  const program = new Command('deweydb')
    .description("An embedded, transactional XML database. DB is the folder that holds one, or its server's URL.")
    .version(version, '-V, --version', 'show the version')
    .helpOption('-h, --help', 'show this help')
    .helpCommand('help [COMMAND]', 'show the options and examples of a command')
    .exitOverride()
    .configureOutput({ outputError: (text, write) => write(printableLines(text).replace(/^error:/, 'deweydb:')) })
    .addHelpText(
      'after',
      examples(
        'import ./data catalog.xml',
        'ls ./data',
        "query ./data 'count(//book)'",
        'export ./data catalog.xml --indent',
      ),
    )
    .addHelpText('after', '\nThe exit status is 0 for success, 1 for a failure and 2 for wrong usage.')
    .showHelpAfterError("Try 'deweydb --help'.");
  addImportCommand(program);
  addExportCommand(program);
  addQueryCommands(program);
  addSearchCommand(program);
  addServeCommand(program);
  addClusterCommands(program);
  addDocumentCommands(program);
  addIndexCommand(program);
  addAdviseCommand(program);
  addMaintenanceCommands(program);
  for (const command of program.commands) {
    command.showHelpAfterError(
      `Usage: deweydb ${command.name()} ${command.usage()}\nTry 'deweydb ${command.name()} --help'.`,
    );
  }
  return program;
}

export async function run(words: readonly string[]): Promise<void> {
  ignoreStreamErrors();
  try {
    await createProgram().parseAsync(words, { from: 'user' });
  } catch (error) {
    if (error instanceof OutputClosed) return;
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : EXIT_USAGE;
    else if (error instanceof DeweyError) reportFailure(error);
    else {
      printNote('deweydb: this is a fault in deweydb itself. Please report it, with these lines:');
      process.stderr.write(`${printableLines((error instanceof Error && error.stack) || String(error))}\n`);
      process.exitCode = EXIT_FAILURE;
    }
  }
}
