import fc from 'fast-check';
import { expect, test } from 'vitest';
import { failureOf, withDocument } from '../support/database.ts';
import { runs } from '../support/seeds.ts';

const LIBRARY = `<library>
  <shelf>
    <book id="b1"><title>Tom &amp; "Jerry"</title><author>Twain</author><author>Tolstoy</author><year>1999</year></book>
    <book id="b2"><title>The very long title of the second book</title><author>Twain</author><year>19</year></book>
  </shelf>
  <magazine><title>Tatler</title><year>2001</year></magazine>
</library>`;

async function library() {
  const db = await withDocument(LIBRARY);
  await db.put('feed.xml', '<feed xmlns="urn:f"><entry><title>News</title></entry></feed>');
  return db;
}

test.each([
  ['/‸', ['library 1']],
  ['//book/‸', ['author 3', '@id 2', 'title 2', 'year 2']],
  ['//book/@‸', ['id 2']],
  ['//T‸', ['title 3']],
  ['//shelf[book/au‸ = 1]/book', ['author 3']],
  ['//year/ancestor::m‸', ['magazine 1']],
  ["for $m in //magazine, $b in //book return <p>it's {$m/‸}</p>", ['title 1', 'year 1']],
  ['(//shelf | //magazine) ! ‸', ['book 2', 'title 1', 'year 1']],
  ['doc("feed.xml")/*/‸', ['*:entry 1']],
  ['declare namespace f = "urn:f"; doc("feed.xml")//f:entry/‸', ['f:title 1']],
  ['//book[author = "T‸"]', ['Tolstoy 1', 'Twain 2']],
  ['//book[title = "Tom‸', ['Tom &amp; ""Jerry""" 1']],
  ['//*[starts-with(title, "The very long title of t‸")]', ['The very long title of the second book 1']],
  ['//book[year > 19‸]', ['19 1', '1999 1']],
  ['//book[@id = ‸]', ['"b1" 1', '"b2" 1']],
  ['//book (: ‸', []],
  ['//nothing/‸', []],
])('%s is completed', async (marked, expected) => {
  const db = await library();
  const text = marked.replace('‸', '');
  const { items } = await db.complete(text, { position: marked.indexOf('‸'), document: 'd.xml' });
  expect(items.map(({ text, count }) => `${text} ${count}`)).toEqual(expected);
});

test('a completion replaces the whole name or value at the cursor, and counts follow updates', async () => {
  const db = await library();
  await db.update('delete node //magazine', { document: 'd.xml' });
  expect(await db.complete('/library/*/yxx[1]', { position: 12 })).toEqual({ start: 11, end: 14, items: [] });
  const text = '//book[title = "Toxx"]/@id/string()';
  const { start, end, items } = await db.complete(text, { position: 18 });
  expect(await db.query(text.slice(0, start) + items[0].text + text.slice(end), { document: 'd.xml' })).toEqual(['b1']);
});

test('any text can be completed', async () => {
  const db = await library();
  const piece = fc.constantFrom(
    ...'/ // [ ] ( ) { } " \' @ * $a book in := = < <a> </a> (: :) :: , ! | 1 . .. ; Q{ &#0;'.split(' '),
    ' ',
  );
  await fc.assert(
    fc.asyncProperty(fc.array(piece, { maxLength: 12 }), fc.nat(), async (pieces, at) => {
      const text = pieces.join('');
      const position = at % (text.length + 1);
      const { start, end } = await db.complete(text, { position });
      expect(start <= position && position <= end && end <= text.length).toBe(true);
    }),
    runs(300),
  );
  expect((await db.complete(`${'/*'.repeat(20_000)}/`)).start).toBe(40_001);
  expect((await failureOf(db.complete('/', { position: 2 }))).code).toBe('INVALID_ARGUMENT');
});

test.each([
  ['//book/titel', '//book/title'],
  ['/library/book', '/library//book'],
  ['//Book[id = "b2"]/autor', '//book[@id = "b2"]/author'],
  ['//book[author = "twian"]', '//book[author = "Twain"]'],
  ['//book[title = "second"]', '//book[title[contains(., "second")]]'],
  ['//book[author = "Tolstoy" and year = 1870]', '//book[author = "Tolstoy" and year]'],
  ['//book[7]', '//book'],
  ['//year/following-sibling::author', '//year/../author'],
  ['/library/cellar/book', '/library//book'],
  ['doc("feed.xml")/feed/entry/title', 'doc("feed.xml")/*:feed/*:entry/*:title'],
])('%s is relaxed to %s', async (query, expected) => {
  const db = await library();
  const relaxations = await db.relax(query, { document: 'd.xml' });
  expect(relaxations[0].query).toBe(expected);
  for (const { query, count } of relaxations) expect((await db.query(query, { document: 'd.xml' })).length).toBe(count);
});

test('a query with a result has no relaxations, and a wrong one fails at its own place', async () => {
  const db = await library();
  expect(await db.relax('//book[year = $year]', { document: 'd.xml', variables: { year: 19 } })).toEqual([]);
  expect(await failureOf(db.relax('//book[', { document: 'd.xml' }))).toMatchObject({ code: 'XPST0003', column: 8 });
  expect((await failureOf(db.relax('delete node //x', { document: 'd.xml' }))).code).toBe('INVALID_ARGUMENT');
});
