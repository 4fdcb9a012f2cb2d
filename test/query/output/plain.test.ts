/** The quick writer copies stored bytes and builds no tree. It must write what the general writer does. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { openForTest } from '../../support/database.ts';
import { runs } from '../../support/seeds.ts';

const document = 'd.xml';
/** This parameter changes nothing here, but needs the general writer. */
const GENERAL = { document, optimize: false, output: { 'cdata-section-elements': 'none' } };

const piece = fc.constantFrom(
  'a',
  ' ',
  '\n',
  'é',
  '\xa0',
  '—',
  '𝄞',
  '&lt;',
  '&amp;',
  '>',
  '&#13;',
  '&#x85;',
  '&#x2028;',
);
const text = fc
  .tuple(fc.array(piece, { maxLength: 3 }), fc.constantFrom(1, 1, 1, 300, 9000))
  .map(([pieces, count]) => pieces.join('').repeat(count));
const { element } = fc.letrec((tie) => ({
  element: fc
    .tuple(
      fc.constantFrom('e', 'p:é'),
      fc.constantFrom('', ' xmlns="urn:d"', ' xmlns=""', ' xmlns:p="urn:2"'),
      text,
      fc.array(fc.oneof({ maxDepth: 3 }, text, fc.constantFrom('<!--c-->', '<?t d?>'), tie('element')), {
        maxLength: 4,
      }),
    )
    .map(([name, bindings, value, children]) => `<${name}${bindings} k="${value}">${children.join('')}</${name}>`),
}));

test('stored nodes and constructors come out the same by both ways', async () => {
  const db = await openForTest();
  const queries = ['.', '//node()', '<w n="{ count(//*) }">{ 1, 2, //*[1] }<x/></w>', '<w xmlns="urn:w">{ //*:e }</w>'];
  await fc.assert(
    fc.asyncProperty(element, async (markup) => {
      await db.put(document, `<!--top--><r xmlns:p="urn:1">${markup}</r>`);
      for (const query of queries) {
        expect(await db.serialize(query, { document }), query).toBe(await db.serialize(query, GENERAL));
      }
    }),
    runs(25),
  );
});
