/**
 * Keeps other websites in the user's browser out.
 *
 * ORIGIN-1: a site can point its own name at this address, and is then the same origin to the browser. So `Host` must
 *           be an address or a name that we know, wherever being on this machine is what lets a request in.
 * ORIGIN-2: a request that another origin made is refused, unless it merely follows a link to a page with no data.
 */
import type { IncomingHttpHeaders } from 'node:http';
import { BlockList, isIP } from 'node:net';
import { invalidArgument } from '../base/errors.ts';
import { Refusal } from './problems.ts';

const HOST = /^(?:\[([\da-f:.]+)\]|([\w.-]+?)\.?)(?::\d{1,5})?$/i;

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

export function isLoopback(address: string): boolean {
  return LOOPBACK.check(address, isIP(address) === 6 ? 'ipv6' : 'ipv4');
}

export class Origins {
  /** `undefined` if any name will do. */
  readonly #names: ReadonlySet<string> | undefined;
  #lastGoodHost: string | undefined;

  constructor(host: string, isOnLoopback: boolean, allowedHosts: readonly string[] = []) {
    const allowed = allowedHosts.map((name) => nameOf(name) ?? refuseName(name));
    // Elsewhere a token is what lets a request in, and a server has names that it cannot know.
    if (isOnLoopback || allowed.length > 0) this.#names = new Set(['localhost', host.toLowerCase(), ...allowed]);
  }

  check(headers: IncomingHttpHeaders, isPublic: boolean): void {
    const { host = '', origin, 'sec-fetch-site': site } = headers;
    if (host !== this.#lastGoodHost) this.#checkHost(host);
    const isForeign = site !== undefined && site !== 'same-origin' && site !== 'none';
    const isLink = isPublic && headers['sec-fetch-dest'] === 'document';
    if ((isForeign && !isLink) || (origin !== undefined && !isOriginOf(origin, host))) {
      throw new Refusal(403, 'UNAUTHORIZED', 'Pages of other origins may not use this server. Call it from a program.');
    }
  }

  #checkHost(host: string): void {
    const name = nameOf(host);
    if (name === undefined || (isIP(name) === 0 && this.#names?.has(name) === false)) {
      const remedy = 'Use its address, or start it with --allow-host (allowedHosts).';
      throw new Refusal(403, 'UNAUTHORIZED', `This server is not known as ${JSON.stringify(host)}. ${remedy}`);
    }
    this.#lastGoodHost = host;
  }
}

function nameOf(host: string): string | undefined {
  const match = HOST.exec(host);
  return (match?.[1] ?? match?.[2])?.toLowerCase();
}

function refuseName(name: string): never {
  throw invalidArgument(`${JSON.stringify(name)} is no host name. Give one such as db.example.org, with no scheme.`);
}

/** The scheme may differ from ours, since a proxy may be what speaks TLS. */
function isOriginOf(origin: string, host: string): boolean {
  return origin.toLowerCase().replace(/^https?:\/\//, '//') === `//${host.toLowerCase()}`;
}
