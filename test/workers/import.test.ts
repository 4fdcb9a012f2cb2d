/** Imports that are large enough for a thread of their own, through the built package. */
import { spawnSync } from 'node:child_process';
import { cpSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { open } from '../../dist/api/index.js';
import { expectSound, failureOf, temporaryFolder } from '../support/database.ts';
import { ENGLISH, notesIn } from '../support/prose.ts';

const { source } = notesIn(ENGLISH, 25_000);

async function openFolder(options = {}, folder = temporaryFolder()) {
  const db = await open(folder, options);
  onTestFinished(() => db.close());
  return db;
}

/** Most of the source, and then whatever `end` gives. */
async function* endingIn(end) {
  yield source.slice(0, source.lastIndexOf('<note '));
  yield await end();
}

function countThreads() {
  const counter = { threads: 0 };
  const count = () => counter.threads++;
  process.on('worker', count);
  onTestFinished(() => process.off('worker', count));
  return counter;
}

async function expectEmpty(db) {
  expect(await db.list()).toEqual([]);
  await expectSound(db);
  await db.put('after.xml', source);
  expect((await db.stats()).file.freePages).toBeLessThan(16);
}

test.for([
  [{}, []],
  [{ fullText: true, pageBytes: 1024 }, ['//p', '//@title']],
])('a thread builds the same trees as the import would itself (%j)', async ([options, exclude]) => {
  const spaces = [];
  for (const workers of [0, 1]) {
    const counter = countThreads();
    const db = await openFolder({ ...options, workers });
    await db.setIndexes({ exclude });
    await db.put('d.xml', source);
    expect(counter.threads).toBe(workers);
    expect(await db.get('d.xml')).toBe(source);
    await expectSound(db);
    spaces.push((await db.stats({ space: true })).space);
  }
  expect(spaces[1]).toEqual(spaces[0]);
});

test('imports beyond the number of threads, and other commits, go on meanwhile and survive reopening', async () => {
  const folder = temporaryFolder();
  const db = await openFolder({ workers: 2 }, folder);
  await db.put('counter.xml', '<n>0</n>');
  let commits = 0;
  let isDone = false;
  const imports = Promise.all(['a', 'b', 'c'].map((name) => db.put(name, source))).finally(() => (isDone = true));
  while (!isDone) await db.update(`replace value of node /n with ${++commits}`, { document: 'counter.xml' });
  await imports;
  await db.close();
  const again = await openFolder({}, folder);
  for (const name of ['a', 'b', 'c']) expect(await again.get(name)).toBe(source);
  expect(await again.get('counter.xml')).toBe(`<n>${commits}</n>`);
  await expectSound(again);
});

test('a late fault in the input, or a signal, leaves nothing behind', async () => {
  const db = await openFolder();
  const broken = endingIn(() => '</wrong>');
  expect(await failureOf(db.put('d.xml', broken))).toMatchObject({ code: 'XML_SYNTAX' });
  const controller = new AbortController();
  const stalled = endingIn(() => new Promise(() => controller.abort()));
  expect(await failureOf(db.put('d.xml', stalled, { signal: controller.signal }))).toMatchObject({ code: 'ABORTED' });
  await expectEmpty(db);
});

test('closing the database stops the thread first', async () => {
  const folder = temporaryFolder();
  const db = await openFolder({}, folder);
  const stalled = endingIn(() => new Promise(() => db.close()));
  expect(await failureOf(db.put('d.xml', stalled))).toMatchObject({ code: 'CLOSED' });
  await db.close();
  await expectEmpty(await openFolder({}, folder));
});

test.skipIf(process.platform === 'win32')('a write that fails on the thread fails the import alone', async () => {
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'd.xml'), source);
  const command = 'ulimit -f 2048; exec "$0" dist/cli/main.js import "$1/db" "$1/d.xml"';
  const { status, stderr } = spawnSync('sh', ['-c', command, process.execPath, folder], { encoding: 'utf8' });
  expect(stderr).toMatch(/write the data file in .*EFBIG/);
  expect(status).not.toBe(0);
  await expectEmpty(await openFolder({}, join(folder, 'db')));
});

test('without its thread, as in a bundle that left the file out, an import warns and goes on', async () => {
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'd.xml'), source);
  cpSync('dist', join(folder, 'dist'), { recursive: true, filter: (path) => !path.endsWith('.cache') });
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'), 'junction');
  rmSync(join(folder, 'dist/txn/import-thread/worker.js'));
  const words = ['dist/cli/main.js', 'import', 'db', 'd.xml'];
  const { status, stderr } = spawnSync(process.execPath, words, { cwd: folder, encoding: 'utf8' });
  expect([status, stderr]).toEqual([0, expect.stringContaining('imports on one thread')]);
  expect(await (await openFolder({}, join(folder, 'db'))).get('d.xml')).toBe(source);
});
