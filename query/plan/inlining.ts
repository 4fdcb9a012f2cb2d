/** Puts the values of `let` and the bodies of small functions where they are used. */
import { childrenOf, childrenOfClause, isLoop } from '../core/children.ts';
import type { Clause, Expression, Variable } from '../core/expression.ts';
import type { Analysis } from './analysis.ts';
import { satisfies } from './facts.ts';
import {
  calledName,
  type Flwor,
  isLink,
  isNothing,
  isReferenceTo,
  mapChanged,
  startingFrom,
  startOf,
} from './forms.ts';
import { isRootOfVariable } from './roots.ts';
import { copyOf, isCopyable, substitute } from './substitution.ts';
import { isServedByIndex } from './twigs.ts';

/** Inlining makes no expression deeper than this, so that it cannot exhaust the stack. */
const HEIGHT_MAX = 64;
/** Of what is copied: a function's body, or a value that is used more than once. */
const COPIED_SIZE_MAX = 48;

interface Use {
  /** It may be evaluated many times for one binding. */
  readonly isRepeated: boolean;
  /** An error there could be caught by a `try` that the `let` is not in. */
  readonly isGuarded: boolean;
  /** Its nodes are the result, or are copied into an element, before anything can compare them. */
  readonly isFinal: boolean;
  readonly depth: number;
}

function repeatedChildren(parent: Expression): readonly Expression[] {
  switch (parent.kind) {
    case 'step':
    case 'filter':
    case 'path':
    case 'each':
      return childrenOf(parent).slice(1);
    case 'function':
      return [parent.body];
    case 'flwor':
    case 'quantified': {
      const first = parent.clauses.findIndex(isLoop);
      if (first === -1) return [];
      return childrenOf(parent).slice(parent.clauses.slice(0, first).flatMap(childrenOfClause).length + 1);
    }
    default:
      return [];
  }
}

function passesOn(parent: Expression, child: Expression): boolean {
  if (parent.kind === 'flwor') return child === parent.body;
  return parent.kind === 'element' ? child !== parent.name : parent.kind === 'sequence';
}

function findUses(variable: Variable, within: Expression, at: Use, found: Use[], analysis: Analysis): Use[] {
  if (within.kind === 'variable') found.push(at);
  const repeated = repeatedChildren(within);
  for (const child of childrenOf(within)) {
    if (!analysis.uses(child, variable)) continue;
    const use = {
      isRepeated: at.isRepeated || repeated.includes(child),
      isGuarded: at.isGuarded || within.kind === 'try' || within.kind === 'function',
      isFinal: at.isFinal && passesOn(within, child),
      depth: at.depth + 1,
    };
    findUses(variable, child, use, found, analysis);
  }
  return found;
}

function isFree({ kind }: Expression): boolean {
  return kind === 'literal' || kind === 'variable' || kind === 'global';
}

function isContext(value: Expression): boolean {
  return value.kind === 'contextItem' || (value.kind === 'root' && isContext(value.operand));
}

function paysToInline(variable: Variable, value: Expression, scope: Expression, analysis: Analysis): boolean {
  if (isFree(value) || isNothing(value) || isReferenceTo(scope, variable)) return true;
  if (isRootOfVariable(value) && analysis.uses(scope, variable)) return false;
  // Queries bind what they only mean to trace or check.
  if (!analysis.isSilent(value)) return false;
  const uses = findUses(
    variable,
    scope,
    { isRepeated: false, isGuarded: false, isFinal: true, depth: 0 },
    [],
    analysis,
  );
  if (uses.some(({ isGuarded }) => isGuarded)) return false;
  if (uses.length === 0 || isContext(value)) return true;
  const [{ isRepeated, isFinal, depth }] = uses;
  if (uses.length > 1 || isRepeated || depth + analysis.extent(value).height > HEIGHT_MAX) return false;
  // Trees are ordered as they are made, so a constructor moves only where that order cannot show.
  return analysis.isPure(value) || (isFinal && (scope.kind === 'element' || isOnlyContent(scope)));
}

function isOnlyContent(scope: Expression): boolean {
  return scope.kind === 'flwor' && scope.body.kind === 'element';
}

