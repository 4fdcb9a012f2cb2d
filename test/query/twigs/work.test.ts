/** What a path costs, in visits to pages and not in time. */
import { expect, test } from 'vitest';
import { withDocument } from '../../support/database.ts';

const IN_DOCUMENT = { document: 'd.xml' };
const person = (number) =>
  `<person id="p${number}" age="${number % 90}"><name>n${number}</name><note>${'text '.repeat(40)}</note></person>`;
const people = (count) => `<people>${Array.from({ length: count }, (_, number) => person(number)).join('')}</people>`;

async function visitsOf(db, text, options = IN_DOCUMENT) {
  const visits = async () => {
    const { hits, misses } = (await db.stats()).cache;
    return hits + misses;
  };
  await db.query(text, options);
  const [idle, before] = [await visits(), await visits()];
  const result = await db.query(text, options);
  return { result, visits: (await visits()) - before - (before - idle) };
}

test('look-ups, counts and positions read a few pages of a large document, and impossible paths none', async () => {
  const db = await withDocument(people(20_000), { pageBytes: 4096 });
  expect(await visitsOf(db, '//name/person, /people/nobody, //person[@nothing = 1]')).toEqual({
    result: [],
    visits: 0,
  });
  for (const [text, expected] of [
    ['string(//person[@id = "p12345"]/name)', 'n12345'],
    ['count(//person)', 20_000],
    ['count(//*)', 60_001],
    ['count(/people/person[@age = 7])', 223],
    ['string((//name)[15000])', 'n14999'],
    ['string(/people/person[last()]/@id)', 'p19999'],
    ['count(//person[@age = 7][name = "n97"])', 1],
    ['count(//person[starts-with(@id, "p1999")])', 11],
    ['count(//person[@age > 88 and @age < 90])', 222],
    ['count(//name[text()])', 20_000],
    ['count(//person[count(name[. = "n97"]) = 1])', 1],
  ]) {
    const { result, visits } = await visitsOf(db, text);
    expect([text, result]).toEqual([text, [expected]]);
    expect(visits, text).toBeLessThan(40);
  }
  expect((await visitsOf(db, 'count(//person)', { ...IN_DOCUMENT, optimize: false })).visits).toBeGreaterThan(1000);
});

test('one probe serves a whole collection', async () => {
  const db = await withDocument('<r/>');
  await db.transaction(async (tx) => {
    for (let number = 0; number < 2000; number++)
      await tx.put(`${number % 2 ? 'odd' : 'even'}/${number}`, person(number));
  });
  const { result, visits } = await visitsOf(db, 'collection("odd")/person[@id = ("p1234", "p1235")]/name/string()', {});
  expect(result).toEqual(['n1235']);
  expect(visits).toBeLessThan(40);
});

test('a bad value that the query guards against is no error, and one that it meets is', async () => {
  const db = await withDocument('<r><v kind="text">abc</v><v kind="number">7</v><v kind="number">1</v></r>');
  expect(await db.query('count(//v[. castable as xs:double][. > 5])', IN_DOCUMENT)).toEqual([1]);
  expect(await db.query('count(//v[@kind != "text" and . > 5])', IN_DOCUMENT)).toEqual([1]);
  await expect(db.query('//v[. > 5]', IN_DOCUMENT)).rejects.toMatchObject({ code: 'FORG0001', column: 7 });
});

test('a path that was rolled back does not stand for the one that gets its id', async () => {
  const db = await withDocument('<r/>');
  const transaction = db.begin();
  await transaction.update('insert node <a/> into /r', IN_DOCUMENT);
  expect(await db.query('count(//a)', IN_DOCUMENT)).toEqual([0]);
  await transaction.rollback();
  await db.update('insert node <b/> into /r', IN_DOCUMENT);
  expect(await db.query('count(//a)', IN_DOCUMENT)).toEqual([0]);
});
