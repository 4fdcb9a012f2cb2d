import { type DeweyError, invalidArgument } from '../base/errors.ts';
import { checkOptions } from '../base/options.ts';
import type { Idempotent } from '../txn/settings.ts';
import type { TransactionState } from '../txn/states.ts';
import { IDEMPOTENT_RULES } from './arguments.ts';

/** A transaction in this process, or the client's end of one on a server. */
interface Endable {
  readonly state: TransactionState;
  commit(idempotencyKey: string | undefined): Promise<number>;
  /** It acts at once, and does nothing once a commit has begun. */
  rollBack(): void | Promise<void>;
  finishedError(): DeweyError;
}

/** How a user may end a transaction. One that is *managed* is ended by `transaction()` alone. */
export class Ending {
  readonly #transaction: Endable;
  readonly #isManaged: boolean;

  constructor(transaction: Endable, isManaged: boolean) {
    this.#transaction = transaction;
    this.#isManaged = isManaged;
  }

  async commit(options: Idempotent | undefined): Promise<{ sequence: number }> {
    this.#requireManual('Return from the body to commit');
    checkOptions('commit', options, IDEMPOTENT_RULES);
    return { sequence: await this.#transaction.commit(options?.idempotencyKey) };
  }

  async rollback(): Promise<void> {
    this.#requireManual('Throw from the body to roll back');
    await this.#transaction.rollBack();
    if (this.#transaction.state !== 'rolled-back') throw this.#transaction.finishedError();
  }

  async dispose(): Promise<void> {
    if (!this.#isManaged) await this.#transaction.rollBack();
  }

  #requireManual(remedy: string): void {
    if (!this.#isManaged) return;
    if (this.#transaction.state !== 'open') throw this.#transaction.finishedError();
    throw invalidArgument(`transaction() ends this transaction itself. ${remedy}, or use begin().`);
  }
}
