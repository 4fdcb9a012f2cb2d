/** Which expressions raise no error, whatever the data. Only these may run where the query would not have run them. */
import type { Expression } from '../core/expression.ts';
import { XS } from '../values/atomic-types.ts';
import type { Analysis } from './analysis.ts';
import { type Facts, isNodes } from './facts.ts';
import { type Call, type Comparing, calledName, predicatesOf } from './forms.ts';

export function cannotFail(expression: Expression, analysis: Analysis): boolean {
  const isSafe = (operand: Expression): boolean => cannotFail(operand, analysis);
  const isSafeTest = (operand: Expression): boolean => cannotFailAsCondition(operand, analysis);
  switch (expression.kind) {
    case 'literal':
    case 'variable':
      return true;
    case 'sequence':
      return expression.operands.every(isSafe);
    case 'and':
    case 'or':
      return expression.operands.every(isSafeTest);
    case 'step':
    case 'filter':
      if (expression.kind === 'step' && !isNodes(analysis.facts(expression.input))) return false;
      return isSafe(expression.input) && predicatesOf(expression).every(({ condition }) => isSafeTest(condition));
    case 'valueComparison':
    case 'generalComparison':
      return areComparable(expression, analysis) && isSafe(expression.left) && isSafe(expression.right);
    case 'builtInCall':
      return isSafeCall(expression, analysis);
    default:
      return false;
  }
}

export function cannotFailAsCondition(condition: Expression, analysis: Analysis): boolean {
  const facts = analysis.facts(condition);
  const hasTruth = isNodes(facts) || (facts.atMostOne && familyOf(facts) !== undefined);
  return hasTruth && cannotFail(condition, analysis);
}

/** Whether the comparison itself cannot fail, given its operands. */
export function areComparable({ kind, left, right }: Comparing, analysis: Analysis): boolean {
  const [first, second] = [analysis.facts(left), analysis.facts(right)];
  if (kind === 'valueComparison' && !(first.atMostOne && second.atMostOne)) return false;
  return familyOf(first) !== undefined && familyOf(first) === familyOf(second);
}

function familyOf(facts: Facts): 'text' | 'number' | 'boolean' | undefined {
  const { item } = facts;
  if (isNodes(facts)) return 'text';
  if (item.kind !== 'atomic') return undefined;
  if (item.type === XS.untypedAtomic || item.type.derivesFrom(XS.string)) return 'text';
  return item.type.derivesFrom(XS.numeric) ? 'number' : item.type === XS.boolean ? 'boolean' : undefined;
}

function isSafeCall(expression: Call, analysis: Analysis): boolean {
  const name = calledName(expression);
  const [operand] = expression.operands;
  if (name === 'not' || name === 'boolean') return cannotFailAsCondition(operand, analysis);
  return (name === 'exists' || name === 'empty' || name === 'count') && cannotFail(operand, analysis);
}
