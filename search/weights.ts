/** What a match weighs, as far as its posting tells. */
import { type Match, NAME_MATCH, stepEndIn } from './lists.ts';

/** For each element between a hit and its match. */
const DECAY = 0.6;
const NAME_WEIGHT = 0.5;

const BY_COUNT = Array.from({ length: 64 }, (_, count) => 1 + Math.log(Math.max(1, count)));
/** The fourth root of a text's length. The cosine's square root would put any one-word element before any sentence. */
const BY_SIZE_BITS = Array.from({ length: 32 }, (_, bits) => 2 ** (-bits / 4));

export function textWeight(count: number, sizeBits: number): number {
  return (BY_COUNT[count] ?? 1 + Math.log(count)) * BY_SIZE_BITS[sizeBits];
}

/** For the element whose label is the first `holderLength` bytes of the match's. */
export function weightOf(match: Match, holderLength: number): number {
  const { label, sizeBits } = match;
  let weight = sizeBits === NAME_MATCH ? NAME_WEIGHT : textWeight(match.count, sizeBits);
  // The last step leads to the leaf, and the step `1` to the attributes.
  for (let at = holderLength; label[at] !== 1; weight *= DECAY) {
    at = stepEndIn(match, at);
    if (at >= match.length) break;
  }
  return weight;
}
