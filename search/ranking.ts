/**
 * Lu's XML TF*IDF. A *type* is a path of the summary. docs/search.md has the formulas, and says
 * where they depart from his.
 */
import type { Steps } from '../base/slices.ts';
import { levelOf } from '../dewey/label.ts';
import type { Path } from '../indexes/summary.ts';
import { KIND } from '../records/record.ts';
import { bestFirst, type Hit } from './best-hits.ts';
import { type Corpus, failMissingNode } from './corpus.ts';
import { rarity, textCount } from './frequencies.ts';
import type { TermMatches } from './term-matches.ts';
import { Types } from './types.ts';

/** So many of the best hits by their postings are ranked by their types too. */
export const RANKED_MAX = 100;

const DEPTH_FACTOR = 0.8;
/** A type with few nodes says little about a term, so it is taken to have this many more, of the average kind. */
const PRIOR_NODES = 100;
/** An element of a type that repeats is a mere container if a matching type is this many times as numerous. */
const CONTAINER_FAN_OUT = 100;
const HITS_PER_STEP = 16;
const NAMED_PATHS_MAX = 256;

/** What a type multiplies a score by. */
interface Factors {
  /** By term, for a match in it. */
  readonly ofTerms: readonly number[];
  /** For the step from it up to its parent. */
  readonly share: number;
  readonly ofHit: number;
}

export class Ranking {
  readonly #corpus: Corpus;
  readonly #terms: readonly TermMatches[];
  readonly #types: Types;
  readonly #factors = new Map<Path, Factors>();
  /** By type and then by term: about how many matches are at or below its nodes. */
  readonly #matches = new Map<Path, number[]>();
  /** By type: the sum of the squares of `#via` over the types of its children. */
  readonly #norms = new Map<Path | undefined, number>();

  constructor(corpus: Corpus, terms: readonly TermMatches[]) {
    this.#corpus = corpus;
    this.#terms = terms;
    this.#types = new Types(corpus);
  }

  /** Takes hits in the order of their first scores. Those after `RANKED_MAX` keep their order, below the others. */
  *rank(hits: readonly Hit[]): Steps<Hit[]> {
    if (hits.length === 0) return [];
    const ranked = hits.slice(0, RANKED_MAX);
    const lastScore = ranked[ranked.length - 1].score;
    yield* this.#survey();
    // In document order, one page of the tree serves many.
    ranked.sort((left, right) => (left.label < right.label ? -1 : 1));
    for (const [index, hit] of ranked.entries()) {
      hit.score = this.#score(hit);
      if (index % HITS_PER_STEP === 0) yield;
    }
    ranked.sort(bestFirst);
    const scale = (0.99 * ranked[ranked.length - 1].score) / lastScore;
    for (let index = RANKED_MAX; index < hits.length; index++) {
      hits[index].score *= scale;
      ranked.push(hits[index]);
    }
    return ranked;
  }

  /** False for a list that holds the terms only because it holds so much, as the root of a bibliography does. */
  isMeaningful(hit: Hit): boolean {
    const own = this.typeOf(hit);
    const count = this.#corpus.countOf(own);
    const types = this.#typesOf(hit);
    if (types.some((type) => type === own || (type.kind === KIND.attribute && type.parent === own))) return true;
    return types.every((type) => this.#corpus.countOf(type) <= (count === 1 ? 1 : CONTAINER_FAN_OUT * count));
  }

  typeOf(hit: Hit): Path {
    let [type] = this.#typesOf(hit);
    for (const depth = levelOf(hit.label); type.depth > depth; ) type = type.parent as Path;
    return type;
  }

  #typesOf(hit: Hit): readonly Path[] {
    hit.types ??= hit.witnesses.map((match) => this.#types.of(match) ?? failMissingNode());
    return hit.types;
  }

  *#survey(): Steps {
    for (const [index, { inText, named }] of this.#terms.entries()) {
      for (const { label, weight } of inText.samples()) {
        // A transaction may have removed it.
        const type = this.#types.ofSample(label);
        if (type !== undefined) this.#count(type, index, weight);
      }
      for (const path of named.slice(0, NAMED_PATHS_MAX)) this.#count(path, index, this.#corpus.countOf(path));
      yield;
    }
    for (const type of this.#matches.keys()) {
      this.#norms.set(type.parent, (this.#norms.get(type.parent) ?? 0) + this.#via(type) ** 2);
    }
  }

