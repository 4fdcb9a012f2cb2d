/** Starts a server on an open database, and closes it. */
import { lookup } from 'node:dns/promises';
import { type AddressInfo, isIPv6, type Socket } from 'node:net';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { createSecureContext } from 'node:tls';
import fastify, { type FastifyInstance, type FastifyReply } from 'fastify';
import { Database } from '../api/database.ts';
import { baseOf } from '../api/wire/address.ts';
import { DeweyError, invalidArgument, ioError } from '../base/errors.ts';
import { wrongArgument } from '../base/options.ts';
import { checkServeOptions, DEFAULT_PORT, type ServeOptions } from './options.ts';
import { isLoopback, Origins } from './origins.ts';
import { PROBLEM_TYPE, problemOf, Refusal, shuttingDown } from './problems.ts';
import { ROUTES } from './routes/index.ts';
import { Service } from './service.ts';
import { Tokens } from './tokens.ts';

const DRAIN_POLL_MS = 10;
/** No client can connect to these. */
const EVERY_ADDRESS = ['0.0.0.0', '::'];
/** Until its headers have come, nobody knows whether a client has a token. */
const HEADERS_MS_MAX = 30_000;

/** What earlier servers have advertised of their own accord, and a later one replaces. */
const derivedUrls = new WeakMap<Database, string>();

export interface Server extends AsyncDisposable {
  /** Such as `http://127.0.0.1:3399`. */
  readonly url: string;
  /** Takes no new work, lets what has begun go on for `drainMs`, and ends the rest. The database stays open. */
  close(): Promise<void>;
}

/** Shares an open database over HTTP. The caller goes on using it, and closes it after the server. */
export async function serve(db: Database, options: ServeOptions = {}): Promise<Server> {
  if (!(db instanceof Database)) throw wrongArgument('The database of serve', 'one that open has given', db);
  const { advertise = givenUrlOf(db) } = options;
  const { host, address, tokens, origins } = await checkServing({ ...options, advertise });
  const { port = DEFAULT_PORT } = options;
  const closer = new AbortController();
  db.engine.health.checkReadable();
  const service = new Service(db, options, { tokens, origins, routes: ROUTES, closing: closer.signal });
  const app = createApp(service, options.tls);
  await app.listen({ host: address, port, backlog: 4096 }).catch((cause: NodeJS.ErrnoException) => {
    if (cause.code !== 'EADDRINUSE') throw ioError(`listen on ${host}, port ${port}`, cause);
    throw new DeweyError('IO', `Port ${port} of ${host} is in use. Choose another port.`, { cause });
  });
  let closed: Promise<void> | undefined;
  const close = (): Promise<void> => {
    closer.abort();
    closed ??= drain(app, service);
    return closed;
  };
  const urlOf = (name: string): string =>
    `${options.tls ? 'https' : 'http'}://${isIPv6(name) ? `[${name}]` : name}:${(app.server.address() as AddressInfo).port}`;
  const own = baseOf(advertise ?? urlOf(EVERY_ADDRESS.includes(address) ? hostname() : host));
  db.cluster?.advertise(own);
  if (advertise === undefined) derivedUrls.set(db, own);
  return { url: urlOf(host), close, [Symbol.asyncDispose]: close };
}

function givenUrlOf(db: Database): string | undefined {
  const url = db.cluster?.url ?? undefined;
  return url === derivedUrls.get(db) ? undefined : url;
}

/** It needs no database, so that the command line creates none for options that are refused. */
export async function checkServing(
  options: ServeOptions,
): Promise<{ host: string; address: string; tokens: Tokens; origins: Origins }> {
  checkServeOptions(options);
  const { host = '127.0.0.1', tls } = options;
  const tokens = new Tokens(options);
  const advertised = options.advertise === undefined ? [] : [new URL(baseOf(options.advertise)).hostname];
  if (tls !== undefined) checkTls(tls);
  // The address is what is judged and what is listened on, whatever its name suggests.
  const { address } = await lookup(host).catch((cause: unknown) => {
    throw ioError(`find the address of ${host}`, cause);
  });
  if (!isLoopback(address) && !tokens.areRequired) {
    throw invalidArgument(
      `Other machines can reach ${host}, so the server needs a token: give --token or DEWEYDB_TOKEN.`,
    );
  }
  // Naming hosts turns the check on, which an advertised URL alone must not do for other addresses.
  const isChecked = isLoopback(address) || Boolean(options.allowedHosts?.length);
  const allowed = isChecked
    ? [...(options.allowedHosts ?? []), ...advertised.filter((name) => !name.startsWith('['))]
    : undefined;
  return { host, address, tokens, origins: new Origins(host, isLoopback(address), allowed) };
}

