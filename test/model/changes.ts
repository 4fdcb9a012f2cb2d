/**
 * What each changing method of a handle does, on the model. Arguments that are wrong in themselves are refused before
 * a stale handle is.
 *
 * Content is a list of strings (text), `{ markup }`, `{ foreign }` (markup parsed apart from this tree) and `{ copy }`.
 * `placing`, where ids matter, has the `nodeIds` that the product gave to the new nodes, their `author`, whether
 * `allInsertsCommute`, and `mayPass(node)`, which tells the siblings that an insert in any order need not precede or follow.
 */
import assert from 'node:assert/strict';
import { parse } from './markup.ts';
import { attributeNamed, copyInto, declare, declaredPrefix, parseName, takeName } from './names.ts';
import { requireLive } from './reads.ts';
import { compareIds, createNode, number, Refusal, scopeOf } from './tree.ts';

const isText = (node) => node?.kind === 'text';

function refuseIf(condition) {
  if (condition) throw new Refusal();
}

function checkCharacters(text) {
  refuseIf(text.includes('\0') || !text.isWellFormed());
}

function checkContent(content) {
  for (const item of content) {
    if (typeof item === 'string') checkCharacters(item);
    else refuseIf(item.copy?.kind === 'attribute');
  }
}

function nodesOf(item, scope) {
  if (typeof item === 'string') return item === '' ? [] : [createNode('text', undefined, item)];
  if (item.copy !== undefined) {
    requireLive(item.copy);
    const sources = item.copy.kind === 'document' ? item.copy.children : [item.copy];
    return sources.map((source) => copyInto(scope, source, source === item.copy ? scopeOf(source) : source.bindings));
  }
  const parsed = item.markup === undefined ? parse(item.foreign) : parse(item.markup, scope);
  return parsed.children.map((node) => copyInto(scope, node));
}

/** `rootElements` is how many elements it must have to stand directly in a document. */
function build(content, parent, rootElements) {
  const nodes = content.flatMap((item) => nodesOf(item, scopeOf(parent)));
  if (parent.kind !== 'document') return nodes;
  refuseIf(nodes.some((node) => isText(node) && /[^ \t\n\r]/.test(node.value)));
  refuseIf(nodes.filter((node) => node.kind === 'element').length !== rootElements);
  return nodes.filter((node) => !isText(node));
}

/** Gives the members in the order of their ids. That must be the order they have, unless the new ones commute. */
export function orderByIds(members, added, commutes, placing) {
  if (placing === undefined) return members;
  assert.equal(placing.nodeIds.length, added.length, 'the number of new nodes');
  for (const [index, node] of added.entries()) number(node, placing.nodeIds[index]).author = placing.author;
  const sorted = members.toSorted((left, right) => compareIds(left.nodeId, right.nodeId));
  const ids = members.map((node) => node.nodeId);
  assert.equal(new Set(ids).size, ids.length, `an id is used twice in ${ids}`);
  for (const [index, node] of members.entries()) {
    const mayMove = commutes && (added.includes(node) || placing.mayPass(node));
    assert.ok(sorted[index] === node || mayMove, `${placing.nodeIds} is out of place in ${ids}`);
  }
  assert.deepEqual(
    sorted.filter((node) => added.includes(node)).map((node) => node.nodeId),
    placing.nodeIds,
  );
  return sorted;
}

/** Where texts meet, one that was there before takes in the other, and of two such the left one. */
function splice(model, parent, index, count, fresh, commutes, placing) {
  const children = [];
  let first = fresh[0] ?? null;
  for (const node of parent.children.toSpliced(index, count, ...fresh)) {
    const last = children.at(-1);
    if (isText(last) && isText(node)) {
      const keeper = fresh.includes(last) ? node : last;
      model.set(keeper, 'value', last.value + node.value);
      children[children.length - 1] = keeper;
      if (first === last || first === node) first = keeper;
    } else children.push(node);
  }
  const added = children.filter((node) => fresh.includes(node));
  for (const node of parent.children) if (!children.includes(node)) model.set(node, 'parent', undefined);
  for (const node of added) model.set(node, 'parent', parent);
  model.set(parent, 'children', orderByIds(children, added, commutes, placing));
  return first;
}

function insert(model, node, position, content, options, placing) {
  checkContent(content);
  const goesInside = position === 'append' || position === 'prepend';
  refuseIf(goesInside ? !['element', 'document'].includes(node.kind) : ['attribute', 'document'].includes(node.kind));
  requireLive(node);
  const parent = goesInside ? node : node.parent;
  const own = parent.children.indexOf(node);
  const index = { prepend: 0, append: parent.children.length, before: own, after: own + 1 }[position];
  const fresh = build(content, parent, 0);
  const commutes = (options?.anyOrder || placing?.allInsertsCommute) && !isText(fresh[0]) && !isText(fresh.at(-1));
  return splice(model, parent, index, 0, fresh, commutes, placing);
}

