/** What a match weighs, as far as its posting tells. */
import { positionCount } from '../indexes/word-chunks.ts';
import { compareMatches, type Match, NAME_MATCH, stepEndIn } from './matches.ts';

/** For each element between a hit and its match. */
const DECAY = 0.6;
const NAME_WEIGHT = 0.5;
/** The closeness of two terms that one text has, however far apart. */
const IN_ONE_TEXT = 0.4;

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

/** 0 unless two matches are in one text, and 1 if the second follows the first at once. */
export function closenessOf(first: Match, second: Match): number {
  if (first.sizeBits === NAME_MATCH || second.sizeBits === NAME_MATCH) return 0;
  if (compareMatches(first, second) !== 0) return 0;
  let least = Number.POSITIVE_INFINITY;
  for (let left = positionCount(first) - 1; left >= 0; left--) {
    for (let right = positionCount(second) - 1; right >= 0; right--) {
      const gap = second.position(right) - first.position(left);
      least = Math.min(least, gap > 0 ? gap : 1 - gap);
    }
  }
  return IN_ONE_TEXT + (1 - IN_ONE_TEXT) / least;
}
