/**
 * Lets several members read at one sequence while writes go on.
 *
 * HOLD-1: a hold has a snapshot of the commit at which it began and of each later one, until one is chosen. So the
 *         latest of the beginnings of several members' holds is a sequence that all of them have, or will have.
 */
import { randomUUID } from 'node:crypto';
import { HOLD_COMMITS } from '../api/wire/parts.ts';
import { DeweyError } from '../base/errors.ts';
import type { Engine } from '../txn/engine.ts';
import type { Lease } from '../txn/snapshots.ts';
import type { ServerLimits } from './options.ts';
import { pastLimit } from './problems.ts';

/** Parts that have begun by then keep their snapshot. */
const HOLD_MS = 10_000;

export class Hold {
  readonly id = randomUUID();
  readonly #engine: Engine;
  readonly #leases: Lease[];
  readonly #timer: NodeJS.Timeout;
  readonly #onEnd: () => void;

  constructor(engine: Engine, onEnd: () => void) {
    this.#engine = engine;
    this.#leases = [engine.snapshots.open()];
    this.#timer = setTimeout(() => this.end(), HOLD_MS).unref();
    this.#onEnd = onEnd;
    engine.pipeline.observers.add(this.#gather);
  }

  /** Lets go of all other commits. The caller closes the snapshot. */
  open(sequence: number): Lease {
    const chosen = this.#leases.find(({ version }) => version.sequence === sequence);
    if (chosen === undefined) throw new DeweyError('NOT_FOUND', `The hold has no commit ${sequence}. Begin another.`);
    this.#keepOnly(chosen);
    return this.#engine.snapshots.share(chosen);
  }

  end(): void {
    this.#keepOnly(undefined);
    clearTimeout(this.#timer);
    this.#onEnd();
  }

  #keepOnly(kept: Lease | undefined): void {
    this.#engine.pipeline.observers.delete(this.#gather);
    for (const lease of this.#leases.splice(0)) {
      if (lease === kept) this.#leases.push(lease);
      else lease.close();
    }
  }

  /** It runs within a commit, which no failure here may harm. */
  readonly #gather = (): void => {
    try {
      if (this.#leases.push(this.#engine.snapshots.open()) <= HOLD_COMMITS) return;
    } catch {}
    this.#engine.pipeline.observers.delete(this.#gather);
  };
}

export class Holds {
  readonly #engine: Engine;
  readonly #limits: ServerLimits;
  readonly #open = new Map<string, Hold>();

  constructor(engine: Engine, limits: ServerLimits) {
    this.#engine = engine;
    this.#limits = limits;
  }

  begin(): Hold {
    if (this.#open.size >= this.#limits.holds)
      throw pastLimit(503, 'the number of split queries', this.#limits, 'holds');
    const hold: Hold = new Hold(this.#engine, () => this.#open.delete(hold.id));
    this.#open.set(hold.id, hold);
    return hold;
  }

  find(id: string): Hold {
    const hold = this.#open.get(id);
    if (hold !== undefined) return hold;
    throw new DeweyError('NOT_FOUND', `There is no such hold: each ends after ${HOLD_MS} ms. Begin another.`);
  }

  endAll(): void {
    for (const hold of this.#open.values()) hold.end();
  }
}
