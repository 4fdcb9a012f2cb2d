import { mkdirSync, writeFileSync } from 'node:fs';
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

test('advise reads queries and lists, and sets the exclusions only with --apply', async () => {
  const folder = await folderWithDatabase(DOCUMENTS);
  const list = [
    { file: 'by-id.xq', frequency: 10 },
    { text: '//person[name = $name]', variables: { name: 'Name 7' } },
  ];
  mkdirSync(join(folder, 'work'));
  writeFileSync(join(folder, 'work/by-id.xq'), '//person[@id = $id]');
  writeFileSync(join(folder, 'work/list.json'), JSON.stringify(list));
  writeFileSync(join(folder, 'wrong.json'), '[{ "query": "1" }]');
  const [shown, unbound, wrong, budget] = await Promise.all([
    deweydb(folder, 'advise', 'db', 'work/by-id.xq', '--var', 'id=p7'),
    deweydb(folder, 'advise', 'db', 'work/by-id.xq'),
    deweydb(folder, 'advise', 'db', 'wrong.json'),
    deweydb(folder, 'advise', 'db', 'work/by-id.xq', '--budget', 'much'),
  ]);
  expect(shown.stdout).toMatch(/^2,000 .* earns its index +\/people\/person\/@id$/m);
  expect(shown.stdout).toMatch(/as --apply would:\n {2}\/\/\*\n$/);
  expect(unbound).toMatchObject({ status: 1, stderr: expect.stringContaining('In work/by-id.xq: ') });
  expect(wrong).toMatchObject({ status: 1, stderr: expect.stringContaining('wrong.json[0] needs either') });
  expect(budget).toMatchObject({ status: 2, stderr: expect.stringContaining('20MB') });

  const applied = await deweydb(
    folder,
    'advise',
    'db',
    'work/list.json',
    '--var',
    'id=p7',
    '--budget=1MB',
    '--apply',
    '--json',
  );
  const { paths, exclude } = JSON.parse(applied.stdout);
  expect(paths.map(({ verdict, isIndexed }) => [verdict, isIndexed])).toEqual(
    ['earns', 'earns', 'unused', 'unused'].map((verdict) => [verdict, true]),
  );
  expect(exclude).not.toEqual([]);
  expect((await openForTest(join(folder, 'db'))).indexes.exclude).toEqual(exclude);
});
