import type { Expression } from '../core/expression.ts';
import { type Atomic, qName } from '../values/atomic.ts';
import { findReference } from './functions.ts';
import type { Scope } from './scope.ts';

/** The result of `fn:load-xquery-module`, made of all the variables and functions in scope. */
export function libraryMap(scope: Scope): Expression {
  const place = scope.place({ at: 0 });
  const entry = (key: Atomic, value: Expression): { key: Expression; value: Expression } => ({
    key: { kind: 'literal', value: key, place },
    value,
  });
  const map = (entries: ReturnType<typeof entry>[]): Expression => ({ kind: 'map', entries, place });
  const variables = [...scope.module.globals.values()].map((global) =>
    entry(qName(global.name), { kind: 'global', global, place: global.place }),
  );
  const functions = [...scope.module.functions.values()].map((overloads) => {
    const [{ name }] = overloads.values();
    const byArity = [...overloads].map(([arity, target]) =>
      entry(arity, findReference(name, arity, scope, target.place) as Expression),
    );
    return entry(qName(name), map(byArity));
  });
  return map([entry('variables', map(variables)), entry('functions', map(functions))]);
}
