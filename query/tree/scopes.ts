/** The namespaces in scope at an element, and the declarations that lead from one scope to another. */
import { applyBindings } from '../../nodes/node-cursor.ts';
import type { Binding, Scope } from '../../xml/model.ts';

export const NO_SCOPE: Scope = new Map();

/** It is `scope` itself if the bindings change nothing. */
export function withBindings(scope: Scope, bindings: readonly Binding[]): Scope {
  if (bindings.every(({ prefix, uri }) => prefix === 'xml' || (scope.get(prefix) ?? '') === uri)) return scope;
  const inner = new Map(scope);
  applyBindings(inner, bindings);
  inner.delete('xml');
  return inner;
}

export function bindingsBetween(outer: Scope, inner: Scope): Binding[] {
  const bindings: Binding[] = [];
  for (const [prefix, uri] of inner) if (outer.get(prefix) !== uri) bindings.push({ prefix, uri });
  for (const prefix of outer.keys()) if (!inner.has(prefix)) bindings.push({ prefix, uri: '' });
  return bindings;
}
