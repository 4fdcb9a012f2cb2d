const SYLLABLES = 'an ber co da el fi gor hu in ja ke lo mi nor o pa qui ra sen ti u ve wa yo'.split(' ');

/** Seeded choices (xorshift32), so that every run and every peer gets the same work. */
export class Random {
  #state: number;

  constructor(seed: number) {
    this.#state = Math.imul(seed + 1, 0x9e3779b1) | 1;
  }

  below(bound: number): number {
    this.#state ^= this.#state << 13;
    this.#state ^= this.#state >>> 17;
    this.#state ^= this.#state << 5;
    return Math.floor(((this.#state >>> 0) / 2 ** 32) * bound);
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)];
  }

  /** The numbers below `count`, in a random order. */
  permutation(count: number): Uint32Array {
    const numbers = new Uint32Array(count);
    for (let index = 0; index < count; index++) {
      const other = this.below(index + 1);
      numbers[index] = numbers[other];
      numbers[other] = index;
    }
    return numbers;
  }

  /** Made-up words, `length` characters in all. */
  text(length: number): string {
    let text = this.pick(SYLLABLES);
    while (text.length < length) text += (this.below(3) === 0 ? ' ' : '') + this.pick(SYLLABLES);
    return text.slice(0, length);
  }
}
