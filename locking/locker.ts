/**
 * One transaction's locks under a protocol: intentions from the root down, lock depth and escalation.
 *
 * LOCKER-1: a grant's ancestors hold what its mode needs of them. A conversion can raise that need, so it is worked
 *           out again from the node upwards for every request.
 * LOCKER-2: a call either returns with the lock held, or throws `LockWait`. The caller changes nothing, waits, and
 *           starts its operation again, since what it had looked at may have changed.
 */
import { ancestorAt, type Label, levelOf, stepUp } from '../dewey/label.ts';
import type { Grant, Owner, Request } from './lock.ts';
import { describeLock, documentNameLock, endLock, folderLock, requestLock } from './lock-names.ts';
import type { LockTable } from './lock-table.ts';
import { EDGE_MODES, type Modes, type ModeTable, unionOver } from './modes.ts';
import { type Access, type EdgeAccess, type Protocol, STRENGTH_OF, type Strength } from './protocol.ts';

/** Thrown, though it is no error: it is the cheapest way out of a synchronous operation. */
export class LockWait {
  readonly granted: Promise<void>;

  constructor(granted: Promise<void>) {
    this.granted = granted;
  }
}

/** What a transaction carries from one attempt to the next. */
export interface LockHistory {
  readonly age: number;
  /** The conversions that it had to wait for. Asking for those modes at once avoids the same deadlock again. */
  upgrades: Map<string, Modes> | undefined;
}

export interface LockSettings {
  readonly lockTimeoutMs: number;
  readonly lockDepth: number;
  /** With this many locks in one document, a transaction tries to trade most of them for one on a subtree. */
  readonly escalateAfter: number;
}

const SUBTREE_ACCESS: Record<Strength, Access> = { read: 'readSubtree', update: 'updateSubtree', write: 'replace' };
const EDGE_READ = EDGE_MODES.parse('ER');
const EDGE_INSERT = EDGE_MODES.parse('EI');
const EDGE_WRITE = EDGE_MODES.parse('EX');

let endLocks = 0;

export class Locker implements Owner {
  readonly age: number;
  readonly grants = new Map<string, Grant>();
  waiting: Request | undefined;
  readonly #table: LockTable;
  readonly #protocol: Protocol;
  readonly #history: LockHistory;
  /** The upgrades of earlier attempts. */
  readonly #learned: ReadonlyMap<string, Modes> | undefined;
  readonly #settings: LockSettings;
  readonly #depth: number;
  readonly #documentName: (document: Label) => string;
  /** The subtree that `expectWrites` last won. */
  #bulk: Label | undefined;
  #endLock: string | undefined;

  constructor(
    table: LockTable,
    protocol: Protocol,
    history: LockHistory,
    settings: LockSettings,
    documentName: (document: Label) => string,
  ) {
    this.age = history.age;
    this.#table = table;
    this.#protocol = protocol;
    this.#history = history;
    this.#learned = history.upgrades && new Map(history.upgrades);
    this.#settings = settings;
    this.#depth = Math.min(protocol.depth, settings.lockDepth);
    this.#documentName = documentName;
  }