export function isSmallAndPure(value: Expression, analysis: Analysis): boolean {
  const isSmall = analysis.extent(value).size <= COPIED_SIZE_MAX;
  return isSmall && analysis.isPure(value) && analysis.isSilent(value) && isCopyable(value);
}

/** The indexes can do better with a whole path than with a list of nodes, and search a collection as one. */
function isWorthRepeating(value: Expression, analysis: Analysis): boolean {
  const isPath = isLink(value) ? !isServedByIndex(value, analysis) : calledName(value) === 'collection';
  return isPath && isSmallAndPure(value, analysis);
}

/** `link` with the value of the variable that it starts from in its place, if that makes it a search of the indexes. */
function searching(link: Expression, value: Expression, analysis: Analysis): Expression {
  const whole = startingFrom(link, copyOf(value, analysis));
  return (isLink(value) ? isServedByIndex(whole, analysis) : link.kind === 'step') ? whole : link;
}

/** For `let $all := //a return $all[@id = $x]`, however often `$all` is used. */
function inlineIntoSearches(variable: Variable, value: Expression, within: Expression, analysis: Analysis): Expression {
  if (!analysis.uses(within, variable) || within.kind === 'try' || within.kind === 'function') return within;
  const copy = mapChanged(within, (child) => inlineIntoSearches(variable, value, child, analysis));
  return isLink(copy) && isReferenceTo(startOf(copy), variable) ? searching(copy, value, analysis) : copy;
}

/** The same for a variable of the prolog. No `try` can catch its errors, so this is for queries that have none. */
export function inlineGlobal(expression: Expression, analysis: Analysis): Expression {
  const start = startOf(expression);
  if (start === expression || start.kind !== 'global') return expression;
  const { isExternal, value, type } = start.global;
  if (isExternal || value === undefined || !isWorthRepeating(value, analysis)) return expression;
  const isChecked = type !== undefined && !satisfies(analysis.facts(value), type);
  return isChecked ? expression : searching(expression, value, analysis);
}

/** The clauses from `start` on, as an expression. */
function scopeOf(flwor: Flwor, start: number): Expression {
  return start === flwor.clauses.length ? flwor.body : { ...flwor, clauses: flwor.clauses.slice(start) };
}

export function inlineLets(given: Flwor, analysis: Analysis): Flwor {
  let flwor = given;
  for (let index = 0; index < flwor.clauses.length; index++) {
    const clause = flwor.clauses[index];
    if (clause.kind !== 'let') continue;
    const { variable, value } = clause;
    const scope = scopeOf(flwor, index + 1);
    const isInlined = paysToInline(variable, value, scope, analysis);
    let rest = scope;
    if (isInlined) rest = substitute(scope, variable, value, analysis);
    else if (isWorthRepeating(value, analysis)) rest = inlineIntoSearches(variable, value, scope, analysis);
    if (!isInlined && rest === scope) continue;
    const after = index + 1 === flwor.clauses.length ? { clauses: [], body: rest } : (rest as Flwor);
    const before = flwor.clauses.slice(0, isInlined ? index-- : index + 1);
    flwor = { ...flwor, clauses: [...before, ...after.clauses], body: after.body };
  }
  return flwor;
}

/** A call that converts nothing, of a function that calls no other, is a `let` for each parameter and then the body. */
export function inlineCall(expression: Expression, analysis: Analysis): Expression {
  if (expression.kind !== 'userCall') return expression;
  const { target, operands, place } = expression;
  const { parameters, body, result } = target;
  if (analysis.extent(body).size > COPIED_SIZE_MAX || analysis.callsFunctions(body) || !isCopyable(body))
    return expression;
  if (!parameters.every(({ type }, index) => satisfies(analysis.facts(operands[index]), type))) return expression;
  const renamed = new Map(parameters.map(({ variable }) => [variable, { name: variable.name }]));
  const clauses = [...renamed.values()].map(
    (variable, index): Clause => ({ kind: 'let', variable, value: operands[index], place }),
  );
  const inlined: Expression = { kind: 'flwor', clauses, body: copyOf(body, analysis, renamed), place };
  return satisfies(analysis.facts(inlined), result) ? inlined : expression;
}
