import type { Call } from './call.ts';

/** Proxies and clients give up on an answer that stays silent, and only a write shows that a client has vanished. */
const HEARTBEAT_MS = 15_000;

/** Yields `beat` now and then until `work` has settled, and returns what that gave. */
export async function* heartbeats<Result>(work: Promise<Result>, beat: string): AsyncGenerator<string, Result> {
  let wake = (): void => {};
  let hasSettled = false;
  const settle = (): void => {
    hasSettled = true;
    wake();
  };
  work.then(settle, settle);
  const timer = setInterval(() => wake(), HEARTBEAT_MS);
  try {
    for (;;) {
      await new Promise<void>((resolve) => {
        wake = resolve;
        if (hasSettled) resolve();
      });
      if (hasSettled) return await work;
      yield beat;
    }
  } finally {
    clearInterval(timer);
  }
}

/** For long work with one answer. A client that sends `Prefer: processing` hears that it is still going on. */
export async function patiently<Result>({ request, reply }: Call, work: Promise<Result>): Promise<Result> {
  if (request.headers.prefer !== 'processing') return work;
  const timer = setInterval(() => reply.raw.writeProcessing(), HEARTBEAT_MS);
  return work.finally(() => clearInterval(timer));
}
