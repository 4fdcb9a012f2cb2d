/** Runs one query or update, and says all that there is to say of it. The commands and the shell share this. */
import { dirname } from 'node:path';
import type { QueryOptions } from '../../api/index.ts';
import { folderResolver } from '../../api/query/folder-resolver.ts';
import { Printer } from '../../api/query/printer.ts';
import { UntypedText } from '../../api/query/untyped-text.ts';
import { type DeweyError, hasCode } from '../../base/errors.ts';
import { type AnyDatabase, isRemote, notStored } from '../access.ts';
import { failureLine } from '../failures.ts';
import { counted, grouped } from '../text.ts';
import { caretLines, inFlags, lacksDocument, moduleOf } from './faults.ts';
import { missedNamespace } from './namespace-hint.ts';
import type { QuerySettings } from './settings.ts';

/** Where a runner's output goes. */
export interface Channel {
  write(data: string | Uint8Array): Promise<void>;
  note(line: string): void;
  /** What the user has to do in order to set that default namespace. */
  namespaceAdvice(uri: string): string;
  /** And in order to choose the context document. */
  readonly documentAdvice: string;
  readonly signal?: AbortSignal;
}

const FLUSH_LENGTH = 64 * 1024;
const FLUSH_MS = 50;
/** A hint may take this long beyond what the query took. */
const HINT_MS = 1000;
const OFFERS_MAX = 3;
/** What is printed, as text or as JSON, when nothing was found, counted or joined. */
const NOTHING_FOUND = /^(?:\[\s*)?(?:0|false|"")?\s*(?:\]\s*)?$/;
const NOTHING_FOUND_LENGTH_MAX = 16;

export class Runner {
  /** How long the query itself took. */
  elapsedMs = 0;
  readonly #db: AnyDatabase;
  readonly #text: string;
  readonly #settings: QuerySettings;
  readonly #channel: Channel;
  readonly #options: QueryOptions;