  describe(name: string): string {
    return describeLock(name, this.#documentName);
  }

  lockNode(label: Label, access: Access): void {
    if (this.isInBulk(label)) return;
    const strength = STRENGTH_OF[access];
    if (this.#isTooDeep(label, 0)) {
      this.#lockSubtreeAtDepth(label, strength);
      return;
    }
    // At depth 0 the document is one lock, so there is nothing to gain from a finer mode that must soon be converted.
    const modes = this.#protocol.nodes[this.#depth === 0 ? SUBTREE_ACCESS[strength] : access];
    const held = this.grants.get(label);
    if (held !== undefined && this.#protocol.table.convert(held.modes, modes) === held.modes) return;
    const above = held === undefined ? this.#grantAbove(label) : held.parent;
    if (this.#isCovered(above, strength)) return;
    const readsChild =
      access === 'readNode' && above !== undefined && (above.modes & this.#protocol.coversChildren) !== 0;
    if (readsChild && above.lock.name === stepUp(label)) return;
    const grant = this.#acquireNode(label, modes, true);
    if (grant !== undefined && held === undefined) this.#count(grant);
  }

  /** Locks an edge in the list of `parent`'s children, or of an attribute root's. */
  lockEdge(parent: Label, name: string, access: EdgeAccess): void {
    const modes = this.#protocol.edges[access];
    if (modes === 0 || this.isInBulk(parent)) return;
    const strength = modes === EDGE_READ ? 'read' : 'write';
    if (this.#isTooDeep(parent, 1)) {
      this.#lockSubtreeAtDepth(parent, strength);
      return;
    }
    if (strength === 'read' ? this.readsAllChildren(parent) : this.ownsSubtree(parent)) return;
    // Whoever locks the whole subtree skips its edges, and so has to meet us at the parent.
    const above = this.grants.get(parent) ?? this.#acquireNode(parent, this.#protocol.nodes.pass, true);
    const isNew = !this.grants.has(name);
    const grant = this.#acquire(name, EDGE_MODES, this.#wanted(name, EDGE_MODES, modes), above, true);
    if (grant !== undefined && isNew) this.#count(grant);
  }

  /** Whoever has nodes of a document shares its name, and whoever replaces, removes or renames it has the name alone. */
  lockDocumentName(document: string, access: 'read' | 'write'): void {
    for (let end = 0; access === 'write' && end !== -1; end = document.indexOf('/', end + 1)) {
      this.#lockApart(folderLock(end === 0 ? '' : document.slice(0, end + 1)), EDGE_INSERT);
    }
    this.#lockApart(documentNameLock(document), access === 'read' ? EDGE_READ : EDGE_WRITE);
  }

  /** Keeps others from storing, removing or renaming any document whose name begins with `prefix`. */
  lockDocumentList(prefix: string): void {
    this.#lockApart(folderLock(prefix.slice(0, prefix.lastIndexOf('/') + 1)), EDGE_READ);
  }

  lockRequest(idempotencyKey: string): void {
    this.#lockApart(requestLock(idempotencyKey), EDGE_WRITE);
  }

  /** For a conflict that no lock's name can express. The other gets its lock now, so it costs nothing until then. */
  awaitEndOf(other: Locker): void {
    other.#endLock ??= endLock(other.age, endLocks++);
    other.#lockApart(other.#endLock, EDGE_WRITE);
    this.#lockApart(other.#endLock, EDGE_READ);
  }

  /** Whether all below `label` is locked together with it. */
  isOneLock(label: Label): boolean {
    return this.#isTooDeep(label, 1);
  }

  /** Whether nobody else can change anything at or below `label`. */
  readsSubtree(label: Label): boolean {
    return this.isInBulk(label) || this.#isCovered(this.grants.get(label) ?? this.#grantAbove(label), 'read');
  }

  /** Whether an edge access keeps all other transactions' inserts out of its gap. */
  excludesInserts(access: EdgeAccess): boolean {
    const modes = this.#protocol.edges[access];
    return modes !== 0 && modes !== EDGE_INSERT;
  }

  /** Whether nobody else can add or remove a child of `label`. */
  readsAllChildren(label: Label): boolean {
    const held = this.grants.get(label);
    if (held !== undefined && (held.modes & this.#protocol.coversChildren) !== 0) return true;
    return this.#isCovered(held ?? this.#grantAbove(label), 'read');
  }

  /** Whether nobody else can be at or below `label`. */
  ownsSubtree(label: Label): boolean {
    return this.isInBulk(label) || this.#isCovered(this.grants.get(label) ?? this.#grantAbove(label), 'write');
  }

  /** Escalates at once, if about `count` locks are to be taken below `top` and that would lead to it anyway. */
  expectWrites(top: Label, count: number): void {
    if (count < this.#settings.escalateAfter) return;
    const label = this.#isTooDeep(top, 0) ? ancestorAt(top, this.#depth) : top;
    if (this.ownsSubtree(label) || this.#acquireNode(label, this.#protocol.nodes.replace, false)) this.#bulk = label;
  }

  /** A quick test that implies `ownsSubtree`. */
  isInBulk(label: Label): boolean {
    return this.#bulk !== undefined && label.startsWith(this.#bulk);
  }

  /** Gives up every lock. A wait that is going on fails with the error that `reason` makes. */
  releaseAll(reason: () => Error): void {
    if (this.waiting !== undefined) this.#table.cancel(this.waiting, reason());
    for (const grant of this.grants.values()) this.#table.release(grant);
    this.grants.clear();
    this.#bulk = undefined;
  }

  /** For a lock that stands below no node. */
  #lockApart(name: string, modes: Modes): void {
    this.#acquire(name, EDGE_MODES, this.#wanted(name, EDGE_MODES, modes), undefined, true);
  }

  #isTooDeep(label: Label, levelsBelow: number): boolean {
    return this.#depth !== Number.POSITIVE_INFINITY && levelOf(label) + levelsBelow > this.#depth;
  }

  #lockSubtreeAtDepth(label: Label, strength: Strength): void {
    this.lockNode(ancestorAt(label, this.#depth), SUBTREE_ACCESS[strength]);
  }

  #grantAbove(label: Label): Grant | undefined {
    for (let above = stepUp(label); above !== undefined; above = stepUp(above)) {
      const grant = this.grants.get(above);
      if (grant !== undefined) return grant;
    }
    return undefined;
  }

  #isCovered(nearest: Grant | undefined, strength: Strength): boolean {
    const covering = this.#protocol.covers[strength];
    for (let grant = nearest; grant !== undefined; grant = grant.parent)
      if ((grant.modes & covering) !== 0) return true;
    return false;
  }

  #wanted(name: string, table: ModeTable, modes: Modes): Modes {
    const withHeld = table.convert(this.grants.get(name)?.modes ?? 0, modes);
    return table.convert(withHeld, this.#learned?.get(name) ?? 0);
  }

  /** Takes `modes` on a node after what they need above it (LOCKER-1). The depth limit bounds the recursion. */
  #acquireNode(label: Label, modes: Modes, mayWait: boolean): Grant | undefined {
    const { table, onParent } = this.#protocol;
    const held = this.grants.get(label);
    const wanted = this.#wanted(label, table, modes);
    if (wanted === held?.modes) return held;
    const parentLabel = held === undefined ? stepUp(label) : held.parent?.lock.name;
    if (parentLabel === undefined) return this.#acquire(label, table, wanted, undefined, mayWait);
    const parent = this.#acquireNode(parentLabel, unionOver(wanted, onParent), mayWait);
    return parent && this.#acquire(label, table, wanted, parent, mayWait);
  }

  #acquire(
    name: string,
    table: ModeTable,
    modes: Modes,
    parent: Grant | undefined,
    mayWait: boolean,
  ): Grant | undefined {
    const held = this.grants.get(name);
    if (modes === held?.modes) return held;
    if ((modes & ~(table === EDGE_MODES ? EDGE_READ : this.#protocol.reading)) !== 0) {
      for (let above = parent; above !== undefined && !above.writesBelow; above = above.parent)
        above.writesBelow = true;
    }
    const grant = this.#table.tryAcquire(this, name, table, modes, held, parent);
    if (grant !== undefined || !mayWait) return grant;
    if (held !== undefined) this.#history.upgrades = (this.#history.upgrades ?? new Map()).set(name, modes);
    throw new LockWait(this.#table.wait(this, name, modes, parent, this.#settings.lockTimeoutMs));
  }

  /** Counts a new grant against its ancestors, and escalates at the lowest that has a good part of them. */
  #count(grant: Grant): void {
    let top = grant;
    while (top.parent !== undefined) {
      top = top.parent;
      top.grantsBelow++;
    }
    const { escalateAfter } = this.#settings;
    if (top === grant || top.grantsBelow % escalateAfter !== 0) return;
    let crowded = grant.parent;
    while (crowded !== undefined && crowded.grantsBelow < escalateAfter / 2) crowded = crowded.parent;
    if (crowded !== undefined) this.#escalate(crowded);
  }

  /** Escalation never waits: where others are at work, the transaction goes on with fine locks and tries again later. */
  #escalate(crowded: Grant): void {
    const modes = this.#protocol.nodes[SUBTREE_ACCESS[crowded.writesBelow ? 'write' : 'read']];
    if (this.#acquireNode(crowded.lock.name, modes, false) === undefined) return;
    for (const grant of this.grants.values()) {
      if (!isBelow(grant, crowded)) continue;
      this.grants.delete(grant.lock.name);
      this.#table.release(grant);
    }
    const released = crowded.grantsBelow;
    for (let grant: Grant | undefined = crowded; grant !== undefined; grant = grant.parent)
      grant.grantsBelow -= released;
  }
}

function isBelow(grant: Grant, ancestor: Grant): boolean {
  let above = grant.parent;
  while (above !== undefined && above !== ancestor) above = above.parent;
  return above !== undefined;
}
