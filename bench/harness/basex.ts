/**
 * BaseX as a peer: one JVM for a whole benchmark, so that it can be warmed, with its default indexes and white space kept.
 * Times are taken inside the JVM, from the query's text to its serialised result.
 */
import { type ChildProcessByStdio, spawn, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable, Writable } from 'node:stream';
import { Missing } from './benchmark.ts';
import type { Context } from './context.ts';
import { ROOT } from './paths.ts';

const JAR = process.env.BASEX_JAR ?? '/usr/share/java/basex.jar';
export const QUERY_MS_MAX = 60_000;

let hasBasex: boolean | undefined;

/** How `java` starts BaseX with its files in `folder`. It throws `Missing` if there is none to run. */
export function basexParameters(folder: string): string[] {
  hasBasex ??= existsSync(JAR) && spawnSync('javac', ['-version']).status === 0;
  if (!hasBasex) {
    throw new Missing("BaseX is missing: install Debian's basex (or set BASEX_JAR) and a JDK 17, or pass --alone");
  }
  mkdirSync(folder, { recursive: true });
  return [`-Dorg.basex.path=${folder}`, '-cp', JAR];
}

export interface BasexRun {
  /** For a query that was stopped, the time that it was allowed. */
  readonly elapsedMs: number;
  /** Serialised as `db.serialize` does by default. A query that was stopped has none. */
  readonly result: string | undefined;
}

export class Basex {
  readonly #process: ChildProcessByStdio<Writable, Readable, null>;
  readonly #replies: AsyncIterator<string>;
  readonly #resultFile: string;
  readonly #ended: Promise<unknown>;

  private constructor(folder: string) {
    this.#resultFile = join(folder, 'result');
    const source = join(ROOT, 'bench', 'harness', 'BasexPeer.java');
    const parameters = ['-XX:MaxRAMPercentage=50', ...basexParameters(folder), source, this.#resultFile];
    this.#process = spawn('java', parameters, { stdio: ['pipe', 'pipe', 'inherit'] });
    this.#replies = createInterface({ input: this.#process.stdout })[Symbol.asyncIterator]();
    this.#ended = new Promise((resolve) => this.#process.on('close', resolve));
    // A JVM that has died shows as a missing reply.
    this.#process.stdin.on('error', () => {});
  }

  /** Runs `body` with a BaseX whose databases are beside ours. */
  static async use<Result>(context: Context, body: (basex: Basex) => Promise<Result>): Promise<Result> {
    const basex = new Basex(context.freshPath());
    try {
      await basex.#ask('set', 'chop', 'false');
      await basex.#ask('set', 'serializer', 'method=xml,indent=no,omit-xml-declaration=yes');
      return await body(basex);
    } finally {
      basex.#process.stdin.end();
      await basex.#ended;
    }
  }

  /**
   * Makes a file the context of the queries that follow, in place of the last, and gives the milliseconds that it took.
   * `updindex` keeps value indexes current.
   */
  async load(file: string, { updindex = false } = {}): Promise<number> {
    await this.#ask('set', 'updindex', String(updindex));
    return Number(await this.#ask('create', 'peer', file));
  }

  /** Builds the full-text index of what was loaded, afresh, and gives the milliseconds that it took. */
  async indexWords(): Promise<number> {
    return Number(await this.#ask('index', 'fulltext'));
  }

  /** Runs a query or an update once. */
  async query(text: string, limitMs = QUERY_MS_MAX): Promise<BasexRun> {
    const elapsedMs = await this.#ask('query', text, String(limitMs));
    if (elapsedMs === undefined) return { elapsedMs: limitMs, result: undefined };
    return { elapsedMs, result: readFileSync(this.#resultFile, 'utf8') };
  }

  /**
   * Threads run an update in a closed loop. In its turn t, client c binds `$id` to the id at c + t * clients, going
   * round, and `$turn` to t. Gives how many turns each has had.
   */
  async runClients(
    text: string,
    load: { clients: number; durationMs: number; ids: readonly string[] },
  ): Promise<{ turns: number[]; elapsedMs: number }> {
    const elapsedMs = await this.#ask('clients', text, String(load.clients), String(load.durationMs), ...load.ids);
    return { turns: JSON.parse(readFileSync(this.#resultFile, 'utf8')), elapsedMs: Number(elapsedMs) };
  }

  /** Gives the milliseconds that it took, unless it was stopped. */
  async #ask(...words: string[]): Promise<number | undefined> {
    this.#process.stdin.write(`${words.map(encodeURIComponent).join(' ')}\n`);
    const reply: string = (await this.#replies.next()).value ?? 'failed and ended';
    if (reply.startsWith('failed')) throw new Error(`BaseX ${reply}`);
    return reply === 'stopped' ? undefined : Number(reply.slice('done '.length));
  }
}
