/** One query in parts across the members of a replica set: what a member is asked, and what it gives (SPLIT-1). */
import { invalidArgument } from '../../base/errors.ts';
import { sumOf } from '../../query/functions/aggregates.ts';
import type { Split } from '../../query/plan/split.ts';
import type { Part } from '../../query/twigs/parts.ts';
import { type Atomic, Floating, typeOf } from '../../query/values/atomic.ts';
import { XS } from '../../query/values/atomic-types.ts';
import { atomizing } from '../../query/values/atomize.ts';
import { type Stream, streamOf } from '../../query/values/stream.ts';
import type { Evaluation } from '../query/evaluation.ts';
import { encodedItems } from './results.ts';
import { encodeNumber, type WireValue } from './values.ts';

/** The most commits past its first for which a hold keeps snapshots. */
export const HOLD_COMMITS = 512;
export const PARTS_MAX = 256;
const TERMS_PER_ITEM = 4096;

export interface HoldAnswer {
  readonly id: string;
  readonly sequence: number;
  /** How many parts it can work on at once. */
  readonly threads: number;
}

/** Every part sees the same time and the same random numbers. */
export interface Share extends Part {
  readonly now: number;
  readonly seed: number;
}

export interface Cuts {
  /** Missing, with no shares, if the query is to be run whole. */
  readonly merge?: Exclude<Split['merge'], 'content'>;
  readonly shares: readonly Share[];
}

/** Parts travel as items, and an element's content in parts is no such. */
export function mergeOf({ query: { split } }: Evaluation): Cuts['merge'] {
  return split?.merge === 'content' ? undefined : split?.merge;
}

/** The items of one part, each as JSON. */
export function shareItems(evaluation: Evaluation, share: Share): Stream<string> {
  const merge = mergeOf(evaluation);
  if (merge === undefined) throw invalidArgument('This query cannot be run in parts. Run it whole.');
  evaluation.run.repeat(share);
  evaluation.input = { ...evaluation.input, part: share };
  return merge === 'sequence' ? encodedItems(evaluation.wholeResultStream()) : termsOf(evaluation);
}

/** Arrays of terms. Integers are added up here. Doubles are not, since the order of their additions matters. */
function termsOf(evaluation: Evaluation): Stream<string> {
  const values = atomizing(evaluation.items());
  let hasEnded = false;
  const next = (): string | undefined => {
    if (hasEnded) return undefined;
    const terms: WireValue[] = [];
    let whole: bigint | undefined;
    while (terms.length < TERMS_PER_ITEM) {
      const value = values.next();
      hasEnded = value === undefined;
      if (value === undefined) break;
      const term = sumOf(streamOf([value]), evaluation.run) as Atomic;
      if (typeof term === 'number' || typeof term === 'bigint') whole = (whole ?? 0n) + BigInt(term);
      else if (term instanceof Floating && typeOf(term) === XS.double) terms.push(encodeNumber(term.value));
      else throw invalidArgument('Only a sum of integers or of doubles can be run in parts. Run it whole.');
    }
    return JSON.stringify(whole === undefined ? terms : [...terms, encodeNumber(whole)]);
  };
  return { next };
}
