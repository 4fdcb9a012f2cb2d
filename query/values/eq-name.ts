import { type Scope, type XmlName, xmlName } from '../../xml/model.ts';
import { isNcName, splitQualifiedName } from '../../xml/names.ts';
import { collapseSpace } from './whitespace.ts';

export type ExpandedName = Pick<XmlName, 'uri' | 'local'>;

/** Reads `local`, `prefix:local` or `Q{uri}local`. `undefined` if it is none of them, or its prefix is not declared. */
export function resolveEqName(text: string, namespaces: Scope, defaultUri = ''): XmlName | undefined {
  const braced = /^Q\{([^{}]*)\}(.*)$/.exec(text);
  if (braced !== null) return isNcName(braced[2]) ? xmlName(collapseSpace(braced[1]), '', braced[2]) : undefined;
  const name = splitQualifiedName(text);
  if (name === undefined) return undefined;
  const uri = name.prefix === '' ? defaultUri : namespaces.get(name.prefix);
  return uri === undefined ? undefined : xmlName(uri, name.prefix, name.local);
}
