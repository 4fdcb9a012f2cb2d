/** Reads queries, updates and dot commands from a terminal or a pipe. */
import { type AsyncCompleter, type CompleterResult, createInterface, type Interface } from 'node:readline';
import { InvalidArgumentError } from 'commander';
import { EXIT_FAILURE } from '../failures.ts';
import { hasStyles, printNote, writeData } from '../output.ts';
import { standardError } from '../standard-streams.ts';
import { completerResult } from './completer.ts';
import { Connection } from './connection.ts';
import { HISTORY_ENTRIES, loadHistory, saveToHistory } from './history.ts';
import { addNamespace, addPair, type Pairs, type QuerySettings } from './settings.ts';

export interface ShellFlags extends QuerySettings {
  readonly readOnly?: boolean;
}

const PROMPT = 'deweydb> ';
const CONTINUATION = '    ...> ';
/** No query begins with a dot and a letter. */
const DOT_COMMAND = /^\s*\.([a-z]+)(?:\s+(.*?))?\s*$/s;
/** The query that follows may take several lines, like any other. */
const EXPLAINING = /^\s*\.(explain|analyze)(?![a-z])[ \t]*/;
const ONLY_A_COMMENT = /^\s*\(:(?:(?!:\)).)*:\)\s*$/s;
const HELP = `Type a query or an update. It runs as soon as it is complete, so end a line with an
operator or leave a bracket open in order to go on. Ctrl-C stops a query or drops the input.
Tab completes the names in a path, and the values that it is compared with.

.doc [NAME]             show or set the document that paths start from
.ns [[PREFIX=]URI]      show the namespaces, bind a prefix, or set the default namespace
.var [NAME=VALUE]       show the variables, or bind one
.output [NAME=VALUE]    show the serialization parameters, or set one, such as indent=yes
.explain QUERY          show the plan of a query or an update
.analyze QUERY          the same, with what each operator did in a trial run
.search WORDS           find the elements that hold all the words
.ls [PREFIX]            list what is stored
.help                   show this
.quit                   leave, as Ctrl-D does
`;

export async function runShell(folder: string, flags: ShellFlags): Promise<void> {
  const connection = new Connection(folder, flags.readOnly ?? false);
  try {
    const isOpen = (await connection.opened()).kind === 'done';
    const succeeded = isOpen && (await new Shell(connection, flags).run());
    const isClosed = isOpen && (await connection.ask({ kind: 'close' })).kind === 'done';
    if (!succeeded || !isClosed) process.exitCode = EXIT_FAILURE;
  } finally {
    await connection.terminate();
  }
}

class Shell {
  readonly #connection: Connection;
  readonly #isInteractive = Boolean(process.stdin.isTTY && standardError().isTTY);
  readonly #reader: Interface;
  /** Newest first. It is the array that readline keeps. */
  readonly #history: string[];
  #settings: QuerySettings;
  /** The lines of a query that is not yet complete. */
  #pending: string[] = [];
  #isReading = true;
  #hasQuit = false;
  #hasFailed = false;

