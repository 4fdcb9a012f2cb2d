import { asDamage } from '../base/errors.ts';
import type { Health } from './health.ts';

/** Keeps STORE-1: whoever needs the live trees whole takes its turn between commits, since a large one has pauses. */
export class TreeTurns {
  readonly #health: Health;
  /** Present while a large commit is being applied. */
  #waiting: (() => void)[] | undefined;

  constructor(health: Health) {
    this.#health = health;
  }

  async during(largeApply: () => Promise<void>): Promise<void> {
    const waiting: (() => void)[] = [];
    this.#waiting = waiting;
    try {
      await largeApply();
    } catch (error) {
      this.#health.failTrees(error);
      throw error;
    } finally {
      this.#waiting = undefined;
      for (const work of waiting) work();
    }
  }

  /** The turn lasts until `work` returns or first awaits. */
  between<Result>(work: () => Result | Promise<Result>): Promise<Result> {
    const turn = async (): Promise<Result> => work();
    const waiting = this.#waiting;
    return waiting === undefined ? turn() : new Promise((resolve) => waiting.push(() => resolve(turn())));
  }

  /** For work that changes the live trees outside any commit (HEALTH-2). */
  change<Result>(work: () => Result): Promise<Result> {
    return this.between(() => {
      this.#health.checkDisk();
      try {
        return work();
      } catch (error) {
        this.#health.failTrees(error);
        throw asDamage(error);
      }
    });
  }
}
