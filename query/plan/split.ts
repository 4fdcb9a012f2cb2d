/**
 * Finds the queries that can be run in parts.
 *
 * SPLIT-1: the value of such a query is that of its parts, one after the other, or their count or sum, or an element
 *          with them as its content. Each part keeps of one twig, the driver, only the nodes in a range of labels. All
 *          else in it is evaluated in full.
 */
import type { Clause, Expression, ExpressionOf } from '../core/expression.ts';
import type { Place } from '../errors.ts';
import { NODE, type NodeKind } from '../tree/node.ts';
import type { Analysis } from './analysis.ts';
import { operandOf } from './forms.ts';
import { twigOf } from './twigs.ts';

export interface Split {
  /** What each part evaluates. */
  readonly body: Expression;
  readonly driver: Expression;
  /** Steps go down from the driver's nodes, so no range may end within the subtree of one. */
  readonly needsSubtrees: boolean;
  /**
   * With `count` each part gives its own. With `sum` it gives the terms, since the order of additions matters. With
   * `content` it gives the whole element, with its own share of the children.
   */
  readonly merge: 'sequence' | 'count' | 'sum' | 'content';
  /** Of the call of `sum`. */
  readonly place: Place;
}

type Driving = Pick<Split, 'driver' | 'needsSubtrees'>;

const DOWNWARD = ['child', 'attribute', 'self', 'descendant', 'descendant-or-self'];
/** Two of these need nothing between them, and none adds to a start tag. */
const CHILD_KINDS: readonly (NodeKind | undefined)[] = [NODE.element, NODE.text, NODE.comment, NODE.instruction];

/** `expression` has been planned. */
export function splitOf(expression: Expression, analysis: Analysis): Split | undefined {
  const { place } = expression;
  if (expression.kind === 'flwor' && expression.clauses.every((clause) => isRepeatable(clause, analysis))) {
    const inner = splitOf(expression.body, analysis);
    return inner && { ...inner, body: { ...expression, body: inner.body } };
  }
  if (expression.kind === 'builtInCall' && expression.operands.length === 1) {
    const name = expression.definition.name.qualified;
    const [operand] = expression.operands;
    const driving = name === 'fn:count' || name === 'fn:sum' ? drivingOf(operand, analysis) : undefined;
    if (driving === undefined) return undefined;
    return name === 'fn:sum'
      ? { ...driving, body: operand, merge: 'sum', place }
      : { ...driving, body: expression, merge: 'count', place };
  }
  const isElement = expression.kind === 'element';
  const driving = isElement ? drivingOfContent(expression, analysis) : drivingOf(expression, analysis);
  return driving && { ...driving, body: expression, merge: isElement ? 'content' : 'sequence', place };
}

/** For an element with attributes and then one enclosed expression. */
function drivingOfContent({ content }: ExpressionOf<'element'>, analysis: Analysis): Driving | undefined {
  const children = content.at(-1);
  if (children === undefined || content.slice(0, -1).some(({ kind }) => kind !== 'attribute')) return undefined;
  const { item } = analysis.facts(children);
  return item.kind === 'node' && CHILD_KINDS.includes(item.test.kind) ? drivingOf(children, analysis) : undefined;
}

/** Each part would make nodes of its own. */
function isRepeatable(clause: Clause, analysis: Analysis): boolean {
  return clause.kind === 'let' && analysis.isPure(clause.value);
}

function drivingOf(expression: Expression, analysis: Analysis): Driving | undefined {
  switch (expression.kind) {
    case 'flwor': {
      const { clauses, body } = expression;
      const [first, ...later] = clauses.slice(clauses.findIndex((clause) => !isRepeatable(clause, analysis)));
      if (clauses.every((clause) => isRepeatable(clause, analysis))) return drivingOf(body, analysis);
      const isPlain = first.kind === 'for' && first.position === undefined && !first.allowsEmpty;
      return isPlain && later.every(isForEachTuple) ? drivingOf(first.input, analysis) : undefined;
    }
    case 'path':
    case 'each': {
      const { input, focus, body } = expression;
      const isSorted = expression.kind === 'path' && analysis.facts(body).item.kind !== 'atomic';
      return isSorted || analysis.uses(body, focus.position, focus.size) ? undefined : drivingOf(input, analysis);
    }
    default: {
      const atomized = operandOf(expression, 'data');
      return atomized === undefined ? drivingOfPath(expression, analysis) : drivingOf(atomized, analysis);
    }
  }
}

function isForEachTuple(clause: Clause): boolean {
  if (clause.kind === 'where') return clause.ends !== true;
  return clause.kind === 'for' || clause.kind === 'let' || clause.kind === 'window';
}

function drivingOfPath(expression: Expression, analysis: Analysis): Driving | undefined {
  const twig = twigOf(expression, analysis);
  const start = twig?.start;
  const isCollection = start?.kind === 'builtInCall' && start.definition.name.qualified === 'fn:collection';
  if (start !== undefined && (isCollection || analysis.facts(start).atMostOne)) {
    return { driver: expression, needsSubtrees: false };
  }
  if (expression.kind === 'filter' && start === undefined) {
    return analysis.isPositional(expression.predicate) ? undefined : drivingOfPath(expression.input, analysis);
  }
  const above = start ?? (expression.kind === 'step' && DOWNWARD.includes(expression.axis) && expression.input);
  const driving = above ? drivingOfPath(above, analysis) : undefined;
  return driving && { ...driving, needsSubtrees: true };
}
