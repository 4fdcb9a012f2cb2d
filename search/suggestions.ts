/**
 * Other searches for one that found nothing meaningful, after Lu's query refinement. The cheapest rewrites are worked
 * out a term at a time, and then run, so each that is suggested has hits.
 */
import { hasCode } from '../base/errors.ts';
import type { Steps } from '../base/slices.ts';
import type { SearchSuggestion } from './results.ts';
import { COST, type Rewrite, Rewriter } from './rewrites.ts';
import { type Found, isMeaningful, type Searcher } from './search.ts';
import { parseTerms } from './terms.ts';

/** How many rewrites are kept of the terms so far, and how many of the whole are run. */
const KEPT_MAX = 32;
/** Once one has been found, those that cost this much more are not tried. */
const COST_SPREAD = 0.7;

export function* suggest(searcher: Searcher, failed: Found, wanted: number): Steps<SearchSuggestion[]> {
  const meaningful: SearchSuggestion[] = [];
  const others: SearchSuggestion[] = [];
  let costMax = Number.POSITIVE_INFINITY;
  for (const { text, cost } of yield* cheapestRewrites(searcher, failed)) {
    if (meaningful.length === wanted || cost > costMax) break;
    const found = yield* run(searcher, text);
    if (found === undefined || found.total === 0) continue;
    const isGood = isMeaningful(found);
    (isGood ? meaningful : others).push({ words: text, total: found.total });
    if (isGood) costMax = Math.min(costMax, cost + COST_SPREAD);
  }
  return meaningful.length > 0 || failed.total > 0 ? meaningful : others.slice(0, wanted);
}

/** Splitting may make more terms than a search can have. */
function* run(searcher: Searcher, text: string): Steps<Found | undefined> {
  try {
    return yield* searcher.find(parseTerms(text), 0);
  } catch (error) {
    if (hasCode(error, 'LIMIT')) return undefined;
    throw error;
  }
}

function* cheapestRewrites(searcher: Searcher, { terms }: Found): Steps<Rewrite[]> {
  const rewriter = yield* Rewriter.open(searcher.corpus);
  const isAnyMissing = terms.some(({ size }) => size === 0);
  /** By how many terms they stand for. */
  const rewrites: Rewrite[][] = [[{ text: '', cost: 0 }]];
  for (const [index, { term, size }] of terms.entries()) {
    const ways = yield* rewriter.ofOne(term, !isAnyMissing);
    if (size > 0) ways.push({ text: term.text, cost: 0 });
    // The commonest term says least, and so goes first.
    ways.push({ text: '', cost: COST.drop + (size === 0 ? 0 : COST.rarest / (1 + Math.log(size))) });
    const longer = extended(rewrites[index], ways);
    if (index > 0) longer.push(...extended(rewrites[index - 1], rewriter.ofTwo(terms[index - 1].term, term)));
    const cheapest = new Map<string, Rewrite>();
    for (const rewrite of longer.sort((left, right) => left.cost - right.cost)) {
      if (cheapest.size < KEPT_MAX && !cheapest.has(rewrite.text)) cheapest.set(rewrite.text, rewrite);
    }
    rewrites.push([...cheapest.values()]);
  }
  const typed = terms.map(({ term }) => term.text).join(' ');
  return rewrites[terms.length].filter(({ text }) => text !== '' && text !== typed);
}

function extended(beginnings: readonly Rewrite[], endings: readonly Rewrite[]): Rewrite[] {
  return beginnings.flatMap((beginning) =>
    endings.map(({ text, cost }) => ({ text: `${beginning.text} ${text}`.trim(), cost: beginning.cost + cost })),
  );
}
