/** In `//a[@id = //b/@ref]` the inner path starts at the root of each `a`. That is one node, which makes the path invariant. */
import type { Clause, Expression, Predicate, Variable } from '../core/expression.ts';
import type { Analysis } from './analysis.ts';
import { isNodes } from './facts.ts';
import { call, isLink, isReferenceTo, mapChanged, operandOf, reference, startOf } from './forms.ts';

/** A cheap expression for the root of all items of a path. It fails only if the path or their own roots would. */
function sharedRoot(path: Expression, analysis: Analysis): Expression | undefined {
  const start = startOf(path);
  if (!isLink(path) || !analysis.facts(start).atMostOne) return undefined;
  const isPlain = ({ kind }: Expression): boolean => ['literal', 'variable', 'global', 'contextItem'].includes(kind);
  if (isPlain(start)) return { kind: 'root', operand: start, place: start.place };
  const operand = start.kind === 'root' ? start.operand : operandOf(start, 'doc');
  return operand !== undefined && isPlain(operand) ? start : undefined;
}

function withRoot(root: Expression, item: Variable, within: Expression, analysis: Analysis): Expression {
  if (!analysis.readsRoots(within) || !analysis.uses(within, item)) return within;
  if (within.kind === 'root' && isReferenceTo(within.operand, item)) return { ...root, place: within.place };
  return mapChanged(within, (child) => withRoot(root, item, child, analysis));
}

/**
 * `item` is bound to the items of `path`. Where they may come from several trees, the root gets a variable of its own,
 * which stays the same for all items of one tree.
 */
function withRootOf(path: Expression, item: Variable, within: Expression, analysis: Analysis): Expression {
  if (!analysis.readsRoots(within) || !isNodes(analysis.facts(path))) return within;
  const shared = sharedRoot(path, analysis);
  if (shared !== undefined) return withRoot(shared, item, within, analysis);
  const { place } = within;
  const variable = { name: '$root' };
  const body = withRoot({ kind: 'root', operand: reference(variable, place), place }, item, within, analysis);
  if (body === within) return within;
  const value = call('root', reference(item, place));
  return { kind: 'flwor', clauses: [{ kind: 'let', variable, value, place }], body, place };
}

/** Such a `let` stays where it is, and its variable is taken to change seldom. */
export function isRootOfVariable(value: Expression): boolean {
  return operandOf(value, 'root')?.kind === 'variable';
}

export function shareRoots(expression: Expression, analysis: Analysis): Expression {
  const inPredicate = (predicate: Predicate): Predicate => {
    const condition = withRootOf(expression, predicate.focus.item, predicate.condition, analysis);
    return condition === predicate.condition ? predicate : { ...predicate, condition };
  };
  switch (expression.kind) {
    case 'step': {
      const predicates = expression.predicates.map(inPredicate);
      return predicates.every((each, at) => each === expression.predicates[at])
        ? expression
        : { ...expression, predicates };
    }
    case 'filter': {
      const predicate = inPredicate(expression.predicate);
      return predicate === expression.predicate ? expression : { ...expression, predicate };
    }
    case 'path':
    case 'each': {
      const body = withRootOf(expression.input, expression.focus.item, expression.body, analysis);
      return body === expression.body ? expression : { ...expression, body };
    }
    case 'flwor': {
      const inLoop = (sofar: Expression, clause: Clause): Expression => {
        if (clause.kind !== 'for' || clause.allowsEmpty || !analysis.readsRoots(sofar)) return sofar;
        return mapChanged(sofar, (child) => withRootOf(clause.input, clause.variable, child, analysis));
      };
      return expression.clauses.reduce(inLoop, expression);
    }
    default:
      return expression;
  }
}
