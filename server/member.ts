/** What a server does for being mounted on a member of a replica set. */
import { HEADER } from '../api/wire/headers.ts';
import type { Problem } from '../api/wire/problem.ts';
import type { MemberHealth } from '../api/wire/values.ts';
import { hasCode } from '../base/errors.ts';
import { wrongArgument } from '../base/options.ts';
import type { Cluster } from '../cluster/options.ts';
import type { Call } from './call.ts';
import { problemOf, Refusal } from './problems.ts';

export function memberHealth({ name, member, isStale, lag, primary }: Cluster): MemberHealth {
  return { set: name, member, stale: isStale, lag, primary: primary?.url ?? null };
}

/** The engine of a member says `READ_ONLY` only when it is not primary. Unlike a token's, that refusal may pass. */
export function problemOn(cluster: Cluster | null, error: unknown): Problem {
  if (cluster === null || error instanceof Refusal || !hasCode(error, 'READ_ONLY')) return problemOf(error);
  const isOther = cluster.primary?.name !== cluster.member && !cluster.isStale;
  return {
    ...problemOf(new Refusal(503, 'READ_ONLY', error.message)),
    primary: (isOther && cluster.primary?.url) || null,
  };
}

/** Gives nothing to wait for if the database has the commit that the request names. */
export function catchUp({ request, db, limits, signal }: Call): Promise<void> | undefined {
  const wanted = request.headers[HEADER.minSequence];
  if (wanted === undefined) return undefined;
  if (!/^\d{1,15}$/.test(String(wanted)))
    throw wrongArgument('Deweydb-Min-Sequence', 'the sequence of a commit', wanted);
  if (Number(wanted) <= db.sequence) return undefined;
  return db.reach(Number(wanted), { timeoutMs: limits.catchUpMs, signal }).catch((error: unknown) => {
    if (!hasCode(error, 'TIMEOUT')) throw error;
    throw new Refusal(503, 'TIMEOUT', `${error.message} Ask the primary, or raise the server's catchUpMs.`);
  });
}

export function markFreshness({ db, reply }: Call): void {
  if (db.cluster === null) return;
  reply.header(HEADER.sequence, db.sequence);
  if (db.cluster.isStale) reply.header(HEADER.stale, 'true');
}
