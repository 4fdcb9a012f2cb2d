import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runAtOnce } from '../../base/slices.ts';
import { chooseSymbols } from '../../records/symbol-choice.ts';
import { Scratch, SymbolTable } from '../../records/symbols.ts';
import { expectSound, openForTest } from '../support/database.ts';
import { ENGLISH, MIXED, notesIn } from '../support/prose.ts';
import { runs } from '../support/seeds.ts';

test('any text unpacks to itself, whatever the symbols were chosen for', () => {
  const text = fc.string({ unit: fc.constantFrom(...'aab c\né語😀\u00ff', 'aaaaaaaaa'), size: 'medium' });
  const property = fc.property(fc.array(text), fc.array(text), (sample, others) => {
    const { packer } = runAtOnce(chooseSymbols(Buffer.from(`${sample.join('\0')}\0`)));
    const stored = new SymbolTable(Buffer.from(packer.table.bytes));
    const scratch = new Scratch();
    for (const value of [...sample, ...others].map((each) => Buffer.from(each))) {
      const codes = Buffer.alloc(2 * value.length);
      const length = stored.unpack(codes, 0, packer.pack(value, 0, value.length, codes, 0), scratch);
      expect(scratch.bytes.subarray(0, length).equals(value)).toBe(true);
    }
  });
  fc.assert(property, runs(100));
});

test('large documents take less room than their text, each with its own symbols, and read the same in every way', async () => {
  const db = await openForTest(':memory:', { fullText: true });
  const documents = { 'a.xml': notesIn(ENGLISH, 1500), 'b.xml': notesIn(MIXED, 900) };
  let textBytes = 0;
  for (const [name, { notes, source }] of Object.entries(documents)) {
    await db.put(name, source);
    textBytes += Buffer.byteLength(notes.map(({ title, text }) => title + title + text).join(''));
  }
  expect((await db.stats({ space: true })).space.valueBytes).toBeLessThan(0.4 * textBytes);
  for (const [document, { notes, source }] of Object.entries(documents)) {
    const texts = notes.map(({ text }) => text);
    expect(await db.get(document)).toBe(source);
    expect(await db.serialize('/notes', { document })).toBe(source);
    expect(await db.query('//p/text()/string()', { document })).toEqual(texts);
    expect(await db.query('//@title/string()', { document })).toEqual(notes.map(({ title }) => title));
    expect(await db.query('//note[p = $text]/@id/string()', { document, variables: { text: texts[7] } })).toEqual([
      'n7',
    ]);
    const walk = (snapshot) => [...snapshot.document(document).getElementsByTagName('p')].map((p) => p.textContent);
    expect(await db.read(walk)).toEqual(texts);
  }
  const across = await db.query('for $n in 1 to 9, $d in ("a.xml", "b.xml") return string(doc($d)/notes/note[$n]/p)');
  expect(across.filter((_, at) => at % 2 === 1)).toEqual(documents['b.xml'].notes.slice(0, 9).map(({ text }) => text));
  const { hits } = await db.search('word107', { document: 'a.xml' });
  expect(hits.map(({ snippet }) => snippet.text)).toEqual([expect.stringContaining('word107')]);

  await db.update(
    `replace value of node //note[8]/p with 'short', delete node //note[108], rename node //note[208] as 'memo',
     insert node ' and more' into //note[308]/p, insert node //note[408] as first into /notes`,
    { document: 'a.xml' },
  );
  const { notes } = documents['a.xml'];
  expect(await db.query("(//*[@id = ('n7', 'n207', 'n307', 'n407')]/p) ! string()", { document: 'a.xml' })).toEqual([
    notes[407].text,
    'short',
    notes[207].text,
    `${notes[307].text} and more`,
    notes[407].text,
  ]);
  await expectSound(db);
  await db.remove('a.xml');
  await expectSound(db);
  expect(await db.get('b.xml')).toBe(documents['b.xml'].source);
});
