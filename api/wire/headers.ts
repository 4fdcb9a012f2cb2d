/** The headers by which requests are repeated safely, and reads are kept in order across a replica set. */
export const HEADER = {
  /** Percent-encoded. */
  idempotencyKey: 'idempotency-key',
  /** Of an answer: a commit had had the key, and nothing was done. */
  replayed: 'idempotent-replayed',
  /** The request waits until the database has this commit. */
  minSequence: 'deweydb-min-sequence',
  /** Of a member's answer, a feed or a backup: the last commit that the database had. */
  sequence: 'deweydb-sequence',
  /** Of a member's answer: the set may have commits that it lacks. */
  stale: 'deweydb-stale',
} as const;