  #count(leaf: Path, term: number, weight: number): void {
    for (let type = leaf; type.parent !== undefined; type = type.parent) {
      let counts = this.#matches.get(type);
      if (counts === undefined) {
        counts = this.#terms.map(() => 0);
        this.#matches.set(type, counts);
      }
      counts[term] += weight;
    }
  }

  /** About how many nodes of a type hold a term, if its matches fall on them at random. */
  #having(type: Path, term: number): number {
    const nodes = this.#corpus.countOf(type) || 1;
    return nodes * -Math.expm1(-(this.#matches.get(type)?.[term] ?? 0) / nodes);
  }

  /** The confidence that a type is what the search means its terms to be in. */
  #via(type: Path): number {
    let sum = 0;
    for (let term = 0; term < this.#terms.length; term++) sum += this.#having(type, term);
    return Math.log(1 + Math.max(1, sum));
  }

  /** The confidence that a type is what the search is for. */
  #for(type: Path): number {
    let product = 1;
    for (let term = 0; term < this.#terms.length; term++) product *= Math.max(1, this.#having(type, term));
    return Math.log(1 + product) * DEPTH_FACTOR ** type.depth;
  }

  #score(hit: Hit): number {
    const own = this.typeOf(hit);
    const types = this.#typesOf(hit);
    let sum = 0;
    for (let term = 0; term < types.length; term++) {
      let weight = hit.weights[term] * this.#factorsOf(types[term]).ofTerms[term];
      for (let type = types[term]; type !== own; type = type.parent as Path) weight *= this.#factorsOf(type).share;
      sum += weight;
    }
    return sum * hit.nearness * this.#factorsOf(own).ofHit;
  }

  #factorsOf(type: Path): Factors {
    let factors = this.#factors.get(type);
    if (factors === undefined) {
      factors = {
        ofTerms: this.#terms.map((_, term) => this.#rarityIn(type, term) * this.#boost(type, term)),
        share: this.#share(type),
        ofHit: Math.sqrt(1 + this.#for(type)),
      };
      this.#factors.set(type, factors);
    }
    return factors;
  }

  /** How much of a node's score its parent gets: less beside likelier types, and less among many of its own. */
  #share(type: Path): number {
    const parent = type.parent ?? type;
    const via = this.#via(type);
    const norm = Math.sqrt((this.#norms.get(parent) ?? 0) + (this.#matches.has(type) ? 0 : via ** 2));
    const siblings = Math.max(1, this.#corpus.countOf(type) / (this.#corpus.countOf(parent) || 1));
    return Math.sqrt(via / norm / Math.sqrt(siblings));
  }

  #rarityIn(type: Path, term: number): number {
    const share = Math.min(1, this.#terms[term].size / textCount(this.#corpus.trees));
    return rarity(this.#corpus.countOf(type) + PRIOR_NODES, this.#having(type, term) + PRIOR_NODES * share);
  }

  /** In `author codd`, Codd counts for more in an author. */
  #boost(leaf: Path, term: number): number {
    let boost = 1;
    for (let earlier = 0; earlier < term; earlier++) {
      const { named } = this.#terms[earlier];
      let type: Path | undefined = named.length === 0 ? undefined : leaf;
      while (type !== undefined && !named.includes(type)) type = type.parent;
      if (type !== undefined) boost += 1 / Math.max(term - earlier, leaf.depth - type.depth);
    }
    return boost;
  }
}
