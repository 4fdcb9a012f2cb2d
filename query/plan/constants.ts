/** Constant folding. What would fail is left for the run, which may never get there. */
import type { Expression, ExpressionOf } from '../core/expression.ts';
import { attempt } from '../joins/attempt.ts';
import { applySign, calculate } from '../values/arithmetic.ts';
import { type Atomic, isNumeric } from '../values/atomic.ts';
import { truthOfSequence } from '../values/atomize.ts';
import { atomicToString } from '../values/canonical.ts';
import { cast } from '../values/cast.ts';
import { CODEPOINT, CODEPOINT_URI } from '../values/collation.ts';
import { valueComparison } from '../values/compare.ts';
import type { Analysis } from './analysis.ts';
import { satisfies } from './facts.ts';
import { call, calledName, isNothing, literal, operandOf } from './forms.ts';

/** A plan is kept and compiled without a deadline, so it works out only short values. */
const LENGTH_MAX = 200;

function constantOf(expression: Expression): Atomic | undefined {
  if (expression.kind !== 'literal') return undefined;
  return atomicToString(expression.value).length <= LENGTH_MAX ? expression.value : undefined;
}

/** Its effective boolean value, if that is known. */
export function constantTruth(expression: Expression): boolean | undefined {
  if (isNothing(expression)) return false;
  return expression.kind === 'literal' ? attempt(() => truthOfSequence([expression.value])) : undefined;
}

/** Dates stay out of it, since their arithmetic and order depend on the run's timezone. */
function evaluate(expression: Expression): Atomic | undefined {
  switch (expression.kind) {
    case 'arithmetic': {
      const [left, right] = [constantOf(expression.left), constantOf(expression.right)];
      return isNumeric(left) && isNumeric(right) ? calculate(expression.operator, left, right, 0) : undefined;
    }
    case 'sign': {
      const value = constantOf(expression.operand);
      return isNumeric(value) ? applySign(expression.negates, value) : undefined;
    }
    case 'valueComparison':
    case 'generalComparison': {
      const [left, right] = [constantOf(expression.left), constantOf(expression.right)];
      const isPlain = expression.context.defaultCollation === CODEPOINT_URI;
      const areTexts = typeof left === 'string' && typeof right === 'string' && isPlain;
      if (!areTexts && !(isNumeric(left) && isNumeric(right))) return undefined;
      return valueComparison(expression.operator, left, right, { collation: CODEPOINT, timezone: 0 });
    }
    case 'concatenate': {
      const values = expression.operands.map(constantOf);
      return values.every((value) => value !== undefined) ? values.map(atomicToString).join('') : undefined;
    }
    case 'cast': {
      const value = expression.isList ? undefined : constantOf(expression.operand);
      return value === undefined ? undefined : cast(value, expression.type, expression.context.namespaces);
    }
    case 'builtInCall': {
      const name = calledName(expression);
      if (name === 'true' || name === 'false') return name === 'true';
      const operand = operandOf(expression, 'not', 'boolean');
      const truth = operand && constantTruth(operand);
      return truth === undefined ? undefined : truth === (name === 'boolean');
    }
    default:
      return undefined;
  }
}

function foldLogic(expression: ExpressionOf<'and' | 'or'>): Expression {
  const { kind, operands, place } = expression;
  const decides = kind === 'or';
  const open = operands.filter((operand) => constantTruth(operand) !== !decides);
  if (open.length === 0) return literal(!decides, place);
  if (constantTruth(open[0]) === decides) return literal(decides, place);
  if (open.length === operands.length) return expression;
  return open.length === 1 ? call('boolean', open[0]) : { ...expression, operands: open };
}

export function foldConstants(expression: Expression, analysis: Analysis): Expression {
  switch (expression.kind) {
    case 'and':
    case 'or':
      return foldLogic(expression);
    case 'if': {
      const truth = constantTruth(expression.condition);
      return truth === undefined ? expression : truth ? expression.whenTrue : expression.whenFalse;
    }
    case 'check':
      return satisfies(analysis.facts(expression.operand), expression.type) ? expression.operand : expression;
    default: {
      const value = attempt(() => evaluate(expression));
      return value === undefined ? expression : literal(value, expression.place);
    }
  }
}
