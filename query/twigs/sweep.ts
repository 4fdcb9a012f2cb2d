/**
 * Matches a twig a whole set of nodes at a time. Where paths nest, lists for each pair of them would grow with the
 * square of the depth. Here each branch reads its leaves once, and marks their ancestors.
 */
import { documentOf, justAfter, type Label, parentOf, subtreeEnd } from '../../dewey/label.ts';
import { type PatternStep, passes } from '../../indexes/path-pattern.ts';
import type { Path } from '../../indexes/summary.ts';
import { QueryError } from '../errors.ts';
import { queryLimits } from '../limits.ts';
import { type Condition, looksOutside } from '../plan/conditions.ts';
import type { Twig } from '../plan/twigs.ts';
import { NODE } from '../tree/node.ts';
import { Held, type List, union } from './lists.ts';
import { type Lookups, type Matches, TOO_WIDE } from './matcher.ts';
import type { Region } from './region.ts';
import type { Sources } from './sources.ts';

type Test = (label: Label, path: Path) => boolean;
type Paths = ReadonlySet<Path>;
type Nodes = Map<Label, Path>;

/** The matches in this one region. `undefined` if the sets grow too large, or a comparison fails (TWIG-1). */
export function sweep(twig: Twig, region: Region, sources: Sources, lookups: Lookups): Matches | undefined {
  const { top, start } = region;
  const isWider = twig.stages.some(({ condition }) => looksOutside(condition));
  const sweeper = new Sweeper(isWider && top !== '' ? documentOf(top) : top, sources, lookups);
  try {
    let paths: Paths = new Set([start]);
    let test: Test = (_, path) => path === start;
    for (const { pattern, condition } of twig.stages) {
      for (const step of pattern.steps) {
        paths = reachedBy(step, paths);
        test = both(onPaths(paths), linked(step.axis, test));
      }
      test = both(sweeper.testOf(condition, paths), test);
    }
    const found = [...paths].map((path) => ({ path, labels: sweeper.read(sources.onPath(path), path, test, top) }));
    const filled = found.filter(({ labels }) => labels.length > 0);
    const lists = filled.map(({ labels }) => new Held(labels));
    return { paths: filled.map(({ path }) => path), lists, all: union(lists) };
  } catch (thrown) {
    if (thrown === TOO_WIDE || thrown instanceof QueryError) return undefined;
    throw thrown;
  }
}

class Sweeper {
  readonly #top: Label;
  readonly #sources: Sources;
  readonly #lookups: Lookups;
  #allowance: number = queryLimits.gatheredLabels;

  constructor(top: Label, sources: Sources, lookups: Lookups) {
    this.#top = top;
    this.#sources = sources;
    this.#lookups = lookups;
  }

  /** For the nodes on `paths`. */
  testOf(condition: Condition | undefined, paths: Paths): Test {
    if (condition === undefined) return () => true;
    switch (condition.kind) {
      case 'value':
      case 'words':
      case 'below': {
        const nodes = this.#meeting(condition, paths);
        return (label) => nodes.has(label);
      }
      case 'beside':
        return this.#beside(condition, paths);
      case 'not': {
        const test = this.testOf(condition.operand, paths);
        return (label, path) => !test(label, path);
      }
      default: {
        const tests = condition.operands.map((operand) => this.testOf(operand, paths));
        const isAny = condition.kind === 'or';
        return (label, path) => tests.some((test) => test(label, path) === isAny) === isAny;
      }
    }
  }

