/** Leaves out the work whose outcome a consumer cannot see: sorts, the removal of duplicates, and items' values. */
import type { Clause, Expression, ExpressionOf } from '../core/expression.ts';
import { newFocus } from '../core/expression.ts';
import { XS } from '../values/atomic-types.ts';
import type { Analysis } from './analysis.ts';
import { isNodes, one, satisfies } from './facts.ts';
import { areComparable, cannotFail, cannotFailAsCondition } from './failure.ts';
import { type Call, calledName, type Flwor, operandOf, reference } from './forms.ts';

/**
 * What a consumer sees: each item as often as it occurs, each at least once, how many there are, or whether there is one.
 * Those that see a set or a presence stop early, so another order could bring them to an error that they never met.
 */
export type Sight = 'bag' | 'set' | 'number' | 'presence';

function stopsEarly(sight: Sight): boolean {
  return sight === 'set' || sight === 'presence';
}

export function seenAs(sight: Sight, expression: Expression, analysis: Analysis): Expression {
  switch (expression.kind) {
    case 'builtInCall':
      return callSeenAs(sight, expression, analysis);
    case 'flwor':
      return flworSeenAs(sight, expression, analysis);
    case 'path': {
      const givesNodes = isNodes(analysis.facts(expression.input)) && isNodes(analysis.facts(expression.body));
      return stopsEarly(sight) && givesNodes ? { ...expression, kind: 'each' } : expression;
    }
    case 'step':
      return stopsEarly(sight) ? withoutSortedInput(expression, analysis) : expression;
    default:
      return expression;
  }
}

function callSeenAs(sight: Sight, expression: Call, analysis: Analysis): Expression {
  const name = calledName(expression);
  const [operand] = expression.operands;
  if (expression.operands.length !== 1) return expression;
  // Values of nodes are texts, which can always be sorted and told apart.
  const isOfNodes = isNodes(analysis.facts(operand));
  const onlyArranges = name === 'reverse' || name === 'unordered' || (name === 'sort' && isOfNodes);
  const isUnseen = onlyArranges || (sight === 'presence' && name === 'distinct-values' && isOfNodes);
  return isUnseen ? seenAs(sight, operand, analysis) : expression;
}

/** A step sorts its contexts only to give its own nodes in order. */
function withoutSortedInput(step: ExpressionOf<'step'>, analysis: Analysis): Expression {
  const { input, axis, predicates, place } = step;
  const facts = analysis.facts(input);
  const isShort = axis === 'child' || axis === 'attribute';
  if (facts.ordered || !isNodes(facts) || !isShort || predicates.length > 0) return step;
  const focus = newFocus();
  analysis.assume(focus.item, one(facts.item));
  return { kind: 'each', input, focus, body: { ...step, input: reference(focus.item, place) }, place };
}

function flworSeenAs(sight: Sight, flwor: Flwor, analysis: Analysis): Expression {
  const body = bodySeenAs(sight, flwor, analysis);
  const isHarmless = (clause: Clause): boolean => {
    if (clause.kind === 'let') return !stopsEarly(sight) || cannotFail(clause.value, analysis);
    if (clause.kind === 'for') return !stopsEarly(sight) || cannotFail(clause.input, analysis);
    if (clause.kind === 'where') return !stopsEarly(sight) || cannotFailAsCondition(clause.condition, analysis);
    return clause.kind === 'order';
  };
  const last = flwor.clauses.findLastIndex((clause) => !isHarmless(clause));
  const mayUnsort = !stopsEarly(sight) || cannotFail(body, analysis);
  const clauses = flwor.clauses.filter((clause, index) => !(mayUnsort && index > last && clause.kind === 'order'));
  return body === flwor.body && clauses.length === flwor.clauses.length ? flwor : { ...flwor, clauses, body };
}

/** Where only items are counted, any one item does for another. The last loop's own lets that loop be a path. */
function bodySeenAs(sight: Sight, { clauses, body }: Flwor, analysis: Analysis): Expression {
  const { atMostOne, atLeastOne } = analysis.facts(body);
  const last = clauses.findLast(({ kind }) => kind !== 'let' && kind !== 'where' && kind !== 'order');
  const isBlind = sight === 'number' || sight === 'presence';
  if (!isBlind || !atMostOne || !atLeastOne || last?.kind !== 'for' || last.allowsEmpty)
    return seenAs(sight, body, analysis);
  if (body.kind === 'variable' && body.variable === last.variable) return body;
  const isIdle = cannotFail(body, analysis) || (body.kind === 'element' && analysis.isSilent(body));
  return isIdle ? reference(last.variable, body.place) : body;
}

/** The sum of doubles depends on their order, and so does which of two equal numbers of different types is least. */
function sightOf(expression: Call, analysis: Analysis): Sight | undefined {
  const name = calledName(expression);
  if (name === 'count') return 'number';
  if (name === 'exists' || name === 'empty') return 'presence';
  if (name === 'unordered') return 'bag';
  const operand = operandOf(expression, 'sum', 'avg', 'min', 'max');
  const integers = { item: { kind: 'atomic', type: XS.integer }, occurrence: '*' } as const;
  return operand !== undefined && satisfies(analysis.facts(operand), integers) ? 'bag' : undefined;
}

export function dropUnobserved(expression: Expression, analysis: Analysis): Expression {
  if (expression.kind === 'generalComparison' && areComparable(expression, analysis)) {
    const [left, right] = [expression.left, expression.right].map((operand) => seenAs('set', operand, analysis));
    return left === expression.left && right === expression.right ? expression : { ...expression, left, right };
  }
  if (expression.kind !== 'builtInCall') return expression;
  const sight = sightOf(expression, analysis);
  if (sight === undefined) return expression;
  const [given, ...rest] = expression.operands;
  const operand = seenAs(sight, given, analysis);
  return operand === given ? expression : { ...expression, operands: [operand, ...rest] };
}
