/**
 * Sends each request to the member that should have it, and again to another when that one cannot answer.
 *
 * ROUTER-1: a write is sent again only with the idempotency key that it had, so it is made at most once.
 * ROUTER-2: once a try is in doubt, the write fails with `COMMIT_UNKNOWN` unless a later try settles the matter.
 * ROUTER-3: a read from a set names the last commit that the client has heard of, so it never goes back in time.
 */

import { HEADER } from '../api/wire/headers.ts';
import { DeweyError, type ErrorCode, hasCode, messageOf, throwIfAborted } from '../base/errors.ts';
import { pause } from '../base/signals.ts';
import type { Answer } from './answer.ts';
import { isOutage, Unanswered } from './failures.ts';
import type { Member, Members } from './members.ts';
import { ReadChooser, type ReadFrom } from './read-from.ts';
import type { Shared } from './shared.ts';
import type { Request, Transport } from './transport.ts';

const RETRY_MS = 50;

/** A try that fails with one of these may not have come as far as looking its key up. */
const INCONCLUSIVE: readonly ErrorCode[] = [
  'ABORTED',
  'CLOSED',
  'CORRUPT',
  'DEADLOCK',
  'IO',
  'LIMIT',
  'LOCK_TIMEOUT',
  'READ_ONLY',
  'TIMEOUT',
  'UNAUTHORIZED',
];

type Send<Result> = (transport: Transport, request: Request) => Promise<Result>;

export class Router {
  readonly members: Members;
  readonly shared: Shared;
  /** How long a request goes on being tried after its first failure. With 0 it is sent once. */
  readonly failoverMs: number;
  readonly #reads: ReadChooser;

  constructor(members: Members, shared: Shared, failoverMs: number, readFrom: ReadFrom) {
    this.members = members;
    this.shared = shared;
    this.failoverMs = failoverMs;
    this.#reads = new ReadChooser(members, readFrom);
  }

  /** Of the primary, as far as that is known. */
  get url(): string {
    return (this.members.primary ?? this.members.up[0] ?? this.members.all[0]).transport.url;
  }

  readingFrom(readFrom: ReadFrom): Router {
    return new Router(this.members, this.shared, this.failoverMs, readFrom);
  }

  /** Those that may share a split query. */
  helpers(): Member[] {
    this.members.renew(true);
    return this.#reads.helpers();
  }

  /** The user's own, or one for a write that may be sent again. */
  keyFor(given: string | undefined): string | undefined {
    return given ?? (this.failoverMs > 0 ? crypto.randomUUID() : undefined);
  }

  json<Result>(request: Request): Promise<Result> {
    return this.run(request, (transport, ready) => transport.json<Result>(ready));
  }

  /** Once the answer has begun, it is not asked for again. */
  open(request: Request): Promise<Answer> {
    return this.run(request, (transport, ready) => transport.open(ready));
  }

  run<Result>(request: Request, send: Send<Result>): Promise<Result> {
    const { members } = this;
    if (members.set === undefined && this.failoverMs === 0) return send(members.all[0].transport, request);
    members.renew(this.#reads.isSpread);
    const idempotencyKey = request.writes ? this.keyFor(request.idempotencyKey) : undefined;
    return this.#persist({ ...request, idempotencyKey }, send);
  }

  async #persist<Result>(given: Request, send: Send<Result>): Promise<Result> {
    const needsPrimary = given.writes || given.needsPrimary;
    const isOnce = given.upload?.body instanceof ReadableStream && given.again === undefined;
    const passedOver = new Set<Member>();
    let request = given;
    let deadline = Number.POSITIVE_INFINITY;
    let failure: unknown;
    let doubt: DeweyError | undefined;
    try {
      // What cannot be sent twice must not go to one who was primary a while ago.
      if (isOnce) await Promise.race([this.members.primary?.probe(), pause(20 * RETRY_MS, this.shared.closed)]);
      for (;;) {
        if (!given.outlastsClose || failure !== undefined) this.shared.checkOpen();
        throwIfAborted(given.signal);
        const startedAt = performance.now();
        const member = this.#choose(needsPrimary, passedOver) ?? (await this.#find(needsPrimary, passedOver));
        if (member !== undefined) {
          if (passedOver.size > 0 && given.again !== undefined)
            request = { ...given, ...(await given.again()), idempotencyKey: given.idempotencyKey };
          try {
            return await send(member.transport, needsPrimary ? request : this.inOrder(request));
          } catch (error) {
            if (hasCode(error, 'COMMIT_UNKNOWN')) doubt = error;
            else if (!isOutage(error)) throw error;
            if (!hasCode(error, 'TIMEOUT')) member.lose(error);
            if (isOnce) throw error;
            passedOver.add(member);
            failure = error;
          }
        }
        const isFirst = deadline === Number.POSITIVE_INFINITY;
        if (isFirst) deadline = (member === undefined ? startedAt : performance.now()) + this.failoverMs;
        if (performance.now() >= deadline) throw this.#exhausted(needsPrimary, failure);
        if (!isFirst) await pause(RETRY_MS, this.shared.closed);
      }
    } catch (error) {
      const isSettled = error instanceof DeweyError && !INCONCLUSIVE.includes(error.code);
      throw doubt === undefined || isSettled ? error : doubt;
    }
  }

  #choose(needsPrimary: boolean | undefined, passedOver: ReadonlySet<Member>): Member | undefined {
    return needsPrimary ? this.members.primary : (this.#reads.choose(passedOver) ?? this.#primaryInstead());
  }

  /** Spread reads hear of replicas in the background, so they need not wait for a survey. */
  #primaryInstead(): Member | undefined {
    return this.#reads.isSpread && !this.#reads.isNamed ? this.members.primary : undefined;
  }

  async #find(needsPrimary: boolean | undefined, passedOver: ReadonlySet<Member>): Promise<Member | undefined> {
    const { members } = this;
    await members.survey(() => members.primary !== undefined && (needsPrimary === true || !this.#reads.isNamed));
    const chosen = this.#choose(needsPrimary, passedOver);
    if (chosen !== undefined) return chosen;
    if (!needsPrimary) return this.#reads.standIn();
    members.checkPrimaryAllowed();
    return undefined;
  }

  /** ROUTER-3. */
  inOrder(request: Request): Request {
    if (this.members.set === undefined) return request;
    return { ...request, headers: { ...request.headers, [HEADER.minSequence]: String(this.shared.sequence) } };
  }

  #exhausted(needsPrimary: boolean | undefined, last: unknown): unknown {
    const { set, up, all } = this.members;
    if (needsPrimary && set !== undefined && up.length > 0) {
      const cause = `"${set}" has had no primary that this client could reach for ${this.failoverMs} ms.`;
      return new DeweyError('READ_ONLY', `${cause} Nothing was changed. 'deweydb cluster status' may show why.`, {
        cause: last,
      });
    }
    const cause = last ?? all.find(({ health, failure }) => health === undefined && failure !== undefined)?.failure;
    if (cause instanceof DeweyError) return cause;
    return new Unanswered(
      'IO',
      `No answer came within ${this.failoverMs} ms: ${messageOf(cause ?? 'all are silent')}.`,
    );
  }
}
