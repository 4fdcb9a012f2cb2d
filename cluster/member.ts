/**
 * A database as a member of a replica set.
 *
 *   following --the lease is free, or has stood still for its time--> taking over --> leading
 *       ^                                                                  |              |
 *       +------------- deposed, stepped down, or left in doubt ------------+--------------+
 *
 * Each member times the lease by its own clock, so the clocks need not agree.
 */

import { randomBytes, randomUUID } from 'node:crypto';
import { DeweyError, ioError, messageOf } from '../base/errors.ts';
import { onAbort, pause } from '../base/signals.ts';
import type { PendingDocument } from '../nodes/pending-document.ts';
import { STAMPS_RESERVED } from '../txn/checkpointer.ts';
import type { Engine } from '../txn/engine.ts';
import { finishCommits, stopWriting } from '../txn/following.ts';
import { databaseClosed } from '../txn/health.ts';
import { Membership } from '../txn/membership.ts';
import type { Upstream } from '../txn/upstream.ts';
import { Diverged, Follower } from './follower.ts';
import { enrol, refuseIfApart } from './joining.ts';
import { type Link, openLink } from './link.ts';
import { CLUSTER_DEFAULTS, type Cluster, type ClusterOptions, type ClusterStatus, type Role } from './options.ts';
import type { Lease } from './registry.ts';
import { statusOf } from './status.ts';
import { Term } from './term.ts';
import { Trimmer } from './trimming.ts';

const LOOKS_PER_LEASE = 12;
const REPORTS_PER_LEASE = 3;

class Member implements Cluster, Upstream {
  readonly name: string;
  primary: Cluster['primary'] = null;
  readonly #engine: Engine;
  readonly #options: ClusterOptions;
  readonly #leaseMs: number;
  readonly #controller = new AbortController();
  readonly #foundingId = randomUUID();
  #membership: Membership | undefined;
  #url: string | null;
  #link: Link | undefined;
  #follower: Follower | undefined;
  #term: Term | undefined;
  #failure: unknown;
  /** When it last asked for the log's end and has since come that far. */
  #levelAt = Number.NEGATIVE_INFINITY;
  /** When it sent the last report that a quorum took. A NATS leader that is cut off still answers reads for a while. */
  #reportedAt = Number.NEGATIVE_INFINITY;
  /** After stepping down it leaves the lease to the others until then. */
  #abstainsUntil = 0;
  #running: Promise<unknown> = Promise.resolve();
  #leading: Promise<void> = Promise.resolve();
  /** Hears whenever it has looked at the set, or failed to. */
  #onLook: (() => void) | undefined;

