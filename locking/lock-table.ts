/**
 * The lock table. It knows names and modes, and nothing of trees or protocols.
 *
 * LOCK-1: a request is granted in its turn: conversions first, then the others as they came. So nobody starves.
 * LOCK-2: a cycle of waits can close only when a wait begins, and is broken then. Its youngest transaction gives way,
 *         so the oldest always gets through.
 */
import { DeweyError } from '../base/errors.ts';
import { channels } from '../base/events.ts';
import { findCycle, type PastDeadlock, remember } from './deadlock.ts';
import { type Grant, Lock, type Owner, type Request } from './lock.ts';
import type { Modes, ModeTable } from './modes.ts';

const HOLDERS_NAMED_MAX = 3;

export class LockTable {
  waits = 0;
  waitMs = 0;
  deadlocks = 0;
  timeouts = 0;
  /** Oldest first. */
  readonly recentDeadlocks: PastDeadlock[] = [];
  readonly #database: string;
  readonly #locks = new Map<string, Lock>();
  /** The locks that have a queue. */
  readonly #contended = new Set<Lock>();

  constructor(database: string) {
    this.#database = database;
  }

  get size(): number {
    return this.#locks.size;
  }

  get waiting(): number {
    let count = 0;
    for (const lock of this.#contended) count += lock.queue?.length ?? 0;
    return count;
  }

  /** Grants `modes` in place of what the owner holds, if that needs no wait. */
  tryAcquire(
    owner: Owner,
    name: string,
    table: ModeTable,
    modes: Modes,
    held: Grant | undefined,
    parent: Grant | undefined,
  ): Grant | undefined {
    let lock = held?.lock ?? this.#locks.get(name);
    if (lock === undefined) {
      lock = new Lock(name, table);
      this.#locks.set(name, lock);
    } else if ((held === undefined && lock.queue !== undefined) || !lock.admits(owner, modes)) return undefined;
    return lock.grant(owner, held, modes, parent);
  }

  /** Queues a request that `tryAcquire` has just refused. It fails with `DEADLOCK` or `LOCK_TIMEOUT`. */
  wait(owner: Owner, name: string, modes: Modes, parent: Grant | undefined, timeoutMs: number): Promise<void> {
    const lock = this.#locks.get(name) as Lock;
    const startedAt = performance.now();
    return new Promise((resolve, reject) => {
      let timer: NodeJS.Timeout | undefined;
      const settle = (error?: Error): void => {
        clearTimeout(timer);
        owner.waiting = undefined;
        this.waitMs += performance.now() - startedAt;
        if (error === undefined) resolve();
        else reject(error);
      };
      const request: Request = { owner, lock, parent, modes, isConversion: owner.grants.has(name), startedAt, settle };
      this.#enqueue(request);
      if (timeoutMs === 0) this.#timeOut(request, timeoutMs);
      else this.#breakCycles(request);
      if (owner.waiting === request && timeoutMs !== Number.POSITIVE_INFINITY) {
        timer = setTimeout(() => this.#timeOut(request, timeoutMs), timeoutMs);
      }
    });
  }

  /** Ends a wait without the lock. */
  cancel(request: Request, error: Error): void {
    const { lock } = request;
    lock.queue?.splice(lock.queue.indexOf(request), 1);
    request.settle(error);
    this.#serve(lock);
  }

  release(grant: Grant): void {
    grant.lock.revoke(grant);
    this.#serve(grant.lock);
  }

  #enqueue(request: Request): void {
    const { lock, owner } = request;
    lock.queue ??= [];
    const firstNewcomer = request.isConversion ? lock.queue.findIndex((other) => !other.isConversion) : -1;
    lock.queue.splice(firstNewcomer < 0 ? lock.queue.length : firstNewcomer, 0, request);
    this.#contended.add(lock);
    owner.waiting = request;
    this.waits++;
    if (channels.lockWait.hasSubscribers) {
      const mode = lock.table.format(request.modes);
      const target = owner.describe(lock.name);
      channels.lockWait.publish({ database: this.#database, transaction: owner.age, target, mode });
    }
  }

  #serve(lock: Lock): void {
    const { queue } = lock;
    if (queue !== undefined) {
      while (queue.length > 0 && lock.admits(queue[0].owner, queue[0].modes)) {
        const [request] = queue.splice(0, 1);
        lock.grant(request.owner, request.owner.grants.get(lock.name), request.modes, request.parent);
        request.settle();
      }
      if (queue.length > 0) return;
      lock.queue = undefined;
      this.#contended.delete(lock);
    }
    if (lock.holders.length === 0) this.#locks.delete(lock.name);
  }

  #breakCycles(request: Request): void {
    const { owner } = request;
    if (!this.#isWaitedFor(owner)) return;
    while (owner.waiting === request) {
      const cycle = findCycle(request);
      if (cycle === undefined) return;
      const victim = cycle.reduce((youngest, other) => (other.owner.age > youngest.owner.age ? other : youngest));
      const waits = cycle.map((waiter, index) => describeWait(waiter, [cycle[(index + 1) % cycle.length].owner]));
      const message = `Deadlock: ${waits.join('; ')}. Transaction ${victim.owner.age} was rolled back; run it again.`;
      this.deadlocks++;
      remember(this.recentDeadlocks, cycle, victim);
      this.cancel(victim, new DeweyError('DEADLOCK', message));
      channels.deadlock.publish({ database: this.#database, transaction: victim.owner.age, message });
    }
  }

  #isWaitedFor(owner: Owner): boolean {
    if (owner.grants.size < this.#contended.size) {
      for (const grant of owner.grants.values()) if (grant.lock.queue !== undefined) return true;
    } else for (const lock of this.#contended) if (owner.grants.has(lock.name)) return true;
    return false;
  }

  #timeOut(request: Request, timeoutMs: number): void {
    const { lock, owner } = request;
    const blockers = lock.blockers(request).map((holder) => holder.owner);
    const culprits = blockers.length > 0 ? blockers : (lock.queue ?? []).slice(0, 1).map((other) => other.owner);
    const message =
      `No lock after ${timeoutMs} ms: ${describeWait(request, culprits.slice(0, HOLDERS_NAMED_MAX))}. ` +
      'Finish the other transaction or raise lockTimeoutMs. Inside a transaction, make every call on it and not on ' +
      'the database, which would wait for it.';
    this.timeouts++;
    this.cancel(request, new DeweyError('LOCK_TIMEOUT', message));
    channels.lockTimeout.publish({ database: this.#database, transaction: owner.age, message });
  }
}

function describeWait({ owner, lock, modes }: Request, others: readonly Owner[]): string {
  const obstacles = others.map((other) => {
    const held = other.grants.get(lock.name)?.modes ?? 0;
    return (held & lock.table.conflicts(modes)) !== 0
      ? `transaction ${other.age} holds ${lock.table.format(held)}`
      : `transaction ${other.age} is ahead in the queue for ${lock.table.format(other.waiting?.modes ?? 0)}`;
  });
  const wanted = `${lock.table.format(modes)} on ${owner.describe(lock.name)}`;
  return `transaction ${owner.age} waits for ${wanted}, where ${obstacles.join(' and ')}`;
}
