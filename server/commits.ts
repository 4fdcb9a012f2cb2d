/** Every write that is a transaction of its own goes through here. */
import { TRANSACTION_RULES } from '../api/arguments.ts';
import { Transaction } from '../api/transaction.ts';
import { checkOptions } from '../base/options.ts';
import type { Committed } from '../txn/engine.ts';
import { TRANSACTION_DEFAULTS, type TransactionOptions } from '../txn/settings.ts';
import type { TransactionCore } from '../txn/transaction.ts';
import type { Call } from './call.ts';
import type { Parameter } from './route.ts';

export const LOCK_TIMEOUT: Parameter = { type: 'integer', description: 'How long one wait for a lock may last.' };

/** No lock is waited for longer than a query may run. */
export function transactionOptions(call: Call, given: TransactionOptions): TransactionOptions {
  const { isolation, lockDepth, retries, lockTimeoutMs = TRANSACTION_DEFAULTS.lockTimeoutMs } = given;
  checkOptions('transaction', { isolation, lockDepth, retries, lockTimeoutMs }, TRANSACTION_RULES);
  return { isolation, lockDepth, retries, lockTimeoutMs: Math.min(lockTimeoutMs, call.limits.queryMs) };
}

/** It runs again after a deadlock, and is rolled back if the client goes before it commits. */
export function commit<Result>(
  call: Call,
  given: TransactionOptions,
  body: (transaction: Transaction, core: TransactionCore) => Promise<Result>,
): Promise<Committed<Result>> {
  const { engine } = call.db;
  const options = { ...transactionOptions(call, given), signal: call.signal };
  return engine.transact((core) => body(new Transaction(engine, core, true), core), options);
}

/** The same, unless the request names a transaction. Then nothing is committed yet, and there is no sequence. */
export async function change<Result>(
  call: Call,
  body: (transaction: Transaction, core: TransactionCore) => Promise<Result>,
): Promise<Partial<Committed<Result>>> {
  const { session } = call;
  if (session === undefined) return commit(call, call.parameters, body);
  return { result: await session.changing(call.gone, () => body(session.transaction, session.core)) };
}
