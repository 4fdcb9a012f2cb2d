import { setImmediate as nextTurn } from 'node:timers/promises';

/** Long synchronous work that yields wherever it may be paused. */
export type Steps<Result = void> = Generator<void, Result, void>;

/** How long a piece of long work may hold the event loop. */
export const SLICE_MS = 1;

/** Tells long work when to let the event loop turn. */
export class Slicer {
  readonly #sliceMs: number;
  #deadline: number;

  constructor(sliceMs: number = SLICE_MS) {
    this.#sliceMs = sliceMs;
    this.#deadline = performance.now() + sliceMs;
  }

  get due(): boolean {
    return performance.now() >= this.#deadline;
  }

  async pause(): Promise<void> {
    await nextTurn();
    this.#deadline = performance.now() + this.#sliceMs;
  }

  /** `resume` runs after each pause, and throws to abandon the work. */
  async run<Result>(steps: Steps<Result>, resume?: () => void): Promise<Result> {
    for (;;) {
      const step = steps.next();
      if (step.done) return step.value;
      if (this.due) {
        await this.pause();
        resume?.();
      }
    }
  }
}

export function runAtOnce<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}
