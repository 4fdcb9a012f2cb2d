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
import { printNote, write, writeNotes } from './output.ts';
import { addQueryCommands } from './query/commands.ts';
import { addSearchCommand } from './search.ts';
import { addServeCommand } from './serve.ts';
import { OutputClosed } from './standard-streams.ts';
import { printableLines } from './text.ts';
import { examples } from './usage.ts';

/** In the order of the help. Loading and declaring them all would slow a query by a tenth. */
function addCommands(program: Command, name: string): void {
  if (['query', 'update', 'shell'].includes(name)) {
    addQueryCommands(program);
    return;
  }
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
}

/** `name` is the command that is about to run, if that is known. */
export function createProgram(name = ''): Command {
  const { version } = createRequire(import.meta.url)('../package.json') as { version: string };
  const program = new Command('deweydb')
    .description("An embedded, transactional XML database. DB is the folder that holds one, or its server's URL.")
    .version(version, '-V, --version', 'show the version')
    .helpOption('-h, --help', 'show this help')
    .helpCommand('help [COMMAND]', 'show the options and examples of a command')
    .exitOverride()
    .configureOutput({
      writeOut: (text) => void write(text).catch(report),
      writeErr: writeNotes,
      outputError: (text) => writeNotes(printableLines(text).replace(/^error:/, 'deweydb:')),
    })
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
  addCommands(program, name);
  pointToHelp(program, program.name());
  return program;
}

/** After wrong usage, each command below `parent` shows its own form. */
function pointToHelp(parent: Command, parentWords: string): void {
  for (const command of parent.commands) {
    const words = `${parentWords} ${command.name()}`;
    command.showHelpAfterError(`Usage: ${words} ${command.usage()}\nTry '${words} --help'.`);
    pointToHelp(command, words);
  }
}

function report(error: unknown): void {
  if (error instanceof OutputClosed) return;
  if (error instanceof CommanderError) {
    if (error.exitCode !== 0) process.exitCode = EXIT_USAGE;
  } else if (error instanceof DeweyError) reportFailure(error);
  else {
    printNote('deweydb: this is a fault in deweydb itself. Please report it, with these lines:');
    writeNotes(`${printableLines((error instanceof Error && error.stack) || String(error))}\n`);
    process.exitCode = EXIT_FAILURE;
  }
}

export async function run(words: readonly string[]): Promise<void> {
  await createProgram(words[0]).parseAsync(words, { from: 'user' }).catch(report);
}
