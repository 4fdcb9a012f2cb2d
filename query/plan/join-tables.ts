/** Finds joins by data dependence: rows that stay the same, compared with a value that changes. */
import type { Expression, ExpressionOf, Predicate, Variable } from '../core/expression.ts';
import type { JoinComparison, JoinTable } from '../core/joins.ts';
import type { Analysis } from './analysis.ts';
import { isNodes, one } from './facts.ts';
import {
  bothWays,
  type Comparing,
  filtered,
  isLink,
  isReferenceTo,
  type Link,
  operandOf,
  reference,
  startingFrom,
  unfiltered,
} from './forms.ts';
import { substitute } from './substitution.ts';
import { isServedByIndex } from './twigs.ts';

/** Whether a variable can change while all the `steady` ones keep their values. */
export type Varies = (variable: Variable, steady: ReadonlySet<Variable>) => boolean;

/** The ways to read a condition as a comparison whose left side alone uses `item`. */
export function comparisonsOn(item: Variable, condition: Expression, analysis: Analysis): Comparing[] {
  const direct = bothWays(condition).filter(
    ({ operator, left, right }) => operator !== 'ne' && analysis.uses(left, item) && !analysis.uses(right, item),
  );
  const searched = operandOf(condition, 'exists') ?? (isNodes(analysis.facts(condition)) ? condition : undefined);
  if (searched === undefined || !isLink(searched)) return direct;
  // `a[b = $x]` holds when `a/b = $x` does.
  const { base, predicates } = unfiltered(searched, analysis);
  if (!analysis.uses(base, item)) return direct;
  return predicates.flatMap((predicate) => {
    const { focus } = predicate;
    const input = filtered(
      base,
      predicates.filter((other) => other !== predicate),
    );
    return comparisonsOn(focus.item, predicate.condition, analysis)
      .filter(
        ({ kind, left, right }) =>
          (kind === 'generalComparison' || isText(left, analysis)) && !analysis.uses(right, item),
      )
      .flatMap((inner): Comparing[] => {
        if (inner.kind === 'valueComparison' && !isText(inner.right, analysis)) return [];
        return [{ ...inner, kind: 'generalComparison', left: mapped(input, focus.item, inner.left, analysis) }];
      });
  });
}

/** For two of these, `eq` is `=`. */
function isText(operand: Expression, analysis: Analysis): boolean {
  const facts = analysis.facts(operand);
  return isNodes(facts) && facts.atMostOne;
}

/** The values of `body` for the items of `input`, in no set order and perhaps without duplicates. */
export function mapped(input: Expression, variable: Variable, body: Expression, analysis: Analysis): Expression {
  const { place } = body;
  let link = body;
  while (link.kind === 'step') link = link.input;
  if (isReferenceTo(link, variable)) {
    const path = startingFrom(body, input);
    if (!analysis.uses(path, variable)) return path;
  }
  const own = { name: variable.name };
  analysis.assume(own, analysis.factsOfVariable(variable));
  const clause = { kind: 'for', variable: own, position: undefined, allowsEmpty: false, input, place } as const;
  return { kind: 'flwor', clauses: [clause], body: substitute(body, variable, reference(own, place), analysis), place };
}

function joinComparison({ kind, operator, right, context }: Comparing, key: Expression): JoinComparison {
  return {
    key,
    operator: operator as JoinComparison['operator'],
    probe: right,
    isGeneral: kind === 'generalComparison',
    context,
  };
}

/** The table that answers the last predicates of a step or filter, if one of them is a join's comparison. */
export function findTable(link: Link, varies: Varies, analysis: Analysis): JoinTable | undefined {
  const { base, predicates } = unfiltered(link, analysis);
  if (predicates.length === 0 || !analysis.isPure(link)) return undefined;
  const outside = (expression: Expression, { focus }: Predicate): Variable[] =>
    [...analysis.freeVariables(expression)].filter((variable) => variable !== focus.item);
  const candidates = predicates.flatMap((predicate) =>
    comparisonsOn(predicate.focus.item, predicate.condition, analysis).flatMap((comparison) => {
      const steady = new Set([...analysis.freeVariables(base), ...outside(comparison.left, predicate)]);
      const isJoin = outside(comparison.right, predicate).some((variable) => varies(variable, steady));
      return isJoin ? [{ predicate, comparison, steady }] : [];
    }),
  );
  if (candidates.length === 0) return undefined;
  const { steady } = candidates.reduce((best, each) => (each.steady.size < best.steady.size ? each : best));
  const isSteady = (expression: Expression, predicate: Predicate): boolean =>
    !outside(expression, predicate).some((variable) => varies(variable, steady));
  const row = { name: '.' };
  analysis.assume(row, one(analysis.facts(base).item));
  const comparisons: JoinComparison[] = [];
  const early: Predicate[] = [];
  const rest: Predicate[] = [];
  for (const predicate of predicates) {
    const found = candidates.find((each) => each.predicate === predicate && isSteady(each.comparison.left, predicate));
    if (isSteady(predicate.condition, predicate)) early.push(predicate);
    else if (found === undefined) rest.push(predicate);
    else {
      const key = substitute(found.comparison.left, predicate.focus.item, reference(row, link.place), analysis);
      comparisons.push(joinComparison(found.comparison, key));
    }
  }
  return { rows: filtered(base, early), row, comparisons, rest, isIndexed: isServedByIndex(link, analysis) };
}

/** `$x = $many`, where only `$x` changes, asks whether a join finds anything. */
export function findMembership(
  expression: ExpressionOf<'generalComparison'>,
  varies: Varies,
  analysis: Analysis,
): JoinTable | undefined {
  if (expression.operator === 'ne' || !analysis.isPure(expression)) return undefined;
  for (const comparison of bothWays(expression)) {
    const rows = comparison.left;
    const facts = analysis.facts(rows);
    const isShort =
      facts.atMostOne ||
      (rows.kind === 'sequence' && rows.operands.length < 8 && rows.operands.every(({ kind }) => kind === 'literal'));
    const steady = analysis.freeVariables(rows);
    if (isShort || ![...analysis.freeVariables(comparison.right)].some((variable) => varies(variable, steady)))
      continue;
    const row = { name: '.' };
    analysis.assume(row, one(facts.item));
    return {
      rows,
      row,
      comparisons: [joinComparison(comparison, reference(row, rows.place))],
      rest: [],
      isIndexed: false,
    };
  }
  return undefined;
}
