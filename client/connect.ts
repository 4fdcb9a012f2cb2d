import { baseOf } from '../api/wire/address.ts';
import { checkToken } from '../api/wire/token.ts';
import { invalidArgument, throwIfAborted } from '../base/errors.ts';
import { A_FUNCTION, A_SIGNAL, aWholeNumber, checkOptions, type Rules } from '../base/options.ts';
import { pause, untilAborted } from '../base/signals.ts';
import { RemoteDatabase } from './database.ts';
import { Member, Members } from './members.ts';
import { A_READ_FROM, type ReadFrom } from './read-from.ts';
import { Router } from './router.ts';
import { Shared } from './shared.ts';
import { Transport } from './transport.ts';
import { Watchdog } from './watchdog.ts';

export interface ConnectOptions {
  readonly token?: string;
  /** In place of the global one, such as one that knows a proxy or a private certificate authority. */
  readonly fetch?: typeof fetch;
  /** Stops the connecting, and nothing after it. */
  readonly signal?: AbortSignal;
  /** Where reads go in a replica set. `'primary'` by default. */
  readonly readFrom?: ReadFrom;
  /** How long a call is tried again while no server can take it: 15,000 for a replica set, and otherwise 0. */
  readonly failoverMs?: number;
  /** Whether a URL that the set advertises may be used. By default all may without a token, and none with one. */
  readonly allow?: (url: URL) => boolean;
}

const FAILOVER_MS = 15_000;
/** Once one server has answered, the others are waited for no longer. */
const STRAGGLER_MS = 500;

const CONNECT_RULES: Rules<ConnectOptions> = {
  token: { expected: 'a token', accepts: (token) => checkToken(token) !== '' },
  fetch: A_FUNCTION,
  signal: A_SIGNAL,
  readFrom: A_READ_FROM,
  failoverMs: aWholeNumber(0),
  allow: A_FUNCTION,
};

/**
 * It fails unless a server answers and accepts the token. Given members of a replica set, it finds the others. Of
 * several servers that stand alone it takes the first that answers.
 */
export async function connect(
  urls: string | URL | readonly (string | URL)[],
  options?: ConnectOptions,
): Promise<RemoteDatabase> {
  checkOptions('connect', options, CONNECT_RULES);
  const { token, signal, fetch: send = fetch, readFrom = 'primary', allow = () => token === undefined } = options ?? {};
  const shared = new Shared(send);
  const given = [...new Set([urls].flat().map(baseOf))].map(
    (url) => new Member(new Transport(url, token, shared), true),
  );
  if (given.length === 0) throw invalidArgument('connect needs the URL of a server, such as http://127.0.0.1:3399.');
  throwIfAborted(signal);
  const join = async (): Promise<RemoteDatabase> => {
    const members = new Members(await answering(given), shared, token, (url) => allow(new URL(url)) === true);
    const { failoverMs = members.set === undefined ? 0 : FAILOVER_MS } = options ?? {};
    if (members.set !== undefined) {
      const watchdog = new Watchdog(members, failoverMs);
      shared.onRequest = () => watchdog.wake();
      await members.readDirectory();
      if (members.all.length > given.length) await members.survey();
    }
    shared.heard(members.primary?.health?.sequence);
    const router = new Router(members, shared, failoverMs, 'primary');
    return new RemoteDatabase(router.readingFrom(readFrom), await router.json({ method: 'GET', path: '/indexes' }));
  };
  try {
    return await untilAborted(join(), signal);
  } catch (error) {
    await shared.close([]);
    throw error;
  }
}

/** All that were given if they are a set, and otherwise the first that answers. */
async function answering(given: Member[]): Promise<Member[]> {
  const stopper = new AbortController();
  const probes = given.map((member) => member.probe().then(() => member.health ?? Promise.reject(member.failure)));
  await Promise.any(probes).catch(({ errors }: AggregateError) => Promise.reject(errors.at(-1)));
  await Promise.race([Promise.allSettled(probes), pause(STRAGGLER_MS, stopper.signal)]);
  stopper.abort();
  const [first, ...others] = given.filter(({ health }) => health !== undefined);
  const stranger = others.find(({ health }) => health?.set !== first.health?.set);
  if (stranger !== undefined) {
    throw invalidArgument(
      `${first.transport.url} and ${stranger.transport.url} are not of one replica set. Give the URLs of one.`,
    );
  }
  return first.health?.set === undefined ? [first] : given;
}
