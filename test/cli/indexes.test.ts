import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWithDatabase } from '../files/folders.ts';
import { expectSound, openForTest } from '../support/database.ts';
import { deweydb, linesOf } from './command.ts';

const people = Array.from({ length: 2000 }, (_, id) => `<person id="p${id}"><name>Name ${id}</name></person>`);
const DOCUMENTS = { 'people.xml': `<people>${people.join('')}</people>` };

test('index adds and removes exclusions, and shows them', async () => {
  const folder = await folderWithDatabase(DOCUMENTS);
  const added = await deweydb(folder, 'index', 'db', '--exclude', '//*', '--exclude', '//@id');
  expect(linesOf(added.stdout).slice(1)).toEqual([
    'Value index  0 B',
    '  without    //*',
    '  without    //@id',
    'Word index   not kept',
  ]);
  const changed = await deweydb(folder, 'index', 'db', '--include', '//*', '--exclude', '//name', '--json');
  expect(JSON.parse(changed.stdout)).toMatchObject({ exclude: ['//@id', '//name'], fullText: false, wordBytes: 0 });
  expect((await deweydb(folder, 'index', 'db', '--reset')).stdout).toMatch(/^Value index +[\d.]+ kB, of every path$/m);
  await expectSound(await openForTest(join(folder, 'db')));
});

test('index only reads when it shows, and changes nothing for a wrong pattern', async () => {
  const folder = await folderWithDatabase(DOCUMENTS);
  const unknown = await deweydb(folder, 'index', 'db', '--exclude', '//name', '--include', '//@id');
  expect(unknown).toMatchObject({ status: 1, stderr: expect.stringContaining('not among the exclusions') });
  await openForTest(join(folder, 'db'), { readOnly: true });
  const [malformed, shown, stats] = await Promise.all([
    deweydb(folder, 'index', 'db', '--exclude', 'name'),
    deweydb(folder, 'index', 'db', '--json'),
    deweydb(folder, 'stats', 'db'),
  ]);
  expect(malformed).toMatchObject({ status: 2, stderr: expect.stringContaining('no path pattern') });
  expect(JSON.parse(shown.stdout).exclude).toEqual([]);
  expect(stats.stdout).toMatch(/^ {2}Structure +[\d.]+ kB, with [\d.]+ bytes per label\n {2}Values .*\n {2}Indexes /m);
});
