/** Finds where only the first tuples of a FLWOR are read, so that it sorts and counts no further. */
import { boundByClause, isLoop } from '../core/children.ts';
import type { Clause, Expression, Variable } from '../core/expression.ts';
import type { Analysis } from './analysis.ts';
import { bothWays, type Comparing, conjunctsOf, type Flwor, isReferenceTo, operandOf } from './forms.ts';

function wholeNumber(expression: Expression | undefined): number | undefined {
  return expression?.kind === 'literal' && typeof expression.value === 'number' ? expression.value : undefined;
}

/** The comparison of the form `counter <= x`, `<` or `=`, if there is one. */
function upperBound(condition: Expression, counter: Variable | undefined): Comparing | undefined {
  return bothWays(condition).find(({ operator, left }) => isReferenceTo(left, counter) && /^(l.|eq)$/.test(operator));
}

/** The greatest value of the counter that can pass. */
function lastPassing(condition: Expression, counter: Variable): number | undefined {
  for (const conjunct of conjunctsOf(condition)) {
    const bound = upperBound(conjunct, counter)?.right;
    const last = wholeNumber(bound?.kind === 'range' ? bound.to : bound);
    if (last !== undefined) return last;
  }
  return undefined;
}

/** Limits the `order by` that only `let` clauses part from the clause at `end`. */
function limitOrder(clauses: readonly Clause[], end: number, limit: number): readonly Clause[] {
  const index = clauses.slice(0, end).findLastIndex(({ kind }) => kind !== 'let');
  const order = clauses.at(index);
  if (index === -1 || order?.kind !== 'order' || (order.limit ?? Number.POSITIVE_INFINITY) <= Math.max(1, limit))
    return clauses;
  return clauses.with(index, { ...order, limit: Math.max(1, limit) });
}

function firstItems(input: Expression, count: number | undefined, analysis: Analysis): Expression {
  if (input.kind !== 'flwor' || count === undefined || !analysis.facts(input.body).atLeastOne) return input;
  const clauses = limitOrder(input.clauses, input.clauses.length, count);
  return clauses === input.clauses ? input : { ...input, clauses };
}

/** `count $c where $c <= 10`, and the same with the position of the only loop. */
function stopCounting(flwor: Flwor, analysis: Analysis): Flwor {
  let { clauses } = flwor;
  for (const [index, clause] of flwor.clauses.entries()) {
    if (clause.kind !== 'where') continue;
    const at = clauses.slice(0, index).findLastIndex(({ kind }) => kind !== 'let' && kind !== 'where');
    const source = at === -1 ? undefined : clauses[at];
    const isFirstLoop = source?.kind === 'for' && clauses.findIndex(isLoop) === at;
    const counter = source?.kind === 'count' ? source.variable : isFirstLoop ? source.position : undefined;
    const comparison = upperBound(clause.condition, counter);
    if (counter === undefined || comparison === undefined) continue;
    const limit = lastPassing(clause.condition, counter);
    if (limit !== undefined && source?.kind === 'count') clauses = limitOrder(clauses, at, limit);
    const varying = clauses.slice(Math.max(0, clauses.findIndex(isLoop)), index).flatMap(boundByClause);
    const isFixed = analysis.isPure(comparison.right) && !analysis.uses(comparison.right, ...varying);
    if (isFixed && comparison.operator !== 'eq' && !clause.ends)
      clauses = clauses.with(index, { ...clause, ends: true });
  }
  return clauses === flwor.clauses ? flwor : { ...flwor, clauses };
}

export function readFirstRows(expression: Expression, analysis: Analysis): Expression {
  if (expression.kind === 'flwor') return stopCounting(expression, analysis);
  if (expression.kind === 'filter') {
    const { focus, condition } = expression.predicate;
    if (expression.input.kind !== 'flwor' || analysis.uses(condition, focus.size)) return expression;
    const input = firstItems(
      expression.input,
      wholeNumber(condition) ?? lastPassing(condition, focus.position),
      analysis,
    );
    return input === expression.input ? expression : { ...expression, input };
  }
  const given = operandOf(expression, 'head', 'subsequence');
  if (expression.kind !== 'builtInCall' || given === undefined) return expression;
  const rest = expression.operands.slice(1);
  const [start, length] = rest.length === 0 ? [1, 1] : rest.map(wholeNumber);
  const input = firstItems(
    given,
    start === undefined || length === undefined ? undefined : start + length - 1,
    analysis,
  );
  return input === given ? expression : { ...expression, operands: [input, ...rest] };
}
