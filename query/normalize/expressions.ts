/** From an expression of the syntax tree to one of the core language. */
import type { Expression } from '../core/expression.ts';
import { locate } from '../errors.ts';
import type * as Syntax from '../syntax/tree.ts';
import type { Atomic } from '../values/atomic.ts';
import { XS } from '../values/atomic-types.ts';
import { cast } from '../values/cast.ts';
import { conditional, tryCatch, typeswitch, valueSwitch } from './branches.ts';
import { directElement, namedConstructor, template, unnamedConstructor } from './constructors.ts';
import { flwor, quantified } from './flwor.ts';
import { focusPart } from './focus.ts';
import { call, functionReference, inlineFunction } from './functions.ts';
import { binary, predicate, step, withoutParentheses } from './operators.ts';
import { type Scope, written } from './scope.ts';
import { suggestion } from './suggestions.ts';
import { castTarget, sequenceType } from './types.ts';
import { copy, update } from './updates.ts';

type Translations = {
  readonly [Kind in Syntax.Expression['kind']]: (syntax: Syntax.Expression<Kind>, scope: Scope) => Expression;
};

/** A table, since one large function would take a large frame of the stack for each level of nesting. */
const TRANSLATIONS: Translations = {
  literal: (syntax, scope) => ({ kind: 'literal', value: literalValue(syntax, scope), place: scope.place(syntax) }),
  variable: variableReference,
  'context-item': (syntax, scope) => focusPart('item', scope, scope.place(syntax)),
  root: (syntax, scope) => {
    const place = scope.place(syntax);
    return { kind: 'root', operand: focusPart('item', scope, place), place };
  },
  sequence: (syntax, scope) => {
    return { kind: 'sequence', operands: syntax.items.map((item) => scope.any(item)), place: scope.place(syntax) };
  },
  binary,
  unary: (syntax, scope) => {
    return {
      kind: 'sign',
      negates: syntax.negative,
      operand: scope.simple(syntax.operand),
      place: scope.place(syntax),
    };
  },
  'instance-of': typeTest,
  treat: typeTest,
  cast: conversion,
  castable: conversion,
  step,
  filter: (syntax, scope) => {
    const input = scope.simple(syntax.base);
    return { kind: 'filter', input, predicate: predicate(syntax.predicate, scope), place: scope.place(syntax) };
  },
  lookup: (syntax, scope) => {
    const place = scope.place(syntax);
    const input = syntax.base ? scope.simple(syntax.base) : focusPart('item', scope, place);
    return { kind: 'lookup', input, key: syntax.key && scope.simple(syntax.key), place };
  },
  call,
  'dynamic-call': (syntax, scope) => {
    const target = scope.simple(syntax.target);
    const operands = syntax.arguments.map((argument) => argument && scope.simple(argument));
    return { kind: 'dynamicCall', target, operands, place: scope.place(syntax) };
  },
  'function-reference': functionReference,
  'inline-function': inlineFunction,
  map: (syntax, scope) => {
    const entries = syntax.entries.map(({ key, value }) => ({ key: scope.simple(key), value: scope.simple(value) }));
    return { kind: 'map', entries, place: scope.place(syntax) };
  },
  'square-array': (syntax, scope) => {
    const members = syntax.members.map((member) => scope.simple(member));
    return { kind: 'squareArray', members, place: scope.place(syntax) };
  },
  'curly-array': (syntax, scope) => {
    return { kind: 'curlyArray', content: scope.simple(syntax.content), place: scope.place(syntax) };
  },
  'string-constructor': (syntax, scope) => template(syntax.parts, scope, scope.place(syntax)),
  flwor,
  quantified,
  if: conditional,
  switch: valueSwitch,
  typeswitch,
  try: tryCatch,
  ordering: (syntax, scope) => scope.simple(syntax.body),
  validate: (syntax, scope) => {
    throw scope.error('XQST0075', 'Nothing can be validated: schemas are not supported.', syntax);
  },
  extension: (syntax, scope) => {
    for (const pragma of syntax.pragmas) scope.resolve(pragma);
    if (syntax.body !== undefined) return scope.simple(syntax.body);
    throw scope.error('XQST0079', 'No pragma is known here, so the braces must hold an expression.', syntax);
  },
  'direct-element': directElement,
  'named-constructor': namedConstructor,
  'unnamed-constructor': unnamedConstructor,
  insert: update,
  delete: update,
  replace: update,
  rename: update,
  copy,
};

export function translate(expression: Syntax.Expression, scope: Scope): Expression {
  const syntax = withoutParentheses(expression);
  const translation = TRANSLATIONS[syntax.kind] as (syntax: Syntax.Expression, scope: Scope) => Expression;
  return translation(syntax, scope.deeper(syntax.at));
}

function literalValue(syntax: Syntax.Literal, scope: Scope): Atomic {
  try {
    return syntax.type === 'string' ? syntax.value : cast(syntax.value, XS[syntax.type]);
  } catch (error) {
    throw locate(error, scope.place(syntax));
  }
}

function variableReference({ name }: Syntax.Expression<'variable'>, scope: Scope): Expression {
  const key = scope.keyOf(name);
  const place = scope.place(name);
  const variable = scope.findLocal(key);
  if (variable !== undefined) return { kind: 'variable', variable, place };
  const global = scope.module.globals.get(key);
  const shown = `$${written(name)}`;
  if (global === undefined) {
    const remedy = suggestion(shown, variableNames(scope)) || ' Declare it, or pass it in `variables` (--var).';
    throw scope.error('XPST0008', `There is no variable ${shown} here.${remedy}`, name);
  }
  if (global === scope.around.declaring) throw scope.error('XPST0008', `${shown} cannot be defined by itself.`, name);
  return { kind: 'global', global, place };
}

function* variableNames(scope: Scope): Iterable<string> {
  for (let { locals } = scope.around; locals !== undefined; locals = locals.outer) {
    for (const { name } of locals.variables.values()) yield name;
  }
  for (const { name } of scope.module.globals.values()) yield `$${name.qualified}`;
}

function typeTest(syntax: Syntax.Expression<'instance-of' | 'treat'>, scope: Scope): Expression {
  const operand = scope.simple(syntax.operand);
  const type = sequenceType(syntax.type, scope);
  const place = scope.place(syntax);
  if (syntax.kind === 'instance-of') return { kind: 'instanceOf', operand, type, place };
  return { kind: 'check', operand, type, code: 'XPDY0050', what: 'the operand of "treat as"', place };
}

function conversion(syntax: Syntax.Expression<'cast' | 'castable'>, scope: Scope): Expression {
  const { kind, optional: allowsEmpty } = syntax;
  const operand = scope.simple(syntax.operand);
  const target = castTarget(syntax.type, scope);
  return { kind, operand, ...target, allowsEmpty, context: scope.context, place: scope.place(syntax) };
}
