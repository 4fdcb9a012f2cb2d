/** Looks for the queries nearest to one with an empty result that have a result, trying the least changed first. */
import { DeweyError } from '../../base/errors.ts';
import { Heap } from '../../base/heap.ts';
import type { Steps } from '../../base/slices.ts';
import type { Trees } from '../../nodes/trees.ts';
import type { Surroundings } from './complete.ts';
import { Outline } from './outline.ts';
import { Loosener, type Loosening } from './relaxations.ts';
import type { Relaxation } from './results.ts';
import { Prefixes, Router } from './routes.ts';

const TRIALS_MAX = 60;
const CHANGES_MAX = 4;
/** Once one has been found, those with this much more penalty are not tried. */
const PENALTY_SPREAD = 4;
const COUNTED_MAX = 10_000;

/** How the search reaches the database. */
export interface Trials {
  readonly trees: Trees;
  run<Result>(steps: Steps<Result>): Promise<Result>;
  /** Runs a query whose result is one number. */
  number(query: string): Promise<number>;
}

interface Candidate {
  readonly query: string;
  readonly changes: string[];
  readonly penalty: number;
}

export async function relax(trials: Trials, text: string, around: Surroundings, limit: number): Promise<Relaxation[]> {
  const router = new Router(trials.trees);
  const waiting = new Heap<Candidate>((left, right) => left.penalty - right.penalty);
  const seen = new Set([text]);
  const found: (Relaxation & Candidate)[] = [];
  waiting.push({ query: text, changes: [], penalty: 0 });
  for (let tried = 0; waiting.top !== undefined && tried < TRIALS_MAX && found.length < limit; ) {
    const candidate = waiting.top;
    const { query, changes } = candidate;
    if (found.length > 0 && candidate.penalty > found[0].penalty + PENALTY_SPREAD) break;
    waiting.pop();
    if (found.some((nearer) => nearer.changes.every((change) => changes.includes(change)))) continue;
    const outline = new Outline(query, new Prefixes(around.namespaces), around.document);
    const count = await countOf(trials, query, outline.bodyStart, tried++ === 0);
    if (count !== undefined && count > 0 && changes.length === 0) break;
    if (count !== undefined && count > 0) found.push({ ...candidate, count });
    if (count !== 0 || changes.length === CHANGES_MAX) continue;
    for (const loosening of await trials.run(new Loosener(router, query, outline).all())) {
      if (!seen.has(loosening.query)) waiting.push(changed(candidate, loosening));
      seen.add(loosening.query);
    }
  }
  // Of those that are as near, the smaller result is the closer to what was asked.
  found.sort((left, right) => left.penalty - right.penalty || left.count - right.count);
  return found.map(({ query, changes, count }) => ({ query, changes, count }));
}

function changed({ changes, penalty }: Candidate, loosening: Loosening): Candidate {
  return { query: loosening.query, changes: [...changes, loosening.change], penalty: penalty + loosening.penalty };
}

/** `undefined` if a change has made the query wrong. */
async function countOf(
  trials: Trials,
  query: string,
  bodyStart: number,
  isAsked: boolean,
): Promise<number | undefined> {
  const counting = `${query.slice(0, bodyStart)}fn:count(fn:subsequence((${query.slice(bodyStart)}), 1, ${COUNTED_MAX}))`;
  try {
    return await trials.number(counting);
  } catch (error) {
    if (!isAsked && error instanceof DeweyError && /^(?:XP|XQ|FO|Q\{)/.test(error.code)) return undefined;
    throw error;
  }
}
