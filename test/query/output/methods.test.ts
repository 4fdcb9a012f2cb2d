import { describe, expect, test } from 'vitest';
import { db, type Output, outcomeOf } from './support.ts';

function examples(common: Output, rows: readonly (readonly [query: string, output: Output, outcome: string])[]): void {
  test.each(rows)('%s with %j', async (query, output, outcome) => {
    expect(await outcomeOf(query, { ...common, ...output })).toBe(outcome);
  });
}

const XHTML = 'http://www.w3.org/1999/xhtml';
const META = '<meta http-equiv="Content-Type" content="text/html; charset=UTF-8"';

describe('xml', () => {
  examples({}, [
    ['1, "", [2, [3]], <a/>, 4, text { "t" }, 5', {}, '1  2 3<a/>4t5'],
    ['1, <a/>, "<"', { 'item-separator': '&' }, '1&amp;<a/>&amp;&lt;'],
    ['<a b="&quot;&#9;&#x85;">&#13;&#x2028;></a>', {}, '<a b="&quot;&#9;&#133;">&#13;&#8232;&gt;</a>'],
    ['<a b="1"/>/@b', {}, 'SENR0001'],
    ['[map {}]', {}, 'SENR0001'],
    [
      '<a><b><c/></b><!--c--><d>{" "}</d></a>',
      { indent: true },
      '<a>\n  <b>\n    <c/>\n  </b>\n  <!--c-->\n  <d> </d>\n</a>',
    ],
    ['<a><b><c/></b>late text</a>', { indent: 'yes' }, '<a><b><c/></b>late text</a>'],
    ['<a xml:space="preserve"><b><c/></b></a>', { indent: true }, '<a xml:space="preserve"><b><c/></b></a>'],
    ['<a><b><c/></b></a>', { indent: true, 'suppress-indentation': ['b'] }, '<a>\n  <b><c/></b>\n</a>'],
    ['<a/>, <b/>, "t", <c/>', { indent: true }, '<a/>\n<b/>t<c/>'],
    ['<a/>', { standalone: true }, '<?xml version="1.0" encoding="UTF-8" standalone="yes"?><a/>'],
    ['<a/>', { standalone: true, 'omit-xml-declaration': true }, 'SEPM0009'],
    ['<a/>', { 'doctype-system': 's"', 'doctype-public': 'p' }, `<!DOCTYPE a PUBLIC "p" 's"'><a/>`],
    ['<a/>, <b/>', { 'doctype-system': 's' }, 'SEPM0004'],
    ['<a/>', { 'undeclare-prefixes': true }, 'SEPM0010'],
    ['<a/>', { version: '2.0' }, 'SESU0013'],
    ['<a>é€</a>', { encoding: 'latin1' }, '<a>é&#8364;</a>'],
    ['<é/>', { encoding: 'US-ASCII' }, 'SERE0008'],
    ['<a/>', { encoding: 'nothing' }, 'SESU0007'],
    ['<a/>', { 'byte-order-mark': true }, '\ufeff<a/>'],
    [
      '<a>]]&gt;é<b>x</b></a>',
      { 'cdata-section-elements': 'a', encoding: 'ascii' },
      '<a><![CDATA[]]]]><![CDATA[>]]>&#233;<b>x</b></a>',
    ],
    ['<a b="x">x&lt;</a>', { 'use-character-maps': { x: '<%' } }, '<a b="<%"><%&lt;</a>'],
    ['"e&#x301;"', { 'normalization-form': 'NFC' }, 'é'],
    ['"&#x301;"', { 'normalization-form': 'fully-normalized' }, 'SERE0012'],
    ['1', { 'normalization-form': 'NFX' }, 'SESU0011'],
  ]);

  test('a prefix is undeclared only in XML 1.1', async () => {
    const query = 'declare copy-namespaces preserve, no-inherit; let $b := <b/> return <p:a xmlns:p="u">{$b}</p:a>';
    expect(await outcomeOf(query)).toBe('<p:a xmlns:p="u"><b/></p:a>');
    expect(await outcomeOf(query, { version: 1.1, 'undeclare-prefixes': true })).toBe(
      '<?xml version="1.1" encoding="UTF-8"?><p:a xmlns:p="u"><b xmlns:p=""/></p:a>',
    );
  });

  test('the plain writer and the general one agree, on long values too', async () => {
    const long = 'string-join((1 to 9000) ! "&#x10000;&lt;")';
    const query = `<a xmlns="u" xmlns:p="v" p:b="{${long}}"><c xmlns=""/><?p d?><!--c-->{${long}}</a>, 1, 2`;
    expect(await outcomeOf(query)).toBe(await outcomeOf(query, { 'cdata-section-elements': 'none' }));
  });
});

