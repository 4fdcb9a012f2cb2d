/** The functions on QNames and on the namespaces of an element. */
import { excerpt } from '../../xml/faults.ts';
import { XML_NAMESPACE, type XmlName, xmlName } from '../../xml/model.ts';
import { splitQualifiedName } from '../../xml/names.ts';
import { queryError } from '../errors.ts';
import type { XNode } from '../tree/node.ts';
import { XS } from '../values/atomic-types.ts';
import { type BuiltIn, builtIn, many, optional } from './definition.ts';
import { ELEMENT, QNAME, STRING, textual, URI } from './shapes.ts';

const NC_NAME = textual(XS.NCName);

function split(text: string): { prefix: string; local: string } {
  const parts = splitQualifiedName(text);
  if (parts !== undefined) return parts;
  throw queryError('FOCA0002', `"${excerpt(text)}" is not a name of the form local or prefix:local.`);
}

function namespaceAt(element: XNode, prefix: string): string | undefined {
  return prefix === 'xml' ? XML_NAMESPACE : element.scope().get(prefix);
}

function makeName(uri: string, text: string): XmlName {
  const { prefix, local } = split(text);
  if (prefix === '' || uri !== '') return xmlName(uri, prefix, local);
  throw queryError('FOCA0002', `The name "${excerpt(text)}" has a prefix, so it needs a namespace.`);
}

function resolveName(text: string, element: XNode): XmlName {
  const { prefix, local } = split(text);
  const uri = namespaceAt(element, prefix);
  if (prefix === '' || uri !== undefined) return xmlName(uri ?? '', prefix, local);
  throw queryError('FONS0004', `The prefix of "${excerpt(text)}" is not declared at the given element.`);
}

export const NAME_FUNCTIONS: readonly BuiltIn[] = [
  builtIn('fn:QName', [optional(STRING), STRING], QNAME, (uri = '', text) => makeName(uri, text)),
  builtIn('fn:resolve-QName', [optional(STRING), ELEMENT], optional(QNAME), (text, element) =>
    text === undefined ? undefined : resolveName(text, element),
  ),
  builtIn('fn:prefix-from-QName', [optional(QNAME)], optional(NC_NAME), (name) => name?.prefix || undefined),
  builtIn('fn:local-name-from-QName', [optional(QNAME)], optional(NC_NAME), (name) => name?.local),
  builtIn('fn:namespace-uri-from-QName', [optional(QNAME)], optional(URI), (name) => name?.uri),
  builtIn('fn:namespace-uri-for-prefix', [optional(STRING), ELEMENT], optional(URI), (prefix = '', element) =>
    namespaceAt(element, prefix),
  ),
  builtIn('fn:in-scope-prefixes', [ELEMENT], many<string>(STRING), (element) => ['xml', ...element.scope().keys()]),
];
