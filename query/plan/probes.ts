import type { Expression } from '../core/expression.ts';
import type { Analysis } from './analysis.ts';
import { bothWays, isLink, isReferenceTo, predicatesOf, startOf } from './forms.ts';

/** Whether a path compares stored values in a way that the value index may answer. */
export function isProbe(expression: Expression, analysis: Analysis): boolean {
  if (!isLink(expression)) return false;
  const compares = predicatesOf(expression).some(({ focus, condition }) =>
    bothWays(condition).some(
      ({ left, right }) => isReferenceTo(startOf(left), focus.item) && !analysis.uses(right, focus.item),
    ),
  );
  let below: Expression = expression;
  while (below.kind === 'filter') below = below.input;
  return (compares && below.kind === 'step') || isProbe(expression.input, analysis);
}
