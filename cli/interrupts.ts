import { hasCode } from '../base/errors.ts';
import { EXIT_FAILURE } from './failures.ts';
import { printNote } from './output.ts';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** Only the first signal is caught. It gives a function that stops listening. */
export function onceInterrupted(listener: (name: NodeJS.Signals) => void): () => void {
  const stopListening = (): void => {
    for (const name of SIGNALS) process.off(name, interrupt);
  };
  const interrupt = (name: NodeJS.Signals): void => {
    stopListening();
    listener(name);
  };
  for (const name of SIGNALS) process.on(name, interrupt);
  return stopListening;
}

/**
 * Lets Ctrl-C stop `work` and clean up, then says what is `left` and ends by that signal, which is how a shell knows
 * to stop its script too. A second Ctrl-C ends the process at once.
 */
export async function interruptible(left: string, work: (signal: AbortSignal) => Promise<void>): Promise<void> {
  const controller = new AbortController();
  const stopListening = onceInterrupted((name) => controller.abort(name));
  try {
    await work(controller.signal);
  } catch (error) {
    if (!controller.signal.aborted || !hasCode(error, 'ABORTED')) throw error;
    printNote(`deweydb: ABORTED: Interrupted. ${left}`);
    process.exitCode = EXIT_FAILURE;
  } finally {
    stopListening();
  }
  if (controller.signal.aborted) process.kill(process.pid, controller.signal.reason);
}
