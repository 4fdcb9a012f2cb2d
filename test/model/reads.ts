/** What each reading method of a handle gives, on the model. */
import { serialize } from './markup.ts';
import { attributeNamed, declaredPrefix, parseName } from './names.ts';
import { isLive, qualified, Refusal, subtree } from './tree.ts';

export function requireLive(node) {
  if (!isLive(node)) throw new Refusal('STALE_NODE');
}

function sibling(node, distance) {
  if (node.kind === 'attribute' || node.kind === 'document') return null;
  return node.parent.children[node.parent.children.indexOf(node) + distance] ?? null;
}

export function stringValue(node) {
  if (node.kind !== 'element' && node.kind !== 'document') return node.value;
  return subtree(node).reduce((text, below) => (below.kind === 'text' ? text + below.value : text), '');
}

/** With the default options. An element that has nothing but text is that text, unless it is at the top. */
function toObject(node, isTop) {
  const object = Object.fromEntries(node.attributes.map(({ name, value }) => [`@${qualified(name)}`, value]));
  const elements = node.children.filter(({ kind }) => kind === 'element');
  for (const element of elements) {
    const [key, item] = [qualified(element.name), toObject(element, false)];
    object[key] = key in object ? [object[key], item].flat() : item;
  }
  const text = node.children.reduce((sum, child) => (child.kind === 'text' ? sum + child.value : sum), '');
  if (!isTop && Object.keys(object).length === 0) return text;
  return (elements.length > 0 ? /[^ \t\n\r]/.test(text) : text !== '') ? { ...object, '#text': text } : object;
}

export const READS = {
  getParentNode: (node) => node.parent ?? null,
  getFirstChild: (node) => node.children[0] ?? null,
  getLastChild: (node) => node.children.at(-1) ?? null,
  getPreviousSibling: (node) => sibling(node, -1),
  getNextSibling: (node) => sibling(node, 1),
  getChildNodes: (node) => node.children,
  getFragmentNodes: (node) => subtree(node),
  getName: (node) => (node.name === undefined ? null : qualified(node.name)),
  getLocalName: (node) => node.name?.local ?? null,
  getNamespaceURI: (node) => node.name?.uri || null,
  getValue: stringValue,
  toXml: (node) => serialize(node),
  toObject: (node) => JSON.stringify(toObject(node, true)),
  getAttributes: (node) => node.attributes,
  getAttributeNode: attributeNamed,
  getAttribute(node, name) {
    const prefix = declaredPrefix(name);
    if (prefix === undefined) return attributeNamed(node, name)?.value ?? null;
    return node.bindings.find(([own]) => own === prefix)?.[1] ?? null;
  },
};

export function read(node, method, name) {
  const given = name === undefined ? undefined : parseName(name);
  if (method === 'toObject' && node.kind !== 'element' && node.kind !== 'document') throw new Refusal();
  requireLive(node);
  return READS[method](node, given);
}
