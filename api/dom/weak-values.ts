/** So few values cost less to keep than to hold weakly, and most snapshots never have more. */
const STRONG_MAX = 3;
/** A sweep calls into the runtime for each entry, and this many dead ones take only a few megabytes. */
const SWEEP_SIZE_MIN = 32_768;

export interface WeaklyHeld {
  /** For `WeakValues` alone. */
  cell: object | undefined;
}

interface Cell<Value> {
  value: Value | undefined;
}

/**
 * A map that keeps only its first few values alive.
 *
 * The target of a `WeakRef` cannot be collected until the event loop turns, which a loop of awaits may put off for
 * ever. So the target is a cell, which its value holds, and which `clear` can empty.
 */
export class WeakValues<Value extends WeaklyHeld> {
  readonly #strong = new Map<number, Value>();
  #weak: Map<number, WeakRef<Cell<Value>>> | undefined;
  #sweepSize = SWEEP_SIZE_MIN;

  get(key: number): Value | undefined {
    return this.#weak?.get(key)?.deref()?.value ?? this.#strong.get(key);
  }

  set(key: number, value: Value): void {
    if (this.#strong.size < STRONG_MAX) {
      this.#strong.set(key, value);
      return;
    }
    this.#weak ??= new Map();
    if (this.#weak.size >= this.#sweepSize) this.#sweep(this.#weak);
    const cell = { value };
    value.cell = cell;
    this.#weak.set(key, new WeakRef(cell));
  }

  clear(): void {
    for (const reference of this.#weak?.values() ?? []) {
      const cell = reference.deref();
      if (cell !== undefined) cell.value = undefined;
    }
    this.#weak = undefined;
    this.#strong.clear();
  }

  /** Sweeping only once the map has doubled costs a constant for each entry. */
  #sweep(weak: Map<number, WeakRef<object>>): void {
    for (const [key, reference] of weak) if (reference.deref() === undefined) weak.delete(key);
    this.#sweepSize = Math.max(SWEEP_SIZE_MIN, 2 * weak.size);
  }
}
