/** Finds where in a set's log a database has to go on. */
import type { Message } from './messages.ts';
import type { LogState, SetLog } from './set-log.ts';

export interface Place {
  /** The position before the batch that holds its next commit. */
  readonly position: number;
  /** The batch with its last commit, if the log still has that. */
  readonly last: Message | undefined;
}

/** `'behind'` if the log no longer has what follows `sequence`, and `'ahead'` if it has never reached it. */
export async function locate(
  log: SetLog,
  { first, last }: LogState,
  sequence: number,
): Promise<Place | 'behind' | 'ahead'> {
  let low = first;
  let previous: Message | undefined;
  for (let high = last + 1; low < high; ) {
    const middle = Math.floor((low + high) / 2);
    const message = await log.standing(middle);
    if (message.before >= sequence) high = middle;
    else {
      low = middle + 1;
      previous = message;
    }
  }
  if (previous === undefined) {
    const oldest = await log.require(first);
    return oldest.before === sequence && oldest.part === 0 ? { position: first - 1, last: undefined } : 'behind';
  }
  const { before, count, part, parts } = previous;
  if (before + count < sequence || part < parts - 1) return 'ahead';
  if (before + count === sequence) return { position: low - 1, last: previous };
  let start = previous;
  while (start.part > 0 && start.position > first) start = await log.standing(start.position - 1);
  return start.part > 0 ? 'behind' : { position: start.position - 1, last: previous };
}
