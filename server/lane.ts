import { aborted } from '../base/errors.ts';
import { onAbort } from '../base/signals.ts';
import type { ServerLimits } from './options.ts';
import { pastLimit } from './problems.ts';

/** Lets a number of requests work at once. Some more wait their turn, in order, and the rest are refused. */
export class Lane {
  active = 0;
  readonly #limits: ServerLimits;
  readonly #width: number;
  readonly #refusal: (() => Error) | undefined;
  readonly #waiting = new Set<() => void>();

  /** With a `refusal`, nobody waits. */
  constructor(limits: ServerLimits, width: number, refusal?: () => Error) {
    this.#limits = limits;
    this.#width = width;
    this.#refusal = refusal;
  }

  get waiting(): number {
    return this.#waiting.size;
  }

  /** Gives a promise only if the request has to wait. Whoever has got in calls `leave`. */
  enter(signal: AbortSignal): Promise<void> | undefined {
    const limits = this.#limits;
    if (this.active < this.#width) return void this.active++;
    if (this.#refusal !== undefined) throw this.#refusal();
    if (this.waiting >= limits.waitingRequests) {
      throw pastLimit(503, 'the number of waiting requests', limits, 'waitingRequests');
    }
    return new Promise((resolve, reject) => {
      const settle = (error?: Error): void => {
        this.#waiting.delete(settle);
        clearTimeout(timer);
        unsubscribe?.();
        if (error === undefined) resolve();
        else reject(error);
      };
      const giveUp = (): void => settle(pastLimit(503, 'the milliseconds that a request waits', limits, 'waitMs'));
      const timer = setTimeout(giveUp, limits.waitMs);
      const unsubscribe = onAbort(signal, () => settle(aborted(signal)));
      this.#waiting.add(settle);
    });
  }

  leave(): void {
    if (this.#waiting.size === 0) this.active--;
    else this.#waiting.values().next().value?.();
  }
}
