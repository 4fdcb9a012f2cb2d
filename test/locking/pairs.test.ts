/**
 * Goal: under taDOM, two operations conflict whenever their order matters, and otherwise only for a known reason.
 * Method: every pair of operations at every relative position (pairs.ts). The first stays open while the second runs
 * without waiting. A conflict that the model finds needless must match a reason below, and each reason must be needed.
 */
import { beforeAll, expect, test } from 'vitest';
import { READS, read } from '../model/reads.ts';
import { pairs } from './pairs.ts';

const isChange = ({ method }) => !(method in READS);
const isText = (node) => node?.kind === 'text';
const isWithin = (node, top) => node !== undefined && (node === top || isWithin(node.parent, top));
const readsSubtree = ({ method }) => ['getValue', 'toXml', 'toObject', 'getFragmentNodes'].includes(method);

/** The node that an operation starts from, and those that it gives. */
function reached(operation) {
  const { node, method, values } = operation;
  return isChange(operation) ? [node] : [node, read(node, method, ...values)].flat().filter((item) => item?.kind);
}

/** The gaps between children that an operation crosses, fills or closes. */
function gapsOf({ node, method }) {
  const gap = (parent, index) => `${parent.nodeId} ${index}`;
  if (method === 'prepend' || method === 'getFirstChild') return [gap(node, 0)];
  if (method === 'append' || method === 'getLastChild') return [gap(node, node.children.length)];
  const index = node.parent?.children.indexOf(node) ?? -1;
  if (index < 0) return [];
  if (method === 'before' || method === 'getPreviousSibling') return [gap(node.parent, index)];
  if (method === 'after' || method === 'getNextSibling') return [gap(node.parent, index + 1)];
  if (method !== 'remove' && method !== 'replaceWith') return [];
  const takesRightText = isText(node.parent.children[index - 1]) && isText(node.parent.children[index + 1]);
  return (takesRightText ? [0, 1, 2] : [0, 1]).map((distance) => gap(node.parent, index + distance));
}

const shareGap = (one, other) => gapsOf(one).some((gap) => gapsOf(other).includes(gap));

/** The texts beside those gaps, which a change there may merge with. */
function textsBeside(operation) {
  const { node, method } = operation;
  const parent = /pend$/.test(method) ? node : node.parent;
  const indexes = gapsOf(operation).map((gap) => Number(gap.split(' ')[1]));
  return indexes.flatMap((index) => [parent.children[index - 1], parent.children[index]]).filter(isText);
}

/** Each is tried on a pair in both orders. */
const REASONS = {
  'Renaming an element moves all below it to other paths, so its whole subtree is locked.': (one, other) =>
    one.method === 'rename' && one.node.kind === 'element' && reached(other).some((node) => isWithin(node, one.node)),

  'A namespace declaration changes how names below are read, so the whole subtree is locked.': (one, other) =>
    one.variant === 'declaration' && reached(other).some((node) => isWithin(node, one.node)),

  'Reading a subtree locks all of it, though a string value has only its text and a list of nodes no values.': (
    one,
    other,
  ) => readsSubtree(one) && isChange(other) && [other.node, other.node.parent].some((node) => isWithin(node, one.node)),

  'Whoever has a node may ask for its name, so an attribute or instruction cannot be renamed meanwhile.': (
    one,
    other,
  ) => one.method === 'rename' && one.node.kind !== 'element' && reached(other).includes(one.node),

  'Changes that touch one gap decide who its neighbours are, even where either order ends alike.': (one, other) =>
    isChange(one) &&
    isChange(other) &&
    shareGap(one, other) &&
    !(one.variant === 'anyOrder' && other.variant === 'anyOrder'),

  'Text locks the gap that it goes into, even if a neighbour then takes it in.': (one, other) =>
    one.variant === 'text' && !isChange(other) && shareGap(one, other),

  'A text is written whole, though additions at its two ends would commute.': (one, other) =>
    one.variant === 'text' &&
    (other.variant === 'text' || other.method === 'remove') &&
    textsBeside(one).some((text) => textsBeside(other).includes(text)),

  'Two removals of one attribute write the same node, though the second would find nothing to do.': (one, other) =>
    one.method === 'removeAttribute' &&
    one.name === other.name &&
    read(one.node, 'getAttributeNode', ...one.values) !== null,

  'Appending or prepending announces a new child, even if the text there takes it in.': (one, other) =>
    one.variant === 'text' && /pend$/.test(one.method) && other.method === 'getChildNodes' && one.node === other.node,
};

const all = [];
beforeAll(async () => {
  for await (const pair of pairs()) all.push(pair);
});

const named = (found) => found.slice(0, 20).map(({ first, second }) => `${first.name}, then ${second.name}`);

test('operations whose order matters conflict', () => {
  expect(all.filter(({ mustConflict }) => mustConflict).length).toBeGreaterThan(5000);
  expect(named(all.filter(({ mustConflict, conflicts }) => mustConflict && !conflicts))).toEqual([]);
});

test('every other conflict has a reason, and every reason is the only one for some conflict', () => {
  const needless = all.filter(({ mustConflict, conflicts }) => conflicts && !mustConflict);
  const reasons = needless.map(({ first, second }) =>
    Object.keys(REASONS).filter((reason) => REASONS[reason](first, second) || REASONS[reason](second, first)),
  );
  expect(named(needless.filter((_, index) => reasons[index].length === 0))).toEqual([]);
  const needed = new Set(reasons.filter((matching) => matching.length === 1).flat());
  expect(Object.keys(REASONS).filter((reason) => !needed.has(reason))).toEqual([]);
});
