import { DeweyError, throwIfAborted } from '../base/errors.ts';
import { onAbort } from '../base/signals.ts';
import type { Engine } from './engine.ts';

export interface ReachOptions {
  /** 10,000 by default. */
  readonly timeoutMs?: number;
  readonly signal?: AbortSignal;
}

export async function reach(engine: Engine, sequence: number, options: ReachOptions = {}): Promise<void> {
  const { store, pipeline, health } = engine;
  const { timeoutMs = 10_000, signal } = options;
  let isLate = false;
  let wake = (): void => {};
  const listener = (): void => wake();
  const expire = (): void => {
    isLate = true;
    wake();
  };
  const timer = store.sequence < sequence ? setTimeout(expire, timeoutMs) : undefined;
  const unsubscribe = onAbort(signal, listener);
  try {
    for (health.checkReadable(); store.sequence < sequence; health.checkReadable()) {
      throwIfAborted(signal);
      if (isLate) {
        throw new DeweyError(
          'TIMEOUT',
          `After ${timeoutMs} ms this database has commit ${store.sequence}, not ${sequence}.`,
        );
      }
      pipeline.listeners.add(listener);
      await new Promise<void>((resolve) => {
        wake = resolve;
      });
    }
  } finally {
    clearTimeout(timer);
    unsubscribe?.();
    pipeline.listeners.delete(listener);
  }
}
