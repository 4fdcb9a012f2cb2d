/**
 * XQuery updates as data: their text for the product, and their effect on the model.
 *
 * An update is a list of `{ kind, path }`, each with the `content`, `name` or `value` that its kind needs. It applies to
 * every node of its path that it fits. Content is a list of strings, `{ markup }` and `{ copy }`.
 */
import assert from 'node:assert/strict';
import { orderByIds } from './changes.ts';
import { parse } from './markup.ts';
import { copyInto } from './names.ts';
import { pathText, select } from './paths.ts';
import { createNode, Refusal, scopeOf, subtree, topOf } from './tree.ts';

/** The nodes that an operation takes, chosen so that documents stay well-formed and no namespace is rebound. */
const ELEMENT = { text: '[self::*]', fits: ({ kind }) => kind === 'element' };
const INNER = { text: '[parent::*]', fits: ({ parent }) => parent?.kind === 'element' };
const CHILD = {
  text: '[parent::*][not(self::attribute())]',
  fits: (node) => INNER.fits(node) && node.kind !== 'attribute',
};
const VALUED = {
  text: '[self::* or self::attribute() or self::text()]',
  fits: ({ kind }) => ['element', 'attribute', 'text'].includes(kind),
};
const NAMED = {
  text: '[self::* or self::attribute()][namespace-uri() = ""]',
  fits: ({ kind, name }) => ['element', 'attribute'].includes(kind) && name.uri === '',
};

/** `conflict` is the error for doing it twice to one node. */
export const OPERATIONS = {
  first: { takes: ELEMENT, text: ({ content }) => `insert nodes ${content} as first into $target` },
  last: { takes: ELEMENT, text: ({ content }) => `insert nodes ${content} as last into $target` },
  before: { takes: CHILD, text: ({ content }) => `insert nodes ${content} before $target` },
  after: { takes: CHILD, text: ({ content }) => `insert nodes ${content} after $target` },
  attribute: { takes: ELEMENT, text: ({ name, value }) => `insert node attribute ${name} {"${value}"} into $target` },
  delete: { takes: INNER, text: () => 'delete node $target' },
  replace: { takes: CHILD, conflict: 'XUDY0016', text: ({ content }) => `replace node $target with ${content}` },
  value: { takes: VALUED, conflict: 'XUDY0017', text: ({ value }) => `replace value of node $target with "${value}"` },
  rename: { takes: NAMED, conflict: 'XUDY0015', text: ({ name }) => `rename node $target as "${name}"` },
};

export function updateText(operations, bindings) {
  const itemText = (item) =>
    typeof item === 'string' ? `text {"${item}"}` : (item.markup ?? bindings.bind(item.copy));
  const operationText = (operation) => {
    const { takes, text } = OPERATIONS[operation.kind];
    const content = `(${operation.content?.map(itemText).join(', ')})`;
    return `for $target in (${pathText(operation.path, bindings)})${takes.text} return ${text({ ...operation, content })}`;
  };
  return operations.map(operationText).join(', ');
}

const plainName = (local) => ({ uri: '', prefix: '', local });

/** New nodes for a place below `parent`, from the documents as they were before the update. */
function build(content, parent, nodeOf) {
  return content.map((item) => {
    if (typeof item === 'string') return createNode('text', undefined, item);
    const source = item.copy === undefined ? parse(item.markup).children[0] : nodeOf(item.copy);
    return copyInto(scopeOf(parent), source, scopeOf(source));
  });
}

/** The pending update list: for each target and kind, the operations in the query's order, with their new `nodes`. */
function collect(model, operations, nodeOf) {
  const pending = new Map();
  for (const operation of operations) {
    const { kind, path, content = [] } = operation;
    for (const target of select(model, path, nodeOf).filter(OPERATIONS[kind].takes.fits)) {
      const nodes = build(content, kind === 'first' || kind === 'last' ? target : target.parent, nodeOf);
      const own = pending.get(target) ?? {};
      pending.set(target, { ...own, [kind]: [...(own[kind] ?? []), { ...operation, nodes }] });
    }
  }
  return pending;
}

/** Puts one update into effect. What was `seen` of the product afterwards only says which ids it chose. */
class Sweep {
  /** The elements that are left with two attributes of one name. */
  clashing = [];

  constructor(model, pending, placing) {
    Object.assign(this, { model, pending, placing });
  }

