/** The expressions that choose among branches. Each branch may update. */
import { expandedName } from '../../xml/model.ts';
import type { CatchClause, Expression } from '../core/expression.ts';
import { NAMESPACE } from '../core/namespaces.ts';
import type * as Syntax from '../syntax/tree.ts';
import type { Scope } from './scope.ts';
import { nameTest, sequenceType } from './types.ts';

export function conditional(syntax: Syntax.Expression<'if'>, scope: Scope): Expression {
  return {
    kind: 'if',
    condition: scope.simple(syntax.condition),
    whenTrue: scope.any(syntax.whenTrue),
    whenFalse: scope.any(syntax.whenFalse),
    place: scope.place(syntax),
  };
}

export function valueSwitch(syntax: Syntax.Expression<'switch'>, scope: Scope): Expression {
  const operand = scope.simple(syntax.operand);
  const cases = syntax.cases.map(({ values, result }) => ({
    values: values.map((value) => scope.simple(value)),
    body: scope.any(result),
  }));
  const otherwise = scope.any(syntax.otherwise);
  return { kind: 'switch', operand, cases, otherwise, context: scope.context, place: scope.place(syntax) };
}

export function typeswitch(syntax: Syntax.Expression<'typeswitch'>, scope: Scope): Expression {
  const operand = scope.simple(syntax.operand);
  const variable = { name: '$case' };
  const body = ({ name, result }: Syntax.TypeswitchCase): Expression => scope.bind([[name, variable]]).any(result);
  const cases = syntax.cases.map((clause) => ({
    types: clause.types.map((type) => sequenceType(type, scope)),
    body: body(clause),
  }));
  return {
    kind: 'typeswitch',
    operand,
    variable,
    cases,
    otherwise: body(syntax.otherwise),
    place: scope.place(syntax),
  };
}

export function tryCatch(syntax: Syntax.Expression<'try'>, scope: Scope): Expression {
  const body = scope.any(syntax.body);
  const catches = syntax.catches.map((clause) => catchClause(clause, scope));
  return { kind: 'try', body, catches, place: scope.place(syntax) };
}

function catchClause({ tests, result }: Syntax.CatchClause, scope: Scope): CatchClause {
  const variables: CatchClause['variables'] = {
    code: { name: '$err:code' },
    description: { name: '$err:description' },
    value: { name: '$err:value' },
    module: { name: '$err:module' },
    'line-number': { name: '$err:line-number' },
    'column-number': { name: '$err:column-number' },
    additional: { name: '$err:additional' },
  };
  const byKey = new Map(
    Object.entries(variables).map(([local, variable]) => [expandedName({ uri: NAMESPACE.err, local }), variable]),
  );
  return {
    tests: tests.map((test) => nameTest(test, undefined, scope)),
    variables,
    body: scope.with({ locals: { variables: byKey, outer: scope.around.locals } }).any(result),
  };
}
