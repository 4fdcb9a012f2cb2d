import { stat } from 'node:fs/promises';
import { Readable } from 'node:stream';
import {
  A_PATH,
  AN_IDEMPOTENCY_KEY,
  CHANGES_RULES,
  COMMIT_RULES,
  COMPACT_RULES,
  type CommitOptions,
  checkName,
  GET_RULES,
  type GetOptions,
  INDEX_RULES,
  PUT_FILE_RULES,
  type PutBinaryOptions,
  type PutFileOptions,
  type PutOptions,
  SET_INDEXES_RULES,
  STATS_RULES,
  STREAM_RULES,
  type StreamOptions,
  sourceOf,
  TRANSACTION_RULES,
} from '../api/arguments.ts';
import type { Stats } from '../api/database.ts';
import { notBinary } from '../api/export.ts';
import { type ExportFolderResult, exportFile, exportFolder } from '../api/export-files.ts';
import {
  checkExportFileOptions,
  checkExportFolderOptions,
  checkOutputForm,
  checkPutFolderOptions,
  type ExportFileOptions,
  type ExportFolderOptions,
  type PutFolderOptions,
} from '../api/file-options.ts';
import { type FoundFiles, findFiles } from '../api/find-files.ts';
import { pathOf, readFile } from '../api/put-file.ts';
import type { PutFolderResult } from '../api/put-folder.ts';
import {
  EXPLAIN_RULES,
  type ExplainOptions,
  QUERY_RULES,
  type QueryOptions,
  SERIALIZE_RULES,
  type SerializeOptions,
  UPDATE_RULES,
  type UpdateOptions,
} from '../api/query/options.ts';
import { Plan } from '../api/query/plan.ts';
import type { QueryValue } from '../api/query/results.ts';
import {
  COMPLETE_RULES,
  type CompleteOptions,
  checkSearch,
  RELAX_RULES,
  type RelaxOptions,
  type SearchOptions,
} from '../api/search/options.ts';
import { checkPrefix, type DocumentInfo } from '../api/snapshot.ts';
import type { CommitResult } from '../api/transaction.ts';
import type { PrintedPiece, WireValue } from '../api/wire/values.ts';
import { hasCode, invalidArgument } from '../base/errors.ts';
import { A_FUNCTION, checkArgument, checkOptions } from '../base/options.ts';
import { untilAborted } from '../base/signals.ts';
import type { ClusterStatus } from '../cluster/options.ts';
import { joinText } from '../nodes/node-cursor.ts';
import { notXml } from '../nodes/reading.ts';
import type { Space } from '../nodes/space.ts';
import type { Completions, Relaxation } from '../query/completion/results.ts';
import type { SearchResult } from '../search/results.ts';
import type { ChangesOptions, CommitChanges } from '../txn/change-feed.ts';
import type { CheckResult } from '../txn/check.ts';
import type { CompactOptions, CompactResult } from '../txn/compaction.ts';
import type { IndexOptions, SetIndexesOptions } from '../txn/index-settings.ts';
import { TRANSACTION_DEFAULTS, type TransactionOptions } from '../txn/settings.ts';
import type { StatsOptions } from '../txn/stats.ts';
import type { XmlFragment } from '../xml/fragment.ts';
import type { XmlSource } from '../xml/source.ts';
import { type Answer, bytesOf } from './answer.ts';
import { findCommitRequest } from './commit.ts';
import { clientClosed, Unanswered } from './failures.ts';
import { exportSourceOf, putFiles } from './files.ts';
import type { Member } from './members.ts';
import { A_READ_FROM, type ReadFrom } from './read-from.ts';
import { documentPath, lockTimeoutOf, putting, queryRequest, type Remote } from './requests.ts';
import type { Router } from './router.ts';
import { Session } from './session.ts';
import { queryInParts, SPLIT_QUERY_RULES, type SplitQueryOptions } from './split.ts';
import { commitsOf, jsonLines, Stoppable } from './streams.ts';
import { RemoteTransaction } from './transaction.ts';
import type { Request } from './transport.ts';
import { decodeResult } from './values.ts';

