/** Starts a server on an open database, and closes it. */
import { lookup } from 'node:dns/promises';
import { type AddressInfo, isIPv6 } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import fastify, { type FastifyInstance } from 'fastify';
import { Database } from '../api/database.ts';
import { DeweyError, invalidArgument, ioError, messageOf } from '../base/errors.ts';
import { wrongArgument } from '../base/options.ts';
import { checkServeOptions, DEFAULT_PORT, type ServeOptions } from './options.ts';
import { isLoopback, Origins } from './origins.ts';
import { ROUTES } from './routes/index.ts';
import { Service } from './service.ts';
import { Tokens } from './tokens.ts';

const DRAIN_POLL_MS = 10;

export interface Server extends AsyncDisposable {
  /** Such as `http://127.0.0.1:3399`. */
  readonly url: string;
  /** Takes no new work, lets what has begun go on for `drainMs`, and ends the rest. The database stays open. */
  close(): Promise<void>;
}

/** Shares an open database over HTTP. The caller goes on using it, and closes it after the server. */
export async function serve(db: Database, options: ServeOptions = {}): Promise<Server> {
  if (!(db instanceof Database)) throw wrongArgument('The database of serve', 'one that open has given', db);
  checkServeOptions(options);
  db.engine.health.checkReadable();
  const { host = '127.0.0.1', port = DEFAULT_PORT } = options;
  const tokens = new Tokens(options);
  const address = await addressOf(host, tokens);
  const closer = new AbortController();
  const origins = new Origins(host, isLoopback(address), options.allowedHosts);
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
  const authority = `${isIPv6(host) ? `[${host}]` : host}:${(app.server.address() as AddressInfo).port}`;
  return { url: `${options.tls ? 'https' : 'http'}://${authority}`, close, [Symbol.asyncDispose]: close };
}

/** The address is what is judged and what is listened on, whatever its name suggests. */
export async function addressOf(host: string, tokens: Tokens): Promise<string> {
  const { address } = await lookup(host).catch((cause: unknown) => {
    throw ioError(`find the address of ${host}`, cause);
  });
  if (isLoopback(address) || tokens.areRequired) return address;
  throw invalidArgument(
    `Other machines can reach ${host}, so the server needs a token: give --token or DEWEYDB_TOKEN.`,
  );
}

function createApp(service: Service, tls: ServeOptions['tls']): FastifyInstance {
  const app = newFastify(service, tls);
  app.server.maxConnections = service.limits.connections;
  // Routes read their own bodies, whatever type a request claims.
  for (const method of ['PUT', 'POST', 'DELETE']) app.addHttpMethod(method, { hasBody: false, overrideExisting: true });
  for (const route of service.routes) {
    app.route({ method: route.method, url: route.path, handler: (_, reply) => void service.answer(route, reply) });
  }
  app.setErrorHandler((error, _, reply) => service.refuse(error, reply));
  app.setNotFoundHandler((request, reply) => {
    const message = `There is no route ${request.method} ${request.url.split('?')[0]}. /openapi.json lists them.`;
    service.refuse(new DeweyError('NOT_FOUND', message), reply);
  });
  return app;
}

function newFastify(service: Service, tls: ServeOptions['tls']): FastifyInstance {
  try {
    return fastify({
      https: tls ? { cert: tls.cert, key: tls.key } : null,
      return503OnClosing: false,
      forceCloseConnections: true,
      frameworkErrors: (error, _, reply) => service.refuse(invalidArgument(error.message), reply),
    }) as unknown as FastifyInstance;
  } catch (error) {
    throw invalidArgument(`The certificate and key of tls cannot be used: ${messageOf(error)}. Give both as PEM.`);
  }
}

async function drain(app: FastifyInstance, service: Service): Promise<void> {
  const deadline = performance.now() + service.limits.drainMs;
  while (service.unanswered > 0 && performance.now() < deadline) await sleep(DRAIN_POLL_MS);
  await app.close();
}
