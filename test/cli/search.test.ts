import { once } from 'node:events';
import { expect, test } from 'vitest';
import { folderWith, folderWithDatabase } from '../files/folders.ts';
import { deweydb, MAIN, startProgram } from './command.ts';

const BOOKS = '<books><book><title>Red\u009b fox</title></book><book><title>Blue hen</title></book></books>';

test('search says how to get its index, prints hits that a terminal will not obey, and suggests', async () => {
  const folder = await folderWithDatabase({ 'b.xml': BOOKS });
  expect(await deweydb(folder, 'search', 'db', 'fox')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('--full-text'),
  });
  expect(await deweydb(folder, 'search', 'db', '--full-text', 'fox', 'RED')).toMatchObject({
    status: 0,
    stdout: 'b.xml /books/book[1]/title\n    Red\\u009b fox\n',
  });
  const [misspelt, wrong] = await Promise.all([
    deweydb(folder, 'search', 'db', 'bleu', 'hen'),
    deweydb(folder, 'search', 'db', 'hen', '--path', '//a[1]'),
  ]);
  expect(misspelt).toMatchObject({ status: 0, stdout: '', stderr: expect.stringContaining('Try: blue hen  (1 hit)') });
  expect(wrong.status).toBe(2);
});

test.runIf(process.platform === 'linux')('the shell completes, relaxes and searches', async () => {
  const folder = folderWith({ 'b.xml': BOOKS });
  await deweydb(folder, 'import', 'db', 'b.xml', '--full-text');
  const command = `DEWEYDB_HISTORY=history exec "${process.execPath}" "${MAIN}" shell db`;
  const child = startProgram(folder, 'script', ['-qec', command, '/dev/null']);
  let screen = '';
  child.stdout.on('data', (data) => {
    screen += data;
  });
  const dialogue = [
    ['deweydb>', '//b'],
    ['//b', '\t'],
    ['ook', '\t'],
    ['books  1', '[title = "B'],
    ['"B', '\t'],
    ['lue hen"', ']/titel\r'],
    ['Try: //book[title = "Blue hen"]/title  (1 item)', '.search hen\r'],
    ['/books/book[2]/title', '.quit\r'],
  ];
  for (const [shown, keys] of dialogue) {
    while (!screen.includes(shown)) await once(child.stdout, 'data');
    screen = screen.slice(screen.indexOf(shown) + shown.length);
    child.stdin.write(keys);
  }
  expect(await once(child, 'close')).toEqual([0, null]);
});
