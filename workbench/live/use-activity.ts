import { useLayoutEffect, useState } from 'preact/hooks';
import type { Activity } from '../../txn/activity.ts';
import { fetchActivity } from '../remote/calls.ts';
import { asProblem, type Problem } from '../remote/request.ts';

const POLL_MS = 500;
const HISTORY_MS = 60_000;

export interface Sample {
  readonly time: number;
  readonly counts: Activity['counts'];
}

interface Watched {
  readonly activity?: Activity;
  /** Oldest first. */
  readonly samples: readonly Sample[];
  readonly problem?: Problem;
}

/** Asks again and again, one request at a time, unless it is paused or nobody can see the page. */
export function useActivity(isPaused: boolean): Watched {
  const [watched, setWatched] = useState<Watched>({ samples: [] });
  useLayoutEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    const poll = async (): Promise<void> => {
      const activity = await fetchActivity(signal);
      const latest = { time: performance.now(), counts: activity.counts };
      // Counts that have fallen are those of a server that has started again.
      const isKept = ({ time, counts }: Sample): boolean =>
        time > latest.time - HISTORY_MS && counts.commits <= latest.counts.commits;
      setWatched(({ samples }) => ({ activity, samples: [...samples.filter(isKept), latest] }));
    };
    void (async () => {
      while (!isPaused && !signal.aborted) {
        try {
          if (!document.hidden) await poll();
        } catch (error) {
          if (!signal.aborted) setWatched((before) => ({ ...before, problem: asProblem(error) }));
        }
        await new Promise((resolve) => setTimeout(resolve, POLL_MS));
      }
    })();
    return () => controller.abort();
  }, [isPaused]);
  return watched;
}

/** How fast a count grew a second, over the few samples up to `index`. */
export function rateAt(samples: readonly Sample[], index: number, name: 'commits' | 'waits'): number {
  const [first, last] = [samples[Math.max(0, index - 2)], samples[index]];
  return first === last ? 0 : (1000 * (last.counts[name] - first.counts[name])) / (last.time - first.time);
}