function replaceWith(model, node, [content], placing) {
  checkContent(content);
  refuseIf(node.kind === 'attribute' || node.kind === 'document');
  requireLive(node);
  const fresh = build(content, node.parent, node.kind === 'element' ? 1 : 0);
  return splice(model, node.parent, node.parent.children.indexOf(node), 1, fresh, false, placing);
}

function remove(model, node, _, placing) {
  if (node.kind !== 'attribute') {
    replaceWith(model, node, [[]], placing);
    return;
  }
  requireLive(node);
  model.set(
    node.parent,
    'attributes',
    node.parent.attributes.filter((other) => other !== node),
  );
  model.set(node, 'parent', undefined);
}

function setValue(model, node, [value], placing) {
  checkCharacters(value);
  refuseIf(node.kind === 'document');
  refuseIf(node.kind === 'comment' && /--|-$|\r/.test(value));
  refuseIf(node.kind === 'processing-instruction' && /\?>|\r/.test(value));
  requireLive(node);
  if (node.kind === 'element') {
    const fresh = nodesOf(value);
    const takesOldId = placing?.nodeIds.length === 0 && fresh.length === 1 && node.children.length === 1;
    const ids = takesOldId ? { ...placing, nodeIds: [node.children[0].nodeId] } : placing;
    splice(model, node, 0, node.children.length, fresh, false, ids);
  } else if (isText(node) && value === '') remove(model, node, [], placing);
  else model.set(node, 'value', node.kind === 'processing-instruction' ? value.replace(/^[ \t\n]+/, '') : value);
}

function rename(model, node, [text]) {
  const given = parseName(text);
  refuseIf(node.name === undefined);
  refuseIf(node.kind === 'attribute' && declaredPrefix(given) !== undefined);
  refuseIf(node.kind === 'processing-instruction' && (given.uri || given.prefix || /^xml$/i.test(given.local)));
  requireLive(node);
  if (node.kind === 'element') model.set(node, 'name', takeName(model, node, given, 'element'));
  else if (node.kind === 'attribute') {
    refuseIf((attributeNamed(node.parent, given) ?? node) !== node);
    model.set(node, 'name', takeName(model, node.parent, given, 'attribute'));
  } else model.set(node, 'name', { uri: '', prefix: '', local: given.local });
}

function setAttribute(model, node, [text, value], placing) {
  const given = parseName(text);
  refuseIf(node.kind !== 'element');
  checkCharacters(value);
  requireLive(node);
  const prefix = declaredPrefix(given);
  if (prefix === '' && node.name.prefix === '' && node.name.uri !== value) throw new Refusal('XUDY0023');
  if (prefix !== undefined) declare(model, node, prefix, value);
  else if (attributeNamed(node, given) !== null) model.set(attributeNamed(node, given), 'value', value);
  else {
    const attribute = createNode('attribute', takeName(model, node, given, 'attribute'), value);
    model.set(attribute, 'parent', node);
    model.set(node, 'attributes', orderByIds([...node.attributes, attribute], [attribute], true, placing));
  }
}

function removeAttribute(model, node, [text]) {
  const given = parseName(text);
  refuseIf(node.kind !== 'element' || declaredPrefix(given) !== undefined);
  requireLive(node);
  if (attributeNamed(node, given) !== null) remove(model, attributeNamed(node, given));
}

export const INSERTS = ['append', 'prepend', 'before', 'after'];

export const CHANGES = {
  ...Object.fromEntries(
    INSERTS.map((position) => [
      position,
      (model, node, [content, options], placing) => insert(model, node, position, content, options, placing),
    ]),
  ),
  replaceWith,
  remove,
  setValue,
  rename,
  setAttribute,
  removeAttribute,
};

export function requireDocument(model, name) {
  if (!model.documents.has(name)) throw new Refusal('NOT_FOUND');
  return model.documents.get(name);
}

/** The changing methods of a transaction. */
export const CATALOG_CHANGES = {
  put: (model, name, markup) => model.file(name, number(parse(markup), '1')),
  remove(model, name) {
    requireDocument(model, name);
    model.file(name, undefined);
  },
  rename(model, from, to) {
    const document = requireDocument(model, from);
    refuseIf(from !== to && model.documents.has(to));
    model.file(from, undefined);
    model.file(to, document);
  },
};
