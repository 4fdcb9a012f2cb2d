import type { Readable } from 'node:stream';
import { invalidArgument, throwIfAborted } from '../base/errors.ts';
import { A_FUNCTION, aWholeNumber, checkArgument, checkOptions } from '../base/options.ts';
import { Slicer } from '../base/slices.ts';
import type { Cluster } from '../cluster/options.ts';
import { RealDisk } from '../disk/real-disk.ts';
import { measureSpace, type Space } from '../nodes/space.ts';
import type { Trees } from '../nodes/trees.ts';
import type { Completions, Relaxation } from '../query/completion/results.ts';
import type { SearchResult } from '../search/results.ts';
import { type Activity, activityOf } from '../txn/activity.ts';
import { backup } from '../txn/backup.ts';
import { ChangeFeed, type ChangesOptions, type CommitChanges } from '../txn/change-feed.ts';
import { type CheckResult, check } from '../txn/check.ts';
import { type CompactOptions, type CompactResult, compact } from '../txn/compaction.ts';
import type { Engine } from '../txn/engine.ts';
import type { ImportJob } from '../txn/imports.ts';
import { type IndexOptions, type SetIndexesOptions, setIndexes } from '../txn/index-settings.ts';
import { type ReachOptions, reach } from '../txn/reach.ts';
import type { TransactionOptions } from '../txn/settings.ts';
import type { Lease } from '../txn/snapshots.ts';
import { type EngineStats, type StatsOptions, statsOf } from '../txn/stats.ts';
import type { XmlFragment } from '../xml/fragment.ts';
import type { XmlSource } from '../xml/source.ts';
import { type Advice, type AdviseOptions, checkWorkload, type WorkloadItem } from './advice/types.ts';
import {
  A_PATH,
  AN_IDEMPOTENCY_KEY,
  CHANGES_RULES,
  COMMIT_RULES,
  COMPACT_RULES,
  type CommitOptions,
  checkName,
  checkNewName,
  GET_RULES,
  type GetOptions,
  INDEX_RULES,
  PUT_FILE_RULES,
  type PutBinaryOptions,
  type PutFileOptions,
  type PutOptions,
  REACH_RULES,
  SET_INDEXES_RULES,
  STATS_RULES,
  STREAM_RULES,
  type StreamOptions,
  sourceOf,
  storing,
  TRANSACTION_RULES,
} from './arguments.ts';
import { exportSourceOf, openStream, readBinary, readText } from './export.ts';
import { type ExportFolderResult, exportFile, exportFolder } from './export-files.ts';
import {
  checkExportFileOptions,
  checkExportFolderOptions,
  checkPutFolderOptions,
  type ExportFileOptions,
  type ExportFolderOptions,
  type PutFolderOptions,
} from './file-options.ts';
import { type FoundFiles, findFiles } from './find-files.ts';
import { checkPathsOptions, type PathSummary, type PathsOptions, summarize } from './paths.ts';
import { pathOf, putFile } from './put-file.ts';
import { type PutFolderResult, putFiles } from './put-folder.ts';
import { Dispatcher, type WorkerStats } from './query/dispatcher.ts';
import { Evaluation } from './query/evaluation.ts';
import type { Opener, StreamForm } from './query/forms.ts';
import { LockingCall } from './query/locking-call.ts';
import {
  checkQuery,
  EXPLAIN_RULES,
  type ExplainOptions,
  QUERY_RULES,
  type QueryOptions,
  SERIALIZE_RULES,
  type SerializeOptions,
  UPDATE_RULES,
  type UpdateOptions,
} from './query/options.ts';
import { PacedPuller } from './query/paced-puller.ts';
import { Plan } from './query/plan.ts';
import type { QueryValue } from './query/results.ts';
import { detachingView } from './query/view.ts';
import { completeIn, relaxIn } from './search/completion.ts';
import {
  COMPLETE_RULES,
  type CompleteOptions,
  checkSearch,
  RELAX_RULES,
  type RelaxOptions,
  type SearchOptions,
} from './search/options.ts';
import { paced } from './search/pacing.ts';
import { search } from './search/search.ts';
import { checkPrefix, type DocumentInfo, documentInfo, Snapshot } from './snapshot.ts';
import { type CommitResult, Transaction } from './transaction.ts';

