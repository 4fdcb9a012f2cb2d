/** Runs the examples on the built package, as their npm scripts do. */
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { open } from '../../api/index.ts';
import { linesOf, outcomeOf, shell, startProgram } from '../cli/command.ts';
import { eventually } from '../server/support.ts';
import { temporaryFolder } from '../support/database.ts';
import { hasProgram, ROOT } from './pages.ts';

const { scripts } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

/** The programs of an npm script. Each is the child itself, so a signal reaches it. */
function programsOf(script) {
  return [...scripts[script].matchAll(/tsx (\S+)/g)].map(
    ([, file]) =>
      (...words) =>
        startProgram(ROOT, process.execPath, ['--import', 'tsx', file, ...words]),
  );
}

async function serving(script, folder) {
  const child = programsOf(script)[0]('--port', '0', '--data', folder);
  let printed = '';
  child.stdout.on('data', (chunk) => {
    printed += chunk;
  });
  await eventually(() => printed).toContain('http://');
  const [url] = /http:\/\/[\d.]+:\d+/.exec(printed);
  const ask = async (path, method = 'GET') => {
    const response = await fetch(url + path, { method });
    return [response.status, (await response.text()).trim()];
  };
  const stop = (signal) => child.kill(signal) && once(child, 'close');
  return { ask, stop, printed: () => printed };
}

test('the tour changes its sample and finds it sound', async () => {
  const { status, stdout } = await outcomeOf(programsOf('start')[0]());
  expect(status).toBe(0);
  expect(stdout).toMatch(/<visits> is 8\n.*<log> with 8 entries\nChecked every page, tree and index: ok/);
});

test.skipIf(!hasProgram('curl'))(
  'the commands that the order service prints sell each teapot once (needs curl)',
  async () => {
    const folder = temporaryFolder();
    const { ask, stop, printed } = await serving('example:orders', folder);
    const commands = linesOf(printed()).filter((line) => line.startsWith('  '));
    const answers = linesOf((await shell(folder, `export no_proxy='*'\n${commands.join('\n')}`)).stdout);
    expect(answers[0]).toBe('Placed order first.');
    expect(answers[1]).toContain(
      '<line sku="tea" quantity="2" cents="450"/><line sku="cup" quantity="1" cents="900"/>',
    );
    expect(answers.filter((line) => line.startsWith('Placed order rush'))).toHaveLength(25);
    expect(answers.filter((line) => line === 'Only 0 of "pot" are left.')).toHaveLength(15);
    await eventually(async () => JSON.parse((await ask('/report'))[1])).toEqual({
      stock: { tea: 73, pot: 0, cup: 59 },
      orders: 26,
      shipped: 26,
      cents: 1800 + 25 * 3650,
    });
    expect(await stop('SIGTERM')).toEqual([0, null]);
    expect(printed().match(/Shipped order \S+/g)).toHaveLength(26);
  },
);

test('the order service takes an id once, gets through deadlocks, and ships what a killed run left', async () => {
  const folder = temporaryFolder();
  const first = await serving('example:orders', folder);
  const order = (path) => first.ask(`/orders/${path}`, 'PUT');
  const ids = Array.from({ length: 30 }, (_, index) => index >> 1);
  const answers = await Promise.all(ids.map((id) => order(`${id}?${id % 2 ? 'tea=1&cup=1' : 'cup=1&tea=1'}`)));
  expect(answers.map(([status]) => status).sort()).toEqual([...Array(15).fill(200), ...Array(15).fill(201)]);
  expect(await order('x?tea=1&gold=1')).toEqual([409, 'There is no product "gold".']);
  expect((await order('x?tea=-1'))[0]).toBe(400);
  expect((await first.ask('/orders/x'))[0]).toBe(404);
  await first.stop('SIGKILL');

  const db = await open(folder);
  await db.update('replace value of node //order[@id = "3"]/@status with "placed"', { document: 'shop.xml' });
  await db.close();
  const second = await serving('example:orders', folder);
  await eventually(async () => JSON.parse((await second.ask('/report'))[1])).toMatchObject({
    stock: { tea: 85, cup: 45 },
    orders: 15,
    shipped: 15,
  });
  await eventually(second.printed).toContain('Shipped order 3\n');
});

test('the archive lists, shows and finds its articles, and keeps text as text', async () => {
  const { ask, stop } = await serving('example:archive', temporaryFolder());
  const page = async (path) => (await ask(path))[1];
  const search = (words) => page(`/?q=${encodeURIComponent(words)}`);
  const linked = (html) => [...html.matchAll(/href="\/articles\/\d+\/(\w+)/g)].map(([, name]) => name);

  expect(linked(await page('/'))).toEqual(['swifts', 'salt', 'sourdough', 'tides', 'lighthouses']);
  expect(await page('/articles/2024/sourdough.xml')).toMatch(/<h1>Flour, water &amp; patience<\/h1>.*At &lt;10 °C/s);
  expect(linked(await search('salt water'))[0]).toBe('salt');
  expect(linked(await search('"spring tide"')).sort()).toEqual(['salt', 'tides']);
  expect(await search('light*')).toContain('How a <mark>lighthouse</mark> says its name');
  expect(await search('creme brulee')).toContain('<mark>crème</mark> <mark>brûlée</mark>');
  expect(await search('lighthuose')).toMatch(/Found: 0.*<a href="\/\?q=lighthouse&amp;from=0">Try lighthouse \(2\)/);
  expect(await search('warmth')).toContain('At &lt;10 °C');
  expect(await search('"><b>')).not.toContain('"><b>');

  expect(await search('water')).toMatch(/Found: 5.*from=4">More/s);
  expect(linked(await page('/?q=water&from=4'))).toHaveLength(1);
  for (const path of ['/?q=a&from=x', '/?q=%00', '/articles/%']) expect((await ask(path))[0], path).toBe(400);
  expect((await ask('/articles/none.xml'))[0]).toBe(404);
  expect(await stop('SIGINT')).toEqual([0, null]);
});

test('the program that was moved from xmldom prints what it did before', async () => {
  const [before, after] = await Promise.all(programsOf('example:xmldom').map((start) => outcomeOf(start())));
  expect(linesOf(before.stdout).slice(0, 5)).toEqual([
    'Hammer drill: lent, 11 loans',
    'Ladder, 3 m: lent, 5 loans',
    'Hammer & tongs: in, 0 loans',
    'On the shelf: 1',
    '<log><loan tool="ladder">Gutters &amp; roof, &lt;2 days</loan></log>',
  ]);
  expect(after).toMatchObject({ status: 0, stderr: '', stdout: before.stdout });
});
