import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { filesIn, folderWith, folderWithDatabase } from '../files/folders.ts';
import { findSuite } from '../support/suites.ts';
import { deweydb, shell } from './command.ts';

test('auction.xml comes back canonically equal', async ({ skip }) => {
  const auction = findSuite('xmark/auction.xml');
  if (auction === undefined) return skip('auction.xml is absent');
  if (spawnSync('xmllint', ['--version']).error) return skip('xmllint is absent');
  const folder = folderWith({});
  expect(await deweydb(folder, 'import', 'db', auction)).toMatchObject({
    status: 0,
    stdout: 'Stored auction.xml\n',
    stderr: '',
  });
  const { status, bytes } = await deweydb(folder, 'export', 'db', 'auction.xml');
  const canonical = (file: string, input?: Buffer): Buffer =>
    spawnSync('xmllint', ['--nonet', '--c14n', file], { input, maxBuffer: 2 ** 28 }).stdout;
  const expected = canonical(auction);
  expect(expected.length).toBeGreaterThan(100_000);
  expect([status, canonical('-', bytes).equals(expected)]).toEqual([0, true]);
});

test('a large binary file reaches a slow reader whole, and a closed pipe ends it quietly', async () => {
  const content = randomBytes(3_000_000);
  const folder = await folderWithDatabase({ blob: content });
  const [slow, closed] = await Promise.all([
    shell(folder, 'deweydb export db blob | (sleep 0.5; cat)'),
    shell(folder, 'deweydb export db blob | head -c 10'),
  ]);
  expect([slow.status, slow.bytes.equals(content)]).toEqual([0, true]);
  expect([closed.status, closed.bytes.length, closed.stderr]).toEqual([0, 10, '']);
});

test.runIf(existsSync('/dev/full'))('a full disk under standard output is a failure', async () => {
  const { status, stderr } = await shell(await folderWithDatabase({ a: '<a/>' }), 'deweydb export db a > /dev/full');
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^deweydb: IO: .*ENOSPC.*\n$/)]);
});

test('writes a file in the form asked for, or leaves the older one', async () => {
  const folder = await folderWithDatabase({ 'a.xml': '<a><é/></a>' }, { 'out/kept.xml': 'older' });
  const [written, failed] = await Promise.all([
    deweydb(folder, 'export', 'db', 'a.xml', '-o', 'out/new.xml', '--encoding', 'latin1', '--indent'),
    deweydb(folder, 'export', 'db', 'a.xml', '-o', 'out/kept.xml', '--encoding', 'ascii'),
  ]);
  expect(written).toMatchObject({ status: 0, stdout: '', stderr: '' });
  expect(failed).toMatchObject({ status: 1, stderr: expect.stringMatching(/^deweydb: ENCODING: .*\n$/) });
  expect(filesIn(join(folder, 'out'))).toEqual({
    'kept.xml': 'older',
    'new.xml': '<?xml version="1.0" encoding="ISO-8859-1"?>\n<a>\n  <é/>\n</a>',
  });
});

test('writes a collection or everything to a folder, reporting a name that cannot be a file', async () => {
  const folder = await folderWithDatabase({ a: '<a/>', 'a/b.xml': '<b/>', 'a/c/d': Buffer.from('d') });
  const [collection, all] = await Promise.all([
    deweydb(folder, 'export', 'db', 'a/', '-o', 'one'),
    deweydb(folder, 'export', 'db', '--all', '-o', 'all'),
  ]);
  expect(collection).toMatchObject({ status: 0, stdout: 'Wrote 2 files to one\n' });
  expect(filesIn(join(folder, 'one'))).toEqual({ 'b.xml': '<b/>', 'c/d': 'd' });
  expect(all).toMatchObject({ status: 1, stderr: expect.stringMatching(/^a: INVALID_ARGUMENT: .*\n$/) });
  expect(filesIn(join(folder, 'all'))).toEqual({ 'a/b.xml': '<b/>', 'a/c/d': 'd' });
});
