/**
 * Lays a twig over the summary. Each path that its last step can reach gets one list, made of the lists of the
 * branches' leaves. Inner steps have no lists, since labels tell their nodes (as in TJFast).
 */
import { passes } from '../../indexes/path-pattern.ts';
import type { Path } from '../../indexes/summary.ts';
import type { Condition, ValueCondition } from '../plan/conditions.ts';
import type { Twig } from '../plan/twigs.ts';
import { NODE } from '../tree/node.ts';
import { Ancestors, Intersection, List, NO_NODES, type Sieve, union } from './lists.ts';
import type { Lookup } from './lookup.ts';
import { ALL_NODES, AllOf, AnyOf, negated, Sibling, Within } from './sieves.ts';
import type { Sources } from './sources.ts';

export type Lookups = ReadonlyMap<ValueCondition, Lookup>;

/** The matches of a twig below the nodes on one path. */
export interface Matches {
  readonly paths: readonly Path[];
  /** By path. */
  readonly lists: readonly List[];
  readonly all: List;
}

/** Thrown, though it is no error. */
export const TOO_WIDE = Symbol('too wide');

/** `undefined` if it would take more than `listsMax` lists, as on deeply recursive data. */
export function match(
  twig: Twig,
  start: Path,
  sources: Sources,
  lookups: Lookups,
  listsMax: number,
): Matches | undefined {
  try {
    return new Matcher(sources, lookups, listsMax).match(twig, start);
  } catch (thrown) {
    if (thrown === TOO_WIDE) return undefined;
    throw thrown;
  }
}

class Matcher {
  readonly #sources: Sources;
  readonly #lookups: Lookups;
  /** Where paths nest, many branches end in the same list. */
  readonly #lists = new Map<Condition | undefined, Map<Path, List>>();
  #allowance: number;

  constructor(sources: Sources, lookups: Lookups, listsMax: number) {
    this.#sources = sources;
    this.#lookups = lookups;
    this.#allowance = listsMax;
  }

  match({ stages }: Twig, start: Path): Matches {
    const { summary } = this.#sources.trees;
    let paths: Path[] = [start];
    let sieves: Sieve[] = [ALL_NODES];
    for (const { pattern, condition } of stages) {
      const reached = new Map<Path, Sieve[]>();
      for (let index = 0; index < paths.length; index++) {
        const above = within(sieves[index], paths[index]);
        for (const path of this.#charge(pattern.targets(paths[index], summary))) {
          const ways = reached.get(path);
          if (ways === undefined) reached.set(path, [above]);
          else ways.push(above);
        }
      }
      paths = [];
      sieves = [];
      for (const [path, ways] of reached) {
        const sieve = allOf([this.#sieve(condition, path), anyOf(ways)]);
        if (sieve === NO_NODES) continue;
        paths.push(path);
        sieves.push(sieve);
      }
    }
    const lists = sieves.map((sieve, index) => this.#listOf(sieve, paths[index]));
    return { paths, lists, all: union(lists) };
  }

  #charge<Member>(members: readonly Member[]): readonly Member[] {
    this.#allowance -= members.length;
    if (this.#allowance < 0) throw TOO_WIDE;
    return members;
  }

  #sieve(condition: Condition | undefined, path: Path): Sieve {
    switch (condition?.kind) {
      case undefined:
        return ALL_NODES;
      case 'value': {
        const lookup = this.#lookups.get(condition);
        if (lookup !== undefined) this.#charge(lookup.spans);
        return this.#sources.withValue(path, condition, lookup);
      }
      case 'words':
        return this.#sources.withWords(path, condition);
      case 'below': {
        const targets = condition.pattern.targets(path, this.#sources.trees.summary);
        if (targets.length === 1 && targets[0] === path) return this.#sieve(condition.condition, path);
        const below = this.#anyOn(targets, condition.condition);
        const isOneToOne = targets.length === 1 && targets[0].parent === path && targets[0].kind === NODE.attribute;
        return below === NO_NODES ? below : new Ancestors(below, path.depth, isOneToOne);
      }
      case 'beside':
        return this.#beside(condition, path);
      case 'and':
        return allOf(condition.operands.map((operand) => this.#sieve(operand, path)));
      case 'or':
        return anyOf(condition.operands.map((operand) => this.#sieve(operand, path)));
      case 'not': {
        const sieve = this.#sieve(condition.operand, path);
        return sieve === NO_NODES ? ALL_NODES : sieve === ALL_NODES ? NO_NODES : negated(sieve);
      }
    }
  }

  #beside({ axis, step, condition }: Extract<Condition, { kind: 'beside' }>, path: Path): Sieve {
    const parent = path.parent as Path;
    if (axis === 'parent' || axis === 'ancestor') {
      const above = [parent];
      for (let next = parent.parent; axis === 'ancestor' && next !== undefined; next = next.parent) above.push(next);
      const passing = this.#charge(above).filter((each) => passes(each, step));
      return anyOf(passing.map((each) => within(this.#sieve(condition, each), each)));
    }
    if (path.kind === NODE.attribute) return NO_NODES;
    const children = this.#charge([...(parent.children?.values() ?? [])]);
    const siblings = this.#anyOn(
      children.filter((each) => passes(each, step)),
      condition,
    );
    return siblings === NO_NODES ? siblings : new Sibling(siblings, parent.depth, axis === 'following-sibling');
  }

  /** The nodes on some paths that meet a condition. */
  #anyOn(paths: readonly Path[], condition: Condition | undefined): List {
    const known = this.#lists.get(condition) ?? new Map<Path, List>();
    this.#lists.set(condition, known);
    return union(
      this.#charge(paths).map((path) => {
        const list = known.get(path) ?? this.#listOf(this.#sieve(condition, path), path);
        known.set(path, list);
        return list;
      }),
    );
  }

  #listOf(sieve: Sieve, path: Path): List {
    if (sieve instanceof List) return sieve;
    const all = this.#sources.onPath(path);
    return sieve === ALL_NODES ? all : new Intersection(all, [sieve]);
  }
}

function within(sieve: Sieve, path: Path): Sieve {
  if (sieve === ALL_NODES || sieve === NO_NODES) return sieve;
  return new Within(sieve, path.kind === NODE.attribute ? path.depth + 1 : path.depth);
}

/** The smallest set is asked first, and leads if it is a list. So the operands' values decide the direction. */
function allOf(given: readonly Sieve[]): Sieve {
  if (given.includes(NO_NODES)) return NO_NODES;
  const sieves = given.filter((sieve) => sieve !== ALL_NODES);
  if (sieves.length <= 1) return sieves.at(0) ?? ALL_NODES;
  const [first, ...rest] = sieves.sort((left, right) => left.size() - right.size());
  return first instanceof List ? new Intersection(first, rest) : new AllOf(sieves);
}

function anyOf(given: readonly Sieve[]): Sieve {
  if (given.length === 1) return given[0];
  if (given.includes(ALL_NODES)) return ALL_NODES;
  const sieves = given.filter((sieve) => sieve !== NO_NODES);
  return sieves.every((sieve) => sieve instanceof List) ? union(sieves) : new AnyOf(sieves);
}