  visit(element, seen) {
    const { first, last, value, attribute = [] } = this.pending.get(element) ?? {};
    const nodesOf = (operations = []) => operations.flatMap(({ nodes }) => nodes);
    const become = (node) => {
      const own = this.pending.get(node) ?? {};
      if (own.rename) this.model.set(node, 'name', plainName(own.rename[0].name));
      if (node.kind === 'element') this.visit(node, seen);
      else if (own.value) this.model.set(node, 'value', own.value[0].value);
      const itself = own.replace ? nodesOf(own.replace) : own.delete ? [] : [node];
      return [...nodesOf(own.before), ...itself, ...nodesOf(own.after)];
    };
    const added = attribute.map(({ name, value: text }) => createNode('attribute', plainName(name), text));
    const attributes = [...element.attributes.flatMap(become), ...added];
    const children = [...nodesOf(first), ...element.children.flatMap(become), ...nodesOf(last)];
    const names = new Set(attributes.map(({ name }) => `${name.uri} ${name.local}`));
    if (names.size < attributes.length) this.clashing.push(element);
    const content = value ? [createNode('text', undefined, value[0].value)] : children;
    this.#adopt(element, 'attributes', attributes, seen);
    this.#adopt(element, 'children', this.#mergeTexts(content, seen), seen);
  }

  /** Which of the texts that meet lives on is the product's choice. */
  #mergeTexts(nodes, seen) {
    const merged = [];
    for (const node of nodes.filter(({ kind, value }) => kind !== 'text' || value !== '')) {
      const last = merged.at(-1);
      if (last?.kind === 'text' && node.kind === 'text') {
        const keeper = seen?.get(last.nodeId) === 'old' ? last : node;
        this.model.set(keeper, 'value', last.value + node.value);
        merged[merged.length - 1] = keeper;
      } else merged.push(node);
    }
    return merged;
  }

  #adopt(parent, field, members, seen) {
    const { model, placing } = this;
    const added = members.filter((node) => node.parent === undefined);
    for (const node of parent[field]) if (!members.includes(node)) model.set(node, 'parent', undefined);
    for (const node of added) model.set(node, 'parent', parent);
    if (added.length > 0 && seen?.get(parent.nodeId) === 'old') {
      const step = field === 'attributes' ? /^1\.(\d*[02468]\.)*\d+$/ : /^(\d*[02468]\.)*\d+$/;
      const isMember = (nodeId) =>
        nodeId.startsWith(`${parent.nodeId}.`) && step.test(nodeId.slice(parent.nodeId.length + 1));
      const nodeIds = [...seen.keys()].filter((nodeId) => seen.get(nodeId) === 'new' && isMember(nodeId));
      const commutes = field === 'attributes' || placing.allInsertsCommute;
      model.set(parent, field, orderByIds(members, added, commutes, { ...placing, nodeIds }));
    } else model.set(parent, field, members);
  }
}

/**
 * If the product refused the update, `code` is its error, and it may be any of those that apply. If not, `sightings`
 * has for each document how its labels `move`, and whether each of its `nodes` is 'old' or 'new'.
 */
export function applyUpdate(model, operations, nodeOf, { placing, code, sightings }) {
  const pending = collect(model, operations, nodeOf);
  const conflicts = [...pending.values()].flatMap((own) =>
    Object.keys(own).flatMap((kind) => (own[kind].length > 1 ? (OPERATIONS[kind].conflict ?? []) : [])),
  );
  const sweep = new Sweep(model, pending, placing);
  for (const document of new Set([...pending.keys()].map(topOf))) {
    const { move, nodes } = (conflicts.length === 0 && sightings?.get(document.documentName)) || {};
    for (const node of move ? subtree(document) : []) model.set(node, 'nodeId', move(node.nodeId));
    sweep.visit(document, nodes);
  }
  // A clash on an element that is itself removed may go unnoticed.
  const clashes = sweep.clashing.filter((element) => code === 'XUDY0021' || topOf(element).kind === 'document');
  const codes = [...conflicts, ...clashes.map(() => 'XUDY0021')];
  if (codes.length > 0) throw new Refusal(codes.includes(code) ? code : codes[0]);
  for (const node of code === undefined ? [...model.documents.values()].flatMap((top) => subtree(top)) : []) {
    assert.ok(node.nodeId !== undefined, 'the product lacks a node that the update makes');
  }
}
