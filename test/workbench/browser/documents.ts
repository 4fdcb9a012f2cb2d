import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished } from 'vitest';
import { button, downloaded, eventually, openWorkbench, seen, test, textsOf } from './support.ts';

const selectedRow = (page) => page.locator('.row[aria-selected=true]');

test('dropped files and folders are stored, and none replaces a document unasked', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'deweydb-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  mkdirSync(join(folder, 'in/deep'), { recursive: true });
  const files = {
    'in/a.xml': '<a/>',
    'in/deep/b.xml.gz': gzipSync('<b/>'),
    'in/plain.txt': 'words',
    'in/.hidden': 'x',
    'bad.xml': '<a>\n<b></a>',
  };
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  const { db, page } = await openWorkbench();
  await seen(page.getByText('This database is empty'));
  const devtools = await page.context().newCDPSession(page);
  const data = { items: [], files: [join(folder, 'in'), join(folder, 'bad.xml')], dragOperationsMask: 1 };
  const drag = (type) => devtools.send('Input.dispatchDragEvent', { type, x: 500, y: 300, data });
  await drag('dragEnter');
  await drag('dragOver');
  await seen(page.getByText('Drop to store'));
  await drag('drop');
  await seen(page.getByText('Stored 3 of 4 files'));
  await textsOf(page.getByRole('alert')).toEqual([expect.stringContaining('line 2')]);
  expect(await db.list()).toEqual([
    { name: 'in/a.xml', kind: 'xml' },
    { name: 'in/deep/b.xml', kind: 'xml' },
    { name: 'in/plain.txt', kind: 'binary' },
  ]);

  await page.getByRole('navigation', { name: 'Collections' }).getByRole('link', { name: /^in/ }).click();
  await textsOf(page.locator('td a')).toEqual(['a.xml', 'deep/', 'plain.txt']);
  await page.setInputFiles('input[type=file]', { name: 'a.xml', mimeType: 'text/xml', buffer: Buffer.from('<new/>') });
  await seen(button(page, 'Replace'));
  expect(await db.get('in/a.xml')).toBe('<a/>');
  await button(page, 'Replace').click();
  await eventually(() => db.get('in/a.xml')).toBe('<new/>');
});

test('an upload shows its progress, and stores nothing if it is cancelled', async () => {
  const { db, page } = await openWorkbench();
  await seen(page.getByText('This database is empty'));
  const devtools = await page.context().newCDPSession(page);
  onTestFinished(() => devtools.detach());
  await devtools.send('Network.enable');
  const slowly = { offline: false, latency: 0, downloadThroughput: -1, uploadThroughput: 50_000 };
  await devtools.send('Network.emulateNetworkConditions', slowly);
  const buffer = Buffer.from(`<r>${'<e>text</e>'.repeat(200_000)}</r>`);
  await page.setInputFiles('input[type=file]', { name: 'big.xml', mimeType: 'text/xml', buffer });
  await seen(page.getByText(/KB of 2\.2 MB/));
  await button(page, 'Cancel').click();
  await seen(page.getByText('Cancelled'));
  expect(await db.list()).toEqual([]);
});

test('the keys walk a tree of many siblings, which holds only some of them', async () => {
  const items = Array.from({ length: 5000 }, (_, index) => `<e n="${index}"><v>${index}</v></e>`);
  const { page } = await openWorkbench({ 'd.xml': `<r>${items.join('')}</r>` }, { at: '#/browse?scope=d.xml' });
  const press = async (key, row) => {
    await page.keyboard.press(key);
    await textsOf(selectedRow(page)).toEqual([expect.stringMatching(row)]);
  };
  await seen(selectedRow(page));
  await page.getByRole('tree').focus();
  await press('ArrowDown', /^e n="0".*1\.3\.3$/);
  await page.keyboard.press('ArrowRight');
  await seen(page.locator('#row-1\\.3\\.3\\.3'));
  await press('ArrowRight', /^v 0/);
  await press('ArrowLeft', /^e n="0"/);
  await press('End', /^Show later siblings · 19,600 nodes$/);
  await press('Enter', /^e n="100"/);
  await press('5', /^r/);
  await seen(page.locator('.row', { hasText: 'e n="2500"' }));
  expect(await page.locator('.row').count()).toBe(103);

  await page.getByLabel('Go to a DeweyID').fill('1.3.9001.3');
  await press('Enter', /^v 4499/);
  await page.reload();
  await textsOf(selectedRow(page)).toEqual([expect.stringMatching(/^v 4499/)]);
  await page.getByLabel('Go to a DeweyID').fill('1.5.7');
  await page.keyboard.press('Enter');
  await textsOf(page.getByRole('alert')).toEqual([expect.stringContaining('There is no node 1.5.7')]);
});

