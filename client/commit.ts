/** Commits a transaction, and finds out how that ended if the answer is lost. */
import { hasCode } from '../base/errors.ts';
import { Unanswered } from './failures.ts';
import type { Router } from './router.ts';
import type { Request, Transport } from './transport.ts';

export function findCommitRequest(key: string): Request {
  return { method: 'GET', path: '/commits', parameters: { key }, needsPrimary: true };
}

/** With any failure but `COMMIT_UNKNOWN`, the transaction has changed nothing. */
export async function commitOn(
  router: Router,
  id: string,
  home: Transport,
  idempotencyKey: string | undefined,
): Promise<number> {
  const request: Request = {
    method: 'POST',
    path: `/transactions/${id}/commit`,
    writes: true,
    outlastsClose: true,
    idempotencyKey,
  };
  const ask = async (transport: Transport): Promise<number> =>
    (await transport.json<{ sequence: number }>(request)).sequence;
  try {
    return await ask(home);
  } catch (doubt) {
    if (!hasCode(doubt, 'COMMIT_UNKNOWN')) throw doubt;
    // The server remembers the outcome, so a lost answer can be asked for again.
    if (router.failoverMs === 0 || idempotencyKey === undefined) return ask(home).catch(() => Promise.reject(doubt));
    const lookUp = findCommitRequest(idempotencyKey);
    const settle = async (primary: Transport): Promise<number | null> => {
      // If the primary still has the transaction, the look-up alone could overtake its commit.
      try {
        return await ask(primary);
      } catch (error) {
        const isUnanswered =
          error instanceof Unanswered || (hasCode(error, 'COMMIT_UNKNOWN') && error.cause !== undefined);
        if (isUnanswered) throw new Unanswered('IO', error.message);
        if (hasCode(error, 'LIMIT')) throw error;
      }
      return (await primary.json<{ sequence: number | null }>(lookUp)).sequence;
    };
    router.members.forget(home);
    const sequence = await router.run(lookUp, settle).catch(() => Promise.reject(doubt));
    if (sequence !== null) return sequence;
    throw new Unanswered(
      'IO',
      `${home.url} failed before the transaction committed. Nothing was changed. Run it again.`,
    );
  }
}
