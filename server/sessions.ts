import type { DeweyError } from '../base/errors.ts';
import type { Engine } from '../txn/engine.ts';
import type { TransactionOptions } from '../txn/settings.ts';
import type { ServerLimits } from './options.ts';
import { pastLimit, Refusal } from './problems.ts';
import { Session } from './session.ts';

/** So many that have ended are remembered, in order to tell their clients how. */
const ENDED_MAX = 1_024;

/** The transactions of one server, by id. */
export class Sessions {
  readonly #engine: Engine;
  readonly #limits: ServerLimits;
  readonly #open = new Map<string, Session>();
  /** Oldest first. */
  readonly #ended = new Map<string, Session>();

  constructor(engine: Engine, limits: ServerLimits) {
    this.#engine = engine;
    this.#limits = limits;
  }

  get size(): number {
    return this.#open.size;
  }

  /** As the retry of a deadlock's victim it takes over the age of that, and what that had learnt. */
  begin(options: TransactionOptions, retryOf: string | undefined): Session {
    if (this.size >= this.#limits.transactions) {
      throw pastLimit(503, 'the number of open transactions', this.#limits, 'transactions');
    }
    const victim = retryOf === undefined ? undefined : this.#ended.get(retryOf);
    const session = new Session(this.#engine, this.#limits, options, victim?.history);
    if (victim !== undefined) {
      this.#ended.delete(victim.id);
      this.#engine.retries++;
    }
    this.#open.set(session.id, session);
    void session.ended.then(() => {
      this.#open.delete(session.id);
      this.#ended.set(session.id, session);
      if (this.#ended.size > ENDED_MAX) this.#ended.delete(this.#ended.keys().next().value as string);
    });
    return session;
  }

  find(id: string): Session {
    const session = this.#open.get(id) ?? this.#ended.get(id);
    if (session !== undefined) return session;
    throw new Refusal(
      410,
      'CLOSED',
      'This server knows no such transaction: it has ended, or the server has restarted.',
    );
  }

  rollBackAll(reason: DeweyError): void {
    for (const session of this.#open.values()) session.rollBack(reason);
  }
}
