import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { NO_BINDINGS, type XmlSink, xmlName } from '../../xml/model.ts';
import { parseXml } from '../../xml/parse.ts';
import { createEncoder, XmlSerializer } from '../../xml/serializer.ts';
import { runs } from '../support/seeds.ts';
import { drain, eventsOf, rewrite } from './helpers.ts';

const A = xmlName('', '', 'a');

/** Indents, giving the look-ahead for the elements named `p`. */
async function indented(source: string, indent: boolean | number | string = true): Promise<string> {
  class LookingAhead extends XmlSerializer {
    override startElement(...[name, bindings]: Parameters<XmlSink['startElement']>): void {
      super.startElement(name, bindings);
      if (name.local === 'p') this.hasText();
    }
  }
  const serializer = new LookingAhead({ indent });
  await parseXml(source, serializer);
  return drain(serializer);
}

describe('the serializer', () => {
  test.each([
    '<r a="x&#9;y&#10;z&#13;&quot;&lt;"><i>p</i> <i>q&#13;]]&gt;&amp;</i><e/></r>',
    '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n<!--a-->\n<!DOCTYPE r SYSTEM \'"\' [ ]>\n<?p?>\n<r/>\n<?q d?>',
    '<!DOCTYPE r PUBLIC "p" "s">\n<r xmlns="u&amp;" xmlns:p="v"><a xmlns=""/></r>',
  ])('writes back %j', async (source) => {
    expect(await rewrite(source)).toBe(source);
  });

  test('never puts the DOCTYPE after the root', () => {
    const serializer = new XmlSerializer();
    serializer.startDocument({ doctype: { name: 'a', position: 3 } });
    serializer.startElement(A, NO_BINDINGS);
    serializer.endElement();
    serializer.comment('c');
    expect(drain(serializer)).toBe('<!DOCTYPE a>\n<a/>\n<!--c-->');
  });

  test('writes a lone attribute', () => {
    const serializer = new XmlSerializer();
    serializer.attribute(A, '"');
    expect(drain(serializer)).toBe('a="&quot;"');
  });

  test('indents only where there is no text to disturb', async () => {
    const source =
      '<r>\n<a><b/><!--c--></a>  <p><i><b/></i> x</p><s xml:space="preserve"><b/> </s><t>x</t><u> </u></r>';
    const expected = [
      '<r>',
      '  <a>',
      '    <b/>',
      '    <!--c-->',
      '  </a>',
      '  <p><i><b/></i> x</p>',
      '  <s xml:space="preserve"><b/> </s>',
      '  <t>x</t>',
      '  <u> </u>',
      '</r>',
    ].join('\n');
    expect(await indented(source)).toBe(expected);
    expect(await indented(expected)).toBe(expected);
    expect(await indented('<r><a/></r>', '\t')).toBe('<r>\n\t<a/>\n</r>');
  });

  test.each([{ indent: 'x' }, { indent: -1 }, { encoding: 'klingon' }, { encoding: 'hex' }])(
    'refuses %j',
    (options) => {
      expect(() => new XmlSerializer(options)).toThrow(expect.objectContaining({ code: 'INVALID_ARGUMENT' }));
    },
  );

  test('hands over a huge value in bounded pieces', () => {
    const serializer = new XmlSerializer();
    const value = `x${'&&&&&𝄞'.repeat(400_000)}`;
    serializer.startElement(A, NO_BINDINGS);
    serializer.attribute(A, value);
    serializer.text(value);
    serializer.endElement();
    const pieces: string[] = [];
    while (serializer.pendingLength > 0) pieces.push(serializer.take());
    expect(pieces.every((piece) => piece !== '' && piece.length <= 2 ** 20 && piece.isWellFormed())).toBe(true);
    const escaped = value.split('&').join('&amp;');
    expect(pieces.join('') === `<a a="${escaped}">${escaped}</a>`).toBe(true);
  });

  test('keeps every code point in every encoding', async () => {
    const unit = fc.oneof(
      fc.constantFrom(...'<>&"\'\t\n\r ]\\~¥‾é€\x80\x85\ufffd\ufeff日𝄞'),
      fc.string({ unit: 'grapheme', maxLength: 1 }),
    );
    const encodings = [
      'utf8',
      'UTF-16',
      'utf-16be',
      'UTF-32',
      'latin1',
      'ascii',
      'cp1252',
      'sjis',
      'EUC-JP',
      'GB18030',
      'Big5',
    ];
    await fc.assert(
      fc.asyncProperty(fc.constantFrom(...encodings), fc.string({ unit }), async (encoding, rest) => {
        const value = `x${rest}`;
        const serializer = new XmlSerializer({ encoding });
        serializer.startDocument({});
        serializer.startElement(A, NO_BINDINGS);
        serializer.attribute(A, value);
        serializer.text(value);
        serializer.endElement();
        const encoder = createEncoder(encoding);
        const bytes = [encoder.write(drain(serializer)), encoder.end()];
        expect(await eventsOf(bytes)).toEqual(['<a', `@a=${value}`, `"${value}`, '>']);
      }),
      runs(500),
    );
  });

  test('uses references where XML has them, and refuses elsewhere', async () => {
    const output = { encoding: 'ascii' };
    expect(await rewrite('<!DOCTYPE r [<!ENTITY e "é">]><r>&e;</r>', {}, output)).toBe(
      '<?xml version="1.0" encoding="US-ASCII"?>\n<!DOCTYPE r [<!ENTITY e "&#233;">]>\n<r>&#233;</r>',
    );
    for (const source of ['<é/>', '<r é=""/>', '<r><!--é--></r>', '<r><?p é?></r>', '<!DOCTYPE r SYSTEM "é"><r/>']) {
      await expect(rewrite(source, {}, output)).rejects.toMatchObject({ code: 'ENCODING' });
    }
  });
});
