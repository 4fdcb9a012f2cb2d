import { expect } from 'vitest';
import { button, downloaded, eventually, openWorkbench, seen, test, textsOf } from './support.ts';

const SHOP = {
  'shop.xml': `<shop>
    <item kind="tea"><name>Green tea</name><price>12</price></item>
    <item kind="tea"><name>Black tea</name><price>9</price></item>
    <item kind="cup"><name>Green cup</name><price>100</price></item>
  </shop>`,
};
const IN_EDITOR = { at: '#/query?scope=shop.xml' };

async function run(page, query) {
  await page.getByLabel('Query', { exact: true }).fill(query);
  await page.keyboard.press('Control+Enter');
}

test('a query is completed from the data, and its result shown as XML, a table and a plan', async () => {
  const { page } = await openWorkbench(SHOP, IN_EDITOR);
  await seen(page.getByText('count(/shop/item)'));
  await page.keyboard.type('/shop/item[@kind = "');
  await textsOf(page.getByRole('listbox').getByRole('option')).toEqual(['cup1', 'tea2']);
  await page.getByRole('option', { name: 'tea' }).click();
  await textsOf(page.locator('.cm-line')).toEqual(['/shop/item[@kind = "tea"]']);
  await page.keyboard.press('Control+Enter');
  await textsOf(page.locator('.items pre')).toEqual([
    '<item kind="tea">\n  <name>Green tea</name>\n  <price>12</price>\n</item>',
    expect.stringContaining('Black tea'),
  ]);
  expect(await downloaded(page, 'Download the whole result')).toMatch(/^<item.*Green.*\n<item.*Black.*<\/item>$/);

  await page.getByRole('tab', { name: 'XML' }).press('ArrowRight');
  await button(page, 'price').click();
  await textsOf(page.getByRole('cell')).toEqual('2,tea,Black tea,9,1.3.9,1,tea,Green tea,12,1.3.5'.split(','));
  await page.getByRole('link', { name: '1.3.9' }).click();
  await textsOf(page.locator('.row[aria-selected=true] .row-id')).toEqual(['1.3.9']);
  await page.goBack();
  await page.getByRole('tab', { name: 'Plan' }).click();
  await textsOf(page.locator('.operator-figures').first()).toEqual([expect.stringMatching(/^2 rows[\d.]+ m?s$/)]);
});

test('faults are marked where they are, and an empty result proposes a nearer query', async () => {
  const { page } = await openWorkbench(SHOP, IN_EDITOR);
  const marks = page.locator('.cm-lintRange-error');
  await page.getByLabel('Query', { exact: true }).fill('1,\n"😀😀", $missing, 2');
  await textsOf(marks).toEqual(['$missing']);
  expect(await marks.evaluate((mark) => getComputedStyle(mark.closest('.cm-scroller')).display)).toBe('flex');
  await run(page, '1, xs:integer(//item[1]/name)');
  await textsOf(page.getByRole('alert')).toEqual([expect.stringContaining('FORG0001')]);
  await textsOf(marks).toEqual(['xs:integer']);
  await run(page, '//itme/price');
  await page.getByRole('button', { name: '//item/price' }).click();
  await seen(page.getByText(/^3 items in/));
  await textsOf(marks).toEqual([]);
});

test('an update commits when it is run, and never when it is explained or recalled', async () => {
  const { db, page } = await openWorkbench(SHOP, IN_EDITOR);
  const update = 'insert node <item/> into /shop';
  await page.getByLabel('Query', { exact: true }).fill(update);
  await button(page, 'Explain').click();
  await seen(page.getByText('Its changes were worked out, and not made'));
  await page.getByRole('tab', { name: 'XML' }).click();
  await seen(page.getByText('Nothing has been changed'));
  await button(page, 'Run update').click();
  await seen(page.getByText('The update is committed'));
  await page.getByLabel('Earlier queries').selectOption({ label: update });
  await seen(page.getByText('Nothing has been changed'));
  expect(await db.query('count(//item)', { document: 'shop.xml' })).toEqual([4]);

  await using holder = db.begin();
  await holder.remove('shop.xml');
  await button(page, 'Run update').click();
  await eventually(async () => (await db.activity()).counts.waiting).toBe(1);
  await button(page, 'Stop').click();
  await textsOf(page.getByRole('alert')).toEqual([expect.stringContaining('COMMIT_UNKNOWN')]);
  await eventually(async () => (await db.activity()).counts.open).toBe(1);
});

test('search builds its index, suggests, marks its hits and leads to them', async () => {
  const { page } = await openWorkbench(SHOP);
  await seen(page.getByRole('heading', { name: 'All documents' }));
  await page.keyboard.press('/');
  await button(page, 'Build the word index').click();
  await page.getByLabel('Words').fill('grean cup');
  await page.keyboard.press('Enter');
  await page.getByRole('link', { name: /^green cup/ }).click();
  await textsOf(page.locator('mark')).toEqual(['Green', 'cup']);
  await page.getByRole('link', { name: '/shop/item[3]/name' }).click();
  await textsOf(page.locator('.row[aria-selected=true]')).toEqual([expect.stringContaining('Green cup')]);
});