  constructor(engine: Engine, options: ClusterOptions) {
    this.name = options.name;
    this.#engine = engine;
    this.#options = options;
    this.#leaseMs = options.leaseMs ?? CLUSTER_DEFAULTS.leaseMs;
    this.#url = options.url ?? null;
    this.#membership = Membership.read(engine.log.disk);
    refuseIfApart(engine, this.#membership);
  }

  get member(): string {
    return this.#options.member ?? this.#membership?.facts.memberId ?? '';
  }

  get url(): string | null {
    return this.#url;
  }

  get role(): Role {
    return this.#term?.takesWrites ? 'primary' : 'replica';
  }

  get isStale(): boolean {
    return this.role !== 'primary' && performance.now() - Math.min(this.#levelAt, this.#reportedAt) > this.#leaseMs;
  }

  get lag(): number {
    return Math.max(0, (this.#follower?.knownSequence ?? 0) - this.#engine.store.sequence);
  }

  get problem(): string | null {
    return this.#failure === undefined ? null : messageOf(this.#failure);
  }

  /** Resolves once it is level with the set and, if nobody leads it, leads. A known member opens without NATS too. */
  async join(): Promise<void> {
    const { joinTimeoutMs = CLUSTER_DEFAULTS.joinTimeoutMs } = this.#options;
    const { store } = this.#engine;
    let [progressAt, sequence, divergedAt] = [performance.now(), store.sequence, Number.POSITIVE_INFINITY];
    this.#running = Promise.all([this.#run(), this.#keepReporting()]);
    while (this.#failure !== undefined || (this.role === 'replica' && (this.isStale || !this.#hasOtherPrimary))) {
      await new Promise<void>((resolve) => {
        this.#onLook = resolve;
      });
      const [failure, now] = [this.#failure, performance.now()];
      if (sequence !== store.sequence) [progressAt, sequence] = [now, store.sequence];
      // A new NATS leader may not have applied its whole log yet.
      divergedAt = failure instanceof Diverged ? Math.min(divergedAt, now) : Number.POSITIVE_INFINITY;
      if (failure instanceof Diverged ? now - divergedAt > this.#leaseMs : failure instanceof DeweyError) throw failure;
      if (now - progressAt < joinTimeoutMs) continue;
      if (this.#membership !== undefined && store.sequence > 0) return;
      throw ioError(`join the replica set "${this.name}" within ${joinTimeoutMs} ms`, failure ?? 'it has no primary');
    }
    await this.#report();
  }

  advertise(url: string): void {
    this.#url = url;
    if (this.#term !== undefined) this.primary = { name: this.member, url };
    void this.#report();
  }

  async status(): Promise<ClusterStatus> {
    this.#engine.health.checkReadable();
    try {
      if (this.#link === undefined) throw this.#failure;
      return await statusOf(this.name, this.#link);
    } catch (error) {
      throw ioError(`ask NATS about the replica set "${this.name}"`, error);
    }
  }

  async stepDown(): Promise<void> {
    const term = this.#term;
    if (term === undefined) return;
    this.#abstainsUntil = Number.POSITIVE_INFINITY;
    term.isEnding = true;
    await finishCommits(this.#engine, this.#refused());
    term.end(new Error('it has stepped down'));
    await this.#leading;
    this.#abstainsUntil = performance.now() + this.#leaseMs;
  }

  refusal(): DeweyError | undefined {
    return this.role === 'primary' ? undefined : this.#refused();
  }

  async share(documents: readonly PendingDocument[]): Promise<void> {
    const term = this.#term;
    try {
      if (term === undefined) throw this.#refused();
      for (const document of documents) await term.share(document);
    } catch (error) {
      throw this.refusal() ?? ioError('copy a document to the replica set', error);
    }
  }

  async append(sequence: number, records: readonly Buffer[]): Promise<void> {
    const term = this.#term;
    if (term === undefined) throw this.#refused();
    await term.append(sequence, records, () => this.#refused());
    await this.#membership?.enter(term.epoch, sequence + 1);
  }

  async close(): Promise<void> {
    this.#controller.abort(databaseClosed());
    await this.#running;
    // Without a quorum the report stays, and grows old.
    if (!this.isStale)
      await this.#link?.registry
        .report(this.member)
        .remove()
        .catch(() => {});
    await this.#link?.close();
  }

  get #hasOtherPrimary(): boolean {
    return this.primary !== null && this.primary.name !== this.member;
  }

  #refused(): DeweyError {
    const { primary } = this;
    const state =
      primary === null || this.isStale || !this.#hasOtherPrimary
        ? 'knows of no primary that takes writes now. Try again shortly'
        : `is a replica. Write to the primary, "${primary.name}"${primary.url === null ? '' : ` at ${primary.url}`}`;
    return new DeweyError('READ_ONLY', `This member of "${this.name}" ${state}. Nothing was changed.`);
  }

  async #run(): Promise<void> {
    const { signal } = this.#controller;
    while (!signal.aborted) {
      try {
        this.#engine.health.checkDisk();
        if (this.#link === undefined || this.#link.isClosed) await this.#connect();
        await this.#serve(this.#link as Link);
      } catch (error) {
        this.#failure = error;
        this.#onLook?.();
        await pause(this.#leaseMs / LOOKS_PER_LEASE, signal);
      }
    }
  }

  async #connect(): Promise<void> {
    const link = await openLink(this.#options, this.#membership === undefined);
    try {
      this.#membership = await enrol(this.#engine, link, this.name, this.#foundingId, this.#controller.signal);
    } catch (error) {
      await link.close();
      throw error;
    }
    this.#link = link;
    await this.#report();
  }

  async #serve(link: Link): Promise<void> {
    const follower = new Follower(this.#engine, this.#membership as Membership, link, this.#controller.signal);
    this.#follower = follower;
    try {
      const term = await this.#follow(link, follower);
      if (term === undefined) return;
      const leading = this.#lead(link, follower, term);
      this.#leading = leading.catch(() => {});
      await leading;
    } finally {
      follower.stop();
    }
  }

  /** Gives the term that it has won, or nothing once it is closed. */
  async #follow(link: Link, follower: Follower): Promise<Term | undefined> {
    const { signal } = this.#controller;
    const intervalMs = this.#leaseMs / LOOKS_PER_LEASE;
    let seen = { revision: -1, since: 0 };
    while (!signal.aborted) {
      const lookedAt = performance.now();
      const [end, lease] = await Promise.all([follower.look(), link.registry.lease.read().catch(() => null)]);
      const revision = lease === null ? -1 : (lease?.revision ?? 0);
      // While NATS has no leader nobody can renew, so the wait starts again.
      if (revision !== seen.revision || lease === null) seen = { revision, since: performance.now() };
      const holder = lease?.value.isFree ? undefined : lease?.value;
      if (lease !== null) this.primary = holder === undefined ? null : { name: holder.member, url: holder.url };
      while (follower.position < end && !signal.aborted) await follower.step();
      this.#levelAt = lookedAt;
      this.#failure = undefined;
      const isOver = holder === undefined || lookedAt - seen.since >= this.#leaseMs;
      const mayRun = lease !== null && isOver && performance.now() >= this.#abstainsUntil && !signal.aborted;
      const term = mayRun ? await this.#standFor(link, revision) : undefined;
      if (term !== undefined) return term;
      this.#onLook?.();
      await this.#applyNews(follower, lookedAt + intervalMs);
    }
    return undefined;
  }

  async #applyNews(follower: Follower, until: number): Promise<void> {
    const { signal } = this.#controller;
    let wake = (): void => {};
    let isOver = signal.aborted;
    const finish = (): void => {
      isOver = true;
      wake();
    };
    const timer = setTimeout(finish, until - performance.now());
    const unsubscribe = onAbort(signal, finish);
    follower.onNews = () => wake();
    try {
      while (!isOver) {
        if (follower.hasNews) await follower.step();
        else {
          await new Promise<void>((resolve) => {
            wake = resolve;
          });
        }
      }
    } finally {
      clearTimeout(timer);
      unsubscribe?.();
    }
  }

  async #standFor(link: Link, revision: number): Promise<Term | undefined> {
    const epoch = randomBytes(8).toString('hex');
    const lease = (): Lease => ({ epoch, member: this.member, url: this.#url, isFree: false });
    const at = performance.now();
    const won = await link.registry.lease.replace(revision, lease());
    return won === undefined ? undefined : new Term(this.#engine, link, lease, { revision: won, at }, this.#leaseMs);
  }

  async #lead(link: Link, follower: Follower, term: Term): Promise<void> {
    const { retainBytes = CLUSTER_DEFAULTS.retainBytes } = this.#options;
    const { signal } = this.#controller;
    const unsubscribe = onAbort(signal, () => term.end(signal.reason));
    if (signal.aborted) term.end(signal.reason);
    this.#term = term;
    this.primary = { name: this.member, url: this.#url };
    try {
      await term.begin(follower);
      follower.stop();
      // A ref may be kept to a node of the last primary that was never committed.
      this.#engine.store.nextStamp += STAMPS_RESERVED;
      void this.#report();
      const trimmer = new Trimmer(this.#engine, link, retainBytes, term.signal);
      for (; !term.signal.aborted; await pause(this.#leaseMs, term.signal)) {
        this.#onLook?.();
        this.#failure = await trimmer.trimIfDue().then(
          () => undefined,
          (error: unknown) => (term.signal.aborted ? undefined : error),
        );
      }
    } finally {
      unsubscribe?.();
      this.#levelAt = term.wasLevelAt;
      term.end(new Error('it could not take over'));
      this.primary = null;
      await stopWriting(this.#engine, this.#refused());
      this.#term = undefined;
      await term.release();
    }
  }

  async #keepReporting(): Promise<void> {
    const { signal } = this.#controller;
    for (; !signal.aborted; await pause(this.#leaseMs / REPORTS_PER_LEASE, signal)) await this.#report();
  }

  /** A report that is lost is followed by another. */
  async #report(): Promise<void> {
    const { role, lag, problem } = this;
    const report = { url: this.#url, role, sequence: this.#engine.store.sequence, lag, problem };
    const sentAt = performance.now();
    await this.#link?.registry
      .report(this.member)
      .write(report)
      .then(
        () => {
          this.#reportedAt = Math.max(this.#reportedAt, sentAt);
        },
        () => {},
      );
  }
}

/** Makes the database a member, until it is closed. */
export async function joinSet(engine: Engine, options: ClusterOptions): Promise<Cluster> {
  const member = new Member(engine, options);
  engine.health.upstream = member;
  await member.join();
  return member;
}
