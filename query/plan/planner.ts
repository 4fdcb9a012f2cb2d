import { mapChildren } from '../core/children.ts';
import type { Expression } from '../core/expression.ts';
import type { Analysis } from './analysis.ts';

/** Rewrites an expression into one with the same value that runs faster. */
export function plan(expression: Expression, analysis: Analysis): Expression {
  const rewrite = (given: Expression): Expression => fuseDescendants(mapChildren(given, rewrite), analysis);
  const planned = rewrite(expression);
  analysis.facts(planned);
  return planned;
}

/** `//a` is one step, unless a predicate counts among siblings. */
function fuseDescendants(step: Expression, analysis: Analysis): Expression {
  if (step.kind !== 'step' || step.axis !== 'child' || step.input.kind !== 'step') return step;
  const { axis, test, predicates, input, leading } = step.input;
  if (axis !== 'descendant-or-self' || test.kind !== undefined || predicates.length > 0) return step;
  if (step.predicates.some((predicate) => analysis.isPositional(predicate))) return step;
  return { ...step, axis: 'descendant', input, leading };
}
