/** Puts expressions in the place of variables. */
import { boundBy, childrenOf, mapChildren } from '../core/children.ts';
import {
  type Clause,
  type Expression,
  type Focus,
  newFocus,
  type Predicate,
  type Variable,
} from '../core/expression.ts';
import type { Analysis } from './analysis.ts';
import { mayBeNumeric, one } from './facts.ts';
import { call, reference } from './forms.ts';

/** What does not use the variable is left as it is, and so keeps what is known of it. */
export function substitute(within: Expression, variable: Variable, value: Expression, analysis: Analysis): Expression {
  if (!analysis.uses(within, variable)) return within;
  if (within.kind === 'variable') return value.kind === 'variable' ? { ...value, place: within.place } : value;
  return mapChildren(within, (child) => substitute(child, variable, value, analysis));
}

/** The predicate that passes those items of `input` for which `condition` holds, when `variable` is the item. */
export function asPredicate(
  condition: Expression,
  variable: Variable,
  input: Expression,
  analysis: Analysis,
): Predicate {
  const focus = newFocus();
  analysis.assume(focus.item, one(analysis.facts(input).item));
  const own = substitute(condition, variable, reference(focus.item, condition.place), analysis);
  return { focus, condition: mayBeNumeric(analysis.facts(own)) ? call('boolean', own) : own };
}

const COPYABLE_CLAUSES = new Set(['for', 'let', 'where', 'order']);

/** Whether `copyOf` knows every way in which it binds a variable. */
export function isCopyable(expression: Expression): boolean {
  switch (expression.kind) {
    case 'step':
    case 'filter':
    case 'path':
    case 'each':
      break;
    case 'flwor':
    case 'quantified':
      if (!expression.clauses.every(({ kind }) => COPYABLE_CLAUSES.has(kind))) return false;
      break;
    default:
      if (expression.kind === 'functionLookup' || boundBy(expression).length > 0) return false;
  }
  return childrenOf(expression).every(isCopyable);
}

/** A copy that binds variables of its own (CORE-2). `renamed` may give new names for free variables too. */
export function copyOf(original: Expression, analysis: Analysis, renamed = new Map<Variable, Variable>()): Expression {
  const name = (variable: Variable): Variable => renamed.get(variable) ?? variable;
  const focus = ({ item, position, size }: Focus): Focus => ({
    item: name(item),
    position: name(position),
    size: name(size),
  });
  const predicate = (given: Predicate): Predicate => ({ ...given, focus: focus(given.focus) });
  const clause = (given: Clause): Clause => {
    if (given.kind === 'let') return { ...given, variable: name(given.variable) };
    if (given.kind !== 'for') return given;
    return { ...given, variable: name(given.variable), position: given.position && name(given.position) };
  };
  for (const variable of boundBy(original)) {
    renamed.set(variable, { name: variable.name });
    analysis.assume(name(variable), analysis.factsOfVariable(variable));
  }
  const copy = mapChildren(original, (child) => copyOf(child, analysis, renamed));
  switch (copy.kind) {
    case 'variable':
      return { ...copy, variable: name(copy.variable) };
    case 'step':
      return { ...copy, predicates: copy.predicates.map(predicate) };
    case 'filter':
      return { ...copy, predicate: predicate(copy.predicate) };
    case 'path':
    case 'each':
      return { ...copy, focus: focus(copy.focus) };
    case 'flwor':
    case 'quantified':
      return { ...copy, clauses: copy.clauses.map(clause) };
    default:
      return copy;
  }
}
