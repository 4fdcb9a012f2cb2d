/** Rewrites of one FLWOR: it is flattened, and each condition moves to the first place where it can be tested. */
import { boundByClause, isLoop } from '../core/children.ts';
import type { Clause, Expression, ExpressionOf } from '../core/expression.ts';
import type { Analysis } from './analysis.ts';
import { constantTruth } from './constants.ts';
import { cannotFailAsCondition } from './failure.ts';
import {
  CONDITIONS_MAX,
  conjunctsOf,
  type Flwor,
  filtered,
  hasRoomForPredicates,
  isComparison,
  isReferenceTo,
} from './forms.ts';
import { inlineLets, isSmallAndPure } from './inlining.ts';
import { isRootOfVariable } from './roots.ts';
import { asPredicate, copyOf, substitute } from './substitution.ts';
import { asCondition, asGuarded } from './truth.ts';

/** These work on all tuples of their FLWOR together. */
function seesAllTuples(clause: Clause): boolean {
  return clause.kind === 'where' ? clause.ends === true : ['order', 'group', 'count'].includes(clause.kind);
}

/** The clauses of a FLWOR in `return`, and the test of an `if` with one empty branch, join the clauses before. */
function flatten(flwor: Flwor): Flwor {
  const { clauses, body } = flwor;
  const loops = clauses.some(isLoop);
  if (body.kind === 'flwor' && !(loops && body.clauses.some(seesAllTuples))) {
    return { ...flwor, clauses: [...clauses, ...body.clauses], body: body.body };
  }
  const guarded = loops ? asGuarded(body) : undefined;
  if (guarded === undefined) return flwor;
  const { condition } = guarded;
  return { ...flwor, clauses: [...clauses, { kind: 'where', condition, place: condition.place }], body: guarded.body };
}

/**
 * A FLWOR that is the input of the first loop joins the clauses too, so that all loops can be ordered together. That is
 * not done if the input could be an invariant on its own.
 */
function flattenInput(flwor: Flwor, analysis: Analysis): Flwor {
  const [first, ...rest] = flwor.clauses;
  if (first?.kind !== 'for' || first.position !== undefined || first.allowsEmpty || first.input.kind !== 'flwor')
    return flwor;
  const { input } = first;
  if (![...analysis.freeVariables(flwor)].every((variable) => analysis.uses(input, variable))) return flwor;
  return input.clauses.some(seesAllTuples)
    ? flwor
    : { ...flwor, clauses: [...input.clauses, { ...first, input: input.body }, ...rest] };
}

/** A predicate on a FLWOR that gives one of its variables is one more `where`, unless it may be a join's. */
function filterWithin(filter: ExpressionOf<'filter'>, analysis: Analysis): Expression {
  const { input, predicate } = filter;
  const { focus, condition } = predicate;
  if (input.kind !== 'flwor' || input.body.kind !== 'variable' || analysis.isPositional(predicate)) return filter;
  const { atMostOne, atLeastOne } = analysis.facts(input.body);
  if (!atMostOne || !atLeastOne || [...analysis.freeVariables(condition)].some((variable) => variable !== focus.item))
    return filter;
  const where: Clause = {
    kind: 'where',
    condition: substitute(condition, focus.item, input.body, analysis),
    place: condition.place,
  };
  return { ...input, clauses: [...input.clauses, where] };
}

/**
 * Makes `condition` a predicate of one of the `clauses` before it, if that raises no error that could not arise before.
 * Only a condition that cannot fail passes what might have kept a tuple from it.
 */
function pushDown(given: Expression, clauses: Clause[], analysis: Analysis): boolean {
  const isSafe = cannotFailAsCondition(given, analysis);
  let condition = given;
  for (let index = clauses.length - 1; index >= 0; index--) {
    const clause = clauses[index];
    const isUsed = analysis.uses(condition, ...boundByClause(clause));
    if (clause.kind === 'let') {
      if (!analysis.isSilent(clause.value)) return false;
      if (!isUsed) continue;
      // A key is worth working out twice, since it can make a join or a probe.
      const isKey = isComparison(condition) && !isRootOfVariable(clause.value) && isSmallAndPure(condition, analysis);
      if (!isKey || !isSmallAndPure(clause.value, analysis) || !isAlwaysEvaluated(clauses, index)) return false;
      condition = copyOf(substitute(condition, clause.variable, clause.value, analysis), analysis);
    } else if (clause.kind === 'for' && isUsed) {
      if (clause.position !== undefined || clause.allowsEmpty || !hasRoomForPredicates(clause.input, analysis))
        return false;
      const predicate = asPredicate(condition, clause.variable, clause.input, analysis);
      clauses[index] = { ...clause, input: filtered(clause.input, [predicate]) };
      return true;
    } else if (
      !isSafe ||
      condition !== given ||
      !(clause.kind === 'for' || clause.kind === 'where' || clause.kind === 'order')
    ) {
      return false;
    }
  }
  return false;
}

/** Whether only `let` clauses follow the one at `index`, so that its value was worked out for every tuple anyway. */
function isAlwaysEvaluated(clauses: readonly Clause[], index: number): boolean {
  return clauses.slice(index).every(({ kind }) => kind === 'let');
}

function placeConditions(flwor: Flwor, analysis: Analysis): Flwor {
  const clauses: Clause[] = [];
  let isChanged = false;
  for (const clause of flwor.clauses) {
    if (clause.kind !== 'where') {
      clauses.push(clause);
      continue;
    }
    for (const conjunct of clauses.length < CONDITIONS_MAX ? conjunctsOf(clause.condition) : [clause.condition]) {
      const condition = asCondition(conjunct, analysis);
      const isGone =
        constantTruth(condition) === true || (analysis.isPure(condition) && pushDown(condition, clauses, analysis));
      if (!isGone) clauses.push({ ...clause, condition });
      isChanged ||= isGone || condition !== clause.condition;
    }
  }
  return isChanged ? { ...flwor, clauses } : flwor;
}

/** A loop over one item is a `let`, and a position that nothing reads only stands in the way. */
function simplifyLoops(flwor: Flwor, analysis: Analysis): Flwor {
  const clauses = flwor.clauses.map((clause, index): Clause => {
    if (clause.kind !== 'for' || clause.allowsEmpty) return clause;
    const { variable, position, input, place } = clause;
    if (position !== undefined) {
      const isRead = analysis.uses({ ...flwor, clauses: flwor.clauses.slice(index + 1) }, position);
      return isRead ? clause : { ...clause, position: undefined };
    }
    const { atMostOne, atLeastOne } = analysis.facts(input);
    return atMostOne && atLeastOne ? { kind: 'let', variable, value: input, place } : clause;
  });
  return clauses.every((clause, index) => clause === flwor.clauses[index]) ? flwor : { ...flwor, clauses };
}

/** `for $x in a return $x` is `a`. */
function collapse(flwor: Flwor): Expression {
  const { clauses, body } = flwor;
  const last = clauses.at(-1);
  if (last === undefined) return body;
  if (last.kind !== 'for' || last.allowsEmpty || !isReferenceTo(body, last.variable)) return flwor;
  return collapse({ ...flwor, clauses: clauses.slice(0, -1), body: last.input });
}

export function arrangeClauses(expression: Expression, analysis: Analysis): Expression {
  if (expression.kind === 'filter') return filterWithin(expression, analysis);
  if (expression.kind !== 'flwor') return expression;
  const flat = simplifyLoops(flatten(expression), analysis);
  return collapse(flattenInput(placeConditions(inlineLets(flat, analysis), analysis), analysis));
}