test("a value is edited in place, and never over someone else's change", async () => {
  const { db, page } = await openWorkbench({ 'd.xml': '<r><a id="1">old</a></r>' }, { at: '#/browse?scope=d.xml' });
  await page.getByRole('treeitem', { name: 'old' }).dblclick();
  await page.getByLabel('Value of a').fill('<mine> & more');
  await db.update('replace value of node //a with "theirs"', { document: 'd.xml' });
  await page.keyboard.press('Control+Enter');
  await textsOf(page.getByRole('alert')).toEqual([expect.stringContaining('Someone else has changed')]);
  await textsOf(selectedRow(page)).toEqual([expect.stringContaining('theirs')]);
  expect(await db.get('d.xml')).toBe('<r><a id="1">theirs</a></r>');
  await button(page, 'Save').click();
  await textsOf(selectedRow(page)).toEqual([expect.stringContaining('<mine> & more')]);
  await button(page, 'Edit id').click();
  await page.getByLabel('Value of id').fill('2');
  await button(page, 'Save').click();
  await eventually(() => db.get('d.xml')).toBe('<r><a id="2">&lt;mine&gt; &amp; more</a></r>');
});

test('a document is downloaded, renamed and removed', async () => {
  const { db, page } = await openWorkbench({ 'a #1?.xml': '<a/>', 'b.xml': '<b/>' });
  await page.getByRole('cell').getByRole('link', { name: 'a #1?.xml' }).click();
  expect(await downloaded(page, 'Download')).toBe('<a/>');
  await button(page, 'Rename').click();
  await page.getByRole('dialog').getByRole('textbox').fill('b.xml');
  await page.keyboard.press('Enter');
  await seen(page.getByRole('dialog').getByRole('alert'));
  await page.getByRole('dialog').getByRole('textbox').fill('new/50%.xml');
  await page.keyboard.press('Enter');
  await seen(page.getByRole('heading', { name: 'new/50%.xml' }));
  await button(page, 'Remove').click();
  await button(page.getByRole('dialog'), 'Remove').click();
  await seen(page.getByText('This collection is empty'));
  expect(await db.list()).toEqual([{ name: 'b.xml', kind: 'xml' }]);
});

test('a token is asked for, and one that only reads is offered no change', async () => {
  const [token, readToken] = ['a-token-that-may-write', 'a-token-that-only-reads'];
  const { page } = await openWorkbench(
    { 'd.xml': '<r>text</r>' },
    { at: '#/browse?scope=d.xml', server: { token, readToken } },
  );
  const urls = [];
  page.on('request', (request) => urls.push(request.url()));
  const signIn = async (given) => {
    await page.getByLabel('Token').fill(given);
    await page.keyboard.press('Enter');
  };
  await signIn('a-token-that-is-wrong');
  await textsOf(page.getByRole('alert')).toEqual([expect.stringContaining('does not know this token')]);
  await signIn(readToken);
  await seen(page.getByText('Read-only'));
  await seen(page.getByRole('heading', { name: 'Value' }));
  expect(await page.getByRole('button', { name: /Edit|Rename|Remove|Add files/ }).count()).toBe(0);
  expect(await downloaded(page, 'Download')).toBe('<r>text</r>');
  await button(page, 'Sign out').click();
  await signIn(token);
  await seen(button(page, 'Edit r'));
  await page.reload();
  await seen(button(page, 'Edit r'));
  expect(urls.join()).not.toContain('a-token');
});

test('the theme follows the system until another is chosen, and a server that has gone is noticed', async () => {
  const { page, server } = await openWorkbench({ 'd.xml': '<r/>' });
  const isDark = () => page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)) < 128);
  await seen(page.getByRole('heading', { name: 'All documents' }));
  // No request may be on its way when the server goes, or it would fail too.
  await seen(page.locator('.sidebar').getByText('d.xml'));
  expect(await isDark()).toBe(false);
  await page.emulateMedia({ colorScheme: 'dark' });
  onTestFinished(() => page.emulateMedia({ colorScheme: 'light' }));
  expect(await isDark()).toBe(true);
  await page.getByRole('button', { name: /^Theme/ }).click();
  expect(await isDark()).toBe(false);
  await page.keyboard.press('?');
  await seen(page.getByRole('dialog', { name: 'Keyboard shortcuts' }));
  await page.keyboard.press('Escape');
  await server.close();
  await page.keyboard.press('Alt+4');
  await textsOf(page.getByRole('alert')).toEqual([expect.stringContaining('The server does not answer')]);
});