  constructor(db: AnyDatabase, text: string, settings: QuerySettings, channel: Channel, document: string | undefined) {
    this.#db = db;
    this.#text = text;
    this.#settings = settings;
    this.#channel = channel;
    this.#options = {
      ...inputOptions(settings, document),
      onTrace: isRemote(db) ? undefined : (value, label) => channel.note(label === '' ? value : `${label} ${value}`),
      signal: channel.signal,
    };
  }

  isUpdating(): Promise<boolean> {
    return this.#db.isUpdating(this.#text, this.#options);
  }

  /** Runs the query for its failures alone. */
  async check(): Promise<void> {
    await this.#db.serialize(this.#text, { ...this.#options, output: this.#settings.output });
  }

  /** Gives the number of items. */
  async query(): Promise<number> {
    const printer = this.#printer();
    const startedAt = performance.now();
    const start = await this.#print(printer);
    this.elapsedMs = performance.now() - startedAt;
    if (!NOTHING_FOUND.test(start)) return printer.count;
    await this.#hint(async (options) => {
      const other = this.#printer();
      let text = '';
      for await (const piece of this.#pieces(other, options)) {
        text += piece;
        if (text.length > NOTHING_FOUND_LENGTH_MAX) break;
      }
      return text !== start;
    });
    return printer.count;
  }

  /** For a query that found nothing, names the nearest that would, if that takes little time. */
  async offerOthers(): Promise<void> {
    const options = { ...this.#options, onTrace: undefined, limit: OFFERS_MAX, timeoutMs: HINT_MS };
    try {
      for (const { query, count } of await this.#db.relax(this.#text, options)) {
        this.#channel.note(`Try: ${query.replace(/\s*\n\s*/g, ' ')}  (${counted(count, 'item')})`);
      }
    } catch (error) {
      if (!hasCode(error, 'TIMEOUT') && !hasCode(error, 'LIMIT')) throw error;
    }
  }

  async explain(): Promise<void> {
    const startedAt = performance.now();
    const plan = await this.#db.explain(this.#text, { ...this.#options, analyze: this.#settings.analyze });
    this.elapsedMs = performance.now() - startedAt;
    await this.#channel.write(`${this.#settings.json ? JSON.stringify(plan, undefined, 2) : plan}\n`);
  }

  async update(): Promise<void> {
    const startedAt = performance.now();
    const { sequence, changed } = await this.#commit();
    this.elapsedMs = performance.now() - startedAt;
    const line = changed ? `Committed as commit ${grouped(sequence)}` : 'Nothing changed';
    await this.#channel.write(`${this.#settings.json ? JSON.stringify({ sequence, changed }, undefined, 2) : line}\n`);
    if (!changed) await this.#hintAtUpdate();
  }

  async report(error: DeweyError): Promise<void> {
    const { note } = this.#channel;
    const module = moduleOf(error);
    const file = this.#settings.file === '-' ? undefined : this.#settings.file;
    note(inFlags(failureLine(error, error.line === undefined ? undefined : (module ?? file))));
    const source = module === undefined ? this.#text : await this.#moduleText(module);
    if (source !== undefined) for (const line of caretLines(error, source)) note(line);
    if (lacksDocument(error)) note(`deweydb: hint: no document is chosen. ${this.#channel.documentAdvice}`);
    if (hasCode(error, 'XUDY0027')) await this.#hintAtUpdate();
  }

  async #commit(): Promise<{ sequence: number; changed: boolean }> {
    const db = this.#db;
    if (isRemote(db)) return db.updateAndTell(this.#text, this.#options);
    const before = db.sequence;
    const { sequence } = await db.update(this.#text, this.#options);
    return { sequence, changed: sequence !== before };
  }

  #printer(): Printer {
    return new Printer(this.#settings.json ?? false, this.#settings.output);
  }

  #pieces(printer: Printer, options: QueryOptions): AsyncIterable<string> {
    const db = this.#db;
    if (isRemote(db))
      return printer.follow(
        db.print(this.#text, { ...options, output: this.#settings.output }, this.#settings.json ?? false),
      );
    return db.pull<string>(this.#text, options, (evaluation) => printer.open(evaluation));
  }

  /** Gives the start of what it printed. What came before a failure is printed too. */
  async #print(printer: Printer): Promise<string> {
    let start = '';
    let pending = '';
    let flushedAt = Number.NEGATIVE_INFINITY;
    const flush = async (): Promise<void> => {
      const text = pending;
      pending = '';
      if (text !== '') await this.#channel.write(printer.encoder?.write(text) ?? text);
      flushedAt = performance.now();
    };
    try {
      for await (const piece of this.#pieces(printer, this.#options)) {
        if (start.length <= NOTHING_FOUND_LENGTH_MAX) start += piece.slice(0, 2 * NOTHING_FOUND_LENGTH_MAX);
        pending += piece;
        if (pending.length >= FLUSH_LENGTH || performance.now() - flushedAt >= FLUSH_MS) await flush();
      }
    } finally {
      await flush();
    }
    return start;
  }

  #hintAtUpdate(): Promise<void> {
    return this.#hint(async (options) => {
      const transaction = this.#db.begin();
      try {
        await transaction.update(this.#text, options);
        return transaction.hasChanges;
      } finally {
        await transaction.rollback();
      }
    });
  }

  async #hint(finds: (options: QueryOptions) => Promise<boolean>): Promise<void> {
    const options = { ...this.#options, timeoutMs: HINT_MS + 2 * this.elapsedMs };
    const uri = await missedNamespace(this.#db, this.#text, options, finds);
    if (uri === undefined) return;
    const cause = "the query's unprefixed names match nothing, because the document has a default namespace";
    this.#channel.note(`deweydb: hint: ${cause}. ${this.#channel.namespaceAdvice(uri)}`);
  }

  async #moduleText(location: string): Promise<string | undefined> {
    const stored = await this.#db.getBinary(location).catch(() => undefined);
    const content = stored ?? this.#options.resolver?.({ kind: 'text', uri: location });
    return content instanceof Uint8Array ? new TextDecoder().decode(content) : undefined;
  }
}

export function inputOptions(settings: QuerySettings, document: string | undefined): QueryOptions {
  const variables = Object.entries(settings.var ?? {}).map(([name, value]) => [name, new UntypedText(value)]);
  return {
    document,
    variables: Object.fromEntries(variables),
    namespaces: settings.ns,
    timeoutMs: settings.timeout,
    optimize: settings.optimize,
    resolver: settings.readFiles ? folderResolver(dirname(settings.file ?? '-')) : undefined,
  };
}

/** The document that was asked for, or else the only one. */
export async function contextDocument(db: AnyDatabase, name: string | undefined): Promise<string | undefined> {
  if (name !== undefined && !(await db.has(name))) throw notStored(name);
  if (name !== undefined) return name;
  const documents = (await db.list()).filter(({ kind }) => kind === 'xml');
  return documents.length === 1 ? documents[0].name : undefined;
}
