const SWEEP_SIZE_MIN = 1024;

/** A map that does not keep its values alive. */
export class WeakValues<Key, Value extends object> {
  readonly #references = new Map<Key, WeakRef<Value>>();
  #sweepSize = SWEEP_SIZE_MIN;

  get(key: Key): Value | undefined {
    return this.#references.get(key)?.deref();
  }

  set(key: Key, value: Value): void {
    if (this.#references.size >= this.#sweepSize) this.#sweep();
    this.#references.set(key, new WeakRef(value));
  }

  /** Sweeping only once the map has doubled costs a constant for each entry. */
  #sweep(): void {
    for (const [key, reference] of this.#references) if (reference.deref() === undefined) this.#references.delete(key);
    this.#sweepSize = Math.max(SWEEP_SIZE_MIN, 2 * this.#references.size);
  }
}
