/**
 * One term of office of a primary: from winning the lease until it loses it or gives it up.
 *
 * TERM-1: the lease only says who should try to write. What keeps out a deposed primary is its successor's first
 *         message, which takes the position that its next append expects (SETLOG-1).
 * TERM-2: one message is in flight at a time, and its fate is known before the next, or the term ends.
 */

import { DeweyError, messageOf } from '../base/errors.ts';
import { pause } from '../base/signals.ts';
import type { PendingDocument } from '../nodes/pending-document.ts';
import { CONTENT_TREES } from '../nodes/trees.ts';
import type { Engine } from '../txn/engine.ts';
import { sendTrees } from '../txn/following.ts';
import { documentCopyId } from './copies.ts';
import type { Follower } from './follower.ts';
import type { Link } from './link.ts';
import { type Draft, encodeBatch } from './messages.ts';
import { ELECTION_PATIENCE_MS, persist } from './persist.ts';
import type { Lease } from './registry.ts';

const RENEWALS_PER_LEASE = 6;

/** Another member's message stands where ours was to go. */
class Deposed extends Error {}

/** The log has become shorter than we knew it. */
class Shortened extends Error {}

export class Term {
  readonly epoch: string;
  /** The last message of the log. It is known once the term has begun. */
  position = -1;
  /** Set while it lets its commits finish, and takes no more. */
  isEnding = false;
  readonly #engine: Engine;
  readonly #link: Link;
  readonly #lease: () => Lease;
  readonly #leaseMs: number;
  readonly #controller = new AbortController();
  readonly #renewing: Promise<void>;
  #revision: number;
  /** When the last claim or renewal that succeeded was sent. */
  #renewedAt: number;

  constructor(engine: Engine, link: Link, lease: () => Lease, won: { revision: number; at: number }, leaseMs: number) {
    this.epoch = lease().epoch;
    this.#engine = engine;
    this.#link = link;
    this.#lease = lease;
    this.#leaseMs = leaseMs;
    this.#revision = won.revision;
    this.#renewedAt = won.at;
    this.#renewing = this.#keepLease();
  }

  /** Fires when it has ended. */
  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  /** The last moment at which no other member can have led. */
  get wasLevelAt(): number {
    return this.#renewedAt;
  }

  get takesWrites(): boolean {
    const holdsLease = performance.now() - this.#renewedAt < this.#leaseMs;
    return this.position >= 0 && holdsLease && !this.isEnding && !this.signal.aborted;
  }

  /** Applies all that its predecessors wrote, and fences them (TERM-1). */
  async begin(follower: Follower): Promise<void> {
    for (;;) {
      const end = await follower.look();
      while (follower.position < end && !this.signal.aborted) await follower.step();
      const [marker] = encodeBatch(this.epoch, this.#engine.store.sequence, [], this.#link.log.bodyBytesMax);
      try {
        this.position = await this.#place(follower.position, marker);
        return;
      } catch (error) {
        if (!(error instanceof Deposed)) throw error;
      }
    }
  }

  /** `refusal` is for commits that are sure not to be in the log. */
  async append(sequence: number, records: readonly Buffer[], refusal: () => DeweyError): Promise<void> {
    if (this.position < 0 || this.signal.aborted) throw refusal();
    try {
      for (const message of encodeBatch(this.epoch, sequence, records, this.#link.log.bodyBytesMax)) {
        this.position = await this.#place(this.position, message);
      }
    } catch (cause) {
      this.end(cause);
      if (cause instanceof Deposed) throw refusal();
      const remedy = 'Look on the primary, or make the call again with the same idempotencyKey.';
      const message = `The commit may or may not have taken effect: ${messageOf(cause)}. ${remedy}`;
      throw new DeweyError('COMMIT_UNKNOWN', message, { cause });
    }
  }

  async share(document: PendingDocument): Promise<void> {
    const { copies } = this.#link;
    const id = documentCopyId(this.epoch, document.id);
    const { all, indexes } = document.trees();
    await sendTrees(this.#engine, all.slice(0, CONTENT_TREES), copies.pieces(id, this.signal));
    await copies.putSerial(id, indexes.serial, this.signal);
  }

  end(reason: unknown): void {
    this.#controller.abort(reason);
  }

  /** Spares the others the wait for the lease to run out, if NATS can be reached. It has ended. */
  async release(): Promise<void> {
    await this.#renewing;
    await this.#link.registry.lease.replace(this.#revision, { ...this.#lease(), isFree: true }).catch(() => {});
  }

  /**
   * TERM-2. Gives the message's position. Sending it again cannot double it: it names a new position only when a void
   * message has been seen in the last one.
   */
  #place(after: number, draft: Draft): Promise<number> {
    const { log } = this.#link;
    let position = after + 1;
    const isPlaced = async (): Promise<boolean> => {
      for (; ; position++) {
        const found = await log.read(position);
        if (found === undefined) return false;
        if (found.isVoid) continue;
        if (found.epoch !== this.epoch) throw new Deposed('another member has become primary');
        return true;
      }
    };
    let tries = 0;
    const attempt = async (): Promise<number> => {
      if (tries++ > 0 && (await isPlaced())) return position;
      this.signal.throwIfAborted();
      const landed = await log.append(draft(position));
      if (landed < position) throw new Shortened("NATS has lost the end of the set's log");
      if (landed === position || (await isPlaced())) return position;
      throw new Error('a void message has taken its place');
    };
    const isFinal = (error: unknown): boolean => error instanceof Deposed || error instanceof Shortened;
    return persist(attempt, ELECTION_PATIENCE_MS, this.signal, isFinal);
  }

  async #keepLease(): Promise<void> {
    const { lease } = this.#link.registry;
    const { health } = this.#engine;
    for (;;) {
      await pause(this.#leaseMs / RENEWALS_PER_LEASE, this.signal);
      if (!health.canWrite || this.#link.isClosed) this.end(new Error('this member can no longer write'));
      if (this.signal.aborted) return;
      const sentAt = performance.now();
      try {
        const revision = await lease.replace(this.#revision, this.#lease());
        if (revision !== undefined) this.#renewedAt = sentAt;
        // A renewal whose answer was lost has changed the revision too.
        const standing = revision === undefined ? await lease.read() : undefined;
        if (revision === undefined && standing?.value.epoch !== this.epoch)
          this.end(new Error('it has lost the lease'));
        else this.#revision = revision ?? standing?.revision ?? 0;
      } catch {
        // Without a quorum the lease runs out, and writes are refused until it is renewed.
      }
    }
  }
}
