/** The expressions of XQuery Update. */
import type { Expression, Variable } from '../core/expression.ts';
import type * as Syntax from '../syntax/tree.ts';
import { updatesOnly } from './functions.ts';
import { newVariable, type Scope } from './scope.ts';

export function update(
  syntax: Syntax.Expression<'insert' | 'delete' | 'replace' | 'rename'>,
  scope: Scope,
): Expression {
  const { context } = scope;
  const place = scope.place(syntax);
  if (syntax.kind === 'insert') {
    const source = scope.simple(syntax.source);
    return { kind: 'insert', position: syntax.position, source, target: scope.simple(syntax.target), context, place };
  }
  const target = scope.simple(syntax.target);
  if (syntax.kind === 'delete') return { kind: 'delete', target, place };
  if (syntax.kind === 'rename') return { kind: 'rename', target, name: scope.simple(syntax.name), context, place };
  const source = scope.simple(syntax.replacement);
  if (syntax.valueOnly) return { kind: 'replaceValue', target, value: source, place };
  return { kind: 'replace', target, source, context, place };
}

export function copy(syntax: Syntax.Expression<'copy'>, outer: Scope): Expression {
  const copies: { variable: Variable; source: Expression }[] = [];
  let scope = outer;
  for (const { name, value } of syntax.bindings) {
    const variable = newVariable(name);
    copies.push({ variable, source: scope.simple(value) });
    scope = scope.bind([[name, variable]]).deeper(name.at);
  }
  const modify = updatesOnly(syntax.modify, 'The modify clause', scope);
  const body = scope.simple(syntax.result);
  return { kind: 'copy', copies, modify, body, context: scope.context, place: scope.place(syntax) };
}
