/** The flags that `query`, `update` and `shell` share, and the plain data that they become. */
import { type Command, InvalidArgumentError } from 'commander';
import { notEmpty } from '../usage.ts';

export type Pairs = Readonly<Record<string, string>>;

/** Named as commander names the flags. */
export interface QuerySettings {
  readonly doc?: string;
  readonly var?: Pairs;
  readonly ns?: Pairs;
  readonly output?: Pairs;
  /** In milliseconds. */
  readonly timeout?: number;
  readonly optimize: boolean;
  readonly readFiles?: boolean;
  readonly json?: boolean;
  readonly explain?: boolean;
  /** It implies `explain`. */
  readonly analyze?: boolean;
  /** Where the query was read from. */
  readonly file?: string;
}

export function addQueryFlags(command: Command, filesFolder: string): Command {
  return addInputFlags(command, filesFolder).option('--no-optimize', 'answer by plain navigation');
}

export function addInputFlags(command: Command, filesFolder: string): Command {
  return command
    .option('--doc <NAME>', 'the document that paths start from; not needed if there is only one', notEmpty)
    .option('--var <NAME=VALUE>', 'bind $NAME to an untyped value; may be repeated', addPair)
    .option('--ns <[PREFIX=]URI>', 'bind a prefix, or set the default namespace; may be repeated', addNamespace)
    .option('--timeout <SECONDS>', 'give up after this long, such as 5 or 250ms', parseTimeout)
    .option('--read-files', `let queries read modules and files in and below ${filesFolder}`);
}

export function addExplainFlags(command: Command): Command {
  return command
    .option('--explain', 'print the plan in place of the result, and change nothing')
    .option('--analyze', "the same, but run it too, for each operator's rows, pages, skips and time");
}

export function addOutputFlags(command: Command): Command {
  return command
    .option('--output <NAME=VALUE>', 'a serialization parameter, such as indent=yes; may be repeated', addPair)
    .option('--json', 'print the result as a JSON array');
}

/** The name may be `Q{uri}local`, whose URI may hold an equals sign. */
export function addPair(text: string, known: Pairs | undefined): Pairs {
  const pair = /^\$?((?:Q\{[^}]*\})?[^=]+)=(.*)$/s.exec(text);
  if (pair === null) throw new InvalidArgumentError('Write NAME=VALUE.');
  return { ...known, [pair[1]]: pair[2] };
}

/** A URI may hold an equals sign too, but only after a character that no prefix has. */
export function addNamespace(text: string, known: Pairs | undefined): Pairs {
  const [, prefix = '', uri] = /^(?:([^:/?#=]*)=)?(.*)$/s.exec(text) as RegExpExecArray;
  return { ...known, [prefix]: uri };
}

function parseTimeout(text: string): number {
  const time = /^(\d+(?:\.\d+)?)(ms|s)?$/.exec(text);
  if (time === null) throw new InvalidArgumentError('Give seconds, such as 5 or 0.5, or milliseconds, such as 250ms.');
  return Math.ceil(Number(time[1]) * (time[2] === 'ms' ? 1 : 1000));
}
