/** The expressions that take a join graph one vertex further, in whichever order. A set of vertices is a set of bits. */
import type { Expression, Variable } from '../core/expression.ts';
import type { JoinGraph } from '../core/joins.ts';
import type { Analysis } from './analysis.ts';
import { type Comparing, filtered, reference } from './forms.ts';
import { comparisonsOn, mapped } from './join-tables.ts';
import { asPredicate } from './substitution.ts';
import { isServedByIndex } from './twigs.ts';

/** How a vertex is tied to those that are bound, from the best to the worst. */
export const TIE = { equality: 0, inequality: 1, none: 2, unready: 3 } as const;

export class JoinSteps {
  readonly variables: readonly Variable[];
  readonly #graph: JoinGraph;
  readonly #analysis: Analysis;

  constructor(graph: JoinGraph, analysis: Analysis) {
    this.variables = graph.vertices.map(({ variable }) => variable);
    this.#graph = graph;
    this.#analysis = analysis;
  }

  /** The vertices that an expression uses. */
  #needs(expression: Expression): number {
    const free = this.#analysis.freeVariables(expression);
    return this.variables.reduce((bits, variable, index) => (free.has(variable) ? bits | (1 << index) : bits), 0);
  }

  tie(bound: number, vertex: number): number {
    const needed = this.#needs(this.#graph.vertices[vertex].input);
    if ((needed & ~bound) !== 0) return TIE.unready;
    if (needed !== 0) return TIE.equality;
    const ties = this.#conditions(bound, vertex)
      .flatMap((condition) => comparisonsOn(this.variables[vertex], condition, this.#analysis))
      .filter(({ left, right }) => this.#needs(left) === 1 << vertex && this.#needs(right) !== 0);
    return Math.min(TIE.none, ...ties.map(({ operator }) => (operator === 'eq' ? TIE.equality : TIE.inequality)));
  }

  /** The items of `vertex` that go with those of the `bound` ones. */
  step(bound: number, vertex: number): Expression {
    return this.#filter(this.#graph.vertices[vertex].input, vertex, this.#conditions(bound, vertex));
  }

  /** A first step in two parts: the `items` that the index can count, and the `test` of one of them, if any is left. */
  start(vertex: number): { items: Expression; test: Expression } {
    const { variable, input } = this.#graph.vertices[vertex];
    const conditions = this.#conditions(0, vertex);
    const served = conditions.filter((each) => isServedByIndex(this.#filter(input, vertex, [each]), this.#analysis));
    const items = this.#filter(input, vertex, served);
    const test = this.#filter(
      reference(variable, input.place),
      vertex,
      conditions.filter((each) => !served.includes(each)),
    );
    return { items, test };
  }

  #filter(input: Expression, vertex: number, conditions: readonly Expression[]): Expression {
    return filtered(
      input,
      conditions.map((each) => asPredicate(each, this.variables[vertex], input, this.#analysis)),
    );
  }

  /** Those that can be tested once `vertex` is bound, and not before. They keep their order, since one may guard another. */
  #conditions(bound: number, vertex: number): Expression[] {
    const known = bound | (1 << vertex);
    return this.#graph.conditions.flatMap((condition) => {
      const needed = this.#needs(condition);
      if ((needed & ~known) !== 0) return this.#implied(condition, bound, vertex);
      return bound === 0 || (needed & ~bound) !== 0 ? [condition] : [];
    });
  }

  /** In `for $a in a, $b in $a/b where $b/@x = $y`, only an `$a` with `$a/b/@x = $y` is worth binding. */
  #implied(condition: Expression, bound: number, vertex: number): Expression[] {
    const analysis = this.#analysis;
    for (const [index, { variable }] of this.#graph.vertices.entries()) {
      if (index <= vertex || (bound & (1 << index)) !== 0) continue;
      for (const comparison of comparisonsOn(variable, condition, analysis)) {
        if (comparison.operator !== 'eq' || (this.#needs(comparison.right) & ~bound) !== 0) continue;
        let { left } = comparison;
        for (
          let below = index;
          below > vertex && this.#needs(left) === 1 << below;
          below = 31 - Math.clz32(this.#needs(left))
        ) {
          left = mapped(this.#graph.vertices[below].input, this.variables[below], left, analysis);
        }
        const implied: Comparing = { ...comparison, kind: 'generalComparison', left };
        if (this.#needs(left) === 1 << vertex) return [implied];
      }
    }
    return [];
  }
}