export interface Stats extends EngineStats {
  readonly workers: WorkerStats;
}

/** An open database. One object serves a whole process: any number of calls may be under way at once. */
export class Database implements AsyncDisposable {
  /** This database as a member of a replica set, if it was opened as one. */
  readonly cluster: Cluster | null;
  readonly #engine: Engine;
  readonly #dispatcher: Dispatcher;

  /** @internal */
  constructor(engine: Engine, cluster: Cluster | null = null) {
    this.cluster = cluster;
    this.#engine = engine;
    this.#dispatcher = new Dispatcher(engine);
  }

  /** @internal For the parts of api/ that only the server loads. */
  get engine(): Engine {
    return this.#engine;
  }

  /** @internal */
  get dispatcher(): Dispatcher {
    return this.#dispatcher;
  }

  /** @internal False if no stored element has ever declared one. */
  get hasNamespaces(): boolean {
    return this.#engine.store.summary.vocabulary.hasDeclarations;
  }

  /** @internal Whether long queries leave this thread. */
  get hasWorkers(): boolean {
    return this.#dispatcher.canMove({});
  }

  /** The number of the last commit. */
  get sequence(): number {
    return this.#engine.store.sequence;
  }

  /** Stores or replaces a document, atomically. */
  async put(name: string, source: XmlSource | XmlFragment, options?: PutOptions): Promise<CommitResult> {
    return { sequence: await this.#put(name, { source: sourceOf(source), binary: false, options }) };
  }

  /** The same from a file, gzipped or not. */
  async putFile(name: string, path: string | URL, options?: PutFileOptions): Promise<CommitResult> {
    checkNewName(this.#engine, name);
    checkArgument('The file of putFile', path, A_PATH);
    checkOptions('putFile', options, PUT_FILE_RULES);
    return { sequence: await putFile(this.#engine, name, pathOf(path), options) };
  }

  /**
   * Stores the XML files in and below a folder, each named by its path from there. Each file is atomic and the whole is
   * not: a bad file is listed in `failed`, and the rest are stored.
   */
  async putFolder(folder: string | URL, options?: PutFolderOptions): Promise<PutFolderResult> {
    checkArgument('The folder of putFolder', folder, A_PATH);
    checkPutFolderOptions(options);
    this.#engine.health.checkWritable();
    return this.putFound(await findFiles(pathOf(folder), this.#engine.location, options ?? {}), options ?? {});
  }

  /** @internal For the command line, which gathers files from several places. */
  putFound(found: FoundFiles, options: PutFolderOptions): Promise<PutFolderResult> {
    return putFiles(this.#engine, found, options);
  }

  /** Stores any other file, byte for byte. A string is stored as UTF-8. */
  async putBinary(name: string, source: XmlSource, options?: PutBinaryOptions): Promise<CommitResult> {
    return { sequence: await this.#put(name, { source, binary: true, options }) };
  }

  async get(name: string, options?: GetOptions): Promise<string> {
    checkName(name);
    checkOptions('get', options, GET_RULES);
    return this.#withLease((lease) => readText(lease, name, options));
  }

  async getBinary(name: string): Promise<Buffer> {
    checkName(name);
    return this.#withLease((lease) => readBinary(lease, name));
  }

  /** A document or binary file as bytes, in bounded memory. It holds a snapshot until it ends or is destroyed. */
  stream(name: string, options?: StreamOptions): Readable {
    checkName(name);
    checkOptions('stream', options, STREAM_RULES);
    return openStream(this.#engine, name, options);
  }

  /** Writes a document or binary file. A file that is there already is replaced only once the new one is whole. */
  async exportFile(name: string, path: string | URL, options?: ExportFileOptions): Promise<void> {
    checkName(name);
    checkArgument('The file of exportFile', path, A_PATH);
    checkExportFileOptions(options);
    return this.#withLease((lease) =>
      exportFile(exportSourceOf(lease, this.#engine.location), name, pathOf(path), options ?? {}),
    );
  }

  /** Writes a collection, or everything, from one snapshot. A name that cannot be a path in there is listed in `failed`. */
  async exportFolder(folder: string | URL, options?: ExportFolderOptions): Promise<ExportFolderResult> {
    checkArgument('The folder of exportFolder', folder, A_PATH);
    checkExportFolderOptions(options);
    return this.#withLease((lease) =>
      exportFolder(exportSourceOf(lease, this.#engine.location), pathOf(folder), options ?? {}),
    );
  }

  /** The documents and files whose names begin with `prefix`, in code point order. */
  async list(prefix = ''): Promise<DocumentInfo[]> {
    checkPrefix(prefix);
    return this.#withLease(async (lease) => {
      const slicer = new Slicer();
      const found: DocumentInfo[] = [];
      for (const entry of lease.trees.catalog.list(prefix)) {
        found.push(documentInfo(entry));
        if (slicer.due) await slicer.pause();
        lease.check();
      }
      return found;
    });
  }

  async has(name: string): Promise<boolean> {
    checkName(name);
    this.#engine.health.checkReadable();
    return this.#engine.store.published.catalog.find(name) !== undefined;
  }

  /** It does not overwrite: the new name must be free. */
  rename(from: string, to: string, options?: CommitOptions): Promise<CommitResult> {
    return this.#commitOne('rename', options, (transaction) => transaction.rename(from, to));
  }

  remove(name: string, options?: CommitOptions): Promise<CommitResult> {
    return this.#commitOne('remove', options, (transaction) => transaction.remove(name));
  }

  /** Runs XQuery on one snapshot. `Item` is what the caller knows the items to be: it is not checked. */
  async query<Item = QueryValue>(text: string, options?: QueryOptions): Promise<Item[]> {
    return this.#dispatcher.run('values', text, checkQuery('query', text, options, QUERY_RULES)) as Promise<Item[]>;
  }

  /** The same an item at a time, in bounded memory. It holds a snapshot from now until it ends or is returned from. */
  iterate<Item = QueryValue>(text: string, options?: QueryOptions): AsyncIterableIterator<Item> & AsyncDisposable {
    return this.pull(text, checkQuery('iterate', text, options, QUERY_RULES), 'iterated');
  }

  /** @internal For the front ends, which read a result in forms of their own. The options have been checked. */
  pull<Value>(
    text: string,
    options: SerializeOptions,
    form: StreamForm | Opener,
    lease = this.#engine.snapshots.open(),
  ): AsyncIterableIterator<Value> & AsyncDisposable {
    return new PacedPuller(this.#dispatcher, lease, text, options, form);
  }

  /** @internal For the shell, which takes both kinds. */
  isUpdating(text: string, options: QueryOptions): Promise<boolean> {
    return this.#withLease((lease) => new Evaluation(text, options, detachingView(lease)).isUpdating);
  }

  /** A query's result as XML, or as whatever its output declarations and `options.output` ask for. */
  async serialize(text: string, options?: SerializeOptions): Promise<string> {
    return this.#dispatcher.run('text', text, checkQuery('serialize', text, options, SERIALIZE_RULES));
  }

  /** How a query or an update would be answered. It changes nothing. */
  async explain(text: string, options?: ExplainOptions): Promise<Plan> {
    return new Plan(await this.#dispatcher.run('plan', text, checkQuery('explain', text, options, EXPLAIN_RULES)));
  }

  /** The smallest elements that hold all the words, best first, from one snapshot. It needs the word index. */
  async search(words: string, options: SearchOptions = {}): Promise<SearchResult> {
    checkSearch(words, options);
    return this.#withLease((lease) => paced(lease, 'search', search(lease.trees, words, options), options));
  }

  /** The names or values that are possible at a place in a query, which may be unfinished. */
  async complete(text: string, options?: CompleteOptions): Promise<Completions> {
    const checked = checkQuery('complete', text, options, COMPLETE_RULES);
    return this.#withLease((lease) => completeIn(lease, text, checked));
  }

  /** For a path query with an empty result, the nearest queries that have one. For any other there are none. */
  async relax(text: string, options?: RelaxOptions): Promise<Relaxation[]> {
    const checked = checkQuery('relax', text, options, RELAX_RULES);
    return this.#withLease((lease) => relaxIn(this, lease, text, checked));
  }

  /** Runs XQuery Update as one transaction. */
  async update(text: string, options?: UpdateOptions): Promise<CommitResult> {
    const call = new LockingCall(this.#engine, text, checkQuery('update', text, options, UPDATE_RULES));
    const { sequence } = await call.traced(this.#engine.transact((core) => call.update(core), options));
    return { sequence };
  }

  /**
   * Commits when `body` returns, and gives its result. Rolls back when it throws. After a deadlock `body` runs again,
   * so it should have no other effects that matter.
   */
  async transaction<Result>(
    body: (transaction: Transaction) => Result | Promise<Result>,
    options?: TransactionOptions,
  ): Promise<Result> {
    checkArgument('The body of a transaction', body, A_FUNCTION);
    checkOptions('transaction', options, TRANSACTION_RULES);
    const engine = this.#engine;
    return (await engine.transact((core) => body(new Transaction(engine, core, true)), options)).result;
  }

  /** A transaction that the caller ends, with `commit` or `rollback`. */
  begin(options?: TransactionOptions): Transaction {
    checkOptions('begin', options, TRANSACTION_RULES);
    return new Transaction(this.#engine, this.#engine.begin(options), false);
  }

  /** Gives `body` a snapshot, and closes it when `body` has ended. */
  async read<Result>(body: (snapshot: Snapshot) => Result | Promise<Result>): Promise<Result> {
    checkArgument('The body of read', body, A_FUNCTION);
    const snapshot = new Snapshot(this.#engine.snapshots.open());
    try {
      return await body(snapshot);
    } finally {
      snapshot.close();
    }
  }

  /** A snapshot that the caller closes. */
  snapshot(): Snapshot {
    const lease = this.#engine.snapshots.open();
    const snapshot = new Snapshot(lease);
    lease.watch(snapshot);
    return snapshot;
  }

  /** Resolves once this database has that commit. On a replica it lets a caller read what it wrote to the primary. */
  async reach(sequence: number, options?: ReachOptions): Promise<void> {
    checkArgument('The sequence of reach', sequence, aWholeNumber(0));
    checkOptions('reach', options, REACH_RULES);
    return reach(this.#engine, sequence, options);
  }

  /** The commit that had this key, if one did. It waits for one that is under way. */
  async findCommit(idempotencyKey: string): Promise<CommitResult | null> {
    checkArgument('The key of findCommit', idempotencyKey, AN_IDEMPOTENCY_KEY);
    const { result } = await this.#engine.transact((core) =>
      core.read((workspace) => workspace.takeKey(idempotencyKey)),
    );
    return result === undefined ? null : { sequence: result };
  }

  /** The commits after `since`, in order, and then each new one as it is made. */
  changes(options?: ChangesOptions): AsyncIterableIterator<CommitChanges> & AsyncDisposable {
    checkOptions('changes', options, CHANGES_RULES);
    return new ChangeFeed(this.#engine, options);
  }

  /** Which indexes are kept. */
  get indexes(): IndexOptions {
    const { exclude, fullText } = this.#engine.store.published.indexes;
    return { exclude: [...exclude], fullText };
  }

  /** Changes what is given, and builds or drops entries to match, as one commit. Reads go on, and commits wait. */
  async setIndexes(indexes: Partial<IndexOptions>, options?: SetIndexesOptions): Promise<CommitResult> {
    checkOptions('setIndexes', indexes ?? null, INDEX_RULES);
    checkOptions('setIndexes', options, SET_INDEXES_RULES);
    return { sequence: await setIndexes(this.#engine, indexes, options) };
  }

  /** Which paths earn their value index for some queries and updates. It runs them on a snapshot, and changes nothing. */
  async advise(workload: readonly (string | WorkloadItem)[], options?: AdviseOptions): Promise<Advice> {
    const jobs = checkWorkload(workload, options);
    const { budgetBytes = Number.POSITIVE_INFINITY, signal } = options ?? {};
    const { advise } = await import('./advice/advise.ts');
    return this.#withLease((lease) =>
      new Slicer().run(advise(lease, jobs, budgetBytes), () => {
        lease.check();
        throwIfAborted(signal);
      }),
    );
  }

  /** Verifies every page, tree and index, beside other work. */
  check(): Promise<CheckResult> {
    return check(this.#engine);
  }

  /** With `space`, also how the pages divide into structure, values and indexes. */
  stats(options: StatsOptions & { readonly space: true }): Promise<Stats & { readonly space: Space }>;
  stats(options?: StatsOptions): Promise<Stats>;
  async stats(options?: StatsOptions): Promise<Stats> {
    checkOptions('stats', options, STATS_RULES);
    const stats = { ...statsOf(this.#engine), workers: this.#dispatcher.stats };
    if (!options?.space) return stats;
    const space = await this.#withLease((lease) => new Slicer().run(measureSpace(lease.trees), () => lease.check()));
    return { ...stats, space };
  }

  /** The distinct paths of the database, a collection or a document, each with the number of its nodes. */
  async paths(options?: PathsOptions): Promise<PathSummary> {
    const checked = checkPathsOptions(options);
    return this.#withLease((lease) => summarize(lease, checked));
  }

  /** The open transactions with their locks and waits, and the recent deadlocks. */
  async activity(): Promise<Activity> {
    return activityOf(this.#engine);
  }

  /** @internal For the workbench, which reads pages of collections and documents with api/browse.ts. */
  browse<Page>(read: (trees: Trees) => Page): Promise<Page> {
    return this.#withLease((lease) => read(lease.trees));
  }

  /** Copies one snapshot into a new or empty folder, beside other work. Gives the last commit in the copy. */
  async backup(folder: string | URL): Promise<CommitResult> {
    checkArgument('The folder of backup', folder, A_PATH);
    if (folder === ':memory:') throw invalidArgument('A backup goes to a folder on disk, not to memory.');
    return { sequence: await backup(this.#engine, new RealDisk(pathOf(folder))) };
  }

  /** Shrinks the files, beside other work. Pages that an open snapshot needs stay where they are. */
  async compact(options?: CompactOptions): Promise<CompactResult> {
    checkOptions('compact', options, COMPACT_RULES);
    return compact(this.#engine, options);
  }

  /** Waits for commits and maintenance that have begun. Other transactions, imports and snapshots end with `CLOSED`. */
  async close(): Promise<void> {
    const closing = this.#engine.close();
    await Promise.allSettled([closing, this.#dispatcher.close()]);
    return closing;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #put(name: string, job: ImportJob): Promise<number> {
    return storing(this.#engine, name, job, () => this.#engine.put(name, job));
  }

  async #commitOne(
    callName: string,
    options: CommitOptions | undefined,
    call: (transaction: Transaction) => Promise<void>,
  ): Promise<CommitResult> {
    checkOptions(callName, options, COMMIT_RULES);
    const engine = this.#engine;
    const { sequence } = await engine.transact((core) => call(new Transaction(engine, core, true)), options);
    return { sequence };
  }

  async #withLease<Result>(work: (lease: Lease) => Result | Promise<Result>): Promise<Result> {
    const lease = this.#engine.snapshots.open();
    try {
      return await work(lease);
    } finally {
      lease.close();
    }
  }
}
