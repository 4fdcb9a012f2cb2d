import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { filesIn, folderWith, folderWithDatabase, numbered, storedIn } from '../files/folders.ts';
import { openForTest } from '../support/database.ts';
import { deweydb, linesOf, MAIN, type Outcome, outcomeOf, shell, startProgram } from './command.ts';

const DOCUMENTS = { 'a.xml': '<a/>', 'c/1.xml': '<c/>', 'c/d/2.bin': Buffer.from('2'), 'cd.xml': '<cd/>' };

function runAll(folder: string, ...lines: string[]): Promise<Outcome[]> {
  return Promise.all(lines.map((line) => deweydb(folder, ...line.split(' '))));
}

test('shows its version, and help with examples', async () => {
  const [version, help] = await runAll(folderWith({}), '--version', 'import --help');
  expect(version).toMatchObject({ status: 0, stdout: `${manifest.version}\n` });
  expect(help).toMatchObject({ status: 0, stdout: expect.stringContaining('Examples:\n  deweydb import'), stderr: '' });
});

test('wrong usage names the remedy, and creates nothing', async () => {
  const mistakes = [
    ['improt db a.xml', 'Did you mean import?'],
    ['import db -', '--as NAME'],
    ['import db a.xml a.xml --as b.xml', '--as b.xml/'],
    ['import db a.xml --encoding klingon', 'Cannot read the encoding'],
    ['import db a.xml --as ../a.xml', '"../a.xml"'],
    ['export db c/', '-o FOLDER'],
    ['export db a.xml --indent 99', 'up to 16'],
  ];
  const folder = folderWith({ 'a.xml': '<a/>' });
  expect(await runAll(folder, ...mistakes.map(([line]) => line))).toMatchObject(
    mistakes.map(([, remedy]) => ({ status: 2, stdout: '', stderr: expect.stringContaining(remedy) })),
  );
  expect(readdirSync(folder)).toEqual(['a.xml']);
});

test('no command but import creates a database', async () => {
  const folder = folderWith({});
  for (const outcome of await runAll(folder, 'ls db', 'rm db a', 'compact db', 'backup db copy', 'check db')) {
    expect(outcome).toMatchObject({ status: 1, stderr: expect.stringMatching(/^deweydb: NOT_FOUND: .*\n$/) });
  }
  expect(readdirSync(folder)).toEqual([]);
});

test('commands that read share the database with a reader and change no byte, and one that writes is refused', async () => {
  const folder = await folderWithDatabase(DOCUMENTS);
  const before = filesIn(join(folder, 'db'));
  await openForTest(join(folder, 'db'), { readOnly: true });
  const lines = ['ls db', 'ls db c/d --json', 'stats db', 'check db', 'backup db copy/db', 'rm db a.xml'];
  const [all, some, stats, check, backup, remove] = await runAll(folder, ...lines);
  expect(linesOf(all.stdout)).toEqual(Object.keys(DOCUMENTS));
  expect(JSON.parse(some.stdout)).toEqual([{ name: 'c/d/2.bin', kind: 'binary' }]);
  expect(stats.stdout).toMatch(/^Documents +4$/m);
  expect([check.status, check.stdout, backup.status]).toEqual([0, 'ok\n', 0]);
  expect(remove).toMatchObject({ status: 1, stderr: expect.stringContaining('DATABASE_IN_USE') });
  expect(filesIn(join(folder, 'db'))).toEqual(before);
  expect(await storedIn(join(folder, 'copy'))).toEqual(await storedIn(folder));
});

test('rm reports wrong names, and takes a collection only with -r', async () => {
  const folder = await folderWithDatabase(DOCUMENTS);
  const first = await deweydb(folder, 'rm', 'db', 'absent', 'c', 'a.xml', 'a.xml');
  expect([first.status, first.stdout]).toEqual([1, 'Removed a.xml\n']);
  expect(linesOf(first.stderr)).toEqual([expect.stringContaining('NOT_FOUND'), expect.stringContaining('with -r')]);
  const second = await deweydb(folder, 'rm', 'db', '-rf', 'c', 'absent', '/', '--json');
  expect([second.status, JSON.parse(second.stdout)]).toEqual([0, { removed: ['c/1.xml', 'c/d/2.bin'] }]);
  expect(await storedIn(folder)).toEqual({ 'cd.xml': '<cd/>' });
});

test('compact gives back the room of what was removed', async () => {
  const folder = await folderWithDatabase({ 'a.bin': Buffer.alloc(2_000_000, 'abc'), 'b.xml': '<b/>' });
  const { stdout } = await shell(folder, 'deweydb rm db a.bin >/dev/null && deweydb compact db --json');
  expect(JSON.parse(stdout).bytesAfter).toBeLessThan(500_000);
});

test('check fails on a flipped byte', async () => {
  const folder = await folderWithDatabase({ 'a.bin': Buffer.from('a needle') });
  const path = join(folder, 'db/deweydb.data');
  const bytes = readFileSync(path);
  bytes[bytes.indexOf('needle')] ^= 1;
  writeFileSync(path, bytes);
  const { status, stdout, stderr } = await deweydb(folder, 'check', 'db', '--json');
  expect([status, JSON.parse(stdout).ok, stderr]).toEqual([1, false, expect.stringContaining('CORRUPT')]);
});

test('a long listing is not cut off, and ends quietly at a closed pipe', async () => {
  const folder = await folderWithDatabase(numbered(3000, `${'x'.repeat(100)}/`));
  const [whole, head] = await Promise.all([
    shell(folder, 'deweydb ls db | wc -l'),
    shell(folder, 'deweydb ls db | head -1'),
  ]);
  expect(Number(whole.stdout)).toBe(3000);
  expect([head.status, linesOf(head.stdout).length, head.stderr]).toEqual([0, 1, '']);
});

test('names and text cannot send controls to the terminal', async () => {
  const name = 'a\u001b[2J\u009b\u202e\n.xml';
  const folder = await folderWithDatabase({ [name]: '<a/>' }, { [`in/${name}`]: '<a>&\u009b;</a>' });
  const [listed, json, missing] = await runAll(folder, 'ls db', 'ls db --json', `export db x${name}`);
  const [refused] = await runAll(folder, 'import db in');
  expect(listed.stdout).toBe('a\\u001b[2J\\u009b\\u202e\\u000a.xml\n');
  expect(JSON.parse(json.stdout)[0].name).toBe(name);
  expect([linesOf(missing.stderr).length, linesOf(refused.stderr).length]).toEqual([1, 1]);
  expect((json.stdout + missing.stderr + refused.stderr).replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
});

test('on a terminal, long work shows progress and then erases it', async ({ skip }) => {
  if (!spawnSync('script', ['--version']).stdout?.includes('util-linux')) return skip("util-linux's script is absent");
  const folder = folderWith({});
  const input = `(printf '<a>'; until [ -e seen ]; do sleep 0.05; done; printf '</a>')`;
  const line = `${input} | "${process.execPath}" "${MAIN}" import db - --as a.xml`;
  const child = startProgram(folder, 'script', ['-qec', line, '/dev/null']);
  // The first bar may come before the first bytes have been read.
  child.stdout.on('data', (chunk) => String(chunk).includes('3 B') && writeFileSync(join(folder, 'seen'), ''));
  const { status, stdout } = await outcomeOf(child);
  expect(status).toBe(0);
  expect(stdout).toMatch(/Importing {2}3 B {2}\d+ s/);
  expect(stdout.split('\u001b[K').at(-1)).toBe('Stored a.xml\r\n');
});
