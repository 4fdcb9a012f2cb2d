import { baseOf } from '../api/wire/address.ts';
import { checkToken } from '../api/wire/token.ts';
import type { Health } from '../api/wire/values.ts';
import { invalidArgument } from '../base/errors.ts';
import { A_FUNCTION, A_SIGNAL, checkOptions, type Rules } from '../base/options.ts';
import { RemoteDatabase } from './database.ts';
import { Transport, Unanswered } from './transport.ts';

export interface ConnectOptions {
  readonly token?: string;
  /** In place of the global one, such as one that knows a proxy or a private certificate authority. */
  readonly fetch?: typeof fetch;
  /** Stops the connecting, and nothing after it. */
  readonly signal?: AbortSignal;
}

const HEALTH_MS = 10_000;

const CONNECT_RULES: Rules<ConnectOptions> = {
  token: { expected: 'a token', accepts: (token) => checkToken(token) !== '' },
  fetch: A_FUNCTION,
  signal: A_SIGNAL,
};

/** It fails unless a server answers and accepts the token. Of several URLs it takes the first that answers. */
export async function connect(
  urls: string | URL | readonly (string | URL)[],
  options?: ConnectOptions,
): Promise<RemoteDatabase> {
  checkOptions('connect', options, CONNECT_RULES);
  const { token, signal, fetch: send = fetch } = options ?? {};
  let failure: unknown = invalidArgument('connect needs the URL of a server, such as http://127.0.0.1:3399.');
  for (const url of [urls].flat().map(baseOf)) {
    const transport = new Transport(url, token, send);
    try {
      await checkHealth(transport, signal);
    } catch (error) {
      failure = error;
      continue;
    }
    return new RemoteDatabase(transport, await transport.json({ method: 'GET', path: '/indexes', signal }));
  }
  throw failure;
}

async function checkHealth(transport: Transport, signal: AbortSignal | undefined): Promise<void> {
  const stopper = new AbortController();
  const timer = setTimeout(() => stopper.abort(), HEALTH_MS);
  const either = AbortSignal.any(signal ? [signal, stopper.signal] : [stopper.signal]);
  try {
    const { role } = await transport.json<Partial<Health>>({ method: 'GET', path: '/health', signal: either });
    if (role === undefined) throw new Unanswered('IO', `${transport.url} is not a deweydb server. Check the URL.`);
  } catch (error) {
    if (!stopper.signal.aborted) throw error;
    throw new Unanswered('IO', `${transport.url} did not answer within ${HEALTH_MS} ms. Check that the server is up.`);
  } finally {
    clearTimeout(timer);
  }
}
