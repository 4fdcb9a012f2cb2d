import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { DeweyError } from '../../base/errors.ts';
import { type DtdResolver, resolveBeside } from '../../xml/parse.ts';
import { runs } from '../support/seeds.ts';
import { eventsOf, faultOf, rewrite } from './helpers.ts';

function supplying(files: Record<string, string | Uint8Array>): DtdResolver {
  return async ({ systemId }) => files[systemId];
}

async function rootOf(source: string, dtd?: DtdResolver): Promise<string> {
  const text = await rewrite(source, { dtd });
  return text.slice(text.lastIndexOf('\n<r') + 1);
}

describe('the internal subset', () => {
  test.each([
    [
      '<!ENTITY co "Acme"><!ENTITY s "<b>&co;</b>"><!ATTLIST r v CDATA "7">',
      '<r t="&co;">&s;</r>',
      '<r t="Acme" v="7"><b>Acme</b></r>',
    ],
    ['<!ENTITY e "1"><!ENTITY e "2"><!ATTLIST r a CDATA "1" a CDATA "2">', '<r>&e;</r>', '<r a="1">1</r>'],
    ['<!ENTITY % p "<!ENTITY e \'x\'>">%p;', '<r>&e;</r>', '<r>x</r>'],
    ['<!ENTITY e "&#38;#60;">', '<r a="&e;">&e;</r>', '<r a="&lt;">&lt;</r>'],
    ['<!ENTITY e "&#13;&#10;">', '<r a="&e;">&e;</r>', '<r a="  ">&#13;\n</r>'],
    ['<!ENTITY e "<a b=\'&#13;\'>&#13;<![CDATA[&#13;]]></a>">', '<r>&e;</r>', '<r><a b=" ">&#13;&#13;</a></r>'],
    ['<!ATTLIST r a NMTOKENS #IMPLIED b (x|y) " x ">', '<r a=" p  q&#9; " c=" "/>', '<r a="p q&#9;" c=" " b="x"/>'],
    ['<!ATTLIST r xmlns:p CDATA #FIXED "u"><!ENTITY e "<p:a/>">', '<r>&e;</r>', '<r xmlns:p="u"><p:a/></r>'],
    ['<!ENTITY __proto__ "x"><!ENTITY amp "&#38;#38;">', '<r>&__proto__;&amp;</r>', '<r>x&amp;</r>'],
    ['<!ENTITY % p SYSTEM "p">%p;<!ATTLIST r a CDATA "&q;"><!ENTITY e "x">', '<r>&e;</r>', '<r>x</r>'],
  ])('applies %s', async (subset, root, expected) => {
    expect(await rootOf(`<!DOCTYPE r [${subset}]>${root}`)).toBe(expected);
  });

  test.each([
    ['<!ENTITY e "&f;"><!ENTITY f "&e;">', '&e;', /refers to itself/],
    ['<!ENTITY e "<a>&e;</a>">', '&e;', /refers to itself/],
    ['<!ENTITY e "<a>">', '&e;</a>', /in the entity "e".*never closed/],
    ['<!ENTITY e "</r><r>">', '&e;', /no start tag/],
    ['<!ENTITY e "<">', '<a b="&e;"/>', /puts "<"/],
    ['<!ENTITY e "]]>">', '&e;', /\]\]>/],
    ['<!ENTITY e SYSTEM "e.xml">', '&e;', /"e\.xml".*--dtd/],
    ['<!ENTITY e SYSTEM "e.xml">', '<a b="&e;"/>', /external entity/],
    ['<!ENTITY e SYSTEM "e" NDATA n>', '&e;', /unparsed/],
    ['<!ENTITY % p "a"><!ELEMENT %p; ANY>', '', /between declarations/],
    ['', '&constructor;', /not defined/],
  ])('refuses %s with %s', async (subset, content, message) => {
    const fault = await faultOf(`<!DOCTYPE r [${subset}]><r>${content}</r>`);
    expect(fault).toMatchObject({ code: 'XML_SYNTAX', message: expect.stringMatching(message) });
  });

  test('knows the XHTML entities only when the DOCTYPE calls for them', async () => {
    const doctype = '<!DOCTYPE r PUBLIC "-//W3C//DTD XHTML 1.0 Strict//EN" "strict.dtd">';
    expect(await rootOf(`${doctype}<r a="&eacute;">&nbsp;&lang;&LT;</r>`)).toBe('<r a="é">\u00a0\u2329&lt;</r>');
    expect((await faultOf(`${doctype}<r>&notit;</r>`)).code).toBe('XML_SYNTAX');
    expect((await faultOf('<!DOCTYPE r SYSTEM "r.dtd"><r>&nbsp;</r>')).message).toMatch(/&nbsp;.*"r\.dtd".*--dtd/);
  });
});

