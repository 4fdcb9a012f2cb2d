/** Downward paths with wildcards, matched on the summary: a node matches if and only if its path does. */
import { KIND } from '../records/record.ts';
import type { Path, Summary } from './summary.ts';

export interface PatternStep {
  /** An attribute is a child here. */
  readonly axis: 'child' | 'descendant' | 'descendant-or-self' | 'self';
  /** Without one, an element or a document node. */
  readonly kind: typeof KIND.element | typeof KIND.attribute | undefined;
  readonly uri?: string | undefined;
  readonly prefix?: string | undefined;
  readonly local?: string | undefined;
}

/** A state of the match is one bit for each step. */
export const PATTERN_STEPS_MAX = 30;

interface Targets {
  paths: Path[];
  /** `Summary.additions` when they were last brought up to date. */
  additions: number;
}

export class PathPattern {
  readonly steps: readonly PatternStep[];
  /** The steps that may pass over elements. */
  readonly #skipping: number;
  readonly #matched: number;
  readonly #targets = new WeakMap<Path, Targets>();

  constructor(steps: readonly PatternStep[]) {
    this.steps = steps;
    this.#skipping = steps.reduce((bits, { axis }, index) => (axis.startsWith('desc') ? bits | (1 << index) : bits), 0);
    this.#matched = 1 << steps.length;
  }

  /** Whether it leads from `start` to `path`. */
  matches(start: Path, path: Path): boolean {
    return (this.#stateAt(start, path) & this.#matched) !== 0;
  }

  /** The paths that it leads to from `start`, in no set order. */
  targets(start: Path, summary: Summary): readonly Path[] {
    const known = this.#targets.get(start);
    if (known?.additions === summary.additions) return known.paths;
    const added = known && summary.addedSince(known.additions)?.filter((path) => this.matches(start, path));
    // A path that was never committed is forgotten, and its id is given out again.
    const paths = known && added ? [...known.paths.filter((path) => summary.has(path)), ...added] : this.#search(start);
    this.#targets.set(start, { paths, additions: summary.additions });
    return paths;
  }

  #search(start: Path): Path[] {
    const found: Path[] = [];
    const paths = [start];
    const states = [this.#enter(0, start)];
    for (let path = paths.pop(); path !== undefined; path = paths.pop()) {
      const state = states.pop() as number;
      if ((state & this.#matched) !== 0) found.push(path);
      if ((state & ~this.#matched) === 0 || path.children === undefined) continue;
      for (const child of path.children.values()) {
        const next = this.#advance(state, child);
        if (next === 0) continue;
        paths.push(child);
        states.push(next);
      }
    }
    return found;
  }

  /** The depth limit bounds the recursion. */
  #stateAt(start: Path, path: Path): number {
    if (path.depth <= start.depth) return path === start ? this.#enter(0, start) : 0;
    return this.#advance(this.#stateAt(start, path.parent as Path), path);
  }

  /** Bit `n` of a state says that the first `n` steps lead here, or lead above here if the next one skips. */
  #advance(state: number, child: Path): number {
    let next = child.kind === KIND.element ? state & this.#skipping : 0;
    for (let rest = state & ~this.#matched; rest !== 0; rest &= rest - 1) {
      const index = 31 - Math.clz32(rest & -rest);
      const step = this.steps[index];
      if (step.axis !== 'self' && passes(child, step)) next |= this.#enter(index + 1, child);
    }
    return next;
  }

  #enter(first: number, path: Path): number {
    let state = 1 << first;
    for (let index = first; index < this.steps.length; index++) {
      const step = this.steps[index];
      if (!step.axis.endsWith('self') || !passes(path, step)) break;
      state |= 2 << index;
    }
    return state;
  }
}

export function passes({ kind, name }: Path, step: PatternStep): boolean {
  if (step.kind === undefined) return kind !== KIND.attribute;
  return (
    kind === step.kind &&
    (step.local === undefined || name.local === step.local) &&
    (step.uri === undefined || name.uri === step.uri) &&
    (step.prefix === undefined || name.prefix === step.prefix)
  );
}
