/** The parts of the page that need no browser. */
import { Text } from '@codemirror/state';
import { classHighlighter, highlightCode } from '@lezer/highlight';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { TreeModel } from '../../workbench/document/tree-model.ts';
import { growTree, withDefaultNamespace } from '../../workbench/map/path-tree.ts';
import { markupSpans } from '../../workbench/parts/markup-spans.ts';
import { layOut, neighbour } from '../../workbench/parts/tree-layout.ts';
import { rangeAt } from '../../workbench/query/places.ts';
import { xqueryLanguage } from '../../workbench/query/xquery.ts';
import { withDocument } from '../support/database.ts';

const indented = (xml) =>
  markupSpans(xml)
    .map(({ text }) => text)
    .join('');

function styled(query, style) {
  const words = [];
  const add = (text, classes) => classes === `tok-${style}` && words.push(text);
  highlightCode(query, xqueryLanguage.parser.parse(query), classHighlighter, add, () => {});
  return words;
}

test('XML is indented, except where white space is content', () => {
  expect(indented('<r a="x>y">\n<p>a <i><b/></i></p><s> </s><!--<c>--><e xml:space="preserve"> <f/></e></r>')).toBe(
    '<r a="x>y">\n  <p>a <i><b/></i></p>\n  <s> </s>\n  <!--<c>-->\n  <e xml:space="preserve"> <f/></e>\n</r>',
  );
});

test('XML that is cut off anywhere loses nothing but white space', () => {
  const xml =
    '<?xml version="1.0"?><!DOCTYPE r [<!ENTITY e "<a>">]><r a="1 2"><!-- c --><?p d?><t>x &lt; y</t><u/></r>';
  for (let length = 0; length <= xml.length; length++) {
    expect(indented(xml.slice(0, length)).replace(/\s/g, '')).toBe(xml.slice(0, length).replace(/\s/g, ''));
  }
});

test('a word is a keyword only where XQuery makes it one', () => {
  const query =
    'for $in in /order/return where $in <b (: if (: then :) :) return <a b="if {1 div 2}">for {count(.)}</a>';
  expect(styled(query, 'keyword')).toEqual(['for', 'in', 'where', 'return', 'div']);
  expect(styled(query, 'comment')).toEqual(['(: if (: then :) :)']);
});

test('any text can be coloured', () => {
  const piece = fc.constantFrom(...`<a </a> > /> = " ' { } {{ (: :) Q{ $ @ / \n 1 😀 for`.split(' '), ' ');
  const property = fc.property(fc.array(piece), (pieces) => {
    expect(xqueryLanguage.parser.parse(pieces.join('')).length).toBe(pieces.join('').length);
  });
  fc.assert(property, { seed: 8, numRuns: 300 });
});

test('a fault at the end of a query marks its last sign', () => {
  expect(rangeAt(Text.of(['1 +', '']), { line: 2, column: 1 })).toEqual({ from: 2, to: 3 });
  expect(rangeAt(Text.of(['']), { line: 9, column: 9 })).toEqual({ from: 0, to: 0 });
});

test('a tree is laid out with a line for each leaf, and the arrows follow it', () => {
  const below = { r: ['a', 'b'], a: ['c', 'd'], b: ['e'] };
  const placed = layOut(['r'], (item) => below[item] ?? []);
  expect(placed.map(({ item, column, line }) => item + column + line).join(' ')).toBe('r00 a10 c20 d21 b12 e22');
  const around = ['ArrowLeft', 'ArrowRight', 'ArrowUp', 'ArrowDown'].map((key) => neighbour(placed, placed[3], key));
  expect(around.map((place) => place?.item)).toEqual(['a', undefined, 'c', 'e']);
});

test('the window on many children moves both ways, and stays bounded', async () => {
  const pageFrom = (start) => ({
    nodes: Array.from({ length: 100 }, (_, at) => ({ nodeId: `1.${start + at}`, size: 0, attributeCount: 0 })),
    before: start,
    after: 1900 - start,
  });
  const number = (nodeId) => Number(nodeId.slice(2));
  const model = new TreeModel(async (_, { after, before }) =>
    pageFrom(after ? number(after) + 1 : before ? number(before) - 100 : 0),
  );
  const ends = () => [0, 1, -2, -1].map((at) => model.rows().at(at)).map((row) => row.count ?? row.key);
  await model.open('1');
  for (let count = 0; count < 7; count++) await model.extend('1', 'after');
  expect(ends()).toEqual([300, '1.300', '1.799', 1200]);
  await model.extend('1', 'before');
  expect(ends()).toEqual([200, '1.200', '1.699', 1300]);
  const late = model.open('1');
  model.close('1');
  await late;
  expect(model.rows()).toEqual([]);
});

test('a path that is shortened by a default namespace finds the same nodes', async () => {
  const db = await withDocument(
    '<r xmlns="a/&quot;{b}&amp;" xmlns:p="p/"><e a="" p:a=""><n xmlns=""><p:e/></n></e><e/></r>',
  );
  const nodes = layOut(growTree(await db.paths()), ({ children }) => children).map(({ item }) => item);
  const queries = nodes.map((node) => withDefaultNamespace(node, (shorten) => `count(${shorten(node.path)})`));
  const counts = await Promise.all(queries.map((query) => db.query(query, { document: 'd.xml' })));
  expect(counts.flat()).toEqual([1, 2, 1, 1, 1, 1]);
  expect(queries.at(-1)).toMatch(/;\ncount\(\/r\/e\/Q\{\}n\/Q\{p\/\}e\)$/);
});
