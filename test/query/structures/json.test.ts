import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { openForTest } from '../../support/database.ts';
import { runs } from '../../support/seeds.ts';
import { queries } from '../support.ts';

const { query, gives, fails } = queries();
const inJsonNamespace = (xml) =>
  `declare default element namespace "http://www.w3.org/2005/xpath-functions"; xml-to-json(${xml})`;

describe('reading', () => {
  gives([
    [`parse-json('{"a": [1.5e1, true, "\\u00e9\\ud83d\\ude00"], "a": 0}')?a`, [15, true, 'é😀']],
    [`parse-json('{"a": 1, "a": 2}', map { "duplicates": "use-last" })?a`, 2],
    [`parse-json('"\\u0000\\udead"')`, '\ufffd\ufffd'],
    [`parse-json('"\\u0000\\b"', map { "fallback": upper-case#1 })`, '\\U0000\\B'],
    [`parse-json('"\\u000a\\u0041\\\\\\/"', map { "escape": true() })`, '\\nA\\\\/'],
    [
      `xml-to-json(json-to-xml('{"a": 1, "a": [{"a": 2}], "b": 3}', map { "duplicates": "use-first" }))`,
      '{"a":1,"b":3}',
    ],
  ]);
  fails([
    ...['', '[1,]', '{"a":1,}', '[1}', '01', '1.', 'tru', '"a', '"\\x"', '"\t"', '1 1'].map((json) => [
      `parse-json('${json}')`,
      'FOJS0001',
    ]),
    [`parse-json('{"a": 1, "\\u0061": 2}', map { "duplicates": "reject" })`, 'FOJS0003'],
    [`parse-json('1', map { "escape": true(), "fallback": string#1 })`, 'FOJS0005'],
    [`parse-json('1', map { "liberal": 1 })`, 'XPTY0004'],
    [`json-to-xml('1', map { "validate": true() })`, 'FOJS0004'],
  ]);

  test('json-doc reads a stored file, even with characters that XML forbids', async () => {
    const db = await openForTest();
    await db.putBinary('a.json', Buffer.from('{"a": "é\uffff"}'));
    expect(await db.query('json-doc("a.json")?a')).toEqual(['é\ufffd']);
  });

  test('any depth will do', async () => {
    const json = '['.repeat(20_000) + ']'.repeat(20_000);
    const text = 'xml-to-json(json-to-xml($json)) = $json, array:size(parse-json($json))';
    expect(await query(text, { variables: { json } })).toEqual([true, 1]);
  });
});

describe('writing', () => {
  gives([
    [`xml-to-json(json-to-xml('{"a":[1,{}]}'), map { "indent": true() })`, '{\n  "a": [\n    1,\n    {}\n  ]\n}'],
  ]);
  fails([
    [inJsonNamespace('<map><null/></map>'), 'FOJS0006'],
    [inJsonNamespace('<map><null key="a"/><null key="\\u0061" escaped-key="1"/></map>'), 'FOJS0006'],
    [inJsonNamespace('<array>text</array>'), 'FOJS0006'],
    [inJsonNamespace('<number>INF</number>'), 'FOJS0006'],
    [inJsonNamespace('<string escaped="true">\\u12</string>'), 'FOJS0007'],
  ]);

  test('JSON comes back from XML unchanged', async () => {
    const roundTrip = fc.asyncProperty(fc.json({ stringUnit: 'binary' }), async (json) => {
      const [back] = await query('xml-to-json(json-to-xml($json, map { "escape": true() }))', { variables: { json } });
      expect(JSON.stringify(JSON.parse(back))).toBe(json);
    });
    await fc.assert(roundTrip, runs(100));
  });
});
