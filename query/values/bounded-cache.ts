import { detach } from '../../xml/strings.ts';

/** Keeps what was made from texts that queries supply. The oldest entries go when it is full. */
export class BoundedCache<Value> {
  readonly #entries = new Map<string, Value>();
  readonly #create: (key: string) => Value;
  /** How many more characters of keys it can hold. */
  #room = 256 * 1024;

  constructor(create: (key: string) => Value) {
    this.#create = create;
  }

  get(key: string): Value {
    return this.#entries.get(key) ?? this.#add(detach(key));
  }

  /** The newest entry stays whatever its size, since a loop would make it again and again. */
  #add(key: string): Value {
    const value = this.#create(key);
    if (value === undefined) return value;
    this.#room -= weightOf(key);
    for (const oldest of this.#entries.keys()) {
      if (this.#room >= 0) break;
      this.#entries.delete(oldest);
      this.#room += weightOf(oldest);
    }
    this.#entries.set(key, value);
    return value;
  }
}

/** So it holds at most 256 entries. */
function weightOf(key: string): number {
  return Math.max(key.length, 1024);
}
