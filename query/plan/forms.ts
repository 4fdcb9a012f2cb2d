/** Makes and recognises the small expressions that rewrites are written in. */
import { mapChildren } from '../core/children.ts';
import type { Expression, ExpressionOf, Predicate, Variable } from '../core/expression.ts';
import { NAMESPACE } from '../core/namespaces.ts';
import type { StaticContext } from '../core/static-context.ts';
import type { Place } from '../errors.ts';
import type { BuiltIn } from '../functions/definition.ts';
import { findBuiltIn } from '../functions/library.ts';
import type { Atomic } from '../values/atomic.ts';
import { MIRRORED } from '../values/compare.ts';
import type { Analysis } from './analysis.ts';

export type Call = ExpressionOf<'builtInCall'>;
export type Flwor = ExpressionOf<'flwor'>;
export type Comparing = ExpressionOf<'valueComparison' | 'generalComparison'>;
/** A link of a path: it takes its items from an `input`, and has predicates. */
export type Link = ExpressionOf<'step' | 'filter'>;

/** Like `mapChildren`, but it gives back the parent itself if no child has changed. */
export function mapChanged(parent: Expression, map: (child: Expression) => Expression): Expression {
  let isChanged = false;
  const copy = mapChildren(parent, (child) => {
    const mapped = map(child);
    isChanged ||= mapped !== child;
    return mapped;
  });
  return isChanged ? copy : parent;
}

export function literal(value: Atomic, place: Place): Expression {
  return { kind: 'literal', value, place };
}

export function nothing(place: Place): Expression {
  return { kind: 'sequence', operands: [], place };
}

export function reference(variable: Variable, place: Place): Expression {
  return { kind: 'variable', variable, place };
}

/** None of these functions looks at its static context. */
export function call(
  local: 'not' | 'boolean' | 'exists' | 'empty' | 'count' | 'root' | 'tail' | 'subsequence',
  operand: Expression,
  ...others: Expression[]
): Expression {
  const definition = findBuiltIn({ uri: NAMESPACE.fn, local }) as BuiltIn;
  const context = undefined as unknown as StaticContext;
  return { kind: 'builtInCall', definition, operands: [operand, ...others], context, place: operand.place };
}

/** The local name, if it calls a function in `fn`. */
export function calledName(expression: Expression): string | undefined {
  const name = expression.kind === 'builtInCall' ? expression.definition.name : undefined;
  return name?.uri === NAMESPACE.fn ? name.local : undefined;
}

/** Its first operand, if it calls one of these functions. */
export function operandOf(expression: Expression, ...names: readonly string[]): Expression | undefined {
  return names.includes(calledName(expression) as string) ? (expression as Call).operands[0] : undefined;
}

export function isNothing(expression: Expression): boolean {
  return expression.kind === 'sequence' && expression.operands.length === 0;
}

export function isReferenceTo(expression: Expression, variable: Variable | undefined): boolean {
  return expression.kind === 'variable' && expression.variable === variable;
}

export function isComparison(expression: Expression): expression is Comparing {
  return expression.kind === 'valueComparison' || expression.kind === 'generalComparison';
}

/** A comparison as it was written, and then with its operands exchanged. Anything else gives neither. */
export function bothWays(expression: Expression): Comparing[] {
  if (!isComparison(expression)) return [];
  const { operator, left, right } = expression;
  return [expression, { ...expression, operator: MIRRORED[operator], left: right, right: left }];
}

export function isLink(expression: Expression): expression is Link {
  return expression.kind === 'step' || expression.kind === 'filter';
}

export function predicatesOf(link: Link): readonly Predicate[] {
  return link.kind === 'step' ? link.predicates : [link.predicate];
}

/** The items of `input` that pass predicates, none of which is positional. */
export function filtered(input: Expression, predicates: readonly Predicate[]): Expression {
  if (predicates.length === 0) return input;
  if (input.kind === 'step') return { ...input, predicates: [...input.predicates, ...predicates] };
  return predicates.reduce(
    (sofar: Expression, predicate): Expression => ({ kind: 'filter', input: sofar, predicate, place: input.place }),
    input,
  );
}

/** The inverse of `filtered`: it takes off the last predicates, as far as they are not positional. */
export function unfiltered(expression: Expression, analysis: Analysis): { base: Expression; predicates: Predicate[] } {
  const predicates: Predicate[] = [];
  let base = expression;
  for (; base.kind === 'filter' && !analysis.isPositional(base.predicate); base = base.input) {
    predicates.unshift(base.predicate);
  }
  if (base.kind !== 'step') return { base, predicates };
  const kept = base.predicates.findLastIndex((predicate) => analysis.isPositional(predicate)) + 1;
  if (kept === base.predicates.length) return { base, predicates };
  return {
    base: { ...base, predicates: base.predicates.slice(0, kept) },
    predicates: [...base.predicates.slice(kept), ...predicates],
  };
}

/** What the first link of a path starts from. */
export function startOf(expression: Expression): Expression {
  let start = expression;
  while (isLink(start)) start = start.input;
  return start;
}

export function startingFrom(path: Expression, start: Expression): Expression {
  if (!isLink(path)) return start;
  const input = startingFrom(path.input, start);
  return path.kind === 'step' ? { ...path, input, leading: path.leading && isLink(path.input) } : { ...path, input };
}

/** Each predicate or clause deepens the stack of a run, so no rewrite makes many more of them than this in one place. */
export const CONDITIONS_MAX = 32;

export function hasRoomForPredicates(input: Expression, analysis: Analysis): boolean {
  return (
    analysis.extent(input).height < CONDITIONS_MAX &&
    (input.kind !== 'step' || input.predicates.length < CONDITIONS_MAX)
  );
}

/** The operands of `and`, unless they are many. */
export function conjunctsOf(condition: Expression): readonly Expression[] {
  const conjuncts = condition.kind === 'and' ? condition.operands.flatMap(conjunctsOf) : [condition];
  return conjuncts.length <= CONDITIONS_MAX ? conjuncts : [condition];
}
