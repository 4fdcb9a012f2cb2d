import type { Lock, Owner, Request } from './lock.ts';
import type { Modes } from './modes.ts';

const REMEMBERED_MAX = 20;

/** It refers to no transaction or lock, so it keeps none from being collected. */
export interface PastDeadlock {
  readonly time: number;
  readonly victim: number;
  readonly cycle: readonly { transaction: number; name: string; mode: string; target: string }[];
}

export function remember(recent: PastDeadlock[], cycle: readonly Request[], victim: Request): void {
  if (recent.length === REMEMBERED_MAX) recent.shift();
  recent.push({
    time: Date.now(),
    victim: victim.owner.age,
    cycle: cycle.map(({ owner, lock: { name, table }, modes }) => ({
      transaction: owner.age,
      name,
      mode: table.format(modes),
      target: owner.describe(name),
    })),
  });
}

/** How much of a lock one search has covered, so that a long queue is walked once and not once for each waiter. */
interface Covered {
  requests: number;
  modes: Modes;
}

/**
 * The shortest cycle of waits through `start`, as the requests on it, each kept waiting by the owner of the next.
 * A request waits for the holders that it conflicts with, and for every request ahead of it.
 */
export function findCycle(start: Request): Request[] | undefined {
  const reachedFrom = new Map<Owner, Request>();
  const covered = new Map<Lock, Covered>();
  const passed = new Set<Request>();
  const frontier = [start];
  for (const request of frontier) {
    for (const owner of waitedFor(
      request,
      request === start ? new Map() : covered,
      request === start ? new Set() : passed,
    )) {
      if (owner === start.owner) return trace(request, reachedFrom);
      if (owner.waiting === undefined || reachedFrom.has(owner)) continue;
      reachedFrom.set(owner, request);
      frontier.push(owner.waiting);
    }
  }
  return undefined;
}

function* waitedFor(request: Request, covered: Map<Lock, Covered>, passed: Set<Request>): Generator<Owner> {
  const { lock } = request;
  const seen = covered.get(lock) ?? { requests: 0, modes: 0 };
  covered.set(lock, seen);
  const conflicts = lock.table.conflicts(request.modes);
  if ((conflicts & ~seen.modes) !== 0) for (const holder of lock.blockers(request)) yield holder.owner;
  seen.modes |= conflicts;
  const queue = lock.queue ?? [];
  if (passed.has(request)) return;
  for (; seen.requests < queue.length && queue[seen.requests] !== request; seen.requests++) {
    passed.add(queue[seen.requests]);
    yield queue[seen.requests].owner;
  }
}

function trace(last: Request, reachedFrom: ReadonlyMap<Owner, Request>): Request[] {
  const cycle: Request[] = [];
  for (let request: Request | undefined = last; request !== undefined; request = reachedFrom.get(request.owner)) {
    cycle.push(request);
  }
  return cycle.reverse();
}