describe('html', () => {
  examples({ method: 'html' }, [
    ['<html><br/><p/></html>', {}, '<!DOCTYPE html><html><br><p></p></html>'],
    ['<html><frame/></html>', { version: '4.0' }, '<html><frame></html>'],
    ['<head><meta http-equiv="content-type">x</meta><meta a="b"/></head>', {}, `<head>${META}><meta a="b"></head>`],
    ['<script>a &lt; b</script>', {}, '<script>a < b</script>'],
    ['<input checked="Checked" value="&lt;&amp;{{&amp;"/>', {}, '<input checked value="<&{&amp;">'],
    ['<a href="é x" title="é"/>', {}, '<a href="%C3%A9 x" title="é"></a>'],
    [
      '<div><p><b/><i/></p><pre><p/></pre></div>',
      { indent: true },
      '<div>\n  <p><b></b><i></i></p>\n  <pre><p></p></pre>\n</div>',
    ],
    [
      `<h:p xmlns:h="${XHTML}" h:a="1"><q/></h:p>`,
      {},
      `<p xmlns="${XHTML}" xmlns:h="${XHTML}" h:a="1"><q xmlns=""></q></p>`,
    ],
    ['<?p >?>', {}, 'SERE0015'],
    ['"&#x80;"', { 'html-version': 4 }, 'SERE0014'],
    ['1', { 'html-version': 6 }, 'SESU0013'],
  ]);
});

describe('xhtml', () => {
  examples({ method: 'xhtml' }, [
    [`<p xmlns="${XHTML}"><br/><b/></p>`, {}, `<p xmlns="${XHTML}"><br /><b></b></p>`],
    ['<HTML><head/></HTML>', { 'html-version': 5 }, `<!DOCTYPE HTML><HTML><head>${META} /></head></HTML>`],
  ]);
});

describe('text', () => {
  examples({ method: 'text' }, [
    ['<a b="c">&lt;<!--d--><e>f</e></a>, 1, 2', {}, '<f1 2'],
    ['"é"', { encoding: 'ascii' }, 'SERE0008'],
  ]);
});

describe('json', () => {
  examples({ method: 'json' }, [
    ['()', {}, 'null'],
    ['[1.5, true(), (), <a>/</a>, "&#9;&#x7f;"]', {}, '[1.5,true,null,"<a>\\/<\\/a>","\\t\\u007F"]'],
    ['map { "a": [1, []] }', { indent: true }, '{\n  "a": [\n    1,\n    []\n  ]\n}'],
    ['"&#x1D11E;"', { encoding: 'ascii' }, '"\\uD834\\uDD1E"'],
    ['xs:double("NaN")', {}, 'SERE0020'],
    ['true#0', {}, 'SERE0021'],
    ['map { 1: 1, "1": 1 }', {}, 'SERE0022'],
    ['[(1, 2)]', {}, 'SERE0023'],
  ]);

  test('nesting needs no stack', async () => {
    const query = 'fold-left(1 to 20000, [], function($inner, $i) { [$inner] })';
    expect(await outcomeOf(query, { method: 'json' })).toHaveLength(40_002);
  });
});

describe('adaptive', () => {
  examples({ method: 'adaptive', 'item-separator': ' ' }, [
    ['1e2, -0e0, 1.50, xs:float(1), """", true()', {}, '1.0e2 -0.0e0 1.5 xs:float("1") """" true()'],
    ['map { xs:QName("a"): (1, [()]) }, math:pi#0', {}, 'map{Q{}a:(1,[()])} math:pi#0'],
    ['attribute a { "<" }, namespace p { "u" }, <a/>', {}, 'a="&lt;" xmlns:p="u" <a/>'],
  ]);
});

describe('parameters', () => {
  const OUTPUT = 'http://www.w3.org/2010/xslt-xquery-serialization';
  const declare = (name: string, value: string): string => `declare option Q{${OUTPUT}}${name} "${value}";`;
  const element = (content: string): string =>
    `<serialization-parameters xmlns="${OUTPUT}">${content}</serialization-parameters>`;

  examples({}, [
    [`${declare('colour', 'red')} 1`, {}, 'XQST0109'],
    [`${declare('indent', 'perhaps')} 1`, {}, 'SEPM0016'],
    [`${declare('parameter-document', 'missing.xml')} 1`, {}, 'XQST0119'],
    ['1', { colour: 'red' } as Output, 'INVALID_ARGUMENT'],
    ['1', { 'use-character-maps': { ab: 'c' } }, 'SEPM0016'],
    ['serialize([1], map { "method": xs:QName("json"), "indent": (), "other": 1 })', {}, '[1]'],
    ['serialize(1, map { "indent": "yes" })', {}, 'XPTY0004'],
    ['serialize(1, map { "method": "pdf" })', {}, 'SEPM0016'],
    ['serialize(1, <a/>)', {}, 'XPTY0004'],
    [`serialize((1, 2), ${element('<item-separator value="-"/>')})`, {}, '1-2'],
    [`serialize(1, ${element('<indent value="perhaps"/>')})`, {}, 'SEPM0017'],
    [`serialize(1, ${element('<indent value="no"/><indent value="no"/>')})`, {}, 'SEPM0019'],
  ]);

  test('the caller overrides the prolog, which overrides the parameter document', async () => {
    await db.put('output.xml', element('<method value="adaptive"/><item-separator value="-"/>'));
    const document = declare('parameter-document', 'output.xml');
    const both = document + declare('item-separator', '+');
    expect(await outcomeOf(`${document} "a", 1`)).toBe('"a"-1');
    expect(await outcomeOf(`${both} "a", 1`)).toBe('"a"+1');
    expect(await outcomeOf(`${both} "a", 1`, { 'item-separator': '*' })).toBe('"a"*1');
  });
});
