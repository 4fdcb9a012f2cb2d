/** What the open transactions are doing. It is read off the lock table when someone asks. */
import { documentOf, formatNodeId, type Label } from '../dewey/label.ts';
import type { Lock, Owner, Request } from '../locking/lock.ts';
import { lockedNode } from '../locking/lock-names.ts';
import type { Trees } from '../nodes/trees.ts';
import type { Isolation } from '../nodes/workspace.ts';
import { hasPath, KIND, kindName } from '../records/record.ts';
import type { Engine } from './engine.ts';
import type { TransactionCore } from './transaction.ts';

export interface Activity {
  readonly sequence: number;
  /** `open` and `waiting` are as of now, and the others are since the database was opened. */
  readonly counts: {
    readonly open: number;
    readonly waiting: number;
    readonly commits: number;
    readonly waits: number;
    readonly deadlocks: number;
  };
  /** At most 100, oldest first. Those that wait, and those that they wait for, are chosen before the others. */
  readonly transactions: ActiveTransaction[];
  /** The last 20, newest first. */
  readonly deadlocks: Deadlock[];
}

export interface ActiveTransaction {
  /** The number that messages call it by. It keeps it when it runs again after a deadlock. */
  readonly id: number;
  readonly state: 'running' | 'waiting' | 'committing';
  readonly isolation: Isolation;
  /** Since this attempt began. */
  readonly ageMs: number;
  readonly lockCount: number;
  /** At most 32, and first those that others wait for. */
  readonly locks: LockInfo[];
  readonly wait: LockWaitInfo | null;
}

export interface LockInfo {
  /** In the protocol's terms, such as `SX`. */
  readonly mode: string;
  /** What is locked, in the words of the error messages. */
  readonly target: string;
  /** `null` for a lock that belongs to no node. `name` is also `null` for a node that is not committed. */
  readonly node: { readonly document: string; readonly nodeId: string; readonly name: string | null } | null;
}

export interface LockWaitInfo extends LockInfo {
  readonly waitedMs: number;
  /** At most 16 holders that are in its way or, if none is, the transaction ahead of it in the queue. */
  readonly blockedBy: number[];
}

export interface Deadlock {
  /** In milliseconds since 1970. */
  readonly time: number;
  /** The transaction that was rolled back. */
  readonly victim: number;
  /** Each waited for the next, and the last for the first. */
  readonly cycle: (LockInfo & { readonly transaction: number })[];
}

const TRANSACTIONS_MAX = 100;
const LOCKS_MAX = 32;
const BLOCKERS_MAX = 16;

export function activityOf(engine: Engine): Activity {
  engine.health.checkReadable();
  const { locks, store } = engine;
  const chosen = choose(engine.transactions);
  const contended = new Set(chosen.flatMap(({ workspace }) => workspace.locks.waiting?.lock ?? []));
  return {
    sequence: store.sequence,
    counts: {
      open: engine.transactions.size,
      waiting: locks.waiting,
      commits: engine.pipeline.commits,
      waits: locks.waits,
      deadlocks: locks.deadlocks,
    },
    transactions: chosen.map((transaction) => describeTransaction(store.published, transaction, contended)),
    deadlocks: locks.recentDeadlocks.toReversed().map(({ time, victim, cycle }) => ({
      time,
      victim,
      cycle: cycle.map(({ transaction, mode, target, name }) => ({
        transaction,
        mode,
        target,
        node: nodeOf(store.published, name, (document) => store.published.catalog.nameOf(document)),
      })),
    })),
  };
}

function choose(transactions: Iterable<TransactionCore>): TransactionCore[] {
  const owners = new Set<Owner>();
  const add = (owner: Owner): unknown => owners.size < TRANSACTIONS_MAX && owners.add(owner);
  for (const { workspace } of transactions) {
    if (owners.size === TRANSACTIONS_MAX) break;
    const { waiting } = workspace.locks;
    if (waiting !== undefined) for (const owner of [...blockersOf(waiting), waiting.owner]) add(owner);
  }
  const chosen: TransactionCore[] = [];
  for (const transaction of transactions) {
    add(transaction.workspace.locks);
    if (owners.has(transaction.workspace.locks)) chosen.push(transaction);
    if (chosen.length === TRANSACTIONS_MAX) break;
  }
  return chosen.sort((left, right) => left.workspace.locks.age - right.workspace.locks.age);
}

function blockersOf(request: Request): Owner[] {
  const holders = request.lock.blockers(request).slice(0, BLOCKERS_MAX);
  const queue = request.lock.queue ?? [];
  const ahead = queue[queue.indexOf(request) - 1];
  return holders.length === 0 && ahead !== undefined ? [ahead.owner] : holders.map((holder) => holder.owner);
}

function describeTransaction(
  trees: Trees,
  { workspace, state, startedAt }: TransactionCore,
  contended: ReadonlySet<Lock>,
): ActiveTransaction {
  const { locks: owner, isolation } = workspace;
  const { waiting, grants } = owner;
  const describe = ({ lock, modes }: Pick<Request, 'lock' | 'modes'>): LockInfo => ({
    mode: lock.table.format(modes),
    target: owner.describe(lock.name),
    node: nodeOf(trees, lock.name, (document) => workspace.documentName(document)),
  });
  const shown = new Set([...contended].flatMap((lock) => grants.get(lock.name) ?? []).slice(0, LOCKS_MAX));
  for (const grant of grants.values()) {
    if (shown.size === LOCKS_MAX) break;
    shown.add(grant);
  }
  const now = performance.now();
  return {
    id: owner.age,
    state: state === 'committing' ? state : waiting === undefined ? 'running' : 'waiting',
    isolation,
    ageMs: Math.round(now - startedAt),
    lockCount: grants.size,
    locks: Array.from(shown, describe),
    wait:
      waiting === undefined
        ? null
        : {
            ...describe(waiting),
            waitedMs: Math.round(now - waiting.startedAt),
            blockedBy: blockersOf(waiting).map((blocker) => blocker.age),
          },
  };
}

function nodeOf(trees: Trees, lockName: string, nameOf: (document: Label) => string | undefined): LockInfo['node'] {
  const label = lockedNode(lockName);
  const document = label === undefined ? undefined : nameOf(documentOf(label));
  if (label === undefined || !document) return null;
  const cursor = trees.cursor();
  let name: string | null = null;
  if (cursor.find(label) && cursor.kind !== KIND.piece) {
    const { kind } = cursor;
    name = hasPath(kind)
      ? `${kind === KIND.attribute ? '@' : ''}${cursor.path().name.qualified}`
      : `#${kindName(kind)}`;
  }
  return { document, nodeId: formatNodeId(label), name };
}