  read(list: List, path: Path, test: Test, top = this.#top): Label[] {
    const end = subtreeEnd(top);
    const labels: Label[] = [];
    for (let label = list.from(top || justAfter(''), end); label < end; label = list.from(subtreeEnd(label), end)) {
      if (--this.#allowance < 0) throw TOO_WIDE;
      if (test(label, path)) labels.push(label);
    }
    return labels;
  }

  /** The nodes on `paths` that meet a condition, and perhaps some on other paths. */
  #meeting(condition: Condition | undefined, paths: Paths): Nodes {
    const sources = this.#sources;
    if (condition?.kind === 'below') {
      const { steps } = condition.pattern;
      const reached = [paths];
      for (const step of steps) reached.push(reachedBy(step, reached[reached.length - 1]));
      const leaves = this.#meeting(condition.condition, reached[steps.length]);
      return steps.reduceRight((nodes, { axis }, at) => this.#lifted(nodes, axis, reached[at]), leaves);
    }
    const isLeaf = condition?.kind === 'value' || condition?.kind === 'words';
    const test = this.testOf(isLeaf ? undefined : condition, paths);
    const nodes: Nodes = new Map();
    for (const path of paths) {
      let list: List;
      if (!isLeaf) list = sources.onPath(path);
      else if (condition.kind === 'words') list = sources.withWords(path, condition);
      else list = sources.withValue(path, condition, this.#lookups.get(condition));
      for (const label of this.read(list, path, test)) nodes.set(label, path);
    }
    return nodes;
  }

  /** The nodes on `paths` from which an axis leads to one of `nodes`. */
  #lifted(nodes: Nodes, axis: PatternStep['axis'], paths: Paths): Nodes {
    const above: Nodes = new Map();
    for (let [label, path] of axis === 'self' ? [] : nodes) {
      for (let goesOn = path.parent !== undefined; goesOn; ) {
        this.#sources.meter.tick();
        label = parentOf(label) as Label;
        path = path.parent as Path;
        goesOn = axis !== 'child' && path.parent !== undefined && !above.has(label);
        above.set(label, path);
      }
    }
    return new Map([...above, ...(axis.endsWith('self') ? nodes : [])].filter(([, path]) => paths.has(path)));
  }

  #beside({ axis, step, condition }: Extract<Condition, { kind: 'beside' }>, paths: Paths): Test {
    const above = new Set([...paths].map(({ parent }) => parent as Path));
    if (axis === 'parent' || axis === 'ancestor') {
      if (axis === 'ancestor') for (const { parent } of above) if (parent !== undefined) above.add(parent);
      const passing = new Set([...above].filter((path) => passes(path, step)));
      return linked(
        axis === 'parent' ? 'child' : 'descendant',
        both(onPaths(passing), this.testOf(condition, passing)),
      );
    }
    const follows = axis === 'following-sibling';
    const furthest = new Map<Label | undefined, Label>();
    for (const label of this.#meeting(condition, reachedBy({ ...step, axis: 'child' }, above)).keys()) {
      const known = furthest.get(parentOf(label));
      if (known === undefined || label > known === follows) furthest.set(parentOf(label), label);
    }
    return (label, path) => {
      const sibling = path.kind === NODE.attribute ? undefined : furthest.get(parentOf(label));
      return sibling !== undefined && (follows ? sibling > label : sibling < label);
    };
  }
}

function both(first: Test, second: Test): Test {
  return (label, path) => first(label, path) && second(label, path);
}

function onPaths(paths: Paths): Test {
  return (_, path) => paths.has(path);
}

/** Whether the axis leads to a node from one that passes. Each ancestor is asked once. The depth limit bounds the recursion. */
function linked(axis: PatternStep['axis'], from: Test): Test {
  const known = new Map<Label, boolean>();
  const fromAbove: Test = (label, path) => {
    if (path.parent === undefined) return false;
    const parent = parentOf(label) as Label;
    let passed = known.get(parent);
    if (passed === undefined) {
      passed = from(parent, path.parent) || (axis !== 'child' && fromAbove(parent, path.parent));
      known.set(parent, passed);
    }
    return passed;
  };
  if (axis === 'self') return from;
  return axis === 'descendant-or-self' ? (label, path) => from(label, path) || fromAbove(label, path) : fromAbove;
}

function reachedBy(step: PatternStep, paths: Paths): Paths {
  const reached = new Set<Path>(step.axis.endsWith('self') ? paths : []);
  const open = new Set<Path>(step.axis === 'self' ? [] : paths);
  for (const { children } of open) {
    for (const child of children?.values() ?? []) {
      reached.add(child);
      if (step.axis !== 'child') open.add(child);
    }
  }
  return new Set([...reached].filter((path) => passes(path, step)));
}
