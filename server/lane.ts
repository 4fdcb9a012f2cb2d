import { aborted } from '../base/errors.ts';
import { onAbort } from '../base/signals.ts';
import type { ServerLimits } from './options.ts';
import { pastLimit } from './problems.ts';

/** Lets a number of requests work at once. Some more wait their turn, in order, and the rest are refused. */
export class Lane {
  active = 0;
  readonly #limits: ServerLimits;
  readonly #name: 'activeRequests' | 'transfers' | 'feeds';
  readonly #waiting = new Set<() => void>();

  constructor(limits: ServerLimits, name: 'activeRequests' | 'transfers' | 'feeds') {
    this.#limits = limits;
    this.#name = name;
  }

  get waiting(): number {
    return this.#waiting.size;
  }

  /** Gives a promise only if the request has to wait. Whoever has got in calls `leave`. */
  enter(signal: AbortSignal): Promise<void> | undefined {
    const limits = this.#limits;
    if (this.active < limits[this.#name]) return void this.active++;
    // A feed has no end to wait for.
    if (this.#name === 'feeds') throw pastLimit(503, 'the number of open feeds', limits, 'feeds');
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
