/** Keeps the best of the hits by a score that needs nothing but their postings, and counts them all. */
import { toByteString } from '../base/bytes.ts';
import { Heap } from '../base/heap.ts';
import type { Steps } from '../base/slices.ts';
import type { Label } from '../dewey/label.ts';
import type { Path } from '../indexes/summary.ts';
import type { HitSink, Holder } from './holders.ts';

const HITS_PER_STEP = 1024;

export interface Hit {
  readonly label: Label;
  score: number;
  /** What the score is multiplied by because the terms stand near each other. */
  readonly nearness: number;
  /** By term: the label of its best match (MATCH-1), and what its matches weigh. */
  readonly witnesses: readonly Label[];
  readonly weights: readonly number[];
  /** By term: the type of that match, once the ranking has looked it up. */
  types: readonly Path[] | undefined;
}

export function bestFirst(left: Hit, right: Hit): number {
  return right.score - left.score || (left.label < right.label ? -1 : 1);
}

export class BestHits implements HitSink {
  total = 0;
  readonly #rarities: readonly number[];
  readonly #capacity: number;
  readonly #kept = new Heap<Hit>((left, right) => bestFirst(right, left));

  constructor(rarities: readonly number[], capacity: number) {
    this.#rarities = rarities;
    this.#capacity = capacity;
  }

  add(bytes: Buffer, { length, witnesses, closeness }: Holder): void {
    const nearness = 1 + closeness;
    let score = 0;
    for (let index = 0; index < witnesses.length; index++) score += this.#rarities[index] * witnesses[index].weight;
    score *= nearness;
    const worst = ++this.total > this.#capacity ? (this.#kept.top as Hit) : undefined;
    if (worst !== undefined && score < worst.score) return;
    const label = toByteString(bytes, 0, length);
    if (worst !== undefined && score === worst.score && label > worst.label) return;
    if (worst !== undefined) this.#kept.pop();
    this.#kept.push({
      label,
      score,
      nearness,
      witnesses: witnesses.map((witness) => toByteString(witness.label, 0, witness.length)),
      weights: witnesses.map((witness) => witness.weight),
      types: undefined,
    });
  }

  /** It empties the heap. */
  *inOrder(): Steps<Hit[]> {
    const hits: Hit[] = [];
    for (let worst = this.#kept.top; worst !== undefined; worst = this.#kept.top) {
      this.#kept.pop();
      if (hits.push(worst) % HITS_PER_STEP === 0) yield;
    }
    return hits.reverse();
  }
}
