/** How the client runs one query in parts across members. It is between deweydb's own client and server. */
import { Evaluation } from '../../api/query/evaluation.ts';
import { QUERY_RULES, type QueryOptions } from '../../api/query/options.ts';
import { detachingView } from '../../api/query/view.ts';
import { type Cuts, type HoldAnswer, mergeOf, PARTS_MAX, type Share } from '../../api/wire/parts.ts';
import { cutsOf } from '../../api/workers/parts.ts';
import { aWholeNumber, checkArgument, isPlainObject, type Rule, type Rules } from '../../base/options.ts';
import type { Lease } from '../../txn/snapshots.ts';
import type { Call } from '../call.ts';
import { queryOf } from '../queries.ts';
import type { Parameter, Route } from '../route.ts';
import { queryBody } from '../schemas.ts';
import { sendMany } from './queries.ts';

const HOLD: Parameter = { type: 'string', required: true, description: 'It is the id of a hold.' };
const AT: Parameter = { type: 'integer', required: true, description: 'It is the sequence to read at.' };
const COMMON = { access: 'read', hidden: true } as const;

const A_TIME = aWholeNumber(0, Date.UTC(10_000, 0));
const A_SHARE: Rule = {
  expected: 'one that /parts/cuts has given',
  accepts: (value) => {
    const { from, to, now, seed } = (isPlainObject(value) ? value : {}) as Partial<Share>;
    return [from, to].every(isLabel) && A_TIME.accepts(now) && typeof seed === 'number' && seed >= 0 && seed < 1;
  },
};
const PART_RULES: Rules<QueryOptions & { share?: Share }> = { ...QUERY_RULES, share: A_SHARE };

export const PART_ROUTES: readonly Route[] = [
  {
    ...COMMON,
    method: 'POST',
    path: '/parts/hold',
    summary: 'Keep a snapshot of the last commit and of those that follow.',
    handle: ({ service, db }): HoldAnswer => ({
      id: service.holds.begin().id,
      sequence: db.sequence,
      threads: db.hasWorkers ? db.engine.settings.workers : 1,
    }),
  },
  {
    ...COMMON,
    method: 'DELETE',
    path: '/parts/hold',
    summary: 'End a hold.',
    lane: 'none',
    parameters: { hold: HOLD },
    handle: ({ service, parameters }) => service.holds.find(parameters.hold as string).end(),
  },
  {
    ...COMMON,
    method: 'POST',
    path: '/parts/cuts',
    summary: 'Cut a query into ranges of labels.',
    parameters: {
      hold: HOLD,
      at: AT,
      count: { type: 'integer', required: true, description: 'It is the most parts.' },
    },
    body: queryBody({}),
    handle: cut,
  },
  {
    ...COMMON,
    method: 'POST',
    path: '/parts/run',
    summary: 'Run one part of a query.',
    parameters: { hold: HOLD, at: AT },
    body: queryBody({ share: { type: 'object' } }),
    handle: (call) => {
      const { text, options } = queryOf(call, 'query', PART_RULES, {});
      checkArgument('The share of a part', options.share, A_SHARE);
      return sendMany(call, '{"items":[', call.db.pull(text, options, 'shared', leaseOf(call)), undefined);
    },
  },
];

function isLabel(value: unknown): boolean {
  return typeof value === 'string' && !/[\u0100-\uffff]/.test(value);
}

function leaseOf({ service, parameters }: Call): Lease {
  return service.holds.find(parameters.hold as string).open(parameters.at as number);
}

function cut(call: Call): Cuts {
  const { text, options } = queryOf(call, 'query', QUERY_RULES, {});
  const count = Math.min(call.parameters.count as number, PARTS_MAX);
  const lease = leaseOf(call);
  try {
    const evaluation = new Evaluation(text, options, detachingView(lease));
    const { now, seed } = evaluation.run;
    const merge = mergeOf(evaluation);
    const parts = merge === undefined ? [] : cutsOf(evaluation, count, call.db.engine.settings.partNodes);
    return parts.length < 2 ? { shares: [] } : { merge, shares: parts.map((part) => ({ ...part, now, seed })) };
  } finally {
    lease.close();
  }
}
