/** Reaches NATS, and makes up for what its client leaves undone. No message shows a secret. */
import { isIP } from 'node:net';
import { checkServerIdentity, type PeerCertificate } from 'node:tls';
import {
  type Authenticator,
  AuthorizationError,
  connect,
  credsAuthenticator,
  type NatsConnection,
  TimeoutError,
  UserAuthenticationExpiredError,
} from '@nats-io/transport-node';
import { DeweyError, invalidArgument, messageOf } from '../base/errors.ts';
import type { ClusterOptions } from './options.ts';

/** A server that has gone silent is left for another after this many pings, a request's time apart. */
const PINGS_MAX = 3;
const RECONNECT_MS = 200;

export type Access = Pick<ClusterOptions, 'servers' | 'nats' | 'credentials'>;

export async function connectTo({ servers, nats, credentials }: Access, requestMs: number): Promise<NatsConnection> {
  const urls = [servers].flat();
  // The client drops a URL's scheme, and would speak in the clear to a server that offers no TLS.
  const wantsTls = Boolean(nats?.tls) || urls.some((url) => /^tls:\/\//i.test(url));
  const tls: object = Object.assign({ checkServerIdentity: identityCheck(urls) }, nats?.tls);
  try {
    return await connect({
      name: 'deweydb',
      // Otherwise each request makes an Error beforehand, for its stack.
      noAsyncTraces: true,
      maxReconnectAttempts: -1,
      reconnectTimeWait: RECONNECT_MS,
      pingInterval: requestMs,
      maxPingOut: PINGS_MAX,
      timeout: PINGS_MAX * requestMs,
      ...(credentials !== undefined && { authenticator: authenticatorOf(credentials) }),
      ...nats,
      ...(wantsTls && { tls }),
      servers: urls,
    });
  } catch (cause) {
    // A server that misses a certificate hangs up after the handshake, which the client does not report.
    if (cause instanceof TimeoutError && wantsTls) {
      throw new Error('NATS did not let it in. It may be down, or want a client certificate', { cause });
    }
    if (!(cause instanceof AuthorizationError || cause instanceof UserAuthenticationExpiredError)) throw cause;
    throw new DeweyError('UNAUTHORIZED', `NATS refused the credentials: ${messageOf(cause)}.`, { cause });
  }
}

/** The client reads only lines that end in a line feed, and only once a server has answered. */
function authenticatorOf(credentials: string): Authenticator {
  const authenticator = credsAuthenticator(Buffer.from(`${credentials.replaceAll('\r\n', '\n')}\n`));
  try {
    authenticator();
  } catch {
    throw invalidArgument("The NATS credentials cannot be read. Give a .creds file's text, with its JWT and its seed.");
  }
  return authenticator;
}

/** For a server that it knows by address, the client asks for a certificate of "localhost". Any given address will do. */
function identityCheck(urls: readonly string[]): typeof checkServerIdentity {
  const hosts = urls.map((url) => /^(?:\w+:\/\/)?(?:.*@)?(?:\[(.*)\]|([^:/]*))/.exec(url)?.slice(1).join('') ?? '');
  const unnamed = hosts.filter((host) => host === 'localhost' || isIP(host) !== 0);
  return (host: string, certificate: PeerCertificate) => {
    const names = host === 'localhost' && unnamed.length > 0 ? unnamed : [host];
    const failures = names.map((name) => checkServerIdentity(name, certificate));
    return failures.includes(undefined) ? undefined : failures[0];
  };
}
