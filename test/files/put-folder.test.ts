import { execFileSync } from 'node:child_process';
import { symlinkSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { isXmlByContent } from '../../api/file-kinds.ts';
import type { FolderProgress } from '../../api/file-options.ts';
import type { PutFolderResult } from '../../api/put-folder.ts';
import { expectSound, failureOf, openForTest } from '../support/database.ts';
import { openTiny } from '../support/tiny.ts';
import { folderWith, numbered } from './folders.ts';

function reasons({ skipped }: PutFolderResult): Record<string, string> {
  return Object.fromEntries(skipped.map(({ path, reason }) => [basename(path), reason]));
}

function codes({ failed }: PutFolderResult): Record<string, string> {
  return Object.fromEntries(failed.map(({ path, error }) => [basename(path), error.code]));
}

const MIXED = {
  'a.xml': '<a/>',
  'deep/er/b.XML.gz': gzipSync('<b/>'),
  'deep/app.config': '<?xml version="1.0"?><c/>',
  'deep/logo.png': Buffer.from([0x89, 0x50, 0, 0xff]),
  'notes.txt.gz': gzipSync('words'),
};

describe('putFolder', () => {
  test('stores XML under its path, and tells what it skipped and refused', async () => {
    const db = await openForTest();
    await db.put('in/bad.xml', '<older/>');
    const heard: string[] = [];
    const folder = pathToFileURL(folderWith({ ...MIXED, 'bad.xml': '<a>\n</b>', 'empty.xml': '' }));
    const result = await db.putFolder(folder, { collection: 'in', onFailure: ({ name }) => heard.push(name) });
    expect(result.stored).toEqual(['in/a.xml', 'in/deep/app.config', 'in/deep/er/b.XML']);
    expect(reasons(result)).toEqual({ 'logo.png': 'not-xml', 'notes.txt.gz': 'not-xml' });
    expect(result.failed[0].error).toMatchObject({ code: 'XML_SYNTAX', line: 2 });
    expect(heard).toEqual(['in/bad.xml', 'in/empty.xml']);
    expect(await db.get('in/bad.xml')).toBe('<older/>');
    expect(await db.get('in/deep/er/b.XML')).toBe('<b/>');
  });

  test('with binary, keeps the other files byte for byte and under their whole names', async () => {
    const db = await openForTest();
    expect((await db.putFolder(folderWith(MIXED), { binary: true })).skipped).toEqual([]);
    expect(await db.getBinary('notes.txt.gz')).toEqual(MIXED['notes.txt.gz']);
    expect(await db.get('a.xml')).toBe('<a/>');
  });

  test.each([
    ['*.config', ['deep/app.config']],
    ['deep/**/*.gz', ['deep/er/b.XML']],
    [
      ['*.xml', '*.{config,x}'],
      ['a.xml', 'deep/app.config'],
    ],
    ['!deep/**', ['a.xml']],
  ])('include %j', async (include, stored) => {
    const result = await (await openForTest()).putFolder(folderWith(MIXED), { include });
    expect(result).toMatchObject({ stored, failed: [] });
  });

  test('reports the second of two files that would get one name', async () => {
    const db = await openForTest();
    const result = await db.putFolder(folderWith({ 'a.xml': '<first/>', 'a.xml.gz': gzipSync('<second/>') }));
    expect(codes(result)).toEqual({ 'a.xml.gz': 'INVALID_ARGUMENT' });
    expect(await db.get('a.xml')).toBe('<first/>');
  });

  test('follows links once, and passes over loops, pipes, version control and its own database', async () => {
    const outer = folderWith({
      'in/v2/a.xml': '<a/>',
      'in/.git/b.xml': '<b/>',
      'other/c.xml': '<c/>',
      'd.xml': '<d/>',
    });
    const folder = join(outer, 'in');
    const links = {
      latest: 'v2',
      'v2/loop': '..',
      up: '..',
      away: '../other',
      'e.xml': '../d.xml',
      self: 'self',
      'gone.xml': 'no',
    };
    for (const [route, target] of Object.entries(links)) symlinkSync(target, join(folder, route));
    execFileSync('mkfifo', [join(folder, 'pipe.xml')]);
    const result = await (await openForTest(join(folder, 'db'))).putFolder(folder, { binary: true });
    expect(result.stored).toEqual(['e.xml', 'v2/a.xml', 'away/c.xml']);
    expect(codes(result)).toEqual({ 'gone.xml': 'NOT_FOUND' });
    expect(Object.keys(reasons(result)).sort()).toEqual(['.git', 'db', 'latest', 'loop', 'pipe.xml', 'self', 'up']);
  });

  test.runIf(process.platform === 'linux')('reports a file whose name is not UTF-8', async () => {
    const folder = folderWith({});
    writeFileSync(Buffer.concat([Buffer.from(`${folder}/`), Buffer.from('caf\xe9.xml', 'latin1')]), '<a/>');
    expect(Object.values(codes(await (await openForTest()).putFolder(folder)))).toEqual(['ENCODING']);
  });

  test("passes the reading options on, with each file's own DTD", async () => {
    const db = await openForTest();
    const source = Buffer.from('<!DOCTYPE a SYSTEM "a.dtd"><a> <b>&e;\xe9</b></a>', 'latin1');
    const folder = folderWith({ 'x/a.xml': source, 'x/a.dtd': '<!ENTITY e "here">' });
    await db.putFolder(folder, { dtd: true, encoding: 'latin1', stripWhitespace: true });
    expect(await db.get('x/a.xml')).toContain('<a><b>hereé</b></a>');
  });

  test('stores small files many to a commit, and large ones between them', async () => {
    const { db } = await openTiny();
    const large = `<r>${'<e>some text</e>'.repeat(20_000)}</r>`;
    const folder = folderWith({ ...numbered(600), '00300-large': large, '00301-cut.xml': large.slice(0, -1) });
    let last: FolderProgress | undefined;
    const result = await db.putFolder(folder, { onProgress: (progress) => (last = progress) });
    expect([result.stored.length, result.failed.length, last?.files, last?.filesTotal]).toEqual([601, 1, 602, 602]);
    expect(db.sequence).toBeLessThan(6);
    expect(await db.get('00300-large')).toBe(large);
    await expectSound(db);
    await db.close();
  });

  test('lists each file once after a deadlock', async () => {
    const db = await openForTest();
    const older = db.begin();
    await older.put('b.xml', '<other/>');
    const importing = db.putFolder(folderWith({ 'a.xml': '<a/>', 'b.xml': '<b/>' }));
    await expect.poll(async () => (await db.stats()).locks.waiting).toBe(1);
    await older.put('a.xml', '<other/>');
    await older.commit();
    expect(await importing).toEqual({ stored: ['a.xml', 'b.xml'], skipped: [], failed: [] });
    expect((await db.stats()).transactions.retries).toBe(1);
    expect(await db.get('a.xml')).toBe('<a/>');
  });

  test.each(['ABORTED', 'CLOSED'])('stops with %s, and keeps whole batches only', async (code) => {
    const place = folderWith({});
    const db = await openForTest(place);
    const controller = new AbortController();
    const onProgress = ({ files }: FolderProgress): void => {
      if (files === 700) void (code === 'CLOSED' ? db.close() : controller.abort());
    };
    const error = await failureOf(db.putFolder(folderWith(numbered(800)), { signal: controller.signal, onProgress }));
    expect(error.code).toBe(code);
    await db.close();
    const reopened = await openForTest(place);
    expect([256, 256 + 384]).toContain((await reopened.list()).length);
    await expectSound(reopened);
  });

  test('refuses wrong arguments once, naming the remedy', async () => {
    const db = await openForTest();
    const folder = folderWith(MIXED);
    await expect(db.putFolder(folder, { includes: '*' } as object)).rejects.toThrow('Did you mean include?');
    await expect(db.putFolder(folder, { include: [''] })).rejects.toThrow('a glob such as');
    await expect(db.putFolder(folder, { encoding: 'klingon' })).rejects.toThrow('Cannot read the encoding');
    await expect(db.putFolder(folder, { collection: '../up' })).rejects.toThrow('cannot name a collection');
    await expect(db.putFolder(join(folder, 'a.xml'))).rejects.toThrow('putFile');
    await expect(db.putFolder(join(folder, 'absent'))).rejects.toMatchObject({ code: 'NOT_FOUND' });
    expect(db.sequence).toBe(0);
  });
});

test.each<[string, string | Buffer, boolean]>([
  ['a.plist', '<?xml version="1.0"?>\n<!DOCTYPE plist><plist/>', true],
  ['bare', '\ufeff\n<!-- a > b --><?pi?>\n<корень a="1"/>', true],
  ['long-comment', `<!--${'x'.repeat(9000)}--><a/>`, true],
  ['marked', Buffer.from('\ufeff<a/>', 'utf16le'), true],
  ['unmarked', Buffer.from('<?xml version="1.0"?><a/>', 'utf16le').swap16(), true],
  ['packed.gz', gzipSync('<a/>'), true],
  ['page.html', '<?xml version="1.0"?><html/>', true],
  ['page', '<!DOCTYPE html>\n<html>', false],
  ['README.md', '<p align="center">', false],
  ['declarations', '<?xml version="1.0"?><!-- c --><!ELEMENT a ANY>', false],
  ['triples.nt', '<http://example.org/a> <b> <c> .', false],
  ['script', '<?php echo 1;', false],
  ['a.plist', 'bplist00', false],
  ['empty', '', false],
])('by its first bytes, %s is XML or not', (name, content, isXml) => {
  expect(isXmlByContent(name, Buffer.from(content))).toBe(isXml);
});
