/** One lockable thing: who holds it, and who waits for it. */
import type { Modes, ModeTable } from './modes.ts';

/** A transaction, as the lock table sees it. */
export interface Owner {
  /** The lower, the older. A transaction that runs again keeps its age. */
  readonly age: number;
  /** By the lock's name. */
  readonly grants: Map<string, Grant>;
  /** A transaction waits for one lock at a time. */
  waiting: Request | undefined;
  /** Says in the user's terms what a lock's name stands for. */
  describe(name: string): string;
}

export class Grant {
  readonly owner: Owner;
  readonly lock: Lock;
  /** The owner's grant on the node above. */
  readonly parent: Grant | undefined;
  modes: Modes = 0;
  /** Its place in `lock.holders`. */
  index: number;
  /** For escalation: how many grants the owner has below, and whether any is for more than reading. */
  grantsBelow = 0;
  writesBelow = false;

  constructor(owner: Owner, lock: Lock, parent: Grant | undefined) {
    this.owner = owner;
    this.lock = lock;
    this.parent = parent;
    this.index = lock.holders.length;
  }
}

export interface Request {
  readonly owner: Owner;
  readonly lock: Lock;
  readonly parent: Grant | undefined;
  /** All that the owner will hold, what it holds now included. */
  readonly modes: Modes;
  readonly isConversion: boolean;
  readonly startedAt: number;
  /** Ends the wait, with an error if the lock was not granted. */
  settle(error?: Error): void;
}

export class Lock {
  readonly name: string;
  readonly table: ModeTable;
  readonly holders: Grant[] = [];
  /** Conversions first, and then the others in order of arrival. */
  queue: Request[] | undefined;
  /** At least every mode that is held. Most requests are decided by it alone. */
  #held: Modes = 0;

  constructor(name: string, table: ModeTable) {
    this.name = name;
    this.table = table;
  }

  /** Whether the other holders leave room for `modes`. */
  admits(owner: Owner, modes: Modes): boolean {
    const conflicts = this.table.conflicts(modes);
    if ((conflicts & this.#held) === 0) return true;
    let held = 0;
    for (const holder of this.holders) {
      if ((holder.modes & conflicts) !== 0 && holder.owner !== owner) return false;
      held |= holder.modes;
    }
    this.#held = held;
    return true;
  }

  /** The holders that keep a request waiting. */
  blockers(request: Request): Grant[] {
    const conflicts = this.table.conflicts(request.modes);
    return this.holders.filter((holder) => (holder.modes & conflicts) !== 0 && holder.owner !== request.owner);
  }

  grant(owner: Owner, held: Grant | undefined, modes: Modes, parent: Grant | undefined): Grant {
    const grant = held ?? new Grant(owner, this, parent);
    if (held === undefined) {
      this.holders.push(grant);
      owner.grants.set(this.name, grant);
    }
    grant.modes = modes;
    this.#held |= modes;
    return grant;
  }

  revoke(grant: Grant): void {
    const last = this.holders.pop();
    if (last === undefined || last === grant) return;
    last.index = grant.index;
    this.holders[grant.index] = last;
  }
}
