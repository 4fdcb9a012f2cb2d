import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import type { XmlName } from '../../xml/model.ts';
import { checkBinding, checkCharacters, isNcName, splitQualifiedName } from '../../xml/names.ts';
import { parseXml } from '../../xml/parse.ts';
import { runs } from '../support/seeds.ts';
import { eventsOf, faultOf, inPieces, NO_SINK, record, rewrite } from './helpers.ts';

describe('parsing', () => {
  test('resolves namespaces, and restores them as elements close', async () => {
    const source =
      '<r xmlns="d" xmlns:p="1" a=""><p:x xmlns:p="2" xmlns="" p:a=""><y/></p:x><p:x xml:lang="en"/><y/></r>';
    expect((await eventsOf(source)).join(' ')).toBe(
      '<{d}r =d p=1 @a= <{2}p:x p=2 = @{2}p:a= <y > > <{1}p:x @{http://www.w3.org/XML/1998/namespace}xml:lang=en > <{d}y > >',
    );
  });

  test('merges text, references and CDATA, and drops white space around the root', async () => {
    const source =
      '\n\n<?xml version="1.0"?>\n<!--a--> <r>x&amp;<![CDATA[<]]><![CDATA[]]>\r\n&#13;<?p  d ?></r>\n<!--b-->\n';
    expect(await eventsOf(source)).toEqual(['!a', '<r', '"x&<\n\r', '?p d ', '>', '!b']);
  });

  test('gives the prolog first', async () => {
    const source = `<?xml version='1.0' standalone='no'?><?a?><!DOCTYPE r PUBLIC "p" 's' [<!ATTLIST r k ID #IMPLIED>]><!----><r/>`;
    expect((await record(source)).prolog).toEqual({
      version: '1.0',
      standalone: 'no',
      doctype: { name: 'r', publicId: 'p', systemId: 's', internalSubset: '<!ATTLIST r k ID #IMPLIED>', position: 1 },
      idAttributes: [['r', 'k']],
    });
    expect((await record('<r/>')).prolog).toEqual({});
  });

  test('passes one object for a repeated name, across documents', async () => {
    const names = new Set<XmlName>();
    const sink = { ...NO_SINK, startElement: (name: XmlName) => names.add(name) };
    for (const _ of [1, 2]) await parseXml('<a xmlns="1"><a xmlns="2"/><a/></a>', sink);
    expect(names.size).toBe(2);
  });

  test('strips white space except where it is preserved', async () => {
    const source =
      '<r> <![CDATA[ ]]><a xml:space="preserve"> <b> </b><c xml:space="default"> </c></a> <d> x<![CDATA[ ]]></d>\u00a0</r>';
    expect(await rewrite(source, { stripWhitespace: true })).toBe(
      '<r><a xml:space="preserve"> <b> </b><c xml:space="default"/></a><d> x </d>\u00a0</r>',
    );
  });

  test('reads XML 1.1 as far as XML 1.0 can hold it', async () => {
    const start = '<?xml version="1.1"?>';
    expect(await eventsOf(`${start}<r>\x85&#x85;\u2028</r>`)).toEqual(['<r', '"\n\x85\n', '>']);
    expect(await rewrite(`${start}<r>&#x85;&#x2028;</r>`)).toMatch(/1\.1.*<r>&#133;&#8232;<\/r>/s);
    expect(await rewrite(`${start}<r xmlns:p="u"><a xmlns:p=""/></r>`)).toMatch('<a/>');
    expect((await faultOf(`${start}<r>&#1;</r>`)).message).toMatch(/XML 1\.1.*U\+0001/);
    expect(await eventsOf('<?xml version="1.7"?><r>\x85</r>')).toEqual(['<r', '"\x85', '>']);
  });

  test.each([
    ['', 1, 1, /no root element/],
    ['<a>\n  <b></a>', 2, 9, /expected <\/b> but found <\/a>/],
    ['<a>\r\nAT&T rocks; yes</a>', 2, 3, /&amp;/],
    ['<a>\n&nbsp;</a>', 2, 6, /&nbsp;.*`dtd`.*--dtd/],
    ['<a>𝄞\u0001</a>', 1, 5, /U\+0001/],
    ['<a>x\ud800y</a>', 1, 5, /U\+D800/],
    ['<a>x]]>', 1, 7, /\]\]>/],
    ['<a b="1" b="2"/>', 1, 16, /"b" is given twice/],
    ['<a xmlns:p="u" xmlns:q="u" p:b="" q:b=""/>', 1, 42, /given twice/],
    ['<p:a/>', 1, 6, /prefix "p"/],
    ['<a/><b/>', 1, 7, /one root/],
    ['<a><!-- x', 1, 9, /inside a comment/],
    ['<a>', 1, 3, /<a> is never closed/],
    ['<!DOCTYPE a [\n<!ELEMENT a (b,c|d)>]><a/>', 2, 17, /expected ","/],
  ])('places the fault in %j', async (source, line, column, message) => {
    const fault = await faultOf(source);
    expect(fault).toMatchObject({ code: 'XML_SYNTAX', line, column });
    expect(fault.message).toMatch(message);
    expect(fault.message).toContain(`line ${line}, column ${column}`);
  });

  test('gives the same nodes however the input is cut', async () => {
    const source =
      '\ufeff<?xml version="1.0"?>\r\n<!DOCTYPE r [<?p a?b > \'?><!ENTITY e "<i>&#38;amp;</i>;"><!ENTITY t "x\ty">]>' +
      '<r a="&t;\r\n𝄞" é="&#9;">]]&e;>\r\r\n<![CDATA[]]]]><!-- - --><?q ??>𝄞&t;</r>';
    const expected = await eventsOf(source);
    expect(expected).toEqual([
      '<r',
      '@a=x y 𝄞',
      '@é=\t',
      '"]]',
      '<i',
      '"&',
      '>',
      '";>\n\n]]',
      '! - ',
      '?q ?',
      '"𝄞x\ty',
      '>',
    ]);
    for (let length = 1; length < 24; length++) {
      expect(await eventsOf(inPieces(source, length))).toEqual(expected);
      expect(await eventsOf(inPieces(Buffer.from(source), length))).toEqual(expected);
    }
  });

  test('keeps long values of every kind whole', async () => {
    await fc.assert(
      fc.asyncProperty(fc.integer({ min: 16_000, max: 70_000 }), async (length) => {
        const value = 'a 𝄞 é'.repeat(30_000);
        const source = `<!DOCTYPE r [<!--${value}-->]>\n<r a="${value}">${value}<!--${value}--><?p ${value}?></r>`;
        expect((await rewrite(inPieces(source, length))) === source).toBe(true);
      }),
      runs(5),
    );
  });

  test('lets what the sink throws through unchanged', async () => {
    const error = new RangeError('full');
    const text = (): never => {
      throw error;
    };
    const source = '<!DOCTYPE r [<!ENTITY e "<a>x</a>">]><r>&e;</r>';
    await expect(parseXml(source, { ...NO_SINK, text })).rejects.toBe(error);
  });

  test('does not wait for the event loop on a small document, and lets it turn on a large one', async () => {
    let turned = false;
    setImmediate(() => {
      turned = true;
    });
    await parseXml(Buffer.from('<r>x</r>'), NO_SINK);
    expect(turned).toBe(false);
    let chunks = 0;
    await parseXml(`<r>${'<a>x</a>'.repeat(400_000)}</r>`, NO_SINK, { afterChunk: () => void chunks++ });
    expect([turned, chunks]).toEqual([true, 49]);
  });
});

describe('names', () => {
  test('follow the fifth edition', () => {
    expect(['a', '_é.-1', '\u{10000}', 'a\u0300'].every(isNcName)).toBe(true);
    expect(['', '1a', 'a:b', 'a b', 'a\ud800', '\u{f0000}', 'a\u{f0000}', '×'].some(isNcName)).toBe(false);
    expect(splitQualifiedName('p:a')).toEqual({ prefix: 'p', local: 'a' });
    expect([':a', 'a:', 'a:b:c', 'a:1'].map(splitQualifiedName)).toEqual([undefined, undefined, undefined, undefined]);
  });

  test('name the first forbidden character', () => {
    checkCharacters('\t\r\n𝄞\ufffd', 'the text');
    expect(() => checkCharacters('𝄞\udc00\0', 'the text')).toThrow(/U\+DC00.*index 2 of the text/);
  });

  test('tell illegal declarations', () => {
    expect([checkBinding('', ''), checkBinding('p', 'u')]).toEqual([undefined, undefined]);
    for (const prefix of ['xml', 'xmlns', '1']) expect(checkBinding(prefix, 'u')).toBeDefined();
    expect(checkBinding('p', '')).toBeDefined();
  });
});
