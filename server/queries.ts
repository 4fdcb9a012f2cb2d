/** Reads the query of a request, and runs it within the server's limits. */
import { BLOCKING_MS, Blocked, type LockingOptions } from '../api/query/locking-call.ts';
import { checkQuery, type QueryOptions } from '../api/query/options.ts';
import { UntypedText } from '../api/query/untyped-text.ts';
import { DeweyError, hasCode, invalidArgument } from '../base/errors.ts';
import type { Rules } from '../base/options.ts';
import type { Call } from './call.ts';
import { decodeInput } from './inputs.ts';
import { type Parameters, splitPair } from './parameters.ts';
import type { Parameter } from './route.ts';

/** How long a query may hold the thread before it has been seen to end. */
const UNREHEARSED_MS = 100;

export const QUERY_PARAMETERS: Readonly<Record<string, Parameter>> = {
  document: { type: 'string', description: 'The document that is the context item.' },
  var: { type: 'string', repeats: true, description: 'NAME=VALUE binds $NAME to an untyped value.' },
  ns: { type: 'string', repeats: true, description: 'PREFIX=URI binds a prefix, and =URI sets the default namespace.' },
  timeoutMs: { type: 'integer', description: "Lowers the server's limit on time." },
};

export interface GivenQuery<Options> {
  readonly text: string;
  readonly options: Options;
}

/** The body is the query itself, unless it is JSON. No query begins with a brace, so `curl -d` needs no header. */
export function queryOf<Options extends QueryOptions>(
  call: Call,
  name: string,
  rules: Rules<Options>,
  parameters = call.parameters,
): GivenQuery<Options> {
  const isJson = /^\s*\{/.test(call.text) || call.request.headers['content-type']?.startsWith('application/json');
  const body = isJson ? call.json() : { query: call.text };
  const { query, ...given } = (call.text.includes('$type') ? decodeInput(body, call.session) : body) as Record<
    string,
    unknown
  >;
  if (query === undefined)
    throw invalidArgument('The body has no member "query". Send {"query": "..."}, or the bare query.');
  addParameters(parameters, given);
  const options = checkQuery(name, query as string, given as object as Options, rules);
  return { text: query as string, options: bounded(call, options) };
}

function addParameters(parameters: Parameters, options: Record<string, unknown>): void {
  for (const name in parameters) {
    const value = parameters[name];
    const pairs = Array.isArray(value) ? value.map(splitPair) : [];
    if (name === 'var')
      options.variables ??= Object.fromEntries(pairs.map(([key, text]) => [key, new UntypedText(text)]));
    else if (name === 'ns') options.namespaces ??= Object.fromEntries(pairs);
    else if (name === 'output') options.output ??= Object.fromEntries(pairs);
    else if (name !== 'transaction') options[name] ??= value;
  }
}

export function bounded<Options extends QueryOptions>(
  { db, limits, signal, session }: Call,
  options: Options,
): Options {
  const { timeoutMs = Infinity, memoryBytes = Infinity } = options;
  const limitMs = db.hasWorkers || session !== undefined ? limits.queryMs : Math.min(limits.queryMs, limits.blockingMs);
  return Object.assign(options, {
    signal,
    timeoutMs: Math.min(timeoutMs, limitMs),
    memoryBytes: Math.min(memoryBytes, limits.queryMemoryBytes),
  });
}

/**
 * For an update, or a query in a transaction. Those take locks, and so run on the thread that all clients share. One
 * that proves long is stopped and rehearsed on a worker, against a snapshot, and runs here again only if it ends there.
 */
export async function onMainThread<Options extends QueryOptions, Result>(
  { db, limits }: Call,
  { text, options }: GivenQuery<Options>,
  run: (options: Options & LockingOptions) => Promise<Result>,
): Promise<Result> {
  const { blockingMs } = limits;
  let { timeoutMs = Infinity } = options;
  if (db.hasWorkers && blockingMs > UNREHEARSED_MS) {
    const deadline = performance.now() + timeoutMs;
    const leftMs = (): number => Math.max(0, Math.round(deadline - performance.now()));
    try {
      return await run({ ...options, [BLOCKING_MS]: UNREHEARSED_MS });
    } catch (error) {
      if (!(error instanceof Blocked)) throw error;
    }
    const allowedMs = Math.min(blockingMs, leftMs());
    try {
      await db.pull(text, { ...options, timeoutMs: allowedMs }, 'rehearsed').next();
    } catch (error) {
      if (hasCode(error, 'TIMEOUT')) throw allowedMs === blockingMs ? blocked(blockingMs) : timedOut(timeoutMs);
      // Any other failure may come from what the snapshot lacks of the transaction's own changes.
      if (hasCode(error, 'LIMIT') || hasCode(error, 'ABORTED')) throw error;
    }
    timeoutMs = leftMs();
  }
  return run({ ...options, timeoutMs, [BLOCKING_MS]: blockingMs }).catch((error: unknown) => {
    throw error instanceof Blocked ? blocked(blockingMs) : error;
  });
}

function blocked(blockingMs: number): DeweyError {
  const cause = `An update, or a query in a transaction, may compute for at most ${blockingMs} ms, since others wait for it.`;
  return new DeweyError('TIMEOUT', `${cause} Narrow it, or raise the server's blockingMs.`);
}

function timedOut(timeoutMs: number): DeweyError {
  return new DeweyError('TIMEOUT', `The query ran for more than ${timeoutMs} ms. Narrow it, or raise timeoutMs.`);
}
