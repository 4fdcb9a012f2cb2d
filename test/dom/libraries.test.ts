/** The packages that people run on a DOM give the same answers on a snapshot as on xmldom. */
import { XMLSerializer } from '@xmldom/xmldom';
import fontoxpath from 'fontoxpath';
import { expect, test } from 'vitest';
import xpath from 'xpath';
import { withDocument } from '../support/database.ts';
import { parseWithXmldom } from './compare.ts';

const SOURCE =
  '<!--top--><!DOCTYPE shop PUBLIC "-//S//EN" "shop.dtd"><shop xmlns="urn:s" xmlns:p="urn:p" xml:lang="en">' +
  '<item id="a" p:price="3">one<b>bold</b>&lt;two<!--c--></item><item id="b" p:price="4" see="a"><?go far?></item>' +
  '<p:note xmlns=""><plain/></p:note></shop>';
const NAMESPACES = { s: 'urn:s', p: 'urn:p' };
const AXES = `ancestor ancestor-or-self attribute child descendant descendant-or-self following following-sibling parent
  preceding preceding-sibling self`.split(/\s+/);
const PATHS = [
  ...AXES.flatMap((axis) => [`//s:item/${axis}::node()`, `//s:b/${axis}::*[1]`]),
  '//@p:price/..',
  '//@* | //text() | //s:item',
  '//plain',
  '//processing-instruction("go") | //comment()',
  '//s:item[last()][lang("en")]',
  'sum(//@p:price)',
  'string(/)',
  'concat(name(//p:*), namespace-uri(//s:b), local-name(//@p:*[. = 4]))',
  'id("b")',
  'id(//@see)',
];

function summary(result) {
  if (Array.isArray(result)) return result.map(summary);
  return typeof result === 'object' ? `${result.nodeName}=${result.nodeValue}#${result.getAttribute?.('id')}` : result;
}

async function bothDocuments() {
  return [(await withDocument(SOURCE)).snapshot().document('d.xml'), parseWithXmldom(SOURCE)];
}

test('xpath', async () => {
  const [ours, theirs] = await bothDocuments();
  const select = xpath.useNamespaces(NAMESPACES);
  for (const path of PATHS) expect(summary(select(path, ours)), path).toEqual(summary(select(path, theirs)));
  // On any DOM, the package fails to sort two namespace nodes that are both inherited.
  const prefixes = (document) =>
    select('/*/namespace::*', document)
      .map((node) => node.localName)
      .sort();
  expect(prefixes(ours)).toEqual(prefixes(theirs));
  expect(select('(//s:b/namespace::p | //s:b | //s:b/text())', ours).map((node) => node.nodeType)).toEqual([
    1,
    '__namespace',
    3,
  ]);
  expect(xpath.select1('id("a")', ours)).toBe(ours.documentElement.firstChild);
});

test('fontoxpath', async () => {
  const [ours, theirs] = await bothDocuments();
  const options = { namespaceResolver: (prefix) => NAMESPACES[prefix] ?? null };
  const run = (path, document) =>
    fontoxpath.evaluateXPath(path, document, null, null, fontoxpath.evaluateXPath.ALL_RESULTS_TYPE, options);
  for (const path of [...PATHS, 'for $i in reverse(//s:item) return path($i)', 'deep-equal(//s:b, //s:item[1]/*)']) {
    expect(summary(run(path, ours)), path).toEqual(summary(run(path, theirs)));
  }
  expect(run('//s:b', ours)[0]).toBe(ours.getElementsByTagName('b')[0]);
});

test("xmldom's serializer", async () => {
  const [ours, theirs] = await bothDocuments();
  const write = (node) => new XMLSerializer().serializeToString(node);
  expect(write(ours)).toBe(SOURCE);
  expect(write(ours.getElementById('a'))).toBe(write(theirs.getElementById('a')));
});
