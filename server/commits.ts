/** Every write that is a transaction of its own goes through here. */
import { AN_IDEMPOTENCY_KEY, TRANSACTION_RULES } from '../api/arguments.ts';
import { Transaction } from '../api/transaction.ts';
import { HEADER } from '../api/wire/headers.ts';
import { invalidArgument } from '../base/errors.ts';
import { checkArgument, checkOptions } from '../base/options.ts';
import type { Committed } from '../txn/engine.ts';
import { type Idempotent, TRANSACTION_DEFAULTS, type TransactionOptions } from '../txn/settings.ts';
import type { TransactionCore } from '../txn/transaction.ts';
import type { Call } from './call.ts';
import { decoded } from './parameters.ts';
import type { Parameter } from './route.ts';

export const LOCK_TIMEOUT: Parameter = { type: 'integer', description: 'How long one wait for a lock may last.' };

/** No lock is waited for longer than a query may run. */
export function transactionOptions(call: Call, given: TransactionOptions): TransactionOptions {
  const { isolation, lockDepth, retries, lockTimeoutMs = TRANSACTION_DEFAULTS.lockTimeoutMs } = given;
  checkOptions('transaction', { isolation, lockDepth, retries, lockTimeoutMs }, TRANSACTION_RULES);
  return { isolation, lockDepth, retries, lockTimeoutMs: Math.min(lockTimeoutMs, call.limits.queryMs) };
}

export function idempotencyKeyOf({ request }: Call): string | undefined {
  const given = request.headers[HEADER.idempotencyKey];
  if (given === undefined) return undefined;
  const key = decoded(String(given), 'Idempotency-Key');
  checkArgument('Idempotency-Key', key, AN_IDEMPOTENCY_KEY);
  return key;
}

/**
 * It runs again after a deadlock, and is rolled back if the client goes before it commits. If a commit has had the
 * request's key, `body` is not run, so no precondition is tried again, and there is no result.
 */
export async function commit<Result>(
  call: Call,
  given: TransactionOptions & Idempotent,
  body: (transaction: Transaction, core: TransactionCore) => Promise<Result>,
): Promise<Committed<Result | undefined>> {
  const { engine } = call.db;
  const idempotencyKey = idempotencyKeyOf(call) ?? given.idempotencyKey;
  const options = { ...transactionOptions(call, given), signal: call.signal, idempotencyKey };
  const { result: ran, sequence } = await engine.transact<{ result: Result } | undefined>(
    async (core) => ({ result: await body(new Transaction(engine, core, true), core) }),
    options,
  );
  if (ran === undefined) call.reply.header(HEADER.replayed, 'true');
  return { result: ran?.result, sequence };
}

/** The same, unless the request names a transaction. Then nothing is committed yet, and there is no sequence. */
export async function change<Result>(
  call: Call,
  body: (transaction: Transaction, core: TransactionCore) => Promise<Result>,
): Promise<Partial<Committed<Result | undefined>>> {
  const { session } = call;
  if (session === undefined) return commit(call, call.parameters, body);
  refuseKey(call);
  return { result: await session.changing(call.gone, () => body(session.transaction, session.core)) };
}

/** For a change within a transaction, where a key would promise what it cannot keep. */
export function refuseKey(call: Call): void {
  if (idempotencyKeyOf(call) !== undefined) throw invalidArgument('In a transaction, give Idempotency-Key to commit.');
}
