/** Backup, compaction, the change feed and the statistics, beside running writers. */
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { open, xml } from '../../api/index.ts';
import { limits } from '../../base/limits.ts';
import { expectSound, failureOf, openForTest, temporaryFolder, withDocument } from '../support/database.ts';
import { openTiny } from '../support/tiny.ts';

const filler = (id) => `<f>${`<row id="${id}">some text to take up room</row>`.repeat(2000)}</f>`;
const append = (db, value) =>
  db.transaction(async (tx) => (await tx.node('d.xml', '1.3')).append(xml`<e>${value}</e>`, { anyOrder: true }));
const entries = async (db) => (await db.get('d.xml')).split('<e>').length - 1;

/** Runs `work` while four clients append, and gives its result and how many they appended. */
async function besideWriters(db, work) {
  let count = 0;
  let running = true;
  const writers = Array.from({ length: 4 }, async () => {
    for (; running; count++) await append(db, count);
  });
  const result = await work();
  running = false;
  await Promise.all(writers);
  return { result, count };
}

async function collect(feed) {
  const commits = [];
  for await (const commit of feed) commits.push(commit);
  return commits;
}

describe('backup', () => {
  it('is one snapshot, and a database of its own', async () => {
    const db = await withDocument('<log/>');
    for (let id = 0; id < 10; id++) await db.put(`f${id}`, filler(id));
    await db.putBinary('b', Buffer.alloc(100_000, 7));
    const start = db.sequence;
    const target = join(temporaryFolder(), 'copy');
    const { result, count } = await besideWriters(db, () => append(db, 'first').then(() => db.backup(target)));
    const copy = await openForTest(target);
    expect(copy.sequence).toBe(result.sequence);
    expect(await entries(copy)).toBe(result.sequence - start);
    expect(await entries(db)).toBe(count + 1);
    expect(await copy.get('f7')).toBe(filler(7));
    await append(copy, 'more');
    await expectSound(copy);
    expect(await failureOf(db.backup(target))).toMatchObject({ code: 'INVALID_ARGUMENT' });
  });
});

describe('compact', () => {
  it('shrinks the file beside writers, and loses nothing', async () => {
    const folder = temporaryFolder();
    const db = await open(folder);
    for (let id = 0; id < 80; id++) await db.put(`f${id}`, filler(id));
    await db.put('d.xml', '<log/>');
    for (let id = 0; id < 80; id++) if (id % 10 !== 9) await db.remove(`f${id}`);
    const { result, count } = await besideWriters(db, () => db.compact());
    expect(result.bytesAfter).toBeLessThan(result.bytesBefore / 4);
    await db.close();
    const again = await openForTest(folder);
    expect(await entries(again)).toBe(count);
    expect(await again.get('f79')).toBe(filler(79));
    await expectSound(again);
  });

  it('gives back all that a removed document took, whatever was written last', async () => {
    const db = await openForTest();
    for (const name of ['a', 'b', 'c', 'd', 'e']) await db.put(name, filler(1));
    await db.compact();
    for (let round = 0; round < 3; round++) {
      await db.put('large', `<f>${filler(1).repeat(30)}</f>`);
      await db.compact();
      await db.remove('large');
      await db.compact();
      const { file } = await db.stats();
      expect(file.bytes).toBeLessThan((file.usedPages + 6) * file.pageBytes);
    }
  });

  it('moves pages down that changes have scattered to the end of the file', async () => {
    const db = await withDocument(`<f>${filler(1).repeat(20)}</f>`, { pageBytes: 2048 });
    const snapshot = db.snapshot();
    for (let row = 3; row < 4000; row += 400) {
      await db.transaction(async (tx) => {
        for (let part = 3; part < 43; part += 2)
          await (await tx.node('d.xml', `1.3.${part}.${row}`)).setAttribute('id', '2');
      });
    }
    snapshot.close();
    await db.compact();
    const { file } = await db.stats();
    expect(file.freePages).toBeLessThan(file.usedPages / 50);
    await expectSound(db);
  });

  it('packs sparse pages, and leaves an open snapshot whole', async () => {
    const db = await withDocument(
      filler(1)
        .replace(/<\/?f>/g, '')
        .repeat(5)
        .replace(/.*/, '<f>$&</f>'),
    );
    await db.transaction(async (tx) => {
      const rows = await (await tx.node('d.xml', '1.3')).getChildNodes();
      for (const [index, row] of rows.entries()) if (index % 2 === 0) await row.remove();
    });
    const [text, before] = [await db.get('d.xml'), await db.stats()];
    using snapshot = db.snapshot();
    await db.compact();
    expect((await db.stats()).file.usedPages).toBeLessThan(before.file.usedPages * 0.8);
    expect(String(snapshot.document('d.xml'))).toBe(text);
    expect(await db.get('d.xml')).toBe(text);
  });
});

