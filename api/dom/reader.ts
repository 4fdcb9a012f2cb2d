import type { ByteString } from '../../base/bytes.ts';
import type { StoredCursor } from '../../nodes/stored-cursor.ts';
import type { Trees } from '../../nodes/trees.ts';
import type { Lease } from '../../txn/snapshots.ts';

/** Stepping this far is cheaper than counting down from the root. */
const STEPS_MAX = 256;

/**
 * One snapshot's way into the node tree, by key or by rank: an entry's number in the tree, which a snapshot fixes.
 * Its cursors are its own, since a transaction may read a snapshot node while it stands on the trees' shared one.
 */
export class Reader {
  readonly lease: Lease;
  /** A snapshot that is collected gets closed, so whatever reads through it has to keep it reachable. */
  readonly snapshot: object;
  readonly trees: Trees;
  /** For operations that run to completion. */
  readonly cursor: StoredCursor;
  readonly #scanner: StoredCursor;
  #scannerRank = Number.POSITIVE_INFINITY;
  /** The rank of each leaf's first entry, by page id. Working one out adds up the counts of whole inner pages. */
  readonly #leafRanks = new Map<number, number>();

  constructor(lease: Lease, snapshot: object) {
    this.lease = lease;
    this.snapshot = snapshot;
    this.trees = lease.trees;
    this.cursor = this.trees.cursor();
    this.#scanner = this.trees.cursor();
  }

  /** The rank of the first entry that is not before `key`. */
  rankOf(key: ByteString): number {
    const { entries } = this.cursor;
    if (!entries.seek(key)) return this.trees.nodes.size;
    const { path } = entries;
    const { id } = path.pages[path.height];
    let rank = this.#leafRanks.get(id);
    if (rank === undefined) {
      rank = path.rank();
      this.#leafRanks.set(id, rank);
    }
    return rank + entries.ordinal;
  }

  /** A cursor whose `entries` stand at `rank`. Unless the scan fails, `endScan` is told where it has left them. */
  startScan(rank: number): StoredCursor {
    const { entries } = this.#scanner;
    const distance = rank - this.#scannerRank;
    this.#scannerRank = Number.POSITIVE_INFINITY;
    if (distance < 0 || distance > STEPS_MAX || !entries.valid) entries.seekRank(rank);
    else for (let step = 0; step < distance && entries.valid; step++) entries.next();
    return this.#scanner;
  }

  endScan(rank: number): void {
    this.#scannerRank = rank;
  }
}
