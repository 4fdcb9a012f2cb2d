/** What all the requests of one server share, and the way that each takes: guards, body, lane, route, answer. */
import type { Socket } from 'node:net';
import type { FastifyReply } from 'fastify';
import type { Database } from '../api/database.ts';
import { DeweyError, throwIfAborted } from '../base/errors.ts';
import { Call } from './call.ts';
import { Lane } from './lane.ts';
import { limitsOf, type ServeOptions, type ServerLimits } from './options.ts';
import type { Origins } from './origins.ts';
import { PROBLEM_TYPE, problemOf, shuttingDown } from './problems.ts';
import type { LaneName, Route } from './route.ts';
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
  readonly routes: readonly Route[];
  readonly lanes: Readonly<Record<Exclude<LaneName, 'none'>, Lane>>;
  /** Fires when the server begins to close. What has no end of its own ends then. */
  readonly closing: AbortSignal;
  bufferedBytes = 0;
  /** The requests that have not been answered in full. */
  unanswered = 0;
  readonly #origins: Origins;
  readonly #isReadOnly: boolean;
  readonly #onError: (error: unknown) => void;
  /** HTTP/1.1 calls a request off by closing its connection, so one signal serves all the requests of that. */
  readonly #signals = new WeakMap<Socket, AbortSignal>();

  constructor(
    db: Database,
    options: ServeOptions,
    parts: Pick<Service, 'tokens' | 'routes' | 'closing'> & { readonly origins: Origins },
  ) {
    const limits = limitsOf(options);
    this.db = db;
    this.limits = limits;
    this.tokens = parts.tokens;
    this.routes = parts.routes;
    this.closing = parts.closing;
    this.lanes = {
      work: new Lane(limits, 'activeRequests'),
      transfer: new Lane(limits, 'transfers'),
      feed: new Lane(limits, 'feeds'),
    };
    this.#origins = parts.origins;
    this.#isReadOnly = options.readOnly ?? false;
    this.#onError = options.onError ?? console.error;
  }

  async answer(route: Route, reply: FastifyReply): Promise<void> {
    let call: Call | undefined;
    let entered: Lane | undefined;
    this.unanswered++;
    try {
      call = this.#admit(route, reply);
      if (route.body !== undefined && route.lane !== 'transfer') {
        await undefined;
        await call.readBody();
      }
      const lane = this.#laneOf(route, call);
      const turn = lane?.enter(call.signal);
      if (turn !== undefined) await turn;
      entered = lane;
      const result = await route.handle(call);
      if (!reply.sent) reply.send(result);
    } catch (error) {
      this.refuse(error, reply);
    } finally {
      entered?.leave();
      call?.release();
      this.unanswered--;
      dropBody(reply);
    }
  }

  refuse(error: unknown, reply: FastifyReply): void {
    this.report(error);
    if (reply.sent) return void reply.raw.destroy();
    const problem = problemOf(error);
    if (problem.status === 401) reply.header('www-authenticate', 'Bearer realm="deweydb"');
    if (problem.status === 503) reply.header('retry-after', '1');
    reply.removeHeader('etag').removeHeader('content-length').removeHeader('content-disposition');
    reply.headers(HEADERS).code(problem.status).type(PROBLEM_TYPE).send(JSON.stringify(problem));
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
    if (route.access === 'write' && !mayWrite) {
      const cause = this.#isReadOnly ? 'This server only reads' : 'This token only reads';
      throw new DeweyError('READ_ONLY', `${cause}. Changes and transactions need one that may write.`);
    }
    return new Call(this, route, reply, this.#signalOf(socket), mayWrite);
  }

  #laneOf({ lane = 'work' }: Route, call: Call): Lane | undefined {
    throwIfAborted(call.signal);
    if (this.closing.aborted) throw shuttingDown();
    const name = typeof lane === 'string' ? lane : lane(call);
    return name === 'none' ? undefined : this.lanes[name];
  }

  #signalOf(socket: Socket): AbortSignal {
    const known = this.#signals.get(socket);
    if (known !== undefined) return known;
    const controller = new AbortController();
    if (socket.destroyed) controller.abort();
    else socket.once('close', () => controller.abort());
    this.#signals.set(socket, controller.signal);
    return controller.signal;
  }
}

function dropBody({ request: { raw } }: FastifyReply): void {
  if (raw.complete) return;
  raw.removeAllListeners('readable').resume();
  setTimeout(() => raw.complete || raw.socket.destroy(), LINGER_MS).unref();
}
