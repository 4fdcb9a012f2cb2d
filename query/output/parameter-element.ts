/** Serialization parameters given as an `output:serialization-parameters` element. */
import { expandedName, type XmlName } from '../../xml/model.ts';
import { isBlank } from '../../xml/strings.ts';
import { NAMESPACE } from '../core/namespaces.ts';
import { type QueryError, queryError } from '../errors.ts';
import { NODE, passes, type XNode } from '../tree/node.ts';
import { quote } from '../values/describe.ts';
import { collect } from '../values/stream.ts';
import { isParameterName, mappedCharacter, readSetting, type Settings } from './settings.ts';

function isOutputElement(node: XNode, local: string): boolean {
  return passes(node, { kind: NODE.element, uri: NAMESPACE.output, local });
}

export function isParameterElement(node: XNode): boolean {
  return isOutputElement(node, 'serialization-parameters');
}

export function settingsOfElement(root: XNode): Settings {
  if (!isParameterElement(root)) throw invalid(root, 'stands where output:serialization-parameters should');
  attributesOf(root, []);
  const settings: Settings = {};
  const seen = new Set<string>();
  for (const element of childrenOf(root)) {
    const name = element.name() as XmlName;
    if (seen.has(expandedName(name))) {
      throw queryError('SEPM0019', `The serialization parameter ${name.qualified} is given twice.`);
    }
    seen.add(expandedName(name));
    // Other namespaces hold the parameters of other processors.
    if (name.uri === NAMESPACE.output || name.uri === '') Object.assign(settings, settingOf(element, name));
  }
  return settings;
}

function settingOf(element: XNode, { uri, local }: XmlName): Settings {
  if (uri === '' || !isParameterName(local)) throw invalid(element, 'is not a parameter');
  if (local === 'use-character-maps') return { [local]: characterMapOf(element) };
  const [value] = leafAttributes(element, ['value']);
  return readSetting(local, value, element.scope(), 'SEPM0017');
}

function characterMapOf(element: XNode): Map<string, string> {
  attributesOf(element, []);
  const map = new Map<string, string>();
  for (const child of childrenOf(element)) {
    const { uri } = child.name() as XmlName;
    if (uri !== NAMESPACE.output && uri !== '') continue;
    if (!isOutputElement(child, 'character-map')) throw invalid(child, 'stands where output:character-map should');
    const [character, replacement] = leafAttributes(child, ['character', 'map-string']);
    if (map.has(character)) throw queryError('SEPM0018', `The character ${quote(character)} is mapped twice.`);
    map.set(mappedCharacter(character, 'SEPM0017'), replacement);
  }
  return map;
}

function childrenOf(element: XNode): readonly XNode[] {
  const texts = collect(element.walk('child', { kind: NODE.text }));
  if (!texts.every((text) => isBlank(text.stringValue()))) throw invalid(element, 'cannot hold text');
  return collect(element.walk('child', { kind: NODE.element }));
}

function leafAttributes(element: XNode, names: readonly string[]): string[] {
  if (childrenOf(element).length > 0) throw invalid(element, 'must be empty');
  return attributesOf(element, names);
}

/** The values of the attributes that it must have. Any others must be in foreign namespaces. */
function attributesOf(element: XNode, names: readonly string[]): string[] {
  const values = new Map<string, string>();
  for (const attribute of collect(element.walk('attribute', {}))) {
    const { uri, local, qualified } = attribute.name() as XmlName;
    if (uri === '' && names.includes(local)) values.set(local, attribute.stringValue());
    else if (uri === '' || uri === NAMESPACE.output) throw invalid(element, `cannot have the attribute ${qualified}`);
  }
  return names.map((name) => {
    const value = values.get(name);
    if (value === undefined) throw invalid(element, `needs the attribute ${name}`);
    return value;
  });
}

function invalid(element: XNode, fault: string): QueryError {
  return queryError('SEPM0017', `In the serialization parameters, <${element.name()?.qualified}> ${fault}.`);
}
