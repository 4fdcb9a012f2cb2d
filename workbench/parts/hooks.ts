import type { RefObject } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { asProblem, type Problem } from '../remote/request.ts';

export interface Remote<Value> {
  /** The last one that came, also while the next is on its way. */
  readonly value?: Value;
  readonly problem?: Problem;
  readonly isLoading: boolean;
  readonly reload: () => void;
}

/** Loads again when an input changes. An answer that has been overtaken is cancelled, and never shown. */
export function useRemote<Value>(load: (signal: AbortSignal) => Promise<Value>, inputs: unknown[]): Remote<Value> {
  const [state, setState] = useState<Omit<Remote<Value>, 'reload'>>({ isLoading: true });
  const [attempt, setAttempt] = useState(0);
  useLayoutEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    setState(({ value }) => ({ value, isLoading: true }));
    load(signal).then(
      (value) => signal.aborted || setState({ value, isLoading: false }),
      (error) => signal.aborted || setState({ problem: asProblem(error), isLoading: false }),
    );
    return () => controller.abort();
  }, [...inputs, attempt]);
  return { ...state, reload: () => setAttempt((count) => count + 1) };
}

export interface Action {
  readonly isBusy: boolean;
  readonly problem?: Problem;
  readonly run: (work: () => Promise<unknown>) => Promise<void>;
}

/** For what a button starts. */
export function useAction(): Action {
  const [state, setState] = useState<Omit<Action, 'run'>>({ isBusy: false });
  const run: Action['run'] = async (work) => {
    if (state.isBusy) return;
    setState({ isBusy: true });
    try {
      await work();
      setState({ isBusy: false });
    } catch (error) {
      setState({ isBusy: false, problem: asProblem(error) });
    }
  };
  return { ...state, run };
}

/** For a listener that outlives the render which made it. */
export function useLatest<Value>(value: Value): RefObject<Value> {
  const latest = useRef(value);
  latest.current = value;
  return latest;
}

/** The element takes the focus when it appears. */
export function useFocus<Target extends HTMLElement>(): RefObject<Target | null> {
  const target = useRef<Target>(null);
  useLayoutEffect(() => target.current?.focus(), []);
  return target;
}

/** Gives a function that renders the component again, for a model that changes in place. */
export function useRedraw(): () => void {
  const [, setCount] = useState(0);
  return () => setCount((count) => count + 1);
}
