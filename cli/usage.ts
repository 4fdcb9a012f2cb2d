/** What the commands share in declaring and checking their arguments. */
import { type Command, InvalidArgumentError } from 'commander';
import { hasCode } from '../base/errors.ts';

export interface JsonFlag {
  readonly json?: boolean;
}

export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  ${line.includes('| deweydb') ? '' : 'deweydb '}${line}`).join('\n')}`;
}

export function notEmpty(value: string): string {
  if (value === '') throw new InvalidArgumentError('It cannot be empty.');
  return value;
}

export function wholeNumber(value: string): number {
  if (!/^\d+$/.test(value)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(value);
}

/** Gathers the values of an option that may be repeated. */
export function repeated(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, notEmpty(value)];
}

export function isUrl(place: string): boolean {
  return /^https?:\/\//i.test(place);
}

function databasePlace(value: string): string {
  if (value === ':memory:') throw new InvalidArgumentError('That database would end with the command. Name a folder.');
  return notEmpty(value);
}

/** A command whose first argument is the database, here or on a server. */
export function databaseCommand(program: Command, name: string, summary: string): Command {
  const place = "the folder of the database, its server's URL, or several members' with commas between";
  return addTokenFlag(program.command(name).summary(summary).argument('<DB>', place, databasePlace));
}

export function addTokenFlag(declared: Command): Command {
  return declared
    .option('--token <T>', "the server's token; DEWEYDB_TOKEN keeps it out of the list of processes", notEmpty)
    .hook('preAction', (command) => {
      // From there it reaches the shell's thread too, and no command need know of it.
      const flags = command.opts<{ token?: string }>();
      if (flags.token !== undefined) process.env.DEWEYDB_TOKEN = flags.token;
      delete flags.token;
    });
}

/** A command that must have the database in its own process. */
export function folderCommand(program: Command, name: string, summary: string): Command {
  const folder = (value: string): string => {
    if (isUrl(value))
      throw new InvalidArgumentError(`${name} needs a folder. 'deweydb backup URL FOLDER' makes a copy in one.`);
    return databasePlace(value);
  };
  return program.command(name).summary(summary).argument('<DB>', 'the folder of the database', folder);
}

export function refuseUsage(command: Command, message: string): never {
  return command.error(`error: ${message}`);
}

/** Runs one of the library's checks before any work begins, so that a wrong value counts as wrong usage. */
export function checkUsage(command: Command, check: () => void): void {
  try {
    check();
  } catch (error) {
    if (!hasCode(error, 'INVALID_ARGUMENT')) throw error;
    refuseUsage(command, `${error.code}: ${error.message}`);
  }
}
