/** Brings conditions into one form, so that paths and joins are found however a query asks. */
import type { Expression, ExpressionOf, Predicate } from '../core/expression.ts';
import type { Analysis } from './analysis.ts';
import { constantTruth } from './constants.ts';
import { isNodes, mayBeNumeric } from './facts.ts';
import {
  bothWays,
  call,
  calledName,
  conjunctsOf,
  filtered,
  hasRoomForPredicates,
  isNothing,
  type Link,
  literal,
  operandOf,
} from './forms.ts';
import { seenAs } from './observation.ts';
import { asPredicate } from './substitution.ts';

/** For where only the effective boolean value counts. What was no number does not become one. */
export function asCondition(expression: Expression, analysis: Analysis): Expression {
  const name = calledName(expression);
  const operand = operandOf(expression, 'boolean', 'not', 'exists', 'empty');
  if (operand === undefined) {
    if (!isNodes(analysis.facts(expression))) return expression;
    // Any item may stand in for a node there, but only a node is always true.
    const seen = seenAs('presence', expression, analysis);
    return isNodes(analysis.facts(seen)) ? seen : call('exists', seen);
  }
  if (name === 'exists' || name === 'empty') {
    return !isNodes(analysis.facts(operand)) ? expression : name === 'exists' ? operand : call('not', operand);
  }
  const inner = name === 'boolean' ? operand : operandOf(operand, 'not');
  return inner === undefined || mayBeNumeric(analysis.facts(inner)) ? expression : asCondition(inner, analysis);
}

/** `if (c) then x else ()` and its opposite, as a condition and what it guards. */
export function asGuarded(expression: Expression): { condition: Expression; body: Expression } | undefined {
  if (expression.kind !== 'if') return undefined;
  const { condition, whenTrue, whenFalse } = expression;
  if (isNothing(whenFalse)) return { condition, body: whenTrue };
  return isNothing(whenTrue) ? { condition: call('not', condition), body: whenFalse } : undefined;
}

/** `count(x) > 0` and its like need one item only. */
function withoutCounting(expression: Expression): Expression {
  for (const { operator, left, right } of bothWays(expression)) {
    const counted = operandOf(left, 'count');
    if (counted === undefined || right.kind !== 'literal' || typeof right.value !== 'number') continue;
    const test = `${operator} ${right.value}`;
    if (test === 'gt 0' || test === 'ge 1' || test === 'ne 0') return call('exists', counted);
    if (test === 'eq 0' || test === 'lt 1' || test === 'le 0') return call('empty', counted);
  }
  return expression;
}

function asSearch({ every, clauses, condition, place }: ExpressionOf<'quantified'>): Expression {
  const where = {
    kind: 'where',
    condition: every ? call('not', condition) : condition,
    place: condition.place,
  } as const;
  const body = literal(true, place);
  return call(every ? 'empty' : 'exists', { kind: 'flwor', clauses: [...clauses, where], body, place });
}

/** A predicate for each operand of `and`. */
function split(predicate: Predicate, input: Expression, analysis: Analysis): Predicate[] {
  if (analysis.isPositional(predicate)) return [predicate];
  const condition = asCondition(predicate.condition, analysis);
  if (constantTruth(condition) === true) return [];
  const conjuncts = hasRoomForPredicates(input, analysis) ? conjunctsOf(condition) : [condition];
  if (conjuncts.length === 1) return [condition === predicate.condition ? predicate : { ...predicate, condition }];
  return conjuncts.map((each) => asPredicate(each, predicate.focus.item, input, analysis));
}

/** Predicates that are not positional end up on the step, one for each condition. */
function arrangePredicates(link: Link, analysis: Analysis): Expression {
  if (link.kind === 'step') {
    const predicates = link.predicates.flatMap((predicate) => split(predicate, link, analysis));
    const isSame =
      predicates.length === link.predicates.length && predicates.every((each, at) => each === link.predicates[at]);
    return isSame ? link : { ...link, predicates };
  }
  if (analysis.isPositional(link.predicate)) return link;
  const predicates = split(link.predicate, link.input, analysis);
  return predicates[0] === link.predicate && link.input.kind !== 'step' ? link : filtered(link.input, predicates);
}

/** `a ! (if (c) then b else ())` is `a[c] ! b`. */
function filterBeforeMapping(expression: ExpressionOf<'path' | 'each'>, analysis: Analysis): Expression {
  const { kind, input, focus, body } = expression;
  const guarded = asGuarded(body);
  if (guarded === undefined || analysis.uses(body, focus.position, focus.size)) return expression;
  if (!analysis.isPure(guarded.condition) || (kind === 'path' && !isNodes(analysis.facts(input)))) return expression;
  const predicate = asPredicate(guarded.condition, focus.item, input, analysis);
  return { ...expression, input: filtered(input, [predicate]), body: guarded.body };
}

export function arrangeConditions(expression: Expression, analysis: Analysis): Expression {
  switch (expression.kind) {
    case 'valueComparison':
    case 'generalComparison':
      return withoutCounting(expression);
    case 'quantified':
      return asSearch(expression);
    case 'step':
    case 'filter':
      return arrangePredicates(expression, analysis);
    case 'path':
    case 'each':
      return filterBeforeMapping(expression, analysis);
    case 'if': {
      const condition = asCondition(expression.condition, analysis);
      return condition === expression.condition ? expression : { ...expression, condition };
    }
    case 'builtInCall':
    case 'and':
    case 'or': {
      if (expression.kind === 'builtInCall' && operandOf(expression, 'not', 'boolean') === undefined) return expression;
      const operands = expression.operands.map((operand) => asCondition(operand, analysis));
      return operands.every((each, at) => each === expression.operands[at]) ? expression : { ...expression, operands };
    }
    default:
      return expression;
  }
}
