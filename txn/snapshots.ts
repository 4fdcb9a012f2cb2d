import { DeweyError } from '../base/errors.ts';
import { channels } from '../base/events.ts';
import { watchForLeak } from '../base/leaks.ts';
import { limitError, limits } from '../base/limits.ts';
import type { Store, Version } from '../nodes/store.ts';
import type { Trees } from '../nodes/trees.ts';
import type { Health } from './health.ts';

/** One reader's hold on a version. */
export class Lease {
  readonly version: Version;
  readonly openedAt = performance.now();
  onClose: (() => void) | undefined;
  readonly #snapshots: Snapshots;
  readonly #health: Health;
  #isOpen = true;
  #unwatch: (() => void) | undefined;

  constructor(snapshots: Snapshots, health: Health, version: Version) {
    this.version = version;
    this.#snapshots = snapshots;
    this.#health = health;
  }

  get trees(): Trees {
    this.check();
    return this.version.trees;
  }

  /** Every read checks first, since the pages of a closed snapshot are given to others. */
  check(): void {
    if (this.#isOpen) return;
    this.#health.checkReadable();
    throw new DeweyError('CLOSED', 'The snapshot has been closed. Copy what you need from its nodes before it ends.');
  }

  /** Closes it, with a warning, if `holder` is collected while it is open. */
  watch(holder: object): void {
    const warning = 'A deweydb snapshot or stream was never closed, and kept old pages from being reused.';
    this.#unwatch = watchForLeak(holder, this.close.bind(this), warning);
  }

  close(): void {
    this.#unwatch?.();
    if (!this.#isOpen) return;
    this.#snapshots.release(this);
    this.#isOpen = false;
    this.onClose?.();
  }
}

export interface SnapshotStats {
  readonly open: number;
  /** It keeps every page that has been replaced since. */
  readonly oldest: { readonly sequence: number; readonly ageMs: number } | null;
}

/** The open snapshots of one database. */
export class Snapshots {
  readonly #store: Store;
  readonly #health: Health;
  readonly #database: string;
  /** Oldest first. */
  readonly #leases = new Set<Lease>();

  constructor(store: Store, health: Health, database: string) {
    this.#store = store;
    this.#health = health;
    this.#database = database;
  }

  open(): Lease {
    this.#health.checkReadable();
    if (this.#leases.size >= limits.openSnapshots) {
      throw limitError('the number of open snapshots', limits.openSnapshots, 'Close each one, or use read().');
    }
    if (this.#store.versions >= limits.heldVersions) {
      throw limitError(
        'the number of commits that open snapshots hold',
        limits.heldVersions,
        'Close each one, or use read().',
      );
    }
    return this.#lease(this.#store.acquire());
  }

  /** Another hold on the version of one that is open. */
  share(lease: Lease): Lease {
    lease.check();
    lease.version.holders++;
    return this.#lease(lease.version);
  }

  release(lease: Lease): void {
    this.#leases.delete(lease);
    this.#store.release(lease.version);
    this.#announce();
  }

  closeAll(): void {
    for (const lease of this.#leases) lease.close();
  }

  stats(): SnapshotStats {
    const [lease] = this.#leases;
    const oldest = lease && { sequence: lease.version.sequence, ageMs: Math.round(performance.now() - lease.openedAt) };
    return { open: this.#leases.size, oldest: oldest ?? null };
  }

  #lease(version: Version): Lease {
    const lease = new Lease(this, this.#health, version);
    this.#leases.add(lease);
    this.#announce();
    return lease;
  }

  #announce(): void {
    if (channels.snapshot.hasSubscribers) channels.snapshot.publish({ database: this.#database, ...this.stats() });
  }
}
