/**
 * The planner's last pass. It follows how deep in loops each variable changes, and marks what stays the same over a
 * loop: a value as an invariant, and the rows that a changing value is compared with as a join's table.
 *
 * LOOPS-1: nothing moves. A mark is evaluated where it stands, and compares its variables' values with those of the time
 *          before. So a level that is guessed wrongly costs time, never a result, and a join works through calls.
 */
import { boundBy, boundByClause, isLoop, mapChildren, mapClause, variablesOf } from '../core/children.ts';
import {
  type Clause,
  type Expression,
  type ExpressionOf,
  type Focus,
  newFocus,
  type Predicate,
  type Variable,
} from '../core/expression.ts';
import type { Observed } from '../core/joins.ts';
import type { Analysis } from './analysis.ts';
import { isNodes, one } from './facts.ts';
import {
  type Comparing,
  calledName,
  type Flwor,
  filtered,
  isComparison,
  isLink,
  isReferenceTo,
  type Link,
  predicatesOf,
  reference,
  startingFrom,
  startOf,
  unfiltered,
} from './forms.ts';
import { findJoinGraphs } from './join-graphs.ts';
import { findMembership, findTable, type Varies } from './join-tables.ts';
import { isRootOfVariable } from './roots.ts';
import { isServedByIndex } from './twigs.ts';

const OBSERVED: Readonly<Record<string, Observed>> = { count: 'number', exists: 'presence', empty: 'presence' };

/** A variable and two steps. */
const SHORT_PATH_SIZE = 3;

/** These cost less to evaluate than to look up. */
function isTrivial(expression: Expression): boolean {
  switch (expression.kind) {
    case 'literal':
    case 'variable':
    case 'global':
    case 'contextItem':
    case 'fail':
    case 'function':
      return true;
    case 'root':
      return isTrivial(expression.operand);
    case 'range':
      return isTrivial(expression.from) && isTrivial(expression.to);
    case 'sequence':
      return expression.operands.every(({ kind }) => kind === 'literal');
    default:
      return false;
  }
}

export class LoopPlanner {
  readonly #analysis: Analysis;
  /** The number of loops around the innermost one in which a variable changes, and that one. It is 0 if it is missing. */
  readonly #levels = new Map<Variable, number>();
  readonly #isCalled: boolean;

  private constructor(analysis: Analysis, isCalled: boolean) {
    this.#analysis = analysis;
    this.#isCalled = isCalled;
  }

  /** With `inputs`, it is taken to be evaluated many times, with other values for any of them. */
  static plan(expression: Expression, analysis: Analysis, inputs?: readonly Variable[]): Expression {
    const planner = new LoopPlanner(analysis, inputs !== undefined);
    analysis.facts(expression);
    planner.#bind(inputs ?? [], 1);
    const planned = planner.#plan(expression, inputs === undefined ? 0 : 1);
    analysis.facts(planned);
    return planned;
  }

