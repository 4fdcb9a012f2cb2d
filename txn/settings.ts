import { availableParallelism } from 'node:os';
import { SLICE_MS } from '../base/slices.ts';
import { PAGE_BYTES } from '../buffer/page.ts';
import { LOCKX } from '../locking/lockx.ts';
import { TADOM } from '../locking/tadom.ts';
import { WHOLE_DOCUMENT } from '../locking/whole-document.ts';
import { BATCH_BYTES_MAX } from '../nodes/index-batches.ts';
import type { Isolation } from '../nodes/workspace.ts';
import type { Durability } from '../wal/log.ts';

const KIB = 1024;
const MIB = 1024 * KIB;

export const PROTOCOLS = { tadom: TADOM, lockx: LOCKX, document: WHOLE_DOCUMENT } as const;

export interface EngineOptions {
  /** How much memory the page cache may take. 64 MiB by default. */
  readonly cacheBytes?: number;
  /** `'normal'` survives a killed process, and may lose the last commits to a power cut. `'full'` by default. */
  readonly durability?: Durability;
  /** The locking protocol, `'tadom'` by default. */
  readonly locking?: 'tadom' | 'lockx' | 'document';
  /** With `false`, a database that does not exist is `NOT_FOUND`. */
  readonly create?: boolean;
  /** Changes nothing on disk. The folder is shared with other readers, and not with a writer. */
  readonly readOnly?: boolean;
  /** Switches the word index on, building it for what is stored, or off. Without it, the database stays as it was. */
  readonly fullText?: boolean;
  /** How much of the log is kept for `changes`: 8 MiB at first, and then what was last given. */
  readonly changeRetentionBytes?: number;
  /** The page size of a new database. 16,384 by default; smaller pages lower some limits. */
  readonly pageBytes?: number;
  /** How many long queries, and how many large imports, use a worker thread at once: one for each core by default, up to 4. 0 for none. */
  readonly workers?: number;
}

/** Thresholds that are no options. Tests lower them, so that small inputs take the paths of large ones. */
export interface Tuning {
  readonly sliceMs: number;
  /** A commit that takes more work than this, in about the cost of one node, is applied in slices. */
  readonly smallCommitWork: number;
  readonly smallDocumentBytes: number;
  /** An import gets a thread to build its trees if it has this much to build at first. */
  readonly threadBytes: number;
  readonly runBytes: number;
  readonly stepBytesMax: number;
  readonly escalateAfter: number;
  readonly segmentBytes: number;
  /** Snapshots and large documents go to other members in pieces of this size. */
  readonly pieceBytes: number;
  /** A checkpoint starts at either amount of log, or of replaced pages. Together they bound the time that recovery takes. */
  readonly checkpointLogBytes: number;
  readonly checkpointCommits: number;
  readonly checkpointPageBytes: number;
  /** How long a query may hold the event loop before it moves to a worker. With 0 it starts there. */
  readonly inlineMs: number;
  /** A long query is split across workers if each gets at least this many of the nodes that drive it. */
  readonly partNodes: number;
}

export type Settings = Required<Omit<EngineOptions, 'changeRetentionBytes' | 'fullText'>> & EngineOptions & Tuning;

export const DEFAULT_RETENTION_BYTES = 8 * MIB;

export const DEFAULT_SETTINGS: Settings = {
  cacheBytes: 64 * MIB,
  durability: 'full',
  locking: 'tadom',
  create: true,
  readOnly: false,
  pageBytes: PAGE_BYTES.usual,
  workers: Math.min(availableParallelism(), 4),
  sliceMs: SLICE_MS,
  smallCommitWork: 16_384,
  smallDocumentBytes: 512 * KIB,
  threadBytes: 2 * MIB,
  runBytes: BATCH_BYTES_MAX,
  stepBytesMax: 128,
  escalateAfter: 5000,
  segmentBytes: MIB,
  pieceBytes: 2 * MIB,
  checkpointLogBytes: 4 * MIB,
  checkpointCommits: 20_000,
  checkpointPageBytes: 32 * MIB,
  inlineMs: 16,
  partNodes: 256,
};

export interface TransactionOptions {
  /** `'serializable'` by default. */
  readonly isolation?: Isolation;
  /** How long one wait for a lock may last. 10,000 by default; 0 never waits. */
  readonly lockTimeoutMs?: number;
  /** Nodes below this level are locked through their ancestor at it. 0 is the document, and 1 its root element. */
  readonly lockDepth?: number;
  /** How often `transaction` runs its body again after a deadlock. 1,000 by default. */
  readonly retries?: number;
  /** Rolls the transaction back with `ABORTED`, unless it is committing already. */
  readonly signal?: AbortSignal;
}

export interface Idempotent {
  /** Of the calls with one key only the first commits. The others change nothing, and give its sequence. */
  readonly idempotencyKey?: string;
}

export const TRANSACTION_DEFAULTS = { isolation: 'serializable', lockTimeoutMs: 10_000, retries: 1000 } as const;
