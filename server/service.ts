/** What all the requests of one server share, and the way that each takes: guards, body, lane, route, answer. */
import type { FastifyReply } from 'fastify';
import type { Database } from '../api/database.ts';
import type { Health } from '../api/wire/values.ts';
import { type DeweyError, hasCode, throwIfAborted } from '../base/errors.ts';
import { Call, JSON_TYPE, TEXT_TYPE } from './call.ts';
import { Connections } from './connections.ts';
import { Holds } from './holds.ts';
import { Lane } from './lane.ts';
import { catchUp, markFreshness, memberHealth, problemOn } from './member.ts';
import { Metrics } from './metrics.ts';
import { limitsOf, type ServeOptions, type ServerLimits } from './options.ts';
import type { Origins } from './origins.ts';
import { PROBLEM_TYPE, pastLimit, problemOf, Refusal, shuttingDown } from './problems.ts';
import type { LaneName, Route } from './route.ts';
import { Sessions } from './sessions.ts';
import type { Tokens } from './tokens.ts';

/** Whatever a browser makes of an answer, it runs no script, loads nothing, and belongs to no origin. */
const HEADERS = {
  'content-security-policy': "default-src 'none'; frame-ancestors 'none'; sandbox",
  'x-content-type-options': 'nosniff',
  'cross-origin-resource-policy': 'same-origin',
  'cache-control': 'no-store',
};

/** How long the rest of a refused body is read and dropped. To close at once could cost the client the answer. */
const LINGER_MS = 2_000;

export class Service {
  readonly db: Database;
  readonly limits: ServerLimits;
  readonly tokens: Tokens;
  readonly sessions: Sessions;
  readonly holds: Holds;
  readonly connections = new Connections();
  readonly metrics = new Metrics();
  readonly routes: readonly Route[];
  readonly lanes: Readonly<Record<Exclude<LaneName, 'none'>, Lane>>;
  /** Fires when the server begins to close. What has no end of its own ends then. */
  readonly closing: AbortSignal;
  /** The requests that have given an id. */
  readonly stoppable = new Map<string, AbortController>();
  bufferedBytes = 0;
  /** The requests that have not been answered in full. */
  unanswered = 0;
  readonly #origins: Origins;
  readonly #isReadOnly: boolean;
  readonly #onError: (error: unknown) => void;

  constructor(
    db: Database,
    options: ServeOptions,
    parts: Pick<Service, 'tokens' | 'routes' | 'closing'> & { readonly origins: Origins },
  ) {
    const limits = limitsOf(options);
    this.db = db;
    this.limits = limits;
    this.tokens = parts.tokens;
    this.sessions = new Sessions(db.engine, limits);
    this.holds = new Holds(db.engine, limits);
    this.routes = parts.routes;
    this.closing = parts.closing;
    this.lanes = {
      work: new Lane(limits, limits.activeRequests),
      transfer: new Lane(limits, limits.transfers),
      // A feed has no end to wait for.
      feed: new Lane(limits, limits.feeds, () => pastLimit(503, 'the number of open feeds', limits, 'feeds')),
      maintenance: new Lane(limits, 1),
    };
    this.#origins = parts.origins;
    this.#isReadOnly = options.readOnly ?? false;
    this.#onError = options.onError ?? console.error;
  }

  async answer(route: Route, reply: FastifyReply): Promise<void> {
    const startedAt = performance.now();
    let call: Call | undefined;
    let entered: Lane | undefined;
    this.unanswered++;
    try {
      call = this.#admit(route, reply);
      if (route.body !== undefined && !route.isUpload) await call.readBody();
      const lane = this.#laneOf(route, call);
      const turn = lane?.enter(call.signal);
      if (turn !== undefined) await turn;
      entered = lane;
      const behind = route.access === 'public' ? undefined : catchUp(call);
      if (behind !== undefined) await behind;
      markFreshness(call);
      throwIfAborted(call.signal);
      const result = await route.handle(call);
      if (!reply.sent) await sendResult(call, result);
    } catch (error) {
      // Whatever ended a transaction, it is of no use to ask again.
      const isGone = hasCode(error, 'CLOSED') && call?.session !== undefined;
      this.refuse(isGone ? new Refusal(410, 'CLOSED', error.message) : error, reply);
    } finally {
      entered?.leave();
      call?.release();
      this.unanswered--;
      this.metrics.count(route, reply.statusCode, performance.now() - startedAt);
    }
  }

  refuse(error: unknown, reply: FastifyReply): void {
    this.report(error);
    if (reply.sent) return void reply.raw.destroy();
    const problem = problemOn(this.db.cluster, error);
    if (problem.status === 401) reply.header('www-authenticate', 'Bearer realm="deweydb"');
    if (problem.status === 503) reply.header('retry-after', '1');
    reply.removeHeader('etag').removeHeader('content-length').removeHeader('content-disposition');
    reply.headers(HEADERS).code(problem.status).type(PROBLEM_TYPE).send(JSON.stringify(problem));
    dropBody(reply);
  }

  health(): Health {
    const { health } = this.db.engine;
    health.checkReadable();
    const { cluster, sequence } = this.db;
    const role = cluster?.role ?? 'standalone';
    const writable = health.canWrite && !this.#isReadOnly && role !== 'replica';
    return { role, sequence, writable, ...(cluster && memberHealth(cluster)) };
  }

  /** Passes on a failure that is no fault of the request. */
  report(error: unknown): void {
    if (problemOf(error).status === 500) this.#onError(error);
  }

  #admit(route: Route, reply: FastifyReply): Call {
    const { headers, socket } = reply.request.raw;
    const isPublic = route.access === 'public';
    reply.headers(HEADERS);
    this.#origins.check(headers, isPublic);
    const mayWrite = !isPublic && this.tokens.rightOf(headers.authorization) === 'write' && !this.#isReadOnly;
    if (route.access === 'write' && !mayWrite) throw this.#onlyReads();
    const call = new Call(this, route, reply, this.connections.signalOf(socket), mayWrite);
    const id = call.parameters.transaction ?? (reply.request.params as { transaction?: string }).transaction;
    if (id !== undefined && !mayWrite) throw this.#onlyReads();
    if (id !== undefined) call.session = this.sessions.find(id as string).enter();
    else if (this.closing.aborted) throw shuttingDown();
    if (headers['request-id'] !== undefined && mayWrite) call.goBy(String(headers['request-id']));
    return call;
  }

  #onlyReads(): DeweyError {
    const cause = this.#isReadOnly ? 'This server only reads' : 'This token only reads';
    return new Refusal(403, 'READ_ONLY', `${cause}. Changes and transactions need one that may write.`);
  }

  #laneOf({ lane = 'work' }: Route, call: Call): Lane | undefined {
    const name = typeof lane === 'string' ? lane : lane(call);
    return name === 'none' || (name === 'work' && call.session !== undefined) ? undefined : this.lanes[name];
  }
}

function sendResult(call: Call, result: unknown): Promise<void> | undefined {
  const isRaw = typeof result === 'string' || Buffer.isBuffer(result);
  const body = isRaw ? result : JSON.stringify(result ?? {});
  const bytes = Buffer.isBuffer(body) ? 0 : Buffer.byteLength(body);
  call.holdResult(bytes, bytes);
  return call.send(String(call.reply.getHeader('content-type') ?? (isRaw ? TEXT_TYPE : JSON_TYPE)), body);
}

function dropBody({ request: { raw } }: FastifyReply): void {
  if (raw.complete) return;
  raw.removeAllListeners('readable').resume();
  setTimeout(() => raw.complete || raw.socket.destroy(), LINGER_MS).unref();
}
