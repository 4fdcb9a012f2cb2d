/** Compares a snapshot's DOM, property by property, with what @xmldom/xmldom makes of the same XML. */
import assert from 'node:assert/strict';
import { DOMParser } from '@xmldom/xmldom';

const VALUES = ['nodeType', 'nodeName', 'nodeValue', 'prefix', 'namespaceURI'];
const LINKS = ['parentNode', 'firstChild', 'lastChild', 'previousSibling', 'nextSibling'];

/** xmldom also makes nodes of the XML declaration and of the space around the root, which the DOM does not. */
export function parseWithXmldom(text: string) {
  const parser = new DOMParser({ onError: () => {}, normalizeLineEndings: (source) => source });
  const document = parser.parseFromString(text, 'text/xml');
  for (const child of Array.from(document.childNodes)) {
    if (child.nodeType === 3 || (child.nodeType === 7 && child.nodeName === 'xml')) document.removeChild(child);
  }
  return document;
}

/** Every node in document order, attributes included. */
export function allNodes(top) {
  const nodes = [];
  for (const pending = [top]; pending.length > 0; ) {
    const node = pending.pop();
    nodes.push(node, ...Array.from(node.attributes ?? []));
    for (let child = node.lastChild; child; child = child.previousSibling) pending.push(child);
  }
  return nodes;
}

function elementBeside(node, link: string) {
  let found = node[link];
  while (found && found.nodeType !== 1) found = found[link];
  return found;
}

export function expectSameDom(snapshot, name: string, text: string, random): void {
  const document = snapshot.document(name);
  const model = parseWithXmldom(text);
  const ours = allNodes(document);
  const theirs = allNodes(model);
  assert.equal(ours.length, theirs.length);
  const twins = new Map(theirs.map((node, index) => [node, ours[index]]));
  const same = (actual, expected, what: string) => {
    if (actual !== (twins.get(expected) ?? null)) assert.fail(`${what} gave ${actual?.nodeName} ${actual?.nodeId}`);
  };
  const sameList = (list, members, what: string) => {
    const expected = Array.from(members);
    if (random.chance(0.5)) assert.equal(list.length, expected.length, what);
    for (const _ of expected.slice(0, 4)) {
      const index = random.below(expected.length);
      same(list[index], expected[index], what);
    }
    let index = 0;
    for (const member of list) same(member, expected[index++], what);
    assert.deepEqual([index, list.length, list.item(index)], [expected.length, expected.length, null], what);
  };

  for (const [twin, node] of twins) {
    for (const key of VALUES) assert.equal(node[key], twin[key] ?? null, key);
    for (const key of LINKS) same(node[key], twin[key], key);
    same(node.previousElementSibling, elementBeside(twin, 'previousSibling'), 'previousElementSibling');
    same(node.nextElementSibling, elementBeside(twin, 'nextSibling'), 'nextElementSibling');
    same(node.parentElement, twin.parentNode?.nodeType === 1 ? twin.parentNode : null, 'parentElement');
    if (node.nodeId !== null) same(snapshot.node(name, random.chance(0.5) ? node.nodeId : node.ref), twin, 'node');
    if (node.nodeType === 2) {
      const { ownerElement, namespaceURI, localName, value } = twin;
      same(node.ownerElement, ownerElement, 'ownerElement');
      same(node.ownerElement.getAttributeNode(twin.name), twin, 'getAttributeNode');
      same(node.ownerElement.getAttributeNodeNS(namespaceURI, localName), twin, 'getAttributeNodeNS');
      assert.equal(node.ownerElement.getAttribute(twin.name), value);
      assert.equal(node.ownerElement.getAttributeNS(namespaceURI, localName), value);
    }
    if (node.nodeType !== 1 && node.nodeType !== 9) continue;
    const elements = Array.from(twin.childNodes).filter((child) => child.nodeType === 1);
    sameList(node.childNodes, twin.childNodes, 'childNodes');
    sameList(node.children, elements, 'children');
    same(node.firstElementChild, elements[0], 'firstElementChild');
    same(node.lastElementChild, elements.at(-1), 'lastElementChild');
    if (node.nodeType === 1) assert.equal(node.textContent, twin.textContent);
  }

  const elements = theirs.filter((node) => node.nodeType === 1);
  for (let round = 0; round < 8; round++) {
    const top = round < 4 ? model : random.pick(elements);
    const { tagName, namespaceURI, localName, prefix } = random.pick(elements);
    const tag = round % 4 === 0 ? '*' : tagName;
    sameList(twins.get(top).getElementsByTagName(tag), top.getElementsByTagName(tag), `tag ${tag}`);
    const parts = [random.chance(0.3) ? '*' : namespaceURI, random.chance(0.3) ? '*' : localName];
    sameList(twins.get(top).getElementsByTagNameNS(...parts), top.getElementsByTagNameNS(...parts), `tag ${parts}`);
    const twin = random.pick(elements);
    if (prefix !== 'xml') {
      assert.equal(twins.get(twin).lookupNamespaceURI(prefix), twin.lookupNamespaceURI(prefix ?? '') || null);
    }
    const id = twin.getAttribute('id');
    if (id) same(document.getElementById(id), model.getElementById(id), 'getElementById');
  }
  for (let round = 0; round < 100; round++) {
    const left = random.below(ours.length);
    const right = round % 2 === 0 ? random.below(ours.length) : Math.min(left + random.below(4), ours.length - 1);
    assert.equal(ours[left].compareDocumentPosition(ours[right]), position(theirs, left, right), `${left} ${right}`);
    assert.equal(ours[left].contains(ours[right]), theirs[left].contains(theirs[right]));
  }
  assert.ok(document.isEqualNode(model));
}

/** The DOM's rule, spelt out: xmldom's own answers for attributes depart from it. */
function position(nodes, from: number, to: number): number {
  const isAbove = (upper, lower) => {
    let node = lower;
    while (node && node !== upper) node = node.parentNode ?? node.ownerElement;
    return node === upper;
  };
  if (from === to) return 0;
  const [left, right] = [nodes[from], nodes[to]];
  const ofOneElement = left.nodeType === 2 && left.ownerElement === right.ownerElement;
  return (
    (to > from ? 4 : 2) | (isAbove(left, right) ? 16 : 0) | (isAbove(right, left) ? 8 : 0) | (ofOneElement ? 32 : 0)
  );
}