describe('changes', () => {
  it('describes each commit, also after reopening', async () => {
    const folder = temporaryFolder();
    const first = await open(folder);
    await first.put('d.xml', '<r a="1"><old/></r>');
    await first.transaction(async (tx) => {
      const root = await tx.node('d.xml', '1.3');
      await Promise.all([root.setAttribute('a', '2'), root.append(xml`<new>text</new>`)]);
      await (await root.getFirstChild()).remove();
    });
    await first.put(
      'd.xml',
      filler(1).replace(/<row.*<\/row>/, (rows) => rows.repeat(10)),
    );
    await first.rename('d.xml', 'e.xml');
    await first.remove('e.xml');
    await first.close();
    const commits = await collect((await openForTest(folder)).changes({ since: 0, follow: false }));
    const document = 'd.xml';
    expect(commits.map(({ sequence }) => sequence)).toEqual([1, 2, 3, 4, 5]);
    expect(commits.flatMap(({ changes }) => changes)).toEqual([
      { type: 'put', document },
      { type: 'delete', document, nodeId: '1.3.3' },
      { type: 'update', document, nodeId: '1.3.1.3', kind: 'attribute', name: 'a', value: '2' },
      { type: 'insert', document, nodeId: '1.3.5', kind: 'element', name: 'new' },
      { type: 'insert', document, nodeId: '1.3.5.3', kind: 'text', value: 'text' },
      { type: 'put', document },
      { type: 'rename', document: 'e.xml', from: document },
      { type: 'remove', document: 'e.xml' },
    ]);
  });

  it('follows live commits without a gap, holding the log for as long as it lags', async () => {
    const { db } = await openTiny();
    await db.put('d.xml', '<log/>');
    const feed = db.changes();
    for (let count = 0; count < 200; count++) await append(db, count);
    const reading = (async () => {
      const sequences = [];
      for await (const { sequence } of feed) if (sequences.push(sequence) === 400) return sequences;
    })();
    await Promise.all(Array.from({ length: 200 }, (_, count) => append(db, count)));
    expect(await reading).toEqual(Array.from({ length: 400 }, (_, index) => index + 2));
    await db.close();
  });

  it('fails clearly past its retention, and the log stays bounded', async () => {
    const { db } = await openTiny();
    await db.put('d.xml', '<log/>');
    for (let count = 0; count < 500; count++) await append(db, count);
    const { log } = await db.stats();
    expect(log.bytes).toBeLessThan(10_000);
    const error = await failureOf(collect(db.changes({ since: log.changesSince - 1 })));
    expect(error).toMatchObject({ code: 'LIMIT', message: expect.stringContaining('changeRetentionBytes') });
    expect(await collect(db.changes({ since: log.changesSince, follow: false }))).toHaveLength(501 - log.changesSince);
    expect(await failureOf(collect(db.changes({ since: 502 })))).toMatchObject({ code: 'INVALID_ARGUMENT' });
    await db.close();
  });

  it('ends while waiting: by return, by its signal, or when the database closes', async () => {
    const db = await openForTest();
    const controller = new AbortController();
    const [returned, aborted, closed] = [db.changes(), db.changes({ signal: controller.signal }), db.changes()];
    const waits = [returned.next(), failureOf(aborted.next()), closed.next()];
    await db.stats();
    await returned.return();
    controller.abort();
    expect(await Promise.all(waits.slice(0, 2))).toMatchObject([{ done: true }, { code: 'ABORTED' }]);
    await db.close();
    expect(await waits[2]).toMatchObject({ done: true });
  });
});

describe('snapshots', () => {
  it('show in the statistics, oldest first', async () => {
    const db = await withDocument('<log/>');
    const oldest = db.snapshot();
    await append(db, 1);
    using newer = db.snapshot();
    expect((await db.stats()).snapshots).toMatchObject({ open: 2, oldest: { sequence: 1 } });
    oldest.close();
    expect((await db.stats()).snapshots).toMatchObject({ open: 1, oldest: { sequence: newer.sequence } });
  });

  it('can be opened by the ten thousand at once, and are refused when leaked commit after commit', async () => {
    const db = await withDocument('<log/>', { pageBytes: 1024 });
    expect(new Set(await Promise.all(Array.from({ length: 30_000 }, () => db.get('d.xml'))))).toEqual(
      new Set(['<log/>']),
    );
    const leaked = [];
    const error = await failureOf(async () => {
      for (let count = 0; count <= limits.heldVersions; count++) {
        await db.transaction(async (tx) => (await tx.node('d.xml', '1.3')).setAttribute('n', String(count)));
        leaked.push(db.snapshot());
      }
    });
    expect([error.code, leaked.length]).toEqual(['LIMIT', limits.heldVersions]);
    for (const snapshot of leaked) snapshot.close();
    await expectSound(db);
  });

  it('are ended with a warning when leaked, like transactions and feeds, and an open database lets the process end', () => {
    const folder = temporaryFolder();
    const script = `
      import { open } from ${JSON.stringify(new URL('../../dist/api/index.js', import.meta.url).href)};
      const db = await open(${JSON.stringify(folder)});
      let warnings = 0;
      process.on('warning', (warning) => ++warnings && console.log(warning.code));
      (() => void [db.snapshot(), db.begin(), db.changes()])();
      for (let round = 0; round < 100 && warnings < 3; round++) {
        gc();
        await new Promise((resolve) => setTimeout(resolve, 5));
      }
      const { snapshots, transactions } = await db.stats();
      process.exitCode = snapshots.open + transactions.open;`;
    const output = execFileSync(process.execPath, [
      '--expose-gc',
      '--no-warnings',
      '--input-type=module',
      '-e',
      script,
    ]);
    expect(String(output)).toBe('DEWEYDB_LEAK\n'.repeat(3));
  });
});
