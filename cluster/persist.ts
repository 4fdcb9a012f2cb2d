import { onAbort, pause } from '../base/signals.ts';

const RETRY_MS = 100;
/** Long enough for NATS to elect a new leader. */
export const ELECTION_PATIENCE_MS = 20_000;

/** Tries until it succeeds, and then fails as the last try did. A try that outlasts the time or the signal is left behind. */
export async function persist<Result>(
  attempt: () => Promise<Result>,
  patienceMs: number,
  signal: AbortSignal,
  isFinal: (error: unknown) => boolean = () => false,
): Promise<Result> {
  signal.throwIfAborted();
  let failure: unknown = new Error(`NATS gave no answer in ${patienceMs} ms`);
  let isOver = false;
  let giveUp = (): void => {};
  const ended = new Promise<never>((_, reject) => {
    giveUp = () => reject(signal.aborted ? signal.reason : failure);
  });
  const timer = setTimeout(giveUp, patienceMs);
  const unsubscribe = onAbort(signal, giveUp);
  const keepTrying = async (): Promise<Result> => {
    for (; ; await pause(RETRY_MS, signal)) {
      if (isOver) throw failure;
      try {
        return await attempt();
      } catch (error) {
        if (isFinal(error)) throw error;
        failure = error;
      }
    }
  };
  try {
    return await Promise.race([keepTrying(), ended]);
  } finally {
    isOver = true;
    clearTimeout(timer);
    unsubscribe?.();
  }
}