function checkTls(tls: NonNullable<ServeOptions['tls']>): void {
  if (!tls?.cert || !tls.key) throw invalidArgument('The option tls of serve must have a cert and a key, as PEM.');
  try {
    createSecureContext({ cert: tls.cert, key: tls.key });
  } catch (error) {
    const cause = (error as { reason?: string }).reason ?? 'they are not PEM';
    throw invalidArgument(`The TLS certificate and key cannot be used: ${cause}. Give a matching pair, as PEM.`);
  }
}

function createApp(service: Service, tls: ServeOptions['tls']): FastifyInstance {
  const stallMs = Math.min(service.limits.stallMs, HEADERS_MS_MAX);
  const http = { headersTimeout: stallMs, requestTimeout: 0, connectionsCheckingInterval: Math.ceil(stallMs / 4) };
  const common = {
    return503OnClosing: false,
    forceCloseConnections: true,
    clientErrorHandler: refuseMalformed,
    frameworkErrors: (error: Error, _: unknown, reply: unknown) =>
      service.refuse(invalidArgument(`${error.message}.`), reply as FastifyReply),
  };
  const https = tls && { ...http, cert: tls.cert, key: tls.key, handshakeTimeout: stallMs };
  const app = (https ? fastify({ ...common, https }) : fastify({ ...common, http })) as unknown as FastifyInstance;
  app.server.maxConnections = service.limits.connections;
  service.connections.watch(app.server);
  // Routes read their own bodies, whatever type a request claims.
  for (const method of ['PUT', 'POST', 'DELETE']) app.addHttpMethod(method, { hasBody: false, overrideExisting: true });
  for (const route of service.routes) {
    app.route({ method: route.method, url: route.path, handler: (_, reply) => void service.answer(route, reply) });
  }
  app.setErrorHandler((error, _, reply) => service.refuse(error, reply));
  app.setNotFoundHandler((request, reply) => {
    const [url] = request.url.split('?');
    const allowed = ['GET', 'HEAD', 'PUT', 'POST', 'DELETE']
      .filter((method) => app.findRoute({ method, url }))
      .join(', ');
    if (allowed === '') {
      return service.refuse(new DeweyError('NOT_FOUND', `There is no route ${url}. /openapi.json lists them.`), reply);
    }
    reply.header('allow', allowed);
    service.refuse(new Refusal(405, 'INVALID_ARGUMENT', `${url} takes ${allowed}, not ${request.method}.`), reply);
  });
  return app;
}

/** For what never became a request. */
function refuseMalformed({ code }: { code?: string }, socket: Socket): void {
  let refusal = new Refusal(400, 'INVALID_ARGUMENT', 'The request is not well-formed HTTP.');
  if (code === 'HPE_HEADER_OVERFLOW')
    refusal = new Refusal(431, 'LIMIT', 'The URL and headers may have at most 16 KiB.');
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT')
    refusal = new Refusal(408, 'LIMIT', 'The headers of the request took too long to come.');
  const problem = problemOf(refusal);
  const body = JSON.stringify(problem);
  const head = `HTTP/1.1 ${problem.status} ${problem.title}\r\nconnection: close\r\ncontent-type: ${PROBLEM_TYPE}`;
  if (socket.writable) socket.write(`${head}\r\ncontent-length: ${body.length}\r\n\r\n${body}`);
  socket.destroy();
}

/** It goes on listening meanwhile, since an open transaction may need a new connection in order to commit. */
async function drain(app: FastifyInstance, service: Service): Promise<void> {
  const deadline = performance.now() + service.limits.drainMs;
  const { sessions } = service;
  while (service.unanswered + sessions.size > 0 && performance.now() < deadline) await sleep(DRAIN_POLL_MS);
  sessions.rollBackAll(shuttingDown());
  service.holds.endAll();
  service.connections.closeAll();
  await app.close();
}
