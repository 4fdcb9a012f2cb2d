import { setImmediate as turn } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

setFlagsFromString('--expose-gc');
export const gc = runInNewContext('gc');

/** Finalizers have run by its end. */
export async function collect(): Promise<void> {
  for (let round = 0; round < 2; round++) {
    await turn();
    gc();
  }
  await turn();
}
