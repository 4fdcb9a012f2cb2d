/**
 * The members of a replica set as a client knows them, from what each says of itself.
 *
 * MEMBERS-1: the token goes only to a URL that the user has given or allowed. Any other is asked only for its health.
 */

import { baseOf } from '../api/wire/address.ts';
import type { Health } from '../api/wire/values.ts';
import { DeweyError } from '../base/errors.ts';
import { pause } from '../base/signals.ts';
import type { ClusterStatus } from '../cluster/options.ts';
import { Unanswered } from './failures.ts';
import type { Shared } from './shared.ts';
import { Transport } from './transport.ts';

const MEMBERS_MAX = 64;
const PROBE_MS = 10_000;
/** A survey waits no longer for members that are silent. Their answers count whenever they come. */
const SURVEY_MS = 250;
const DIRECTORY_WAIT_MS = 2_000;
/** While the client is in use, what it knows is renewed this often. */
const RENEW_MS = { health: 1_000, directory: 10_000 };

export class Member {
  readonly transport: Transport;
  readonly isTrusted: boolean;
  /** Its last answer, unless it has failed since. */
  health: Health | undefined;
  /** It outlasts `health`. */
  name: string | undefined;
  /** Why there is no `health`. */
  failure: unknown;
  /** The set that it must be of, once that is known. */
  set: string | undefined;
  #probing: Promise<void> | undefined;

  constructor(transport: Transport, isTrusted: boolean) {
    this.transport = transport;
    this.isTrusted = isTrusted;
  }

  get isPrimary(): boolean {
    return this.health?.role === 'primary' || this.health?.role === 'standalone';
  }

  /** It never fails. Calls that overlap share one request. */
  probe(): Promise<void> {
    this.#probing ??= this.#ask()
      .then(
        (health) => {
          this.health = health;
          this.name = health.member;
        },
        (error: unknown) => this.lose(error),
      )
      .finally(() => {
        this.#probing = undefined;
      });
    return this.#probing;
  }

  lose(failure: unknown): void {
    this.health = undefined;
    this.failure = failure;
  }

  async #ask(): Promise<Health> {
    const { url } = this.transport;
    const signal = AbortSignal.timeout(PROBE_MS);
    const health = await this.transport
      .json<Health>({ method: 'GET', path: '/health', signal, isProbe: true })
      .catch((error: unknown) => {
        if (!signal.aborted) throw error;
        throw new Unanswered('IO', `${url} did not answer within ${PROBE_MS} ms. Check that the server is up.`);
      });
    if (health.role === undefined) throw new Unanswered('IO', `${url} is not a deweydb server. Check the URL.`);
    if (this.set === undefined || health.set === this.set) return health;
    throw new Unanswered('IO', `${url} is no member of the replica set "${this.set}". Check the URL.`);
  }
}

export class Members {
  readonly all: readonly Member[];
  /** `undefined` for a server on its own. */
  readonly set: string | undefined;
  readonly #all: Member[];
  readonly #shared: Shared;
  readonly #token: string | undefined;
  readonly #allows: (url: string) => boolean;
  readonly #renewedAt = { health: performance.now(), directory: performance.now() };

  constructor(given: Member[], shared: Shared, token: string | undefined, allows: (url: string) => boolean) {
    this.all = this.#all = given;
    this.set = given.find(({ health }) => health !== undefined)?.health?.set;
    this.#shared = shared;
    this.#token = token;
    this.#allows = allows;
    for (const member of given) member.set = this.set;
  }

  /** Those that may be given requests, and that answered when last asked. */
  get up(): Member[] {
    return this.all.filter(({ isTrusted, health }) => isTrusted && health !== undefined);
  }

  get primary(): Member | undefined {
    return this.all.find(({ isTrusted, isPrimary }) => isTrusted && isPrimary);
  }

  /** It is asked how it is before it gets another request. */
  forget(transport: Transport): void {
    this.all.find((member) => member.transport === transport)?.lose(undefined);
  }

  /** Asks all of them, and ends early once `isEnough`. */
  async survey(isEnough: () => boolean = () => false): Promise<void> {
    const stopper = new AbortController();
    const ask = async (member: Member): Promise<void> => {
      await member.probe();
      const named = this.#learn(member.isTrusted ? member.health?.primary : undefined);
      await named?.probe();
      if (isEnough()) stopper.abort();
    };
    await Promise.race([Promise.all(this.all.map(ask)), pause(SURVEY_MS, stopper.signal)]);
    stopper.abort();
  }

  /** Learns the URLs of all members, so that it can do without any one. Without a quorum it learns nothing. */
  async readDirectory(): Promise<void> {
    const request = {
      method: 'GET',
      path: '/cluster',
      signal: AbortSignal.timeout(DIRECTORY_WAIT_MS),
      isProbe: true,
    } as const;
    const status = await (this.primary ?? this.up[0])?.transport.json<ClusterStatus>(request).catch(() => undefined);
    for (const { name, url } of status?.members ?? []) {
      // A member that was given by another URL is not taken for two.
      const member = this.up.some((each) => each.name === name) ? undefined : this.#learn(url);
      if (member !== undefined) member.name = name;
    }
  }

  /** In the background. Only those who spread their reads need to hear of every member's health. */
  renew(includesHealth: boolean): void {
    if (this.set === undefined) return;
    const now = performance.now();
    if (now - this.#renewedAt.directory > RENEW_MS.directory) {
      this.#renewedAt.directory = now;
      this.readDirectory().catch(() => {});
    }
    if (includesHealth && now - this.#renewedAt.health > RENEW_MS.health) {
      this.#renewedAt.health = now;
      this.survey().catch(() => {});
    }
  }

  /** Fails if the primary is well, and only MEMBERS-1 keeps the client from it. */
  checkPrimaryAllowed(): void {
    const barred = this.all.find(({ isTrusted, isPrimary }) => !isTrusted && isPrimary);
    if (barred === undefined || this.all.some(({ isTrusted, name }) => isTrusted && name === barred.name)) return;
    const cause = `The primary of "${this.set}" is at ${barred.transport.url}, where this client may not send its token.`;
    throw new DeweyError('READ_ONLY', `${cause} Give that URL too, or allow it. Nothing was changed.`);
  }

  /** Gives the member if it is new. */
  #learn(advertised: string | null | undefined): Member | undefined {
    let url: string;
    try {
      url = baseOf(advertised ?? '');
    } catch {
      return undefined;
    }
    if (this.all.some(({ transport }) => transport.url === url)) return undefined;
    if (this.all.length >= MEMBERS_MAX) {
      const gone = this.all.findLastIndex(({ health, failure }) => health === undefined && failure !== undefined);
      if (gone === -1) return undefined;
      this.#all.splice(gone, 1);
    }
    const isTrusted = this.#allows(url);
    const member = new Member(new Transport(url, isTrusted ? this.#token : undefined, this.#shared), isTrusted);
    member.set = this.set;
    this.#all.push(member);
    return member;
  }
}