  constructor(connection: Connection, settings: QuerySettings) {
    this.#connection = connection;
    this.#settings = settings;
    this.#history = this.#isInteractive ? loadHistory() : [];
    const completer: AsyncCompleter = (line, done) =>
      void this.#complete(line).then((result) => done(null, result), done);
    const terminal = { output: standardError(), completer, history: this.#history, historySize: HISTORY_ENTRIES };
    this.#reader = createInterface({ input: process.stdin, crlfDelay: Infinity, ...(this.#isInteractive && terminal) });
    this.#reader.on('SIGINT', () => this.#interrupt());
    this.#reader.on('close', () => {
      this.#isReading = false;
    });
  }

  /** False if piped input had a failure. */
  async run(): Promise<boolean> {
    const lines = this.#reader[Symbol.asyncIterator]();
    try {
      if (!(await this.#chooseDocument(this.#settings.doc, false))) return false;
      if (this.#isInteractive) printNote('Type a query or an update, or .help.');
      this.#prompt();
      for await (const line of lines) {
        await this.#take(line);
        if (this.#hasQuit) break;
        this.#prompt();
      }
      if (this.#isInteractive && !this.#hasQuit) printNote('');
      if (!this.#isInteractive && this.#pending.length > 0) await this.#runPending(false);
      return this.#isInteractive || !this.#hasFailed;
    } finally {
      this.#reader.close();
    }
  }

  #prompt(): void {
    if (!this.#isInteractive || !this.#isReading) return;
    this.#reader.setPrompt(this.#pending.length === 0 ? PROMPT : CONTINUATION);
    this.#reader.prompt(true);
  }

  /** `line` ends at the cursor. */
  async #complete(line: string): Promise<CompleterResult> {
    const text = [...this.#pending, line].join('\n').replace(EXPLAINING, '');
    if (this.#connection.isBusy || DOT_COMMAND.test(text)) return [[], ''];
    const { completions } = await this.#connection.ask({ kind: 'complete', text, settings: this.#settings });
    return completerResult(text, completions ?? { start: 0, end: 0, items: [] }, (lines) => {
      for (const each of ['', ...lines]) printNote(each);
      this.#prompt();
    });
  }

  async #take(line: string): Promise<void> {
    const command = this.#pending.length === 0 && !EXPLAINING.test(line) ? DOT_COMMAND.exec(line) : null;
    if (command !== null) {
      this.#remember([line]);
      if (!(await this.#obey(command[1], command[2] || undefined))) this.#hasFailed = true;
    } else if (this.#pending.length > 0 || line.trim() !== '') {
      this.#pending.push(line);
      await this.#runPending(true);
    }
  }

  async #runPending(mayContinue: boolean): Promise<void> {
    const whole = this.#pending.join('\n');
    const [prefix = '', verb] = EXPLAINING.exec(whole) ?? [];
    const text = whole.slice(prefix.length);
    if (!ONLY_A_COMMENT.test(text)) {
      const { kind, summary } = await this.#connection.ask({
        kind: 'run',
        text,
        settings: { ...this.#settings, explain: verb !== undefined, analyze: verb === 'analyze' },
        mayContinue,
        offersOthers: this.#isInteractive,
      });
      if (kind === 'incomplete') return;
      if (kind === 'failed') this.#hasFailed = true;
      if (summary !== undefined) printNote(`(${summary})`);
    }
    this.#remember(this.#pending.splice(0));
  }

  /** False if it failed. */
  async #obey(name: string, argument: string | undefined): Promise<boolean> {
    switch (name) {
      case 'doc':
        return this.#chooseDocument(argument ?? this.#settings.doc, argument === undefined);
      case 'ns':
      case 'var':
      case 'output':
        return this.#set(name, argument);
      case 'ls':
        return (await this.#connection.ask({ kind: 'list', prefix: argument ?? '' })).kind === 'done';
      case 'search': {
        const request = { words: argument ?? '', document: this.#settings.doc, isStyled: hasStyles() };
        return (await this.#connection.ask({ kind: 'search', ...request })).kind === 'done';
      }
      case 'help':
        await writeData(HELP);
        return true;
      case 'quit':
      case 'exit':
        this.#hasQuit = true;
        return true;
      default:
        printNote(`deweydb: There is no command .${name}. Type .help for the list.`);
        return false;
    }
  }

  async #chooseDocument(name: string | undefined, shows: boolean): Promise<boolean> {
    const { kind, summary } = await this.#connection.ask({ kind: 'document', name });
    if (kind !== 'done') return false;
    this.#settings = { ...this.#settings, doc: name };
    if (shows) await writeData(`${summary ?? 'No document is chosen.'}\n`);
    return true;
  }

  /** An empty value takes a namespace or a parameter back. */
  async #set(name: 'ns' | 'var' | 'output', argument: string | undefined): Promise<boolean> {
    const known = this.#settings[name];
    if (argument === undefined) {
      await writeData(
        Object.entries(known ?? {})
          .map(([key, value]) => `${key && `${key}=`}${value}\n`)
          .join(''),
      );
      return true;
    }
    let pairs: Pairs;
    try {
      pairs = (name === 'ns' ? addNamespace : addPair)(argument, known);
    } catch (error) {
      if (!(error instanceof InvalidArgumentError)) throw error;
      printNote(`deweydb: ${error.message}`);
      return false;
    }
    const kept = Object.entries(pairs).filter(([, value]) => value !== '' || name === 'var');
    const settings = { ...this.#settings, [name]: Object.fromEntries(kept) };
    // A wrong setting would make every later query fail, so it is tried out first.
    const { kind } = await this.#connection.ask({ kind: 'try', settings });
    if (kind === 'done') this.#settings = settings;
    return kind === 'done';
  }

  /** A query of several lines becomes one entry, in place of those that readline has made for them. */
  #remember(lines: readonly string[]): void {
    if (!this.#isInteractive) return;
    const entry = lines.map((line) => line.trim()).join(' ');
    const start = Math.max(0, this.#history.indexOf(lines.at(-1) as string));
    let count = 0;
    for (const line of lines.toReversed()) if (this.#history[start + count] === line) count++;
    this.#history.splice(start, count, entry);
    saveToHistory(entry);
  }

  #interrupt(): void {
    if (this.#connection.isBusy) {
      if (this.#connection.interrupt()) return;
      // The query has not looked at its signal since the last Ctrl-C, so the process ends, as it would without a shell.
      this.#reader.close();
      process.kill(process.pid, 'SIGINT');
      return;
    }
    const wasEmpty = this.#pending.length === 0 && this.#reader.line === '';
    this.#pending = [];
    this.#reader.write('', { ctrl: true, name: 'e' });
    standardError().write('^C\n');
    if (wasEmpty) printNote('To leave, type .quit or press Ctrl-D.');
    this.#reader.write('', { ctrl: true, name: 'u' });
    this.#prompt();
  }
}
