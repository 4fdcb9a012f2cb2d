import { aborted } from './errors.ts';

/** A service gives one shutdown signal to all its work, and Node warns of a leak past ten listeners. So we add one. */
const callbacksOf = new WeakMap<AbortSignal, Set<() => void>>();

/** Calls `callback` when the signal fires, and never if it has fired already. Gives the function that calls that off. */
export function onAbort(signal: AbortSignal | undefined, callback: () => void): (() => void) | undefined {
  if (signal === undefined) return undefined;
  const known = callbacksOf.get(signal);
  const callbacks = known ?? new Set();
  if (known === undefined) {
    callbacksOf.set(signal, callbacks);
    const callAll = (): void => {
      for (const each of callbacks) each();
    };
    signal.addEventListener('abort', callAll, { once: true });
  }
  callbacks.add(callback);
  return () => callbacks.delete(callback);
}

/** Settles as `work` does, or fails with `ABORTED` as soon as the signal fires. */
export function untilAborted<Result>(
  work: Result | Promise<Result>,
  signal: AbortSignal | undefined,
): Result | Promise<Result> {
  if (signal === undefined) return work;
  return new Promise<Result>((resolve, reject) => {
    const stop = (): void => reject(aborted(signal));
    if (signal.aborted) stop();
    Promise.resolve(work).then(resolve, reject).finally(onAbort(signal, stop));
  });
}

/** It ends early, and does not fail, when the signal fires. */
export function pause(ms: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const end = (): void => {
      clearTimeout(timer);
      unsubscribe?.();
      resolve();
    };
    const timer = setTimeout(end, signal.aborted ? 0 : ms);
    const unsubscribe = onAbort(signal, end);
  });
}

/** It also fires when `outer` does, until it is released. */
export class Stopper extends AbortController {
  readonly #unsubscribe: (() => void) | undefined;

  constructor(outer: AbortSignal | undefined) {
    super();
    const follow = (): void => this.abort(outer?.reason);
    if (outer?.aborted) follow();
    else this.#unsubscribe = onAbort(outer, follow);
  }

  release(): void {
    this.#unsubscribe?.();
  }
}
