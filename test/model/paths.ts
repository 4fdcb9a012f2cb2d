/**
 * Path queries as data: their text for the product, and their results on the model, by the definitions of the axes.
 *
 * A path is `{ start, steps }`. It starts at `{ handle }`, `{ document }` (a name) or `{ collection: true }`.
 * A step is `{ axis, test, predicates }`. A predicate is `{ position }`, `{ last: true }`, `{ step, words }`, or `{ step }` with either
 * `negated` or an `operator` and a `value`.
 */
import { splitWords } from '../../indexes/word-splitter.ts';
import { stringValue } from './reads.ts';
import { Refusal, subtree, topOf } from './tree.ts';

const isAttribute = (node) => node.kind === 'attribute';
const ancestors = (node) => (node.parent === undefined ? [] : [node.parent, ...ancestors(node.parent)]);
const descendants = (node) => node.children.flatMap((child) => [child, ...descendants(child)]);

/** What stands in `nodes` after `node`. */
const after = (nodes, node) => (nodes.includes(node) ? nodes.slice(nodes.indexOf(node) + 1) : []);

/** Each gives its nodes in the order in which positions count. */
export const AXES = {
  self: (node) => [node],
  child: (node) => node.children,
  attribute: (node) => node.attributes,
  parent: (node) => ancestors(node).slice(0, 1),
  descendant: descendants,
  'descendant-or-self': (node) => [node, ...descendants(node)],
  ancestor: ancestors,
  'ancestor-or-self': (node) => [node, ...ancestors(node)],
  'following-sibling': (node) => after(node.parent?.children ?? [], node),
  'preceding-sibling': (node) => after(node.parent?.children.toReversed() ?? [], node),
  following: (node) =>
    after(subtree(topOf(node)), node).filter((other) => !isAttribute(other) && !ancestors(other).includes(node)),
  preceding: (node) =>
    after(subtree(topOf(node)).reverse(), node).filter(
      (other) => !isAttribute(other) && !ancestors(node).includes(other),
    ),
};

function passes(node, { axis, test }) {
  if (test.endsWith('()')) return test === 'node()' || test === `${node.kind}()`;
  if (node.kind !== (axis === 'attribute' ? 'attribute' : 'element')) return false;
  const { uri, local } = node.name;
  return ['*', `*:${local}`, uri === '' ? local : `Q{${uri}}${local}`].includes(test);
}

/** A tag ends a word, and an element's words are those of its texts alone. */
function hasWords(node, words) {
  const isBranch = node.kind === 'element' || node.kind === 'document';
  const texts = isBranch ? descendants(node).filter(({ kind }) => kind === 'text') : [node];
  const own = texts.flatMap((text) => splitWords(stringValue(text)));
  return splitWords(words).every((word) => own.includes(word));
}

/** The elements at and below some nodes that have a word in a text or attribute, and have no such element below. */
function smallestWith(word, nodes) {
  const isElement = ({ kind }) => kind === 'element';
  const isLeaf = ({ kind }) => kind === 'text' || kind === 'attribute';
  const has = (element) => subtree(element).some((node) => isLeaf(node) && hasWords(node, word));
  const elements = new Set(nodes.flatMap(AXES['descendant-or-self']).filter(isElement));
  return [...elements].filter((element) => has(element) && !element.children.filter(isElement).some(has));
}

function holds({ position, last, step, words, negated, operator, value }, node, index, count) {
  if (step === undefined) return index + 1 === (last ? count : position);
  const found = follow(node, step);
  if (words !== undefined) return found.some((each) => hasWords(each, words));
  if (operator === undefined) return found.length > 0 !== Boolean(negated);
  return found.map(stringValue).some((text) => (operator === '=' ? text === value : text < value));
}

function follow(node, step) {
  return step.predicates.reduce(
    (nodes, predicate) => nodes.filter((each, index) => holds(predicate, each, index, nodes.length)),
    AXES[step.axis](node).filter((each) => passes(each, step)),
  );
}

/** `nodeOf` gives the node of a handle. The documents of the collection come in the order of their names. */
export function select(model, { start, steps }, nodeOf) {
  if (start.document !== undefined && !model.documents.has(start.document)) throw new Refusal('FODC0002');
  const names = start.collection ? [...model.documents.keys()].sort() : [start.document];
  const contexts = start.handle === undefined ? names.map((name) => model.documents.get(name)) : [nodeOf(start.handle)];
  return contexts.flatMap((context) => {
    const found = steps.reduce((nodes, step) => [...new Set(nodes.flatMap((node) => follow(node, step)))], [context]);
    return subtree(topOf(context)).filter((node) => found.includes(node));
  });
}

/** Whether more nodes in a document could only add to what the steps find. */
export function isMonotone(steps) {
  return steps.every(({ predicates }) =>
    predicates.every(({ step, negated }) => step && !negated && isMonotone([step])),
  );
}

/** Collects the variables of one query's text. */
export class Bindings {
  variables = {};

  bind(value) {
    const name = `v${Object.keys(this.variables).length}`;
    this.variables[name] = value;
    return `$${name}`;
  }
}

function predicateText({ position, last, step, words, negated, operator, value }, bindings) {
  if (step === undefined) return last ? 'last()' : position;
  const text = stepText(step, bindings);
  if (words !== undefined) return `ft:contains(${text}, ${bindings.bind(words)})`;
  if (operator !== undefined) return `${text} ${operator} ${/^\w*$/.test(value) ? `"${value}"` : bindings.bind(value)}`;
  return negated ? `not(${text})` : text;
}

function stepText({ axis, test, predicates }, bindings) {
  return `${axis}::${test}${predicates.map((predicate) => `[${predicateText(predicate, bindings)}]`).join('')}`;
}

export function pathText({ start, steps }, bindings) {
  const rest = steps.map((step) => `/${stepText(step, bindings)}`).join('');
  if (start.collection) return `(for $each in collection() order by document-uri($each) return $each${rest})`;
  return `${start.handle === undefined ? `doc("${start.document}")` : bindings.bind(start.handle)}${rest}`;
}

/** Words that clients write often. */
const SOUGHT = ['v1', 'v2', 'v7', 'text'];

/** What a query makes of its path's nodes. Some of these let the product stop early. */
export const FORMS = {
  nodes: { text: (path) => path, result: (nodes) => nodes },
  first: { text: (path) => `(${path})[1]`, result: (nodes) => nodes.slice(0, 1) },
  count: { text: (path) => `count(${path})`, result: (nodes) => [nodes.length] },
  exists: { text: (path) => `exists(${path})`, result: (nodes) => [nodes.length > 0] },
  strings: { text: (path) => `${path} ! string()`, result: (nodes) => nodes.map(stringValue) },
  names: { text: (path) => `${path} ! local-name()`, result: (nodes) => nodes.map(({ name }) => name?.local ?? '') },
  hits: {
    text: (path) => `for $word in ('${SOUGHT.join("', '")}') return count(ft:search(${path}, '"' || $word || '"'))`,
    result: (nodes) => SOUGHT.map((word) => smallestWith(word, nodes).length),
    needsWordIndex: true,
  },
};
