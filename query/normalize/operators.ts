/** Binary operators, and the steps and predicates of paths. */
import { type Comparison, type Expression, newFocus, type Predicate } from '../core/expression.ts';
import type { Place } from '../errors.ts';
import type * as Syntax from '../syntax/tree.ts';
import { NODE } from '../tree/node.ts';
import { focusPart } from './focus.ts';
import type { Scope } from './scope.ts';
import { kindTest, nameTest } from './types.ts';

type Binary = Syntax.Expression<'binary'>;

const GENERAL_COMPARISONS = { '=': 'eq', '!=': 'ne', '<': 'lt', '<=': 'le', '>': 'gt', '>=': 'ge' } as const;
const CHAINS = { and: 'and', or: 'or', '||': 'concatenate' } as const;

export function withoutParentheses(syntax: Syntax.Expression): Syntax.Expression {
  let inner = syntax;
  while (inner.kind === 'sequence' && inner.items.length === 1) inner = inner.items[0];
  return inner;
}

export function binary(syntax: Binary, scope: Scope): Expression {
  const { operator } = syntax;
  const place = scope.place(syntax);
  switch (operator) {
    case 'and':
    case 'or':
    case '||':
      return { kind: CHAINS[operator], operands: chain(syntax).map((operand) => scope.simple(operand)), place };
    case '/':
      return path(scope.simple(syntax.left), syntax.right, scope, place);
    case '//':
      return path(descendants(scope.deeper(syntax.at).simple(syntax.left), place), syntax.right, scope, place);
    case '!': {
      const focus = newFocus();
      const input = scope.simple(syntax.left);
      return { kind: 'each', input, focus, body: scope.with({ focus }).simple(syntax.right), place };
    }
    default:
      return operation(operator, scope.simple(syntax.left), scope.simple(syntax.right), scope, place);
  }
}

/** The operands of a run of one operator, however long it is. */
function chain(last: Binary): Syntax.Expression[] {
  const operands: Syntax.Expression[] = [];
  let rest: Syntax.Expression = last;
  for (; rest.kind === 'binary' && rest.operator === last.operator; rest = rest.left) operands.push(rest.right);
  operands.push(rest);
  return operands.reverse();
}

function operation(
  operator: Exclude<Syntax.BinaryOperator, keyof typeof CHAINS | '/' | '//' | '!'>,
  left: Expression,
  right: Expression,
  { context }: Scope,
  place: Place,
): Expression {
  switch (operator) {
    case 'to':
      return { kind: 'range', from: left, to: right, place };
    case '+':
    case '-':
    case '*':
    case 'div':
    case 'idiv':
    case 'mod':
      return { kind: 'arithmetic', operator, left, right, place };
    case 'union':
    case 'intersect':
    case 'except':
      return { kind: 'combine', operator, left, right, place };
    case 'is':
    case '<<':
    case '>>':
      return { kind: 'nodeComparison', operator, left, right, place };
    case '=':
    case '!=':
    case '<':
    case '<=':
    case '>':
    case '>=':
      return { kind: 'generalComparison', operator: GENERAL_COMPARISONS[operator], left, right, context, place };
    default:
      return { kind: 'valueComparison', operator: operator satisfies Comparison, left, right, context, place };
  }
}

function descendants(input: Expression, place: Place): Expression {
  return { kind: 'step', input, axis: 'descendant-or-self', test: {}, predicates: [], leading: false, place };
}

function path(input: Expression, right: Syntax.Expression, scope: Scope, place: Place): Expression {
  const body = withoutParentheses(right);
  if (body.kind === 'step') return step(body, scope, input);
  const focus = newFocus();
  return { kind: 'path', input, focus, body: scope.with({ focus }).simple(body), place };
}

/** Without an `input`, the step begins a relative path. */
export function step(syntax: Syntax.Expression<'step'>, scope: Scope, input?: Expression): Expression {
  const { axis } = syntax;
  const place = scope.place(syntax);
  const test =
    syntax.test.kind === 'name' || syntax.test.kind === 'wildcard'
      ? nameTest(syntax.test, axis === 'attribute' ? NODE.attribute : NODE.element, scope)
      : kindTest(syntax.test, scope);
  const predicates: Predicate[] = [];
  let inner = scope;
  for (const condition of syntax.predicates) {
    predicates.push(predicate(condition, inner));
    inner = inner.deeper(condition.at);
  }
  const leading = input === undefined;
  return { kind: 'step', input: input ?? focusPart('item', scope, place), axis, test, predicates, leading, place };
}

export function predicate(condition: Syntax.Expression, scope: Scope): Predicate {
  const focus = newFocus();
  return { focus, condition: scope.with({ focus }).simple(condition) };
}
