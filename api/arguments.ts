/** The rules for the arguments and options of the public calls. */
import { DeweyError, hasCode, invalidArgument } from '../base/errors.ts';
import { limitError, limits } from '../base/limits.ts';
import {
  A_BOOLEAN,
  A_FUNCTION,
  A_PLAIN_OBJECT,
  A_SIGNAL,
  A_STRING,
  aWholeNumber,
  checkArgument,
  checkOptions,
  oneOf,
  orInfinity,
  type Rule,
  type Rules,
} from '../base/options.ts';
import { isPageSize } from '../buffer/superblock.ts';
import type { ClusterOptions } from '../cluster/options.ts';
import { parsePattern } from '../indexes/pattern-text.ts';
import { documentNameBytesMax, isRelativePath } from '../records/catalog.ts';
import type { ChangesOptions } from '../txn/change-feed.ts';
import type { CompactOptions } from '../txn/compaction.ts';
import type { Engine } from '../txn/engine.ts';
import type { ImportJob, ImportOptions } from '../txn/imports.ts';
import type { IndexOptions, SetIndexesOptions } from '../txn/index-settings.ts';
import type { ReachOptions } from '../txn/reach.ts';
import { type EngineOptions, type Idempotent, PROTOCOLS, type TransactionOptions } from '../txn/settings.ts';
import type { StatsOptions } from '../txn/stats.ts';
import { XmlFragment } from '../xml/fragment.ts';
import type { DtdResolver } from '../xml/parse.ts';
import type { SerializerOptions } from '../xml/serializer.ts';
import { checkSource, releaseSource, type XmlSource } from '../xml/source.ts';

/** For a call on the database that is a transaction of its own. */
export type CommitOptions = Pick<TransactionOptions, 'lockTimeoutMs' | 'signal'> & Idempotent;

export interface OpenOptions extends EngineOptions {
  /** Makes it a member of a replica set, which it founds if there is none. */
  readonly cluster?: ClusterOptions;
}

export type PutOptions = ImportOptions;
export type PutBinaryOptions = Pick<PutOptions, 'onProgress' | keyof CommitOptions>;
export type StreamOptions = SerializerOptions;
export type GetOptions = Pick<SerializerOptions, 'indent'>;

export interface PutFileOptions extends Omit<PutOptions, 'dtd'> {
  /** `true` reads external DTDs and entities from the file's folder and below it. */
  readonly dtd?: boolean | DtdResolver;
}

/** The longest that a timer can wait. */
export const TIMEOUT_MS_MAX = 2 ** 31 - 1;

export const A_PATH: Rule = {
  expected: 'a path, as a string or a file: URL',
  accepts: (value) =>
    (typeof value === 'string' && value !== '' && !value.includes('\0')) ||
    (value instanceof URL && value.protocol === 'file:'),
};

export const OPEN_RULES: Rules<OpenOptions> = {
  cacheBytes: aWholeNumber(1),
  durability: oneOf(['full', 'normal']),
  locking: oneOf(Object.keys(PROTOCOLS)),
  create: A_BOOLEAN,
  readOnly: A_BOOLEAN,
  fullText: A_BOOLEAN,
  cluster: A_PLAIN_OBJECT,
  changeRetentionBytes: orInfinity(aWholeNumber(0)),
  pageBytes: {
    expected: 'a power of two from 1024 to 32768',
    accepts: (value) => typeof value === 'number' && isPageSize(value),
  },
  workers: aWholeNumber(0, 256),
};

export const AN_IDEMPOTENCY_KEY: Rule = {
  expected: `a string of 1 to ${limits.idempotencyKeyBytes} bytes`,
  accepts: (value) =>
    typeof value === 'string' &&
    value !== '' &&
    value.isWellFormed() &&
    Buffer.byteLength(value) <= limits.idempotencyKeyBytes,
};

export const IDEMPOTENT_RULES: Rules<Idempotent> = { idempotencyKey: AN_IDEMPOTENCY_KEY };

const WAIT_RULES: Rules<Omit<CommitOptions, keyof Idempotent>> = {
  lockTimeoutMs: orInfinity(aWholeNumber(0, TIMEOUT_MS_MAX)),
  signal: A_SIGNAL,
};

export const COMMIT_RULES: Rules<CommitOptions> = { ...WAIT_RULES, ...IDEMPOTENT_RULES };

