/** What `serve` is told, and the limits that it keeps to. */
import { TIMEOUT_MS_MAX } from '../api/arguments.ts';
import {
  A_BOOLEAN,
  A_FUNCTION,
  A_PLAIN_OBJECT,
  A_STRING,
  aWholeNumber,
  checkOptions,
  type Rule,
  type Rules,
} from '../base/options.ts';

const MIB = 1024 * 1024;

export const DEFAULT_PORT = 3399;

export interface ServerLimits {
  /** A request's body, unless it is a document. */
  readonly bodyBytes: number;
  /** A document or binary file that is uploaded. */
  readonly documentBytes: number;
  /** A result that is sent whole. One that is streamed has no limit. */
  readonly resultBytes: number;
  /** All the bodies and results that are in memory at one time. */
  readonly bufferedBytes: number;
  /** One query, update or search, waits for locks included. */
  readonly queryMs: number;
  /** How long a query that cannot leave the main thread may compute without a pause. */
  readonly blockingMs: number;
  readonly queryMemoryBytes: number;
  readonly transactions: number;
  /** A transaction that gets no request for this long is rolled back. */
  readonly transactionIdleMs: number;
  /** The handles that one transaction has given out. */
  readonly handles: number;
  /** The requests of one transaction that are under way. */
  readonly transactionRequests: number;
  /** Requests at work, apart from transfers, feeds and the calls of open transactions. */
  readonly activeRequests: number;
  /** Uploads, downloads and streamed results under way. */
  readonly transfers: number;
  /** Requests that wait to become active, and as many that wait to become transfers. */
  readonly waitingRequests: number;
  /** How long one of them waits. */
  readonly waitMs: number;
  /** Open streams of events. */
  readonly feeds: number;
  /** Split queries that hold snapshots here. */
  readonly holds: number;
  readonly connections: number;
  /** How long a client may send nothing of a request that it has begun, or take nothing of an answer. */
  readonly stallMs: number;
  /** How long a read waits for the commit that it names. */
  readonly catchUpMs: number;
  /** How long `close` lets requests and transactions go on. */
  readonly drainMs: number;
}

const DEFAULT_LIMITS: ServerLimits = {
  bodyBytes: 16 * MIB,
  documentBytes: 64 * 1024 * MIB,
  resultBytes: 64 * MIB,
  bufferedBytes: 256 * MIB,
  queryMs: 30_000,
  blockingMs: 5_000,
  queryMemoryBytes: 512 * MIB,
  transactions: 1_024,
  transactionIdleMs: 30_000,
  handles: 1_000_000,
  transactionRequests: 64,
  activeRequests: 256,
  transfers: 64,
  waitingRequests: 1_024,
  waitMs: 30_000,
  feeds: 256,
  holds: 8,
  connections: 10_000,
  stallMs: 300_000,
  catchUpMs: 2_000,
  drainMs: 10_000,
};

export interface ServeOptions {
  /** 3399 by default. With 0 the system picks a free one. */
  readonly port?: number;
  /** 127.0.0.1 by default. Any address but loopback needs a token. */
  readonly host?: string;
  /** Lets its bearer read and write. Once there is any token, every request for data needs one. */
  readonly token?: string | readonly string[];
  /** Lets its bearer read. */
  readonly readToken?: string | readonly string[];
  /** Refuses all writes, whatever the token. */
  readonly readOnly?: boolean;
  /** Names besides its own by which the server is reached, as through a proxy. */
  readonly allowedHosts?: readonly string[];
  /** For a member of a replica set: where clients reach it. By default, its own `url` or else where it listens. */
  readonly advertise?: string;
  /** A certificate chain and its private key, as PEM. */
  readonly tls?: { readonly cert: string | Buffer; readonly key: string | Buffer };
  readonly limits?: Partial<ServerLimits>;
  /** Hears of each failure that is no fault of the request. By default they go to standard error. */
  readonly onError?: (error: unknown) => void;
}

const STRINGS: Rule = {
  expected: 'an array of strings',
  accepts: (value) => Array.isArray(value) && value.every(A_STRING.accepts),
};

/** A message would show the value, so secrets are checked where they are used. */
const A_SECRET: Rule = { expected: 'anything', accepts: () => true };

const SERVE_RULES: Rules<ServeOptions> = {
  port: aWholeNumber(0, 65_535),
  host: { expected: 'a host name or an address', accepts: (value) => A_STRING.accepts(value) && value !== '' },
  token: A_SECRET,
  readToken: A_SECRET,
  readOnly: A_BOOLEAN,
  allowedHosts: STRINGS,
  advertise: A_SECRET,
  tls: A_SECRET,
  limits: A_PLAIN_OBJECT,
  onError: A_FUNCTION,
};

const LIMIT_RULES = {
  ...Object.fromEntries(
    Object.keys(DEFAULT_LIMITS).map((name) => [
      name,
      aWholeNumber(1, name.endsWith('Ms') ? TIMEOUT_MS_MAX : undefined),
    ]),
  ),
  queryMemoryBytes: aWholeNumber(MIB),
  waitingRequests: aWholeNumber(0),
  drainMs: aWholeNumber(0, TIMEOUT_MS_MAX),
} as Rules<ServerLimits>;

export function checkServeOptions(options: ServeOptions): void {
  checkOptions('serve', options, SERVE_RULES);
  checkOptions<Partial<ServerLimits>>('limits', options.limits, LIMIT_RULES);
}

export function limitsOf({ limits = {} }: ServeOptions): ServerLimits {
  return {
    ...DEFAULT_LIMITS,
    ...Object.fromEntries(Object.entries(limits).filter(([, value]) => value !== undefined)),
  };
}
