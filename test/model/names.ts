/** The model's rules for names that are given to calls, and for the declarations that they need. */
import { createNode, extendScope, Refusal, scopeOf, XML_NAMESPACE } from './tree.ts';

export function parseName(text) {
  const parts = /^(?:Q?\{([^{}]*)\})?(?:([a-z]\w*):)?([a-z]\w*)$/i.exec(text);
  if (parts === null) throw new Refusal();
  return { uri: parts[1], prefix: parts[2] ?? '', local: parts[3] };
}

/** The prefix that `xmlns` or `xmlns:p` declares. */
export function declaredPrefix({ uri, prefix, local }) {
  if (uri) return undefined;
  if (prefix === 'xmlns') return local;
  return prefix === '' && local === 'xmlns' ? '' : undefined;
}

export function namespaceOf({ uri, prefix }, element, kind) {
  if (uri !== undefined) return uri;
  if (prefix === 'xml') return XML_NAMESPACE;
  if (prefix !== '') return scopeOf(element).get(prefix);
  return kind === 'element' ? (scopeOf(element).get('') ?? '') : '';
}

export function attributeNamed(element, given) {
  const uri = namespaceOf(given, element, 'attribute');
  return element.attributes.find(({ name }) => name.uri === uri && name.local === given.local) ?? null;
}

/** No name below changes its namespace, so children take over a default namespace that is replaced. */
export function declare(model, element, prefix, uri) {
  if (prefix === 'xml' && uri === XML_NAMESPACE) return;
  if (prefix === 'xml' || prefix === 'xmlns' || uri === XML_NAMESPACE) throw new Refusal();
  if (prefix !== '' && uri === '') throw new Refusal();
  const before = scopeOf(element).get(prefix) ?? '';
  if (before === uri) return;
  if (prefix !== '' && before !== '') throw new Refusal('XUDY0023');
  model.set(element, 'bindings', [...element.bindings.filter(([own]) => own !== prefix), [prefix, uri]]);
  for (const child of prefix === '' ? element.children : []) {
    if (child.kind === 'element' && child.bindings.every(([own]) => own !== ''))
      model.set(child, 'bindings', [...child.bindings, ['', before]]);
  }
}

function prefixFor(uri, scope, kind) {
  if (uri === XML_NAMESPACE) return 'xml';
  if (uri === '' || (kind === 'element' && scope.get('') === uri)) return '';
  for (const [prefix, meaning] of scope) if (prefix !== '' && meaning === uri) return prefix;
  if (kind === 'element') return '';
  for (let count = 1; ; count++) if (!scope.has(`ns${count}`)) return `ns${count}`;
}

/** The name for an element or one of its attributes, declared on the element if need be. */
export function takeName(model, element, given, kind) {
  const uri = namespaceOf(given, element, kind);
  if (uri === undefined) throw new Refusal();
  const prefix = given.prefix || prefixFor(uri, scopeOf(element), kind);
  if (prefix !== '' || kind === 'element') declare(model, element, prefix, uri);
  return { uri, prefix, local: given.local };
}

/** A copy that keeps its names within `scope`: it declares what they need, and nothing that holds there already. */
export function copyInto(scope, node, bindings = node.bindings) {
  const copy = createNode(node.kind, node.name, node.value);
  if (node.kind !== 'element') return copy;
  let inner = scope;
  for (const [prefix, uri] of [...bindings, [node.name.prefix, node.name.uri]]) {
    if (prefix === 'xml' || (inner.get(prefix) ?? '') === uri) continue;
    copy.bindings.push([prefix, uri]);
    inner = extendScope(inner, [[prefix, uri]]);
  }
  const adopt = (below) => Object.assign(copyInto(inner, below), { parent: copy });
  copy.attributes = node.attributes.map(adopt);
  copy.children = node.children.map(adopt);
  return copy;
}
