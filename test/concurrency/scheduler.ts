/**
 * Interleaves clients by a seed. A client asks for its turn before each step. On a disk in memory, all else that is
 * asynchronous advances by turns of the event loop, which the scheduler hands out too. So a seed fixes the whole run.
 */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Slicer } from '../../base/slices.ts';

/** Far more turns than any commit or checkpoint of these documents takes. */
const IDLE_TURNS_MAX = 50_000;

export class Scheduler {
  #random;
  #ready = [];

  constructor(random) {
    this.#random = random;
  }

  /** A client with a small `eagerness` stays open for long while the others come and go. */
  turn(eagerness = 1) {
    return new Promise((resume) => this.#ready.push({ resume, eagerness }));
  }

  async run(clients) {
    let running = clients.length;
    const failures = [];
    for (const client of clients) {
      client()
        .catch((error) => failures.push(error))
        .finally(() => running--);
    }
    for (let idle = 0; running > 0 && failures.length === 0; idle++) {
      if (idle > IDLE_TURNS_MAX) throw new Error(`The schedule does not end: ${running} clients wait for ever.`);
      if (this.#ready.length > 0 && this.#random.chance(0.7)) {
        idle = 0;
        do this.#resumeOne();
        while (this.#ready.length > 0 && this.#random.chance(0.3));
      }
      await nextTurn();
    }
    if (failures.length > 0) throw failures[0];
  }

  #resumeOne() {
    let index = this.#random.below(this.#ready.length);
    while (!this.#random.chance(this.#ready[index].eagerness)) index = this.#random.below(this.#ready.length);
    this.#ready.splice(index, 1)[0].resume();
  }
}

/** Long work pauses by the clock. For as long as `work` runs, it pauses wherever it can instead. */
export async function withoutClock(work) {
  const original = Object.getOwnPropertyDescriptor(Slicer.prototype, 'due');
  Object.defineProperty(Slicer.prototype, 'due', { ...original, get: () => true });
  try {
    return await work();
  } finally {
    Object.defineProperty(Slicer.prototype, 'due', original);
  }
}
