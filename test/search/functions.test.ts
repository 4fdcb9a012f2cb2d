import { expect, test } from 'vitest';
import { failureOf, withDocument } from '../support/database.ts';

const SHOP = `<shop>
  <item id="a"><name>Ring</name><about>A <b>gold</b> ring, with a small ruby</about></item>
  <item id="b"><name>Golden cup</name><about>Ruby red, and not gold at all</about></item>
  <item id="c"><name>Spoon</name><about>Silver</about></item>
  <notes/>
</shop>`;
const IN_SHOP = { document: 'd.xml' };

test.each([
  ['//item[ft:contains(about, "ruby GOLD")]/@id/string()', ['a', 'b']],
  ['//item[ft:contains(name | about, "golden")]/@id/string()', ['b']],
  ['//item[ft:contains(name, "gold*") or ft:phrase(about, "a gold ring")]/@id/string()', ['a', 'b']],
  ['//item[ft:near(about, "gold ruby", 3)]/@id/string()', ['b']],
  ['//item[ft:contains(., "item")], //item[ft:contains(., "")], //item[ft:phrase(., "gol*")]', []],
  ['for $word in ("silver", "red") return //item[ft:contains(., $word)]/@id/string()', ['c', 'b']],
  ['ft:contains(<a>café <b>noir</b></a>, \'"cafe noir"\'), ft:contains(("a", "b"), "a b")', [true, false]],
  ['for $item in //item order by ft:score($item, "gold ring") descending return string($item/@id)', ['a', 'b', 'c']],
  ['ft:score((), "a"), ft:score("b", "a")', [0, 0]],
])('%s, with the index and without', async (query, expected) => {
  for (const fullText of [true, false]) {
    const db = await withDocument(SHOP, { fullText });
    for (const optimize of [true, false]) expect(await db.query(query, { ...IN_SHOP, optimize })).toEqual(expected);
  }
});

test('ft:search gives the hits of search in their order, and wrong calls fail clearly', async () => {
  const db = await withDocument(SHOP);
  expect((await failureOf(db.query('ft:search(/, "gold")', IN_SHOP))).message).toMatch(/fullText/);
  await db.setIndexes({ fullText: true });
  const ids = (nodes) => nodes.map(({ nodeId }) => nodeId);
  expect(ids(await db.query('ft:search(/, "gold*")', IN_SHOP))).toEqual(ids((await db.search('gold*')).hits));
  expect(await db.query('ft:search(//item[2], "gold*") ! name()', IN_SHOP)).toEqual(['name', 'about']);
  const codes = {
    'ft:search(<a/>, "a")': 'XPTY0004',
    'ft:search(/, "a", "x")': 'FORG0001',
    '//item[ft:contains(., 1)]': 'XPTY0004',
  };
  for (const [query, code] of Object.entries(codes))
    expect((await failureOf(db.query(query, IN_SHOP))).code).toBe(code);
});

test('a predicate on a rare word reads a few pages, however large the document', async () => {
  const items = Array.from({ length: 4000 }, (_, at) => `<item><about>${'plain '.repeat(40)}w${at}</about></item>`);
  const db = await withDocument(`<shop>${items.join('')}</shop>`, { fullText: true });
  for (const query of [
    '//item[ft:contains(about, "plain w3000")]',
    'for $item in //item where ft:phrase($item/about, "plain w3000") return $item',
  ]) {
    const plan = await db.explain(query, { ...IN_SHOP, analyze: true });
    const plain = await db.explain(query, { ...IN_SHOP, analyze: true, optimize: false });
    expect(String(plan)).toContain('word index');
    expect(plan.root.actual.rows).toBe(1);
    expect(plan.root.actual.pages).toBeLessThan(plain.root.actual.pages / 2);
  }
});

const READS = ['//item[ft:contains(about, "gold")]', '/shop/item[ft:near(., "gold", 0)]', 'ft:search(/shop, "gold")'];
const PHANTOMS = [
  'insert node <item><about>gold</about></item> into /shop',
  'insert node <b>gold</b> into /shop/item[3]/about',
  'replace value of node /shop/item[3]/about/text() with "gold"',
  'delete node /shop/item[1]/about/b',
];

test.each(READS)('in a transaction, %s keeps out whatever would change its result', async (read) => {
  const db = await withDocument(SHOP, { fullText: true });
  await db.put('other.xml', '<other/>');
  const reader = db.begin();
  expect(await reader.query(`count(${read})`, IN_SHOP)).toEqual([2]);
  for (const update of PHANTOMS) {
    expect((await failureOf(db.update(update, { ...IN_SHOP, lockTimeoutMs: 1 }))).code, update).toBe('LOCK_TIMEOUT');
  }
  await db.update('insert node "gold" into /other', { document: 'other.xml', lockTimeoutMs: 1 });
  await reader.commit();
});
