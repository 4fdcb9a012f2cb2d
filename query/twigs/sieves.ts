/** The conditions that can judge a node and cannot name the nodes that pass. */
import { type ByteString, laterOf } from '../../base/bytes.ts';
import { ancestorAt, type Label, subtreeEnd } from '../../dewey/label.ts';
import { END, type List, Sieve } from './lists.ts';

const UNKNOWN_SIZE = Number.MAX_SAFE_INTEGER;

/** Asks a function, which reads the node. */
export class Check extends Sieve {
  readonly #passes: (label: Label) => boolean;

  constructor(passes: (label: Label) => boolean) {
    super();
    this.#passes = passes;
  }

  size(): number {
    return UNKNOWN_SIZE;
  }

  skip(label: Label): ByteString {
    return this.#passes(label) ? label : subtreeEnd(label);
  }
}

export const ALL_NODES: Sieve = new Check(() => true);

export function negated(sieve: Sieve): Sieve {
  return new Check((label) => sieve.skip(label) !== label);
}

/** The nodes whose ancestor at one level passes. */
export class Within extends Sieve {
  readonly #above: Sieve;
  readonly #level: number;
  #passed: Label = END;

  constructor(above: Sieve, level: number) {
    super();
    this.#above = above;
    this.#level = level;
  }

  size(): number {
    return this.#above.size();
  }

  skip(label: Label): ByteString {
    const ancestor = ancestorAt(label, this.#level);
    if (ancestor === this.#passed) return label;
    const key = this.#above.skip(ancestor);
    if (key !== ancestor) return key;
    this.#passed = ancestor;
    return label;
  }
}

export class AllOf extends Sieve {
  readonly #sieves: readonly Sieve[];

  constructor(sieves: readonly Sieve[]) {
    super();
    this.#sieves = sieves;
  }

  size(): number {
    return this.#sieves.reduce((least, sieve) => Math.min(least, sieve.size()), UNKNOWN_SIZE);
  }

  skip(label: Label): ByteString {
    for (const sieve of this.#sieves) {
      const key = sieve.skip(label);
      if (key !== label) return key;
    }
    return label;
  }
}

export class AnyOf extends Sieve {
  readonly #sieves: readonly Sieve[];

  constructor(sieves: readonly Sieve[]) {
    super();
    this.#sieves = sieves;
  }

  size(): number {
    return this.#sieves.reduce((sum, sieve) => sum + sieve.size(), 0);
  }

  skip(label: Label): ByteString {
    let least = END;
    for (const sieve of this.#sieves) {
      const key = sieve.skip(label);
      if (key === label) return label;
      if (key < least) least = key;
    }
    return least;
  }
}

/** The nodes that a member of `siblings` follows, or precedes. Their parents are at `level`. */
export class Sibling extends Sieve {
  readonly #siblings: List;
  readonly #level: number;
  readonly #follows: boolean;

  constructor(siblings: List, level: number, follows: boolean) {
    super();
    this.#siblings = siblings;
    this.#level = level;
    this.#follows = follows;
  }

  size(): number {
    return this.#siblings.size();
  }

  skip(label: Label): ByteString {
    const parent = ancestorAt(label, this.#level);
    const end = subtreeEnd(parent);
    const sibling = this.#siblings.from(this.#follows ? subtreeEnd(label) : parent, end);
    if (sibling < (this.#follows ? end : label)) return label;
    if (sibling < end) return subtreeEnd(sibling);
    return laterOf(ancestorAt(sibling, this.#level), end);
  }
}