/** For work that may take longer than fetch would wait in silence. */
const PATIENT = { prefer: 'processing' };

/** A database on a server. Each call means what it does on a `Database`; docs/server.md lists the few differences. */
export class RemoteDatabase implements AsyncDisposable {
  readonly #router: Router;
  readonly #sessions: Set<Session>;
  #indexes: IndexOptions;

  /** @internal */
  constructor(router: Router, indexes: IndexOptions, sessions = new Set<Session>()) {
    this.#router = router;
    this.#sessions = sessions;
    this.#indexes = indexes;
  }

  /** In a replica set, that of the primary as last known. */
  get url(): string {
    return this.#router.url;
  }

  /** The last commit that this client has heard of. */
  get sequence(): number {
    return this.#router.shared.sequence;
  }

  /** The last answer came from a member that was out of touch with its set, and may lack commits of others. */
  get isStale(): boolean {
    return this.#router.shared.isStale;
  }

  /** The same client with its reads sent elsewhere. Each sees the other's writes, and closing one closes both. */
  readingFrom(readFrom: ReadFrom): RemoteDatabase {
    checkArgument('The place of readingFrom', readFrom, A_READ_FROM);
    return new RemoteDatabase(this.#router.readingFrom(readFrom), this.#indexes, this.#sessions);
  }

  put(name: string, source: XmlSource | XmlFragment, options?: Remote<PutOptions>): Promise<CommitResult> {
    return this.store(name, sourceOf(source), false, options);
  }

  /** @internal With `reopen`, a stream too can be sent again. */
  store(
    name: string,
    source: XmlSource,
    binary: boolean,
    options: PutOptions | undefined,
    reopen?: () => XmlSource,
  ): Promise<CommitResult> {
    return putting(name, source, binary, options, async (prepare) => this.#commit(await prepare()), reopen);
  }

  /** From a file on this machine. */
  async putFile(name: string, path: string | URL, options?: Remote<PutFileOptions>): Promise<CommitResult> {
    checkArgument('The file of putFile', path, A_PATH);
    checkOptions<PutFileOptions>('putFile', options, PUT_FILE_RULES);
    const reopen = (): XmlSource => readFile(pathOf(path));
    // A pipe does not start again.
    const isFile = (await stat(pathOf(path)).catch(() => undefined))?.isFile();
    return this.store(name, reopen(), false, options, isFile ? reopen : undefined);
  }

  async putFolder(folder: string | URL, options?: Remote<PutFolderOptions>): Promise<PutFolderResult> {
    checkArgument('The folder of putFolder', folder, A_PATH);
    checkPutFolderOptions(options);
    return this.putFound(await findFiles(pathOf(folder), this.url, options ?? {}), options ?? {});
  }

  /** @internal */
  putFound(found: FoundFiles, options: PutFolderOptions): Promise<PutFolderResult> {
    return putFiles(this, found, options);
  }

  putBinary(name: string, source: XmlSource, options?: PutBinaryOptions): Promise<CommitResult> {
    return this.store(name, source, true, options);
  }

  async get(name: string, options?: GetOptions): Promise<string> {
    checkOptions('get', options, GET_RULES);
    const decoder = new TextDecoder();
    let text = '';
    for await (const chunk of (await this.#download(name, options, 'xml')).chunks()) {
      text = joinText(text, decoder.decode(chunk, { stream: true }));
    }
    return text;
  }

  async getBinary(name: string): Promise<Buffer> {
    return bytesOf(await this.#download(name, undefined, 'binary'));
  }

  stream(name: string, options?: StreamOptions): Readable {
    checkName(name);
    checkOptions('stream', options, STREAM_RULES);
    const download = (): Promise<Answer> => this.#download(name, options);
    async function* chunks(): AsyncGenerator<Uint8Array> {
      yield* (await download()).chunks();
    }
    return Readable.from(chunks(), { objectMode: false });
  }

  async exportFile(name: string, path: string | URL, options?: ExportFileOptions): Promise<void> {
    checkArgument('The file of exportFile', path, A_PATH);
    checkExportFileOptions(options);
    return exportFile(exportSourceOf(this, this.#router), name, pathOf(path), options ?? {});
  }

  /** Each document comes from a snapshot of its own. `backup` copies them all from one. */
  async exportFolder(folder: string | URL, options?: ExportFolderOptions): Promise<ExportFolderResult> {
    checkArgument('The folder of exportFolder', folder, A_PATH);
    checkExportFolderOptions(options);
    return exportFolder(exportSourceOf(this, this.#router), pathOf(folder), options ?? {});
  }

  async list(prefix = ''): Promise<DocumentInfo[]> {
    checkPrefix(prefix);
    return this.#list({ prefix });
  }

  async has(name: string): Promise<boolean> {
    checkName(name);
    return (await this.#list({ prefix: name, limit: 1 }))[0]?.name === name;
  }

  async rename(from: string, to: string, options?: CommitOptions): Promise<CommitResult> {
    checkOptions('rename', options, COMMIT_RULES);
    for (const name of [from, to]) checkName(name);
    return this.#commit({ method: 'POST', path: '/rename', json: { from, to }, ...waiting(options) });
  }

  async remove(name: string, options?: CommitOptions): Promise<CommitResult> {
    checkOptions('remove', options, COMMIT_RULES);
    return this.#commit({ method: 'DELETE', path: documentPath(name), ...waiting(options) });
  }

  async query<Item = QueryValue>(text: string, options?: Remote<SplitQueryOptions>): Promise<Item[]> {
    const asked = queryRequest<SplitQueryOptions>('query', text, options, SPLIT_QUERY_RULES);
    const request = { ...asked, json: { ...asked.json, split: undefined } };
    const merged = options?.split ? await queryInParts(this.#router, request) : undefined;
    return (merged ?? decodeResult((await this.#router.json<{ items: WireValue }>(request)).items)) as Item[];
  }

  /** Its snapshot is taken when the first item is asked for. */
  iterate<Item = QueryValue>(
    text: string,
    options?: Remote<QueryOptions>,
  ): AsyncIterableIterator<Item> & AsyncDisposable {
    return this.#lines(
      queryRequest<QueryOptions>('iterate', text, options, QUERY_RULES),
      (item: WireValue) => decodeResult(item) as Item,
    );
  }

  /** @internal For the command line. */
  print(text: string, options: SerializeOptions, json: boolean): AsyncIterable<PrintedPiece> {
    const request = queryRequest('query', text, options, SERIALIZE_RULES);
    return this.#lines({ ...request, path: '/print', json: { ...request.json, json } }, (piece: PrintedPiece) => piece);
  }

  /** @internal For the shell. */
  async isUpdating(text: string, options: QueryOptions): Promise<boolean> {
    return (await this.explain(text, options)).isUpdating;
  }

  async serialize(text: string, options?: Remote<SerializeOptions>): Promise<string> {
    const answer = await this.#router.open(queryRequest<SerializeOptions>('serialize', text, options, SERIALIZE_RULES));
    return (await bytesOf(answer)).toString();
  }

  async explain(text: string, options?: Remote<ExplainOptions>): Promise<Plan> {
    return new Plan(await this.#router.json(queryRequest<ExplainOptions>('explain', text, options, EXPLAIN_RULES)));
  }

  async search(words: string, options: SearchOptions = {}): Promise<SearchResult> {
    checkSearch(words, options);
    const { signal, timeoutMs = Infinity, ...rest } = options;
    const parameters = { ...rest, words, timeoutMs: timeoutMs < 1e15 ? Math.floor(timeoutMs) : undefined };
    return this.#router.json({ method: 'GET', path: '/search', parameters, signal });
  }

  async complete(text: string, options?: CompleteOptions): Promise<Completions> {
    return this.#router.json(queryRequest('complete', text, options, COMPLETE_RULES));
  }

  async relax(text: string, options?: Remote<RelaxOptions>): Promise<Relaxation[]> {
    const request = queryRequest<RelaxOptions>('relax', text, options, RELAX_RULES);
    return (await this.#router.json<{ relaxations: Relaxation[] }>(request)).relaxations;
  }

  async update(text: string, options?: Remote<UpdateOptions>): Promise<CommitResult> {
    return { sequence: (await this.updateAndTell(text, options)).sequence };
  }

  /** @internal For the command line. With other writers about, the sequence alone does not tell of a change. */
  updateAndTell(text: string, options?: UpdateOptions): Promise<CommitResult & { readonly changed: boolean }> {
    return this.#router.json(queryRequest('update', text, options, UPDATE_RULES));
  }

  async transaction<Result>(
    body: (transaction: RemoteTransaction) => Result | Promise<Result>,
    options?: TransactionOptions,
  ): Promise<Result> {
    checkArgument('The body of a transaction', body, A_FUNCTION);
    checkOptions('transaction', options, TRANSACTION_RULES);
    const { failoverMs } = this.#router;
    // All attempts have one key, so that not even a deposed primary's word can make two of them commit.
    const idempotencyKey = this.#router.keyFor(undefined);
    let retryOf: string | undefined;
    let deadline: number | undefined;
    for (let retries = options?.retries ?? TRANSACTION_DEFAULTS.retries; ; retries--) {
      const session = this.#begin(options, retryOf);
      try {
        const result = await untilAborted(body(new RemoteTransaction(session, true)), options?.signal);
        await session.commit(idempotencyKey);
        return result;
      } catch (error) {
        await session.rollBack();
        if (session.wasInterrupted) deadline ??= performance.now() + failoverMs;
        const mayMove = session.wasInterrupted && performance.now() < (deadline as number);
        if (!(mayMove || hasCode(session.failure, 'DEADLOCK')) || retries === 0) throw error;
        retryOf = await session.id;
      }
    }
  }

  /** If the server refuses to begin it, its first call says so. */
  begin(options?: TransactionOptions): RemoteTransaction {
    checkOptions('begin', options, TRANSACTION_RULES);
    return new RemoteTransaction(this.#begin(options, undefined), false);
  }

  /** The commit that had this key, if one did. It waits for one that is under way. */
  async findCommit(idempotencyKey: string): Promise<CommitResult | null> {
    checkArgument('The key of findCommit', idempotencyKey, AN_IDEMPOTENCY_KEY);
    const { sequence } = await this.#router.json<{ sequence: number | null }>(findCommitRequest(idempotencyKey));
    return sequence === null ? null : { sequence };
  }

  /** The members of the replica set, with their roles and lag. */
  clusterStatus(): Promise<ClusterStatus> {
    return this.#router.json({ method: 'GET', path: '/cluster' });
  }

  /** Has the primary hand its lease over, and gives its name. */
  stepDown(): Promise<string> {
    const request = { method: 'POST', path: '/cluster/step-down', needsPrimary: true } as const;
    let asked: Member | undefined;
    return this.#router.run(request, async (transport) => {
      // After a lost answer, the successor is not asked to go as well.
      if (asked?.name !== undefined && asked.transport !== transport) return asked.name;
      asked = this.#router.members.all.find((each) => each.transport === transport);
      const { member, wasPrimary } = await transport.json<{ member: string; wasPrimary: boolean }>(request);
      asked = undefined;
      if (!wasPrimary) throw new Unanswered('READ_ONLY', `"${member}" is no longer the primary. Ask again.`);
      this.#router.members.forget(transport);
      return member;
    });
  }

  /** While it follows, it connects again by itself, and misses nothing. */
  changes(options?: ChangesOptions): AsyncIterableIterator<CommitChanges> & AsyncDisposable {
    checkOptions('changes', options, CHANGES_RULES);
    this.#router.shared.checkOpen();
    return new Stoppable(options?.signal, (signal) => commitsOf(this.#router, options ?? {}, signal));
  }

  /** As they were when this client connected, or last set them. */
  get indexes(): IndexOptions {
    return structuredClone(this.#indexes);
  }

  /** `onProgress` is never called. */
  async setIndexes(indexes: Partial<IndexOptions>, options?: SetIndexesOptions): Promise<CommitResult> {
    checkOptions('setIndexes', indexes ?? null, INDEX_RULES);
    checkOptions('setIndexes', options, SET_INDEXES_RULES);
    const result = await this.#commit({ method: 'POST', path: '/indexes', headers: PATIENT, json: indexes });
    this.#indexes = await this.#router.json({ method: 'GET', path: '/indexes' });
    return result;
  }

  check(): Promise<CheckResult> {
    return this.#router.json({ method: 'POST', path: '/check', headers: PATIENT });
  }

  stats(options: StatsOptions & { readonly space: true }): Promise<Stats & { readonly space: Space }>;
  stats(options?: StatsOptions): Promise<Stats>;
  async stats(options?: StatsOptions): Promise<Stats> {
    checkOptions('stats', options, STATS_RULES);
    return this.#router.json({ method: 'GET', path: '/stats', headers: PATIENT, parameters: { ...options } });
  }

  /** Into a new or empty folder on this machine. */
  async backup(folder: string | URL): Promise<CommitResult> {
    checkArgument('The folder of backup', folder, A_PATH);
    if (folder === ':memory:') throw invalidArgument('A backup goes to a folder on disk, not to memory.');
    const { downloadBackup } = await import('./backup.ts');
    return { sequence: await downloadBackup(this.#router, pathOf(folder)) };
  }

  async compact(options?: CompactOptions): Promise<CompactResult> {
    checkOptions('compact', options, COMPACT_RULES);
    return this.#router.json({ method: 'POST', path: '/compact', headers: PATIENT, parameters: { ...options } });
  }

  /** Waits for writes that have been sent, and rolls back open transactions. The server goes on. */
  async close(): Promise<void> {
    await this.#router.shared.close([...this.#sessions].map((session) => session.rollBack(clientClosed())));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #begin(options: TransactionOptions | undefined, retryOf: string | undefined): Session {
    const session = new Session(this.#router, options ?? {}, retryOf, () => this.#sessions.delete(session));
    this.#sessions.add(session);
    return session;
  }

  async #commit(request: Request): Promise<CommitResult> {
    return { sequence: (await this.#router.json<CommitResult>({ ...request, writes: true })).sequence };
  }

  async #list(parameters: Request['parameters']): Promise<DocumentInfo[]> {
    return (await this.#router.json<{ documents: DocumentInfo[] }>({ method: 'GET', path: '/documents/', parameters }))
      .documents;
  }

  #lines<Line, Value>(request: Request, decode: (line: Line) => Value): Stoppable<Value> {
    this.#router.shared.checkOpen();
    return new Stoppable(request.signal, (signal) => jsonLines(this.#router, { ...request, signal }, decode));
  }

  async #download(name: string, form: StreamOptions | undefined, kind?: DocumentInfo['kind']): Promise<Answer> {
    checkOutputForm(form);
    const parameters = {
      indent: form?.indent === false ? undefined : form?.indent === '' ? 0 : form?.indent,
      encoding: form?.encoding,
    };
    const answer = await this.#router.open({ method: 'GET', path: documentPath(name), parameters });
    const isXml = answer.headers.get('content-type')?.startsWith('application/xml');
    if (kind === undefined || isXml === (kind === 'xml')) return answer;
    answer.close();
    throw isXml ? notBinary(name) : notXml(name);
  }
}

function waiting(options: CommitOptions | undefined): Pick<Request, 'parameters' | 'signal' | 'idempotencyKey'> {
  return {
    parameters: { lockTimeoutMs: lockTimeoutOf(options) },
    signal: options?.signal,
    idempotencyKey: options?.idempotencyKey,
  };
}