  #bind(variables: readonly Variable[], level: number): void {
    for (const variable of variables) this.#levels.set(variable, level);
  }

  #levelOf(variables: Iterable<Variable>): number {
    let level = 0;
    for (const variable of variables) level = Math.max(level, this.#levels.get(variable) ?? 0);
    return level;
  }

  #level(expression: Expression, depth: number): number {
    return this.#analysis.isPure(expression) ? this.#levelOf(this.#analysis.freeVariables(expression)) : depth;
  }

  /** A function may well be called with one argument the same and another changed. */
  readonly #varies: Varies = (variable, steady) => {
    const [own, others] = [this.#levelOf([variable]), this.#levelOf(steady)];
    return own > others || (this.#isCalled && own === 1 && others === 1 && !steady.has(variable));
  };

  #plan(expression: Expression, depth: number, observed: Observed = 'order'): Expression {
    const level = depth === 0 || isTrivial(expression) ? depth : this.#level(expression, depth);
    if (level >= depth) return this.#planInPlace(expression, depth, observed);
    return { kind: 'invariant', operand: this.#planInPlace(expression, level, observed), place: expression.place };
  }

  #planInPlace(expression: Expression, depth: number, observed: Observed): Expression {
    const analysis = this.#analysis;
    switch (expression.kind) {
      case 'step':
      case 'filter':
        return this.#planPath(expression, depth, false);
      case 'path':
      case 'each': {
        const input = this.#plan(expression.input, depth);
        return {
          ...expression,
          input,
          body: this.#plan(expression.body, this.#focus(expression.focus, expression.input, depth)),
        };
      }
      case 'flwor':
        return this.#planFlwor(expression, depth, observed);
      case 'generalComparison': {
        const table = depth === 0 ? undefined : findMembership(expression, this.#varies, analysis);
        const [left, right] = [this.#plan(expression.left, depth), this.#plan(expression.right, depth)];
        return { ...expression, left, right, table };
      }
      case 'builtInCall': {
        const seen = OBSERVED[calledName(expression) ?? ''] ?? 'order';
        return { ...expression, operands: expression.operands.map((operand) => this.#plan(operand, depth, seen)) };
      }
      default: {
        const inner = expression.kind === 'function' || expression.kind === 'quantified' ? depth + 1 : depth;
        this.#bind(boundBy(expression), inner);
        return mapChildren(expression, (child) => this.#plan(child, inner));
      }
    }
  }

  /** Binds a focus on the items of `input`, and gives the depth within it. */
  #focus(focus: Focus, input: Expression, depth: number): number {
    const inner = this.#analysis.facts(input).atMostOne ? depth : depth + 1;
    this.#bind(variablesOf(focus), inner);
    return inner;
  }

  #planPredicate({ focus, condition }: Predicate, depth: number, isJoined: boolean): Predicate {
    this.#bind(variablesOf(focus), depth + 1);
    // The predicate's compiler sees for itself that a condition is the same for all items.
    const isPerItem = this.#analysis.uses(condition, ...variablesOf(focus));
    const planned = this.#plan(condition, isPerItem ? depth + 1 : depth);
    return {
      focus,
      condition: isJoined && isComparison(planned) ? asJoinComparison(planned, this.#analysis) : planned,
    };
  }

  /** `isHeld` says that a later link makes it part of a probe, which needs the whole path. */
  #planPath(link: Link, depth: number, isHeld: boolean): Expression {
    const analysis = this.#analysis;
    const table = depth === 0 ? undefined : findTable(link, this.#varies, analysis);
    const counted =
      table === undefined && depth > 0 && link.kind === 'step' ? this.#planCountedJoin(link, depth) : undefined;
    if (counted !== undefined) return counted;
    const operand = this.#planLink(link, depth, isHeld, table !== undefined);
    return table === undefined ? operand : { kind: 'join', operand, table, place: link.place };
  }

  /** `a/b[@id = $x][1]` is `a ! (b[@id = $x])[1]`. There is often one `a`, and then one table serves all calls. */
  #planCountedJoin(step: ExpressionOf<'step'>, depth: number): Expression | undefined {
    const analysis = this.#analysis;
    const { input, axis, predicates, place } = step;
    const first = predicates.findIndex((predicate) => analysis.isPositional(predicate));
    const facts = analysis.facts(input);
    if (first < 1 || !DOWNWARD.has(axis) || !isNodes(facts) || !facts.ordered || !facts.peers) return undefined;
    const focus = newFocus();
    analysis.assume(focus.item, one(facts.item));
    this.#bind([focus.item], this.#level(input, depth));
    const joined: Link = { ...step, input: reference(focus.item, place), predicates: predicates.slice(0, first) };
    if (findTable(joined, this.#varies, analysis) === undefined) return undefined;
    const body = predicates.slice(first).reduce(
      (sofar: Expression, each): Expression => ({
        kind: 'filter',
        input: sofar,
        predicate: this.#planPredicate(each, depth, false),
        place,
      }),
      this.#planPath(joined, depth, false),
    );
    return { kind: 'each', input: this.#plan(input, depth), focus, body, place };
  }

  #planLink(link: Link, depth: number, isHeld: boolean, isJoined: boolean): Expression {
    const analysis = this.#analysis;
    const changes = ({ condition }: Predicate): boolean => this.#level(condition, depth) >= depth;
    const own = predicatesOf(link);
    this.#bind(
      own.flatMap(({ focus }) => variablesOf(focus)),
      0,
    );
    const isWhole =
      isHeld || (own.some((each) => changes(each) && !analysis.isPositional(each)) && isServedByIndex(link, analysis));
    const planned = (predicates: readonly Predicate[]): Predicate[] =>
      predicates.map((each) => this.#planPredicate(each, depth, isJoined));
    if (link.kind === 'step' && depth > 0 && !isWhole) {
      const { base, predicates } = unfiltered(link, analysis);
      const first = predicates.findIndex(changes);
      const steady = filtered(base, predicates.slice(0, first));
      if (first !== -1 && this.#level(steady, depth) < depth)
        return filtered(this.#plan(steady, depth), planned(predicates.slice(first)));
    }
    const { input } = link;
    // The table of a filter covers the predicates of the filters below it.
    const isCovered = isJoined && link.kind === 'filter';
    let below: Expression;
    if (isWhole && calledName(input) === 'collection') below = this.#planInPlace(input, depth, 'order');
    else if (!isLink(input) || (!isWhole && this.#level(input, depth) < depth)) below = this.#plan(input, depth);
    else below = isCovered ? this.#planLink(input, depth, isWhole, true) : this.#planPath(input, depth, isWhole);
    if (link.kind === 'step') return { ...link, input: below, predicates: planned(own) };
    return { ...link, input: below, predicate: planned(own)[0] };
  }

  #planFlwor(given: Flwor, depth: number, observed: Observed): Expression {
    const flwor = withPathAsResult(findJoinGraphs(given, observed, this.#analysis), this.#analysis);
    if (flwor.clauses.length === 0) return this.#plan(flwor.body, depth);
    const at = { depth };
    const clauses = flwor.clauses.map((clause) => this.#planClause(clause, at));
    return { ...flwor, clauses, body: this.#plan(flwor.body, at.depth) };
  }

  #planClause(clause: Clause, at: { depth: number }): Clause {
    if (clause.kind === 'joins')
      return { ...clause, clauses: clause.clauses.map((each) => this.#planClause(each, at)) };
    const { depth } = at;
    if (isLoop(clause)) at.depth++;
    if (clause.kind !== 'let') this.#bind(boundByClause(clause), at.depth);
    else this.#bind([clause.variable], isRootOfVariable(clause.value) ? 0 : this.#level(clause.value, depth));
    return mapClause(clause, (child) =>
      this.#plan(child, 'input' in clause && child === clause.input ? depth : at.depth),
    );
  }
}

/** It is mostly a probe that runs once for each value, so it needs no table for the other side, nor a short path kept. */
function asJoinComparison(comparison: Comparing, analysis: Analysis): Expression {
  const [left, right] = [comparison.left, comparison.right].map((side) => {
    const isShort = side.kind === 'invariant' && isLink(side.operand) && startOf(side.operand).kind === 'variable';
    return isShort && analysis.extent(side.operand).size <= SHORT_PATH_SIZE ? side.operand : side;
  });
  return comparison.kind === 'generalComparison'
    ? { ...comparison, left, right, table: undefined }
    : { ...comparison, left, right };
}

const DOWNWARD = new Set(['child', 'attribute', 'descendant', 'descendant-or-self', 'self']);

/** `for $x in a return $x/b` is `a/b` if the nodes of `a` are in order and none is above another. */
function withPathAsResult(flwor: Flwor, analysis: Analysis): Flwor {
  const { clauses, body } = flwor;
  const last = clauses.at(-1);
  if (last?.kind !== 'for' || last.position !== undefined || last.allowsEmpty) return flwor;
  const facts = analysis.facts(last.input);
  if (!isNodes(facts) || !facts.ordered || !facts.peers || !isReferenceTo(startOf(body), last.variable)) return flwor;
  for (let link = body; isLink(link); link = link.input) {
    if (link.kind !== 'step' || !DOWNWARD.has(link.axis)) return flwor;
  }
  const path = startingFrom(body, last.input);
  if (analysis.uses(path, last.variable)) return flwor;
  return withPathAsResult({ ...flwor, clauses: clauses.slice(0, -1), body: path }, analysis);
}
