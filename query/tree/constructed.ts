/** What computed names and values must be for a node to have them. Constructors and updates share these rules. */
import { excerpt } from '../../xml/faults.ts';
import { type Binding, XML_NAMESPACE, XMLNS_NAMESPACE, type XmlName, xmlName } from '../../xml/model.ts';
import { checkBinding, isNcName, splitQualifiedName } from '../../xml/names.ts';
import type { StaticContext } from '../core/static-context.ts';
import { queryError } from '../errors.ts';
import { type Atomic, QName, typeOf } from '../values/atomic.ts';
import { XS } from '../values/atomic-types.ts';
import { atomicToString } from '../values/canonical.ts';
import { describeItem } from '../values/describe.ts';
import { resolveEqName } from '../values/eq-name.ts';
import { collapseSpace } from '../values/whitespace.ts';

function textOfName(value: Atomic | undefined, what: string): string {
  const type = value === undefined ? undefined : typeOf(value);
  if (type?.primitive === XS.string || type === XS.untypedAtomic) return collapseSpace(atomicToString(value as Atomic));
  const got = value === undefined ? 'the empty sequence' : describeItem(value);
  throw queryError('XPTY0004', `${what} cannot be ${got}.`);
}

function resolveName(value: Atomic | undefined, { namespaces }: StaticContext, isElement: boolean): XmlName {
  if (value instanceof QName) return value.value;
  const text = textOfName(value, 'The name of a node');
  const name = resolveEqName(text, namespaces, isElement ? namespaces.get('') : '');
  if (name !== undefined) return name;
  if (splitQualifiedName(text) === undefined) throw queryError('XQDY0074', `"${excerpt(text)}" is not an XML name.`);
  throw queryError('XQDY0074', `The prefix of "${excerpt(text)}" is not declared.`);
}

function isReserved({ prefix, uri }: XmlName): boolean {
  return prefix === 'xmlns' || uri === XMLNS_NAMESPACE || (prefix === 'xml') !== (uri === XML_NAMESPACE);
}

export function elementName(value: Atomic | undefined, context: StaticContext): XmlName {
  const name = resolveName(value, context, true);
  if (!isReserved(name)) return name;
  throw queryError('XQDY0096', `An element cannot be named ${name.qualified} in the namespace "${name.uri}".`);
}

/** An attribute in a namespace needs a prefix, and gets this one if it was given none. */
export const GENERATED_PREFIX = 'ns0';

export function attributeName(value: Atomic | undefined, context: StaticContext): XmlName {
  let name = resolveName(value, context, false);
  if (name.prefix === '' && name.uri !== '')
    name = xmlName(name.uri, name.uri === XML_NAMESPACE ? 'xml' : GENERATED_PREFIX, name.local);
  if (!isReserved(name) && name.qualified !== 'xmlns') return name;
  throw queryError('XQDY0044', `An attribute cannot be named ${name.qualified} in the namespace "${name.uri}".`);
}

/** `xml:id` is an ID, whose white space is collapsed. */
export function attributeValue({ qualified }: XmlName, text: string): string {
  return qualified === 'xml:id' ? collapseSpace(text) : text;
}

export function commentText(text: string): string {
  if (!text.includes('--') && !text.endsWith('-')) return text;
  throw queryError('XQDY0072', 'A comment cannot hold "--", or end in "-".');
}

export function instructionTarget(value: Atomic | undefined): string {
  const target = textOfName(value, 'The target of a processing instruction');
  if (!isNcName(target)) throw queryError('XQDY0041', `"${excerpt(target)}" is no target of a processing instruction.`);
  if (target.toLowerCase() !== 'xml') return target;
  throw queryError('XQDY0064', `A processing instruction cannot be named "${target}".`);
}

export function instructionData(text: string): string {
  if (text.includes('?>')) throw queryError('XQDY0026', 'A processing instruction cannot hold "?>".');
  return text.replace(/^[ \t\n\r]+/, '');
}

export function namespaceBinding(prefixValue: Atomic | undefined, uriValue: Atomic | undefined): Binding {
  const prefix = prefixValue === undefined ? '' : textOfName(prefixValue, 'The prefix of a namespace node');
  if (prefix !== '' && !isNcName(prefix)) throw queryError('XQDY0074', `"${excerpt(prefix)}" is not a legal prefix.`);
  const isUri = uriValue !== undefined && typeOf(uriValue) === XS.anyURI;
  const uri = isUri ? atomicToString(uriValue) : textOfName(uriValue ?? '', 'The value of a namespace node');
  const fault = uri === '' ? 'its namespace is empty' : checkBinding(prefix, uri);
  if (fault === undefined) return { prefix, uri };
  throw queryError('XQDY0101', `That namespace node cannot be made: ${fault}.`);
}
