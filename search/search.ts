/** One search, from its terms to its hits in order. It pauses wherever it yields. */
import type { Steps } from '../base/slices.ts';
import { BestHits, type Hit } from './best-hits.ts';
import type { Corpus } from './corpus.ts';
import { Finder, type Semantics } from './finder.ts';
import { rarity, textCount } from './frequencies.ts';
import { RANKED_MAX, Ranking } from './ranking.ts';
import type { SearchScope } from './scope.ts';
import { matchesOf, type TermMatches } from './term-matches.ts';
import type { Term } from './terms.ts';

export interface Found {
  readonly terms: readonly TermMatches[];
  readonly total: number;
  /** The best by their first scores, in that order. */
  readonly hits: readonly Hit[];
  readonly ranking: Ranking;
}

/** Searches in one scope. They share what they know of a term. */
export class Searcher {
  readonly corpus: Corpus;
  readonly #scope: SearchScope;
  readonly #semantics: Semantics;
  readonly #known = new Map<string, TermMatches>();

  constructor(corpus: Corpus, scope: SearchScope, semantics: Semantics) {
    this.corpus = corpus;
    this.#scope = scope;
    this.#semantics = semantics;
  }

  *matchesOf(term: Term): Steps<TermMatches> {
    const matches = this.#known.get(term.text) ?? (yield* matchesOf(this.corpus, term, this.#scope));
    this.#known.set(term.text, matches);
    return matches;
  }

  /** It keeps enough hits for `ranking` to give the best `wanted`. */
  *find(given: readonly Term[], wanted: number): Steps<Found> {
    const terms: TermMatches[] = [];
    for (const term of given) terms.push(yield* this.matchesOf(term));
    const rarities = terms.map(({ size }) => rarity(textCount(this.corpus.trees), size));
    const best = new BestHits(rarities, Math.max(wanted, RANKED_MAX));
    if (terms.length > 0)
      for (const finder = new Finder(terms, this.#scope, this.#semantics, best); finder.step(); ) yield;
    return { terms, total: best.total, hits: yield* best.inOrder(), ranking: new Ranking(this.corpus, terms) };
  }
}

export function isMeaningful({ hits, ranking }: Found): boolean {
  return hits.slice(0, RANKED_MAX).some((hit) => ranking.isMeaningful(hit));
}
