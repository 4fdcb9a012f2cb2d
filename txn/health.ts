import { DeweyError, messageOf } from '../base/errors.ts';
import type { Pool } from '../buffer/pool.ts';
import type { Upstream } from './upstream.ts';

/**
 * What a database will still do.
 *
 * HEALTH-1: after a write or sync has failed, nobody knows what the files hold, so nothing more is logged or
 *           checkpointed until recovery has looked. Reads go on: memory is still right.
 * HEALTH-2: after a change to the live trees has failed halfway, memory is wrong too, and reads stop as well,
 *           except from snapshots that were open before.
 */
export class Health {
  closed = false;
  upstream: Upstream | undefined;
  readonly #pool: Pool;
  readonly #readOnly: boolean;
  #writeFailure: unknown;
  #treeFailure: unknown;

  constructor(pool: Pool, readOnly: boolean) {
    this.#pool = pool;
    this.#readOnly = readOnly;
  }

  get canWrite(): boolean {
    return !this.#readOnly && this.#failure === undefined;
  }

  failWrites(cause: unknown): void {
    this.#writeFailure ??= cause;
  }

  failTrees(cause: unknown): void {
    this.#treeFailure ??= cause;
  }

  checkReadable(): void {
    if (this.closed) throw databaseClosed();
    if (this.#treeFailure !== undefined) throw stopped('reads and writes', this.#treeFailure);
  }

  checkWritable(): void {
    this.checkPrimary();
    this.checkDisk();
  }

  /** A replica applies commits without locks, so it has no transactions, not even those that only read. */
  checkPrimary(): void {
    this.checkReadable();
    const refusal = this.upstream?.refusal();
    if (refusal !== undefined) throw refusal;
  }

  /** For work that was let in before `close`, and is allowed to finish. */
  checkDisk(): void {
    if (this.#readOnly)
      throw new DeweyError('READ_ONLY', 'The database was opened with readOnly. Open it without, to change it.');
    if (this.#failure !== undefined) throw stopped('writes', this.#failure);
  }

  get #failure(): unknown {
    return this.#treeFailure ?? this.#writeFailure ?? this.#pool.writeFailure;
  }
}

export function databaseClosed(): DeweyError {
  return new DeweyError(
    'CLOSED',
    'The database has been closed, which ends its transactions and snapshots. Open it again.',
  );
}

function stopped(what: string, cause: unknown): DeweyError {
  const code = cause instanceof DeweyError && cause.code === 'CORRUPT' ? 'CORRUPT' : 'IO';
  return new DeweyError(code, `The database refuses ${what} until it is closed and opened again. ${messageOf(cause)}`, {
    cause,
  });
}
