import { useRef, useState } from 'preact/hooks';
import type { PlanData } from '../../query/explain/plan.ts';
import { explainQuery, type Query, type RunResult, runQuery, runUpdate, type Updated } from '../remote/calls.ts';
import { asProblem, Problem } from '../remote/request.ts';

/** What the last run gave. A plan is added to the result of the same query. */
export interface Outcome {
  readonly query: Query;
  readonly result?: RunResult;
  readonly updated?: Updated;
  readonly plan?: PlanData;
  readonly problem?: Problem;
}

interface Runs {
  readonly outcome: Outcome | undefined;
  readonly isRunning: boolean;
  /** Without `mayUpdate`, an update is only found to be one. */
  run(query: Query, mayUpdate: boolean): Promise<Outcome>;
  explain(query: Query): Promise<Outcome>;
  cancel(): void;
}

function isSameQuery(left: Query | undefined, right: Query): boolean {
  return left?.query === right.query && left.document === right.document;
}

/** An update that was sent and not answered may have committed. */
function inDoubt(error: unknown): never {
  if (!['ABORTED', 'OFFLINE'].includes(asProblem(error).code)) throw error;
  const message = 'The connection ended before the update was answered. Look at the data before you run it again.';
  throw new Problem('COMMIT_UNKNOWN', message);
}

/** One run at a time. The server stops a query whose request is cancelled. */
export function useRuns(): Runs {
  const [outcome, setOutcome] = useState<Outcome>();
  const [isRunning, setRunning] = useState(false);
  const running = useRef<AbortController | undefined>(undefined);
  const start = async (query: Query, work: (signal: AbortSignal) => Promise<Partial<Outcome>>): Promise<Outcome> => {
    running.current?.abort();
    const controller = new AbortController();
    running.current = controller;
    setRunning(true);
    const next = { ...(await work(controller.signal).catch((error) => ({ problem: asProblem(error) }))), query };
    if (running.current === controller) {
      setOutcome(next);
      setRunning(false);
    }
    return next;
  };
  return {
    outcome,
    isRunning,
    run: (query, mayUpdate) =>
      start(query, async (signal) => {
        const result = await runQuery(query, signal);
        return result.isUpdating && mayUpdate ? { updated: await runUpdate(query, signal).catch(inDoubt) } : { result };
      }),
    explain: (query) =>
      start(query, async (signal) => ({
        ...(isSameQuery(outcome?.query, query) && { result: outcome?.result, updated: outcome?.updated }),
        plan: await explainQuery(query, signal),
      })),
    cancel: () => running.current?.abort(),
  };
}