export const TRANSACTION_RULES: Rules<TransactionOptions> = {
  ...WAIT_RULES,
  isolation: oneOf(['serializable', 'repeatable-read', 'read-committed']),
  lockDepth: orInfinity(aWholeNumber(0)),
  retries: orInfinity(aWholeNumber(0)),
};

export const PUT_BINARY_RULES: Rules<PutBinaryOptions> = { ...COMMIT_RULES, onProgress: A_FUNCTION };

export const PUT_RULES: Rules<PutOptions> = {
  ...PUT_BINARY_RULES,
  stripWhitespace: A_BOOLEAN,
  encoding: A_STRING,
  dtd: { ...A_FUNCTION, expected: 'a function that supplies external DTDs (only putFile has a folder to look in)' },
};

export const PUT_FILE_RULES: Rules<PutFileOptions> = {
  ...PUT_RULES,
  dtd: {
    expected: 'true, false or a function',
    accepts: (value) => A_BOOLEAN.accepts(value) || A_FUNCTION.accepts(value),
  },
};

export const GET_RULES: Rules<GetOptions> = {
  indent: {
    expected: 'true, a number of spaces, or a string of white space',
    accepts: (value) => ['boolean', 'number', 'string'].includes(typeof value),
  },
};

export const STREAM_RULES: Rules<StreamOptions> = { ...GET_RULES, encoding: A_STRING };
export const CHANGES_RULES: Rules<ChangesOptions> = { since: aWholeNumber(0), follow: A_BOOLEAN, signal: A_SIGNAL };
export const REACH_RULES: Rules<ReachOptions> = { timeoutMs: aWholeNumber(0, TIMEOUT_MS_MAX), signal: A_SIGNAL };
export const COMPACT_RULES: Rules<CompactOptions> = { keepChanges: A_BOOLEAN };

export const STATS_RULES: Rules<StatsOptions> = { space: A_BOOLEAN };

export const INDEX_RULES: Rules<IndexOptions> = {
  fullText: A_BOOLEAN,
  exclude: {
    expected: "an array of path patterns, such as ['//description']",
    accepts: (value) => Array.isArray(value) && [...value].every(A_STRING.accepts),
  },
};
export const SET_INDEXES_RULES: Rules<SetIndexesOptions> = { onProgress: A_FUNCTION };

export function checkPattern(text: string): void {
  parsePattern(text);
}

/** For a name that is looked up. One that could not be stored is simply not found. */
export function checkName(name: string): void {
  checkArgument('A document name', name, A_STRING);
  if (!name.isWellFormed()) throw invalidArgument('A document name cannot hold half of a surrogate pair.');
}

/** For a name that is stored. Each is a relative path that cannot lead out of a folder. */
export function checkNewName(engine: Engine, name: string): void {
  checkName(name);
  const limit = documentNameBytesMax(engine.store.pager.pageBytes);
  if (Buffer.byteLength(name) > limit) throw limitError('the length in bytes of a document name', limit);
  checkRelativePath(name);
}

export function checkRelativePath(name: string): void {
  if (!isRelativePath(name)) {
    throw invalidArgument(
      `${JSON.stringify(name)} is no document name. Use a path such as "orders/17.xml", with no NUL character and ` +
        'no part that is empty, "." or "..".',
    );
  }
}

export function checkPutInTransaction({ lockTimeoutMs, idempotencyKey }: PutOptions = {}): void {
  if (lockTimeoutMs !== undefined) throw invalidArgument('Give lockTimeoutMs to the transaction, not to its put.');
  if (idempotencyKey !== undefined) throw invalidArgument('In a transaction, give idempotencyKey to commit.');
}

export function sourceOf(source: XmlSource | XmlFragment): XmlSource {
  return source instanceof XmlFragment ? source.toString() : source;
}

/** Checks the arguments of a put and hands the job to `store`. A source that is refused unread is released too. */
export async function storing<Result>(
  engine: Engine,
  name: string,
  job: ImportJob,
  store: () => Promise<Result>,
): Promise<Result> {
  try {
    checkNewName(engine, name);
    if (job.binary) checkOptions('putBinary', job.options, PUT_BINARY_RULES);
    else checkOptions('put', job.options, PUT_RULES);
    checkSource(job.source);
    return await store();
  } catch (error) {
    releaseSource(job.source);
    if (!hasCode(error, 'XML_SYNTAX') || typeof job.source !== 'string' || job.source.includes('<')) throw error;
    const message = 'The source holds no markup. put takes a name and then XML text; to read a file, use putFile.';
    throw new DeweyError('XML_SYNTAX', message, { cause: error, line: 1, column: 1 });
  }
}