describe('external DTDs and entities', () => {
  const files = {
    'dtd/main.dtd': `<?xml encoding="UTF-8"?>
      <!ENTITY % on "INCLUDE"><!ENTITY % type "CDATA"><!ENTITY % more SYSTEM "parts/more.ent">
      <![%on;[ <!ATTLIST r a %type; "1"> <![IGNORE[ <![ ]]> <!ATTLIST r b CDATA "2"> ]]> ]]> %more;`,
    'dtd/parts/more.ent': '<!ENTITY chapter SYSTEM "../../one.xml"><!ENTITY word "%type;">',
    'one.xml': Buffer.from('<?xml version="1.0" encoding="ISO-8859-1"?><c>é\r\n&word;</c>', 'latin1'),
  };
  const source = '<!DOCTYPE r SYSTEM "dtd/main.dtd"><r>&chapter;&chapter;</r>';

  test('are read through the resolver, relative to what names them', async () => {
    expect(await rootOf(source, supplying(files))).toBe('<r a="1"><c>é\nCDATA</c><c>é\nCDATA</c></r>');
  });

  test('are not needed to read an export', async () => {
    const dtd = supplying(files);
    expect(await eventsOf(await rewrite(source, { dtd }))).toEqual(await eventsOf(source, { dtd }));
  });

  test('have their faults placed', async () => {
    const fault = await faultOf(source, { dtd: supplying({ 'dtd/main.dtd': '\n<!ELEMENT r>' }) });
    expect(fault.message).toMatch('in "dtd/main.dtd" at line 2, column 12');
    expect((await faultOf(source, { dtd: () => Uint8Array.of(0x20, 0xff) })).code).toBe('ENCODING');
  });

  test('can fail, misbehave or stall in the resolver', async () => {
    const cause = new Error('gone');
    expect(await faultOf(source, { dtd: () => Promise.reject(cause) })).toMatchObject({ code: 'IO', cause });
    expect((await faultOf(source, { dtd: (() => 7) as unknown as DtdResolver })).code).toBe('INVALID_ARGUMENT');
    const stalled = { dtd: () => new Promise<string>(() => {}), signal: AbortSignal.timeout(5) };
    expect((await faultOf(source, stalled)).code).toBe('ABORTED');
  });

  test('come only from the folder of the file', async () => {
    const top = mkdtempSync(join(tmpdir(), 'deweydb-dtd-'));
    onTestFinished(() => rmSync(top, { recursive: true }));
    mkdirSync(join(top, 'in/sub'), { recursive: true });
    writeFileSync(join(top, 'in/sub/a b.dtd'), 'inside');
    writeFileSync(join(top, 'inner.dtd'), 'outside');
    symlinkSync(join(top, 'inner.dtd'), join(top, 'in/link.dtd'));
    const resolve = resolveBeside(join(top, 'in/doc.xml'));
    expect(String(await resolve({ systemId: 'sub/a%20b.dtd' }))).toBe('inside');
    const url = pathToFileURL(join(top, 'in/sub/a b.dtd')).href;
    for (const systemId of [
      '../inner.dtd',
      '%2e%2e/inner.dtd',
      join(top, 'inner.dtd'),
      'link.dtd',
      'sub',
      'no',
      '',
      url,
    ]) {
      expect(await resolve({ systemId })).toBeUndefined();
    }
  });
});

test('a damaged DTD gives a DeweyError, or a document whose export reads the same', async () => {
  const declaration = fc.constantFrom(
    '<!ENTITY a "x&b;">',
    '<!ENTITY b "<i k=\'&c;\'>&#13;</i>">',
    '<!ENTITY c " y ">',
    '<!ENTITY % p "<!ENTITY c \'z\'>">',
    '<!ENTITY % q SYSTEM "q">',
    '<!ENTITY % t "CDATA">',
    '<!ATTLIST r k NMTOKEN " v " xmlns CDATA \'u\'>',
    '<!ATTLIST i m %t; "&c;">',
    '<!ELEMENT r (#PCDATA|i)*>',
    '<!ELEMENT i ((a,b?)|c+)>',
    '<!NOTATION n PUBLIC "n">',
    '<![INCLUDE[<!ENTITY c "w">]]>',
    '<![IGNORE[<![]]>]]>',
    '<!--c--><?p d?>',
    '%p;',
    '%q;',
  );
  const splinter = fc.constantFrom('', ...'"\'<>%&;[]()|# \n\0', '%p;', '%q;', '%t;', '&a;', '&#37;', ']]>', '<![');
  const edits = fc.array(fc.tuple(fc.nat(400), fc.nat(3), splinter), { maxLength: 2 });
  const subset = fc
    .tuple(fc.array(declaration, { maxLength: 6 }), edits)
    .map(([declarations, changes]) =>
      changes.reduce(
        (text, [at, length, insert]) => text.slice(0, at) + insert + text.slice(at + length),
        declarations.join(''),
      ),
    );
  const content = fc.constantFrom('', '<i/>', '&a;', '&c;');
  await fc.assert(
    fc.asyncProperty(subset, subset, subset, content, async (internal, main, q, body) => {
      const source = `<!DOCTYPE r SYSTEM "main" [${internal}]><r>${body}</r>`;
      const exported = await rewrite(source, { dtd: supplying({ main, q }) }).catch((error: unknown) => {
        expect(error).toBeInstanceOf(DeweyError);
      });
      if (exported !== undefined) expect(await rewrite(exported)).toBe(exported);
    }),
    runs(3000),
  );
});
