import type { QueryErrorCode } from '../../base/errors.ts';
import { NAMESPACE } from '../core/namespaces.ts';
import type * as Syntax from '../syntax/tree.ts';
import { type Scope, written } from './scope.ts';

const { xml, xs, xsi, fn, math, map, array, xq } = NAMESPACE;

/** No query can add a function or an annotation to these. */
export const RESERVED_NAMESPACES: readonly string[] = [xml, xs, xsi, fn, math, map, array, xq];

/** The standard annotations among those given. Others mean nothing here, and are ignored. */
export function standardAnnotations(annotations: readonly Syntax.Annotation[], scope: Scope): Syntax.Name[] {
  const names: Syntax.Name[] = [];
  for (const { name } of annotations) {
    const { uri, local } = scope.resolve(name, xq);
    if (uri === xq && ['public', 'private', 'updating', 'simple'].includes(local)) {
      names.push(name);
    } else if (RESERVED_NAMESPACES.includes(uri)) {
      const message = `There is no annotation %${written(name)}. One of your own needs a namespace of your own.`;
      throw scope.error('XQST0045', message, name);
    }
  }
  return names;
}

export function readAnnotations(
  annotations: readonly Syntax.Annotation[],
  owner: 'variable' | 'function' | 'inline function',
  scope: Scope,
): { isPrivate: boolean; isUpdating: boolean } {
  const names = standardAnnotations(annotations, scope);
  const choose = (first: string, second: string, allowed: boolean, code: QueryErrorCode): boolean => {
    const found = names.filter(({ local }) => local === first || local === second);
    const excess = found[allowed ? 1 : 0];
    if (excess === undefined) return found[0]?.local === first;
    const message = `This ${owner} can have ${allowed ? 'only one' : 'neither'} of %${first} and %${second}.`;
    throw scope.error(code, message, excess);
  };
  const visibilityCode = ({ variable: 'XQST0116', function: 'XQST0106', 'inline function': 'XQST0125' } as const)[
    owner
  ];
  return {
    isPrivate: choose('private', 'public', owner !== 'inline function', visibilityCode),
    isUpdating: choose('updating', 'simple', owner !== 'variable', owner === 'variable' ? 'XUST0032' : 'XUST0033'),
  };
}
