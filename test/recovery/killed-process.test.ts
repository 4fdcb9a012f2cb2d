/**
 * Goal: on a real folder, SIGKILL loses no acknowledged commit, halves none, and frees the folder's lock.
 * Method: a child reports its progress line by line, and is killed at a seeded line. Where exactly the signal lands is
 * up to the system, and every assertion holds wherever that is.
 */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { open } from '../../api/index.ts';
import { expectSound, failureOf, temporaryFolder } from '../support/database.ts';
import { randomSource, runs, seed } from '../support/seeds.ts';

const ACCOUNTS = 6;
const BALANCE = 100;

function start(script, ...parameters) {
  const path = fileURLToPath(new URL(`children/${script}`, import.meta.url));
  const child = spawn(process.execPath, [path, ...parameters], { stdio: ['pipe', 'pipe', 'inherit'] });
  const closed = once(child, 'close');
  const reader = createInterface({ input: child.stdout });
  const lines = [];
  reader.on('line', (line) => lines.push(line));
  onTestFinished(() => void child.kill('SIGKILL'));
  return {
    lines,
    async reach(word, count = 1) {
      const died = closed.then(() => 'died');
      while (lines.filter((line) => line.startsWith(word)).length < count) {
        expect(await Promise.race([once(reader, 'line'), died])).not.toBe('died');
      }
    },
    async kill() {
      child.kill('SIGKILL');
      expect(await closed).toEqual([null, 'SIGKILL']);
    },
  };
}

async function withDatabase(folder, options, work) {
  const db = await open(folder, options);
  try {
    return await work(db);
  } finally {
    await db.close();
  }
}

async function bankFolder() {
  const folder = temporaryFolder();
  const accounts = `<account>${BALANCE}</account>`.repeat(ACCOUNTS);
  await withDatabase(folder, {}, (db) => db.put('bank.xml', `<bank><accounts>${accounts}</accounts><log/></bank>`));
  return folder;
}

/** The balances must be exactly what the logged transfers make them, which also keeps their sum. */
async function expectBooksBalance(db, acknowledged) {
  const text = await db.get('bank.xml');
  const entries = [...text.matchAll(/<entry id="(.*?)" from="(\d)" to="(\d)">/g)];
  const expected = Array(ACCOUNTS).fill(BALANCE);
  for (const [, , from, to] of entries) {
    expected[from]--;
    expected[to]++;
  }
  expect([...text.matchAll(/<account>(.*?)</g)].map(([, balance]) => Number(balance))).toEqual(expected);
  const ids = new Set(entries.map(([, id]) => id));
  expect(ids.size).toBe(entries.length);
  expect(acknowledged.filter((id) => !ids.has(id))).toEqual([]);
  await expectSound(db);
}

test.each(['full', 'normal'])('transfers survive kills, in recovery too, under %s durability', async (durability) => {
  const random = randomSource(seed + durability.length);
  const folder = await bankFolder();
  const acknowledged = [];
  for (let round = 0; round < runs(2).numRuns; round++) {
    const working = start('transfers.mjs', folder, durability, `working${round}`);
    await working.reach('acknowledged', 1 + random.below(200));
    await working.kill();
    const recovering = start('transfers.mjs', folder, durability, `recovering${round}`);
    await recovering.reach('opening');
    await sleep(random.below(60));
    await recovering.kill();
    const lines = [...working.lines, ...recovering.lines];
    acknowledged.push(...lines.filter((line) => line.startsWith('acknowledged')).map((line) => line.split(' ')[1]));
    // A reader leaves the recovery to the next child.
    await withDatabase(folder, { readOnly: true }, (db) => expectBooksBalance(db, acknowledged));
  }
  await withDatabase(folder, {}, (db) => expectBooksBalance(db, acknowledged));
});

test.each([
  ['chunk', 25, ['old']],
  ['streamed', 1, ['old', 'new']],
  ['committed', 1, ['new']],
])('a large import that is killed after "%s" is all or nothing', async (word, count, outcomes) => {
  const chunks = 30;
  const folder = temporaryFolder();
  await withDatabase(folder, {}, (db) => db.put('big.xml', '<old/>'));
  const child = start('import.mjs', folder, String(word === 'chunk' ? Number.POSITIVE_INFINITY : chunks));
  await child.reach(word, count);
  await child.kill();
  const rows = Array.from({ length: chunks }, (_, chunk) =>
    `<row chunk="${chunk}">some text to fill the pages</row>`.repeat(1000),
  );
  await withDatabase(folder, {}, async (db) => {
    const text = await db.get('big.xml');
    const outcome = text === '<old/>' ? 'old' : text === `<rows>${rows.join('')}</rows>` ? 'new' : 'neither';
    expect(outcomes).toContain(outcome);
    await expectSound(db);
    if (outcome === 'old') expect((await db.stats()).file.usedPages).toBeLessThan(10);
  });
});

test('a second process gets DATABASE_IN_USE, and the database once the first is killed', async () => {
  const folder = await bankFolder();
  const child = start('transfers.mjs', folder, 'full', 'holder');
  await child.reach('opened');
  expect(await failureOf(open(folder))).toMatchObject({ code: 'DATABASE_IN_USE' });
  expect(await failureOf(open(folder, { readOnly: true }))).toMatchObject({ code: 'DATABASE_IN_USE' });
  await child.kill();
  await withDatabase(folder, {}, (db) => expectBooksBalance(db, []));
});
