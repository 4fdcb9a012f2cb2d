/** Runs one query in ranges of labels on several members, all at one sequence (SPLIT-1, HOLD-1). */

import { QUERY_RULES, type QueryOptions } from '../api/query/options.ts';
import { HEADER } from '../api/wire/headers.ts';
import { type Cuts, HOLD_COMMITS, type HoldAnswer } from '../api/wire/parts.ts';
import type { WireValue } from '../api/wire/values.ts';
import { DeweyError, throwIfAborted } from '../base/errors.ts';
import { A_BOOLEAN, type Rules } from '../base/options.ts';
import { Stopper } from '../base/signals.ts';
import { isOutage } from './failures.ts';
import type { Router } from './router.ts';
import type { Request, Transport } from './transport.ts';
import { decodeResult } from './values.ts';

export interface SplitQueryOptions extends QueryOptions {
  /** Shares the work among the members of a replica set, if the query can be split. The result is the same. */
  readonly split?: boolean;
}

export const SPLIT_QUERY_RULES: Rules<SplitQueryOptions> = { ...QUERY_RULES, split: A_BOOLEAN };

interface Held extends HoldAnswer {
  readonly transport: Transport;
}

type QueryRequest = Request & { readonly json: object };

/** `undefined` if it is to be run whole: it cannot be split, or a part has failed, which one member will explain best. */
export async function queryInParts(router: Router, request: QueryRequest): Promise<unknown[] | undefined> {
  const helpers = router.helpers();
  if (helpers.length < 2) return undefined;
  throwIfAborted(request.signal);
  const stopper = new Stopper(request.signal);
  const hold = router.inOrder({ method: 'POST', path: '/parts/hold', signal: stopper.signal });
  const holds: Held[] = [];
  try {
    await Promise.all(
      helpers.map(({ transport }) =>
        transport.json<HoldAnswer>(hold).then(
          (answer) => holds.push({ ...answer, transport }),
          (error: unknown) => isOutage(error) && router.members.forget(transport),
        ),
      ),
    );
    return await runOn(holds, { ...request, signal: stopper.signal });
  } catch (error) {
    const isFinal = !(error instanceof DeweyError) || (error.code === 'TIMEOUT' && !isOutage(error));
    if (isFinal) throw error;
    return undefined;
  } finally {
    stopper.release();
    stopper.abort();
    // A hold that is not reached ends by itself.
    for (const { transport, id } of holds) {
      const end = transport.json({ method: 'DELETE', path: '/parts/hold', parameters: { hold: id }, writes: true });
      end.catch(() => {});
    }
  }
}

async function runOn(holds: readonly Held[], request: QueryRequest): Promise<unknown[] | undefined> {
  const at = Math.max(...holds.map(({ sequence }) => sequence));
  const near = holds.filter(({ sequence }) => at - sequence <= HOLD_COMMITS);
  if (near.length < 2) return undefined;
  // Each member has a turn before any has a second, since there may be fewer parts than threads.
  const turns = near
    .flatMap((held) => Array.from({ length: held.threads }, (_, round) => ({ held, round })))
    .sort((left, right) => left.round - right.round);
  const ask = <Answer>({ transport, id }: Held, path: string, count?: number, share?: object): Promise<Answer> =>
    transport.json({
      ...request,
      path,
      parameters: { hold: id, at, count },
      headers: { [HEADER.minSequence]: String(at) },
      json: { ...request.json, share },
    });
  const first = near.find(({ sequence }) => sequence === at) as Held;
  const { merge, shares } = await ask<Cuts>(first, '/parts/cuts', turns.length);
  if (merge === undefined) return undefined;
  const parts = await Promise.all(
    shares.map((share, index) => ask<{ items: WireValue[] }>(turns[index].held, '/parts/run', undefined, share)),
  );
  const items = decodeResult(parts.flatMap((part) => part.items)) as unknown[];
  return merge === 'sequence' ? items : totalOf(items.flat() as (number | bigint)[]);
}

/** Doubles are added in their order. Among integers, their result would depend on where the first of them stands. */
function totalOf(terms: readonly (number | bigint)[]): unknown[] | undefined {
  if (terms.length > 0 && terms.every((term) => typeof term === 'number'))
    return [terms.reduce((sum, term) => sum + term)];
  if (!terms.every((term) => typeof term === 'bigint')) return undefined;
  const total = terms.reduce((sum, term) => sum + term, 0n);
  return [Number.isSafeInteger(Number(total)) ? Number(total) : total];
}
