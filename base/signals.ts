import { aborted } from './errors.ts';

/** A service gives one shutdown signal to all its work, and Node warns of a leak past ten listeners. So we add one. */
const callbacksOf = new WeakMap<AbortSignal, Set<() => void>>();

/** Calls `callback` when the signal fires. Gives the function that calls that off. */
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
