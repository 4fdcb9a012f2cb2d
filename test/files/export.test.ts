import { chmodSync, existsSync, linkSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import type { Database } from '../../api/index.ts';
import { isFileName } from '../../api/target-folder.ts';
import { expectSound, failureOf, openForTest } from '../support/database.ts';
import { filesIn, folderWith } from './folders.ts';

async function databaseWith(names: string[], folder?: string): Promise<Database> {
  const db = await openForTest(folder);
  for (const name of names) await db.put(name, '<a/>');
  return db;
}

describe('exportFile', () => {
  test('writes through a link, keeping the permissions of the older file', async () => {
    const db = await openForTest();
    await db.put('a.xml', '<a><b>é</b></a>');
    const folder = folderWith({ 'real.xml': 'older' });
    chmodSync(join(folder, 'real.xml'), 0o640);
    symlinkSync('real.xml', join(folder, 'link.xml'));
    await db.exportFile('a.xml', join(folder, 'link.xml'), { indent: 1, encoding: 'latin1' });
    expect(filesIn(folder)['real.xml']).toBe('<?xml version="1.0" encoding="ISO-8859-1"?>\n<a>\n <b>é</b>\n</a>');
    expect(statSync(join(folder, 'real.xml')).mode & 0o777).toBe(0o640);
    expect(lstatSync(join(folder, 'link.xml')).isSymbolicLink()).toBe(true);
  });

  test('leaves the older file, and nothing else, when it fails or is aborted halfway', async () => {
    const db = await openForTest();
    await db.put('a.xml', `<a>${'<b>text</b>'.repeat(30_000)}<!--€--></a>`);
    const folder = folderWith({ 'a.xml': 'older' });
    const path = join(folder, 'a.xml');
    const controller = new AbortController();
    expect((await failureOf(db.exportFile('a.xml', path, { encoding: 'ascii' }))).code).toBe('ENCODING');
    const aborting = { signal: controller.signal, onProgress: () => controller.abort() };
    expect((await failureOf(db.exportFile('a.xml', path, aborting))).code).toBe('ABORTED');
    expect((await failureOf(db.exportFile('absent.xml', path))).code).toBe('NOT_FOUND');
    expect(filesIn(folder)).toEqual({ 'a.xml': 'older' });
    expect((await db.stats()).snapshots.open).toBe(0);
  });

  test('refuses a folder, a missing folder, its own files and wrong options', async () => {
    const folder = folderWith({});
    const db = await databaseWith(['a.xml'], join(folder, 'db'));
    await expect(db.exportFile('a.xml', folder)).rejects.toThrow('is a folder');
    await expect(db.exportFile('a.xml', join(folder, 'no/a.xml'))).rejects.toThrow(/no\/a\.xml: ENOENT[^']*$/);
    await expect(db.exportFile('a.xml', join(folder, 'db/deweydb.data'))).rejects.toThrow("database's own");
    await expect(db.exportFile('a.xml', join(folder, 'a'), { ident: 2 } as object)).rejects.toThrow('mean indent?');
    await expect(db.exportFile('a.xml', join(folder, 'a'), { indent: 99 })).rejects.toThrow('up to 16');
    expect(readdirSync(folder)).toEqual(['db']);
  });
});

describe('exportFolder', () => {
  test('writes a collection by the paths below it, from one snapshot', async () => {
    const db = await databaseWith(['in/a.xml', 'in/深/b.xml', 'inner.xml']);
    await db.putBinary('in/empty', new Uint8Array());
    const folder = join(folderWith({}), 'new/out');
    const exporting = db.exportFolder(folder, { collection: 'in' });
    await db.remove('in/深/b.xml');
    expect(await exporting).toEqual({ written: ['in/a.xml', 'in/empty', 'in/深/b.xml'], failed: [] });
    expect(filesIn(folder)).toEqual({ 'a.xml': '<a/>', empty: '', '深/b.xml': '<a/>' });
  });

  test('makes no folder for a collection that is not there', async () => {
    const folder = join(folderWith({}), 'out');
    expect((await failureOf((await databaseWith(['a'])).exportFolder(folder, { collection: 'a' }))).code).toBe(
      'NOT_FOUND',
    );
    expect(existsSync(folder)).toBe(false);
  });

  test('changes nothing outside the folder through links that are in it', async () => {
    const db = await databaseWith(['folder/x.xml', 'good.xml', 'hard.xml', 'soft.xml']);
    const outside = folderWith({ 'x.xml': 'outside' });
    const folder = folderWith({});
    symlinkSync(outside, join(folder, 'folder'));
    symlinkSync(join(outside, 'x.xml'), join(folder, 'soft.xml'));
    linkSync(join(outside, 'x.xml'), join(folder, 'hard.xml'));
    const { written, failed } = await db.exportFolder(folder);
    expect(written).toEqual(['good.xml', 'hard.xml']);
    expect(failed.map(({ name }) => name)).toEqual(['folder/x.xml', 'soft.xml']);
    expect(filesIn(outside)).toEqual({ 'x.xml': 'outside' });
  });

  test('reports names that cannot be files, and writes the rest', async () => {
    const folder = folderWith({ file: 'older', 'folder/x': 'older' });
    const refused = ['a', 'db/deweydb.data', 'file/x', 'folder', 'l'.repeat(300)];
    const db = await databaseWith([...refused, 'a/b', 'z'], join(folder, 'db'));
    const { written, failed } = await db.exportFolder(folder);
    await expect(db.exportFolder(join(folder, 'file'))).rejects.toThrow('is not a folder');
    expect(written).toEqual(['a/b', 'z']);
    expect(failed.map(({ name }) => name)).toEqual(refused);
    expect(readFileSync(join(folder, 'file'), 'utf8')).toBe('older');
    await expectSound(db);
  });

  test.each(['..\\..\\x', 'C:', 'C:x', 'a:stream', '.. ', 'a.', 'NUL', 'com1.xml', 'a?'])(
    '%j is no file on Windows',
    (part) => {
      expect([isFileName(part, 'win32'), isFileName(part, 'linux')]).toEqual([false, true]);
    },
  );

  test('ordinary names are files everywhere, and dots nowhere', () => {
    expect(['console.xml', '.hidden', 'é 1.xml'].every((part) => isFileName(part, 'win32'))).toBe(true);
    expect(['', '.', '..'].some((part) => isFileName(part, 'linux'))).toBe(false);
  });
});
