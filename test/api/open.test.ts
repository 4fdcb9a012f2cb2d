import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { crc32 } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { DeweyError, open } from '../../api/index.ts';
import { failureOf, openForTest, temporaryFolder } from '../support/database.ts';

function fingerprint(folder) {
  return readdirSync(folder).map((name) => {
    const file = join(folder, name);
    return [name, statSync(file).mtimeMs, crc32(readFileSync(file))];
  });
}

async function closedDatabase() {
  const folder = temporaryFolder();
  await using db = await open(folder);
  await db.put('d.xml', '<r>kept</r>');
  return folder;
}

describe('open', () => {
  it('creates nested folders, and finds the data again', async () => {
    const folder = join(temporaryFolder(), 'a', 'b');
    const db = await open(folder);
    expect(db.sequence).toBe(0);
    expect(await db.put('d.xml', '<r/>')).toEqual({ sequence: 1 });
    await db.close();
    const again = await openForTest(pathToFileURL(folder));
    expect(again.sequence).toBe(1);
    expect(await again.get('d.xml')).toBe('<r/>');
  });

  it('gives each :memory: its own database', async () => {
    await (await openForTest()).put('d.xml', '<r/>');
    expect(await (await openForTest()).list()).toEqual([]);
    expect(existsSync(':memory:')).toBe(false);
  });

  it.each([{ create: false }, { readOnly: true }])('does not create a database with %j', async (options) => {
    const folder = join(temporaryFolder(), 'missing');
    expect(await failureOf(open(folder, options))).toMatchObject({ code: 'NOT_FOUND' });
    expect(existsSync(folder)).toBe(false);
  });

  it.each(['notes.txt', 'deweydb.data'])('refuses a folder with a foreign %s, and leaves it alone', async (name) => {
    const folder = temporaryFolder();
    writeFileSync(join(folder, name), 'mine');
    const before = fingerprint(folder);
    expect(await failureOf(open(folder))).toMatchObject({ code: 'UNSUPPORTED_FORMAT' });
    expect(await failureOf(open(join(folder, name)))).toMatchObject({ code: 'UNSUPPORTED_FORMAT' });
    expect(fingerprint(folder)).toEqual(before);
  });

  it('takes the root of a new volume for an empty folder', async () => {
    const folder = temporaryFolder();
    mkdirSync(join(folder, 'lost+found'));
    expect(await (await openForTest(folder)).list()).toEqual([]);
  });

  it('refuses a newer format, and leaves it alone', async () => {
    const folder = await closedDatabase();
    const file = join(folder, 'deweydb.data');
    const bytes = readFileSync(file);
    for (const at of [0, 4096]) {
      bytes.writeUInt32LE(2, at + 8);
      bytes.writeUInt32LE(crc32(bytes.subarray(at, at + 508)), at + 508);
    }
    writeFileSync(file, bytes);
    const before = fingerprint(folder);
    const error = await failureOf(open(folder));
    expect(error).toMatchObject({ code: 'UNSUPPORTED_FORMAT', message: expect.stringContaining('Upgrade') });
    expect(fingerprint(folder)).toEqual(before);
  });

  it('lets only one of two openers in, also when both create it', async () => {
    const folder = join(temporaryFolder(), 'new');
    const results = await Promise.allSettled([openForTest(folder), openForTest(folder)]);
    expect(results.map((result) => result.reason?.code ?? 'open').sort()).toEqual(['DATABASE_IN_USE', 'open']);
    expect(await failureOf(open(folder, { readOnly: true }))).toMatchObject({ code: 'DATABASE_IN_USE' });
  });

  it.each([
    [[], /folder of open must be a path/],
    [[':memory:', { cacheSize: 1 }], /Did you mean cacheBytes\?/],
    [[':memory:', { readonly: true }], /Did you mean readOnly\?/],
    [[':memory:', { durability: 'fast' }], /one of 'full', 'normal'; got 'fast'/],
    [[':memory:', { cacheBytes: '64MB' }], /a whole number/],
    [[':memory:', 'full'], /must be a plain object/],
  ])('names the remedy for the arguments %j', async (args, remedy) => {
    const error = await failureOf(open(...args));
    expect(error).toBeInstanceOf(DeweyError);
    expect(error).toMatchObject({ code: 'INVALID_ARGUMENT', message: expect.stringMatching(remedy) });
  });
});

describe('readOnly', () => {
  it('shares the folder with readers, keeps writers out and changes nothing', async () => {
    const folder = await closedDatabase();
    const before = fingerprint(folder);
    const [one, two] = [await open(folder, { readOnly: true }), await open(folder, { readOnly: true })];
    expect(await failureOf(open(folder))).toMatchObject({ code: 'DATABASE_IN_USE' });
    expect(await two.transaction(async (tx) => (await tx.document('d.xml')).getValue())).toBe('kept');
    for (const change of [
      () => one.put('e.xml', '<e/>'),
      () => one.remove('d.xml'),
      () => one.compact(),
      () => one.transaction(async (tx) => (await tx.node('d.xml', '1.3')).setValue('x')),
    ]) {
      expect(await failureOf(change)).toMatchObject({ code: 'READ_ONLY' });
    }
    expect((await one.check()).ok).toBe(true);
    await Promise.all([one.close(), two.close()]);
    expect(fingerprint(folder)).toEqual(before);
  });
});

describe('close', () => {
  it('ends open work with CLOSED, and keeps a commit that had begun', async () => {
    const folder = await closedDatabase();
    const db = await open(folder);
    const holder = db.begin();
    const root = await holder.node('d.xml', '1.3');
    await root.setValue('lost');
    const waiter = failureOf(db.transaction(async (tx) => (await tx.node('d.xml', '1.3')).getValue()));
    const stalled = (async function* () {
      yield '<never>';
      await new Promise(() => {});
    })();
    const importing = failureOf(db.put('stalled.xml', stalled));
    const snapshot = db.snapshot();
    const committer = db.begin();
    await committer.put('late.xml', '<late/>');
    const committing = committer.commit();
    await Promise.all([db.close(), db.close()]);
    expect(await committing).toEqual({ sequence: 2 });
    const errors = [await waiter, await importing];
    const calls = [() => root.getName(), () => holder.commit(), () => snapshot.list(), () => db.get('d.xml')];
    for (const call of [...calls, () => db.begin(), () => db.stats(), () => db.check()])
      errors.push(await failureOf(call));
    expect(errors.map((error) => error.code)).toEqual(errors.map(() => 'CLOSED'));
    const again = await openForTest(folder);
    expect((await again.list()).map(({ name }) => name)).toEqual(['d.xml', 'late.xml']);
    expect(await again.get('d.xml')).toBe('<r>kept</r>');
  });

  it('is what await using does, for transactions and snapshots too', async () => {
    const db = await openForTest();
    {
      await using tx = db.begin();
      await using snapshot = db.snapshot();
      await tx.put('d.xml', '<r/>');
      expect(snapshot.sequence).toBe(0);
    }
    expect(await db.stats()).toMatchObject({ documents: 0, transactions: { open: 0 }, snapshots: { open: 0 } });
  });
});
