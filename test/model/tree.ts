/**
 * The model's data: plain objects for nodes, and a journal that undoes changes to them.
 * It shares no code with the product. A node keeps its identity for life, which is what a handle must do too.
 */
export const XML_NAMESPACE = 'http://www.w3.org/XML/1998/namespace';

/** A call that the product must refuse with this code, changing nothing. */
export class Refusal {
  constructor(code = 'INVALID_ARGUMENT') {
    this.code = code;
  }
}

export function createNode(kind, name = undefined, value = '') {
  return {
    kind,
    name,
    value,
    parent: undefined,
    children: [],
    attributes: [],
    /** Its own declarations, as pairs of prefix and namespace. */
    bindings: [],
    /** The model does not choose the id of an inserted node. It is told, and checks that the id fits the place. */
    nodeId: undefined,
    /** Whoever inserted it. */
    author: undefined,
    /** Set on a document node while the catalog has it. */
    documentName: undefined,
  };
}

export class Model {
  documents = new Map();
  #journal = [];

  /** Every change goes through here. Arrays and maps are replaced, and never changed in place. */
  set(object, field, value) {
    this.#journal.push([object, field, object[field]]);
    object[field] = value;
  }

  mark() {
    return this.#journal.length;
  }

  restore(mark) {
    while (this.#journal.length > mark) {
      const [object, field, value] = this.#journal.pop();
      object[field] = value;
    }
  }

  /** Gives `name` to a document, or with `undefined` to none. */
  file(name, document) {
    const documents = new Map(this.documents);
    if (documents.has(name)) this.set(documents.get(name), 'documentName', undefined);
    documents.delete(name);
    if (document !== undefined) {
      documents.set(name, document);
      this.set(document, 'documentName', name);
    }
    this.set(this, 'documents', documents);
  }
}

export function topOf(node) {
  return node.parent === undefined ? node : topOf(node.parent);
}

export function isLive(node) {
  return topOf(node).documentName !== undefined;
}

/** The node and all below it in document order, attributes included. */
export function subtree(node, found = []) {
  found.push(node, ...node.attributes);
  for (const child of node.children) subtree(child, found);
  return found;
}

export function findById(node, nodeId) {
  if (node.nodeId === nodeId) return node;
  const next = [...node.attributes, ...node.children].find((below) => `${nodeId}.`.startsWith(`${below.nodeId}.`));
  return next === undefined ? null : findById(next, nodeId);
}

/** Below a node that arrives whole, attributes are 1.3, 1.5 and so on, and children 3, 5 and so on. */
export function number(node, nodeId) {
  node.nodeId = nodeId;
  for (const [index, attribute] of node.attributes.entries()) number(attribute, `${nodeId}.1.${3 + 2 * index}`);
  for (const [index, child] of node.children.entries()) number(child, `${nodeId}.${3 + 2 * index}`);
  return node;
}

export function compareIds(left, right) {
  const [first, second] = [left, right].map((nodeId) => nodeId.split('.').map(Number));
  const differing = first.findIndex((division, index) => division !== second[index]);
  return differing < 0 ? first.length - second.length : first[differing] - (second[differing] ?? 0);
}

export function extendScope(scope, bindings) {
  if (bindings.length === 0) return scope;
  const extended = new Map(scope);
  for (const [prefix, uri] of bindings) {
    if (uri === '') extended.delete(prefix);
    else extended.set(prefix, uri);
  }
  return extended;
}

const EMPTY_SCOPE = new Map();

export function scopeOf(node) {
  return node === undefined ? EMPTY_SCOPE : extendScope(scopeOf(node.parent), node.bindings);
}

export function qualified({ prefix, local }) {
  return prefix === '' ? local : `${prefix}:${local}`;
}
