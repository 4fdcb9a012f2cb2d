/**
 * Reads the short values that a sorted FLWOR returns before it sorts. Its nodes mostly come in document order, and
 * after the sort each read would go to another page, which in a large document is no longer cached.
 */

import type { Clause, Expression, Variable } from '../core/expression.ts';
import { NODE } from '../tree/node.ts';
import type { Analysis } from './analysis.ts';
import { isNodes } from './facts.ts';
import { call, type Flwor, isReferenceTo, literal, mapChanged, operandOf, reference } from './forms.ts';
import { copyOf } from './substitution.ts';

/** Each adds to what the sort holds for a tuple. */
const READS_MAX = 8;
/** These evaluate all their parts whenever they are evaluated. */
const UNCONDITIONAL: readonly Expression['kind'][] = [
  'element',
  'attribute',
  'text',
  'template',
  'sequence',
  'concatenate',
];

/** It comes after the rewrites, which would inline what it binds. */
export function readBeforeSorting(given: Expression, analysis: Analysis): Expression {
  const expression = mapChanged(given, (child) => readBeforeSorting(child, analysis));
  return expression.kind === 'flwor' ? withEarlyReads(expression, analysis) : expression;
}

function withEarlyReads(flwor: Flwor, analysis: Analysis): Flwor {
  const { clauses } = flwor;
  const order = clauses.at(-1);
  const [loop, ...others] = clauses.slice(0, -1).filter(({ kind }) => kind !== 'let' && kind !== 'where');
  if (order?.kind !== 'order' || order.limit !== undefined || loop?.kind !== 'for' || others.length > 0) return flwor;
  if (!isNodes(analysis.facts(loop.input))) return flwor;
  const reads: Clause[] = [];
  const hoist = (part: Expression): Expression => {
    if (UNCONDITIONAL.includes(part.kind) || operandOf(part, 'data', 'string')) return mapChanged(part, hoist);
    if (!leadsToValues(part, loop.variable) || reads.length === READS_MAX) return part;
    const { place } = part;
    const variable: Variable = { name: `$early${reads.length + 1}` };
    const firstTwo = call('subsequence', copyOf(part, analysis), literal(1, place), literal(2, place));
    reads.push({ kind: 'let', variable, value: firstTwo, place });
    // Several nodes are read again, so that a tuple stays small.
    const condition = call('tail', reference(variable, place));
    return { kind: 'if', condition, whenTrue: part, whenFalse: reference(variable, place), place };
  };
  const body = hoist(flwor.body);
  return reads.length === 0 ? flwor : { ...flwor, clauses: [...clauses.slice(0, -1), ...reads, order], body };
}

/** Child steps from a node to its texts or attributes, which keep their values. They cannot fail (PLAN-1). */
function leadsToValues(path: Expression, start: Variable): boolean {
  if (path.kind !== 'step' || (path.axis !== 'attribute' && path.test.kind !== NODE.text)) return false;
  let rest: Expression = path;
  while (rest.kind === 'step' && (rest.axis === 'child' || rest.axis === 'attribute') && rest.predicates.length === 0) {
    rest = rest.input;
  }
  return isReferenceTo(rest, start);
}
