/** Reads and writes the plain XML that these tests use, for the model: no DTD, no CDATA, double quotes only. */
import { createNode, extendScope, qualified, Refusal, scopeOf, XML_NAMESPACE } from './tree.ts';

const TOKEN = /<!--(.*?)-->|<\?(\S+?)(?: (.*?))?\?>|<\/[^>]+>|<([^\s/>]+)([^>]*?)(\/?)>|([^<]+)/gs;
const REFERENCES = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '&#9;',
  '\n': '&#10;',
  '\r': '&#13;',
};
const CHARACTERS = Object.fromEntries(Object.entries(REFERENCES).map(([character, name]) => [name, character]));

export const escapeText = (text) => text.replace(/[&<>\r]/g, (character) => REFERENCES[character]);
export const escapeAttribute = (text) => text.replace(/[&<>"\t\n\r]/g, (character) => REFERENCES[character]);
const resolveReferences = (text) => text.replace(/&[^;]+;/g, (reference) => CHARACTERS[reference]);

function resolve(written, scope, isElement) {
  const [prefix, local] = written.includes(':') ? written.split(':') : ['', written];
  if (prefix === '') return { uri: isElement ? (scope.get('') ?? '') : '', prefix, local };
  const uri = prefix === 'xml' ? XML_NAMESPACE : scope.get(prefix);
  if (uri === undefined) throw new Refusal('XML_SYNTAX');
  return { uri, prefix, local };
}

function parseElement(name, attributeText, outerScope) {
  const element = createNode('element');
  const pairs = [...attributeText.matchAll(/(\S+)="([^"]*)"/g)].map(([, key, text]) => [key, resolveReferences(text)]);
  const isDeclaration = ([key]) => /^xmlns(:|$)/.test(key);
  element.bindings = pairs.filter(isDeclaration).map(([key, uri]) => [key.slice('xmlns:'.length), uri]);
  const scope = extendScope(outerScope, element.bindings);
  element.name = resolve(name, scope, true);
  element.attributes = pairs
    .filter((pair) => !isDeclaration(pair))
    .map(([key, value]) => ({ ...createNode('attribute', resolve(key, scope, false), value), parent: element }));
  return { node: element, scope };
}

/** A document node over the markup's nodes, whose names are read with the namespaces of `scope`. */
export function parse(markup, scope = new Map()) {
  const open = [{ node: createNode('document'), scope }];
  const add = (node) => {
    node.parent = open.at(-1).node;
    node.parent.children.push(node);
  };
  for (const [, comment, target, data, name, attributes, slash, text] of markup.matchAll(TOKEN)) {
    if (comment !== undefined) add(createNode('comment', undefined, comment));
    else if (text !== undefined) add(createNode('text', undefined, resolveReferences(text)));
    else if (target !== undefined)
      add(createNode('processing-instruction', { uri: '', prefix: '', local: target }, data));
    else if (name === undefined) open.pop();
    else {
      const element = parseElement(name, attributes, open.at(-1).scope);
      add(element.node);
      if (slash === '') open.push(element);
    }
  }
  return open[0].node;
}

/** The element at the top declares all that is in scope. */
export function serialize(node, bindings = node.kind === 'element' ? [...scopeOf(node)] : []) {
  const inner = (child) => serialize(child, child.bindings);
  switch (node.kind) {
    case 'document':
      return node.children.map(inner).join('\n');
    case 'text':
      return escapeText(node.value);
    case 'comment':
      return `<!--${node.value}-->`;
    case 'attribute':
      return `${qualified(node.name)}="${escapeAttribute(node.value)}"`;
    case 'processing-instruction':
      return `<?${node.name.local}${node.value === '' ? '' : ` ${node.value}`}?>`;
    default: {
      let tag = qualified(node.name);
      for (const [prefix, uri] of bindings) tag += ` xmlns${prefix === '' ? '' : `:${prefix}`}="${uri}"`;
      for (const attribute of node.attributes) tag += ` ${inner(attribute)}`;
      if (node.children.length === 0) return `<${tag}/>`;
      return `<${tag}>${node.children.map(inner).join('')}</${qualified(node.name)}>`;
    }
  }
}