test('the map counts each path, samples its values, and leads to a query', async () => {
  const { page } = await openWorkbench(
    { 'a "b" #1/shop.xml': SHOP['shop.xml'], 'other.xml': SHOP['shop.xml'] },
    { at: '#/map' },
  );
  await page.getByRole('link', { name: /^a "b"/ }).click();
  await textsOf(page.getByRole('treeitem')).toEqual(['shop1−', 'item3−', '@kind3', 'name3', 'price3']);
  await page.getByRole('tree').press('ArrowRight');
  await page.keyboard.press('Enter');
  await textsOf(page.getByRole('treeitem')).toEqual(['shop1−', 'item3+']);
  await page.keyboard.press('Enter');
  await page.getByRole('treeitem', { name: '@kind' }).click();
  await textsOf(page.locator('.frequency')).toEqual(['tea2', 'cup1']);
  await button(page, 'Query these nodes').click();
  await textsOf(page.locator('.items pre')).toEqual(['kind="tea"', 'kind="tea"', 'kind="cup"']);
});

test('the live view shows holders, waiters, deadlocks and the rate of commits', async () => {
  const { db, page } = await openWorkbench({ 'd.xml': '<r><a/><b/></r>' }, { at: '#/live' });
  const panel = (name) => page.getByRole('region', { name });
  const take = (tx, nodeId) => tx.node('d.xml', nodeId, { forUpdate: true });
  await seen(page.getByText('Nobody is waiting'));
  const [older, younger] = [db.begin({ lockTimeoutMs: Infinity }), db.begin()];
  await Promise.all([take(older, '1.3.3'), take(younger, '1.3.5')]);
  const waiting = take(older, '1.3.5');
  const [one, two] = (await db.activity()).transactions.map(({ id }) => `T${id}`);
  await textsOf(panel('Locks').locator('.contended td')).toEqual(['b 1.3.5', `${two}SU`, `${one}SU`]);
  await textsOf(panel('Who waits for whom').locator('.chip')).toEqual([two, `${one}SU`]);
  await expect(take(younger, '1.3.3')).rejects.toMatchObject({ code: 'DEADLOCK' });
  await (await waiting).setValue('x');
  await older.commit();
  await eventually(async () => {
    await db.put('other.xml', '<r/>');
    return page.locator('.tile strong').first().textContent();
  }).toMatch(/^[1-9]/);
  await seen(panel('Recent deadlocks').getByText(`${two} was rolled back`));
  await seen(page.getByText('No lock is held'));
});

test('stored names and text stay text in every view', async () => {
  const markup = '<img src=x class=stored> <b class=stored>bold';
  const name = `${markup}.xml`;
  const escaped = markup.replaceAll('<', '&lt;');
  const source = `<html xmlns="http://www.w3.org/1999/xhtml"><b class="stored" title="${escaped}">${escaped}</b><!--${markup}--></html>`;
  const { db, page } = await openWorkbench({ [name]: source }, { database: { fullText: true } });
  const shows = async (selector) => {
    await seen(page.locator(selector).getByText(markup));
    expect(await page.locator('.stored').count()).toBe(0);
  };
  await shows('.sidebar');
  await page.getByRole('cell').getByRole('link').click();
  await shows('.tree');
  await page.keyboard.press('Alt+2');
  await run(page, '//*:b, string(//*:b)');
  await shows('.items');
  await page.getByRole('tab', { name: 'Table' }).click();
  await shows('.result-table');
  await run(page, 'error((), //*:b)');
  await shows('.failure');
  await page.keyboard.press('Alt+3');
  await page.getByLabel('Words').fill('bold');
  await page.keyboard.press('Enter');
  await shows('.hits p');
  await page.keyboard.press('Alt+4');
  await page.getByRole('treeitem', { name: '@title' }).click();
  await shows('.frequency');
  await using holder = db.begin();
  await holder.document(name);
  await page.keyboard.press('Alt+5');
  await shows('.panel');
});

test('the page has a strict policy, and comes with the licences of what is bundled', async () => {
  const { page, server } = await openWorkbench();
  const policies = [];
  for (const _ of [1, 2]) policies.push((await fetch(server.url)).headers.get('content-security-policy'));
  expect(policies[0]).toMatch(/^default-src 'none'; script-src 'self';.*require-trusted-types-for 'script'/);
  expect(policies[0]).not.toMatch(/unsafe|https?:|data:|\*/);
  expect(policies[0]).not.toBe(policies[1]);
  await seen(page.getByText('This database is empty'));
  const licences = await (await fetch(`${server.url}/workbench/assets/licences.txt`)).text();
  for (const name of ['preact', '@codemirror/view', 'style-mod', '@fontsource-variable/inter']) {
    expect(licences).toMatch(new RegExp(`^${name} \\d.*\n\n[^=]*(Permission is hereby granted|SIL Open Font)`, 'm'));
  }
  expect((await fetch(`${server.url}/workbench/assets/index.html`)).status).toBe(404);
});
