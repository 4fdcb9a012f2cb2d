import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { folderWith, folderWithDatabase, storedIn } from '../files/folders.ts';
import { expectSound, openForTest } from '../support/database.ts';
import { deweydb, linesOf, outcomeOf, shell, start } from './command.ts';

test('names files after themselves, and reports two that would get one name', async () => {
  const folder = folderWith({ 'x/a.xml.gz': gzipSync('<first/>'), 'y/a.xml': '<second/>', 'b.data': '<b/>' });
  const { status, stdout, stderr } = await deweydb(folder, 'import', 'db', 'x/a.xml.gz', 'b.data', 'y');
  expect([status, stdout]).toEqual([1, 'Stored 2 files; 1 failed\n']);
  expect(stderr).toMatch(/^y\/a\.xml: INVALID_ARGUMENT: .*x\/a\.xml\.gz.*\n$/);
  expect(await storedIn(folder)).toEqual({ 'a.xml': '<first/>', 'b.data': '<b/>' });
});

test('gives one line for each bad file of a folder and one for the skipped, and stores the rest', async () => {
  const folder = folderWith({ 'in/a/ok.xml': '<a/>', 'in/bad.xml': '<a>\n <b></a>', 'in/1.txt': '1', 'in/2.png': '2' });
  const { status, stdout, stderr } = await deweydb(folder, 'import', 'db', 'in', '--as', 'c', '--json');
  expect(status).toBe(1);
  expect(linesOf(stderr)).toEqual([
    expect.stringMatching(/^in\/bad\.xml:2:\d+: XML_SYNTAX: /),
    'Skipped 2 files that are not XML (--binary stores those too).',
  ]);
  expect(JSON.parse(stdout)).toMatchObject({
    stored: ['c/a/ok.xml'],
    failed: [{ name: 'c/bad.xml', code: 'XML_SYNTAX', line: 2 }],
  });
});

test('takes its options, standard input and a named pipe', async () => {
  const folder = folderWith({
    'a.xml': Buffer.from('<!DOCTYPE a SYSTEM "a.dtd"><a> <b>&e;\x80</b></a>', 'latin1'),
    'a.dtd': '<!ENTITY e "5">',
    'in/1.x': '<x/>',
    'in/2.y': '<y/>',
    'in/3.xml': '<z/>',
  });
  const { status, stderr } = await shell(
    folder,
    `deweydb import db a.xml --as price.gz --dtd --encoding windows-1252 --strip-whitespace &&
     deweydb import db in --include '*.x' --include '*.y' &&
     deweydb import db in/3.xml a.dtd --binary --as raw/ &&
     gzip < in/3.xml | deweydb import db - --as piped.xml &&
     deweydb import db <(printf '<not xml') --as substituted --binary`,
  );
  expect([status, stderr]).toEqual([0, 'Skipped 1 file that --include leaves out.\n']);
  expect(await storedIn(folder)).toEqual({
    'price.gz': '<!DOCTYPE a SYSTEM "a.dtd">\n<a><b>5€</b></a>',
    '1.x': '<x/>',
    '2.y': '<y/>',
    'raw/3.xml': 'binary <z/>',
    'raw/a.dtd': 'binary <!ENTITY e "5">',
    'piped.xml': '<z/>',
    substituted: 'binary <not xml',
  });
});

test('creates no database when no input can be read, and does not wait for a pipe', async () => {
  const folder = folderWith({});
  execFileSync('mkfifo', [join(folder, 'pipe.xml')]);
  const { status, stdout, stderr } = await deweydb(folder, 'import', 'db', 'absent.xml', 'pipe.xml');
  expect([status, stdout]).toEqual([1, '']);
  expect(stderr).toMatch(/^absent\.xml: NOT_FOUND: .*\npipe\.xml: INVALID_ARGUMENT: .*\n$/);
  expect(existsSync(join(folder, 'db'))).toBe(false);
});

test('ends at bad input without waiting for the rest of it', async () => {
  const child = start(folderWith({}), 'import', 'db', '-', '--as', 'a.xml');
  child.stdin.write('<a></b>\n');
  expect(await outcomeOf(child)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^<stdin>:1:\d+: XML_SYNTAX/),
  });
});

test('Ctrl-C leaves the earlier document, and a sound database', async () => {
  const folder = await folderWithDatabase({ 'a.xml': '<earlier/>' });
  const child = start(folder, 'import', 'db', '-', '--as', 'a.xml');
  // A pipe holds much less than this, so the import is well under way once it has been taken.
  await new Promise((resolve) => child.stdin.write(`<a>${'<b>some text</b>'.repeat(150_000)}`, resolve));
  child.kill('SIGINT');
  expect(await outcomeOf(child)).toMatchObject({
    signal: 'SIGINT',
    stderr: 'deweydb: ABORTED: Interrupted. Nothing was stored.\n',
  });
  expect(await storedIn(folder)).toEqual({ 'a.xml': '<earlier/>' });
  await expectSound(await openForTest(join(folder, 'db')));
});
