import { once } from 'node:events';
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, folderWithDatabase } from '../files/folders.ts';
import { deweydb, linesOf, MAIN, outcomeOf, shell, start, startProgram } from './command.ts';

const BOOKS = { 'b.xml': '<books><book id="1"><title>A &amp; B</title></book></books>', 'cover.bin': Buffer.from('x') };
const FEED = { 'f.xml': '<feed xmlns="urn:x?a=b"><entry/></feed>' };
const RUNAWAY = 'count(for $a in 1 to 999999, $b in 1 to 999999 where $a + $b lt 0 return $a)';

test('query prints an item to a line, or JSON, or a serialization', async () => {
  const folder = await folderWithDatabase(BOOKS);
  const [lines, json, html] = await Promise.all([
    deweydb(folder, 'query', 'db', '//book[@id = $id] ! (., @id, .//text()), $id + 1, [1]', '--var', 'id=1'),
    deweydb(folder, 'query', 'db', '//@id, map { "a": (1, 2) }, 1e0 div 0', '--json'),
    deweydb(folder, 'query', 'db', '<br/>', '--output', 'method=html'),
  ]);
  expect(linesOf(lines.stdout)).toEqual([
    '<book id="1"><title>A &amp; B</title></book>',
    'id="1"',
    'A & B',
    '2',
    '[1]',
  ]);
  expect(JSON.parse(json.stdout)).toMatchObject([
    { document: 'b.xml', value: '1', xml: 'id="1"' },
    { a: [1, 2] },
    'INF',
  ]);
  expect(html).toMatchObject({ status: 0, stdout: '<br>\n', stderr: '' });
});

test('an error comes with its line and a caret, after what was found before it', async () => {
  const folder = await folderWithDatabase(BOOKS);
  const { status, stdout, stderr } = await shell(folder, "printf '1,\\n  $nope' > q.xq; deweydb query db -f q.xq");
  expect([status, stdout]).toEqual([1, '']);
  expect(linesOf(stderr)).toEqual([expect.stringMatching(/^q.xq:2:3: XPST0008: /), '  2 |   $nope', '    |   ^']);
  const late = await shell(folder, "echo '(1, 0) ! (1 idiv .)' | deweydb query db --file -");
  expect(late).toMatchObject({ status: 1, stdout: '1\n', stderr: expect.stringContaining('FOAR0001') });
});

test('a missed default namespace gets a hint that works, and other empty results get none', async () => {
  const folder = await folderWithDatabase(FEED);
  const [missed, absent] = await Promise.all([
    deweydb(folder, 'query', 'db', 'count(//entry)'),
    deweydb(folder, 'query', 'db', '//absent'),
  ]);
  expect(absent).toMatchObject({ status: 0, stdout: '', stderr: '' });
  const flag = /Add (--ns .*)\n/.exec(missed.stderr)?.[1];
  const update = "deweydb update db 'delete node //entry'";
  const { stdout, stderr } = await shell(folder, `${update}; ${update} ${flag}`);
  expect([stdout, stderr]).toEqual(['Nothing changed\nCommitted as commit 2\n', missed.stderr]);
});

test('among several documents, a path with none to start from is told of --doc', async () => {
  const folder = await folderWithDatabase({ ...BOOKS, 'other.xml': '<other/>' });
  const [path, variable] = await Promise.all(
    ['//book', 'declare variable $x external; $x'].map((text) => deweydb(folder, 'query', 'db', text)),
  );
  expect(path.stderr).toMatch(/XPDY0002.*hint: .*--doc NAME/s);
  expect(variable.stderr).toMatch(/^(?!.*--doc).*XPDY0002/s);
});

test('each command refuses the queries of the other', async () => {
  const folder = await folderWithDatabase(BOOKS);
  const [update, query] = [
    await deweydb(folder, 'update', 'db', '//book'),
    await deweydb(folder, 'query', 'db', 'delete node //book'),
  ];
  expect(update).toMatchObject({ status: 1, stdout: '', stderr: expect.stringContaining('with deweydb query') });
  expect(query).toMatchObject({ status: 1, stdout: '', stderr: expect.stringContaining('update') });
});

test('files are read only when asked for, and only in the folder of the query', async () => {
  const folder = await folderWithDatabase(BOOKS);
  const outer = folderWith({
    'secret.txt': 'x',
    'q/m.xq': 'module namespace m = "urn:m"; declare variable $m:v := 1;',
    'q/main.xq': `import module namespace m = "urn:m" at "m.xq";
      $m:v, ("../secret.txt", "link.txt") ! unparsed-text-available(.)`,
  });
  symlinkSync(join(outer, 'secret.txt'), join(outer, 'q/link.txt'));
  const words = ['query', 'db', '--file', join(outer, 'q/main.xq')];
  const [unasked, asked] = await Promise.all([deweydb(folder, ...words), deweydb(folder, ...words, '--read-files')]);
  expect(unasked).toMatchObject({ status: 1, stderr: expect.stringContaining('XQST0059') });
  expect(asked).toMatchObject({ status: 0, stdout: '1\nfalse\nfalse\n' });
});

test('a long query ends with its reader, its timeout or Ctrl-C', async () => {
  const folder = await folderWithDatabase(BOOKS);
  const child = start(folder, 'query', 'db', `1, ${RUNAWAY}`);
  child.stdout.once('data', () => child.kill('SIGINT'));
  const [[, signal], piped, timed] = await Promise.all([
    once(child, 'close'),
    shell(folder, "deweydb query db '1 to 999999999' | head -1"),
    deweydb(folder, 'query', 'db', RUNAWAY, '--timeout', '20ms'),
  ]);
  expect(signal).toBe('SIGINT');
  expect(piped).toMatchObject({ status: 0, stdout: '1\n', stderr: '' });
  expect(timed).toMatchObject({ status: 1, stderr: expect.stringMatching(/TIMEOUT.*--timeout/) });
});

test('the shell runs piped queries, updates and commands, and goes on after an error', async () => {
  const child = start(await folderWithDatabase(BOOKS), 'shell', 'db');
  const lines = [
    '.doc',
    '(: new :)',
    'insert node <book>',
    '</book> into',
    '/books',
    '$x',
    '.var x="',
    '"a',
    'b" || $x',
  ];
  child.stdin.end([...lines, 'count(//book)', '.quit', '"unread"'].join('\n'));
  const { status, stdout, stderr } = await outcomeOf(child);
  expect([status, stdout]).toEqual([1, 'b.xml\nCommitted as commit 2\na\nb"\n2\n']);
  expect(stderr).toMatch(/XPST0008.*\(1 item, [\d.]+ ms\)\n$/s);
});

test.runIf(process.platform === 'linux')('on a terminal, Ctrl-C stops a query and history is kept', async () => {
  const folder = await folderWithDatabase(BOOKS);
  const command = `DEWEYDB_HISTORY=history exec "${process.execPath}" "${MAIN}" shell db`;
  const child = startProgram(folder, 'script', ['-qec', command, '/dev/null']);
  let screen = '';
  child.stdout.on('data', (data) => {
    screen += data;
  });
  const typeAfter = async (shown: string, keys: string): Promise<void> => {
    while (!screen.includes(shown)) await once(child.stdout, 'data');
    screen = screen.slice(screen.indexOf(shown) + shown.length);
    child.stdin.write(keys);
  };
  await typeAfter('deweydb>', '6 * 7,\r');
  await typeAfter('...>', `${RUNAWAY}\r`);
  await typeAfter('42', '\x03');
  await typeAfter('deweydb>', '.quit\r');
  expect(await once(child, 'close')).toEqual([0, null]);
  expect(readFileSync(join(folder, 'history'), 'utf8')).toBe(`6 * 7, ${RUNAWAY}\n.quit\n`);
});

test('a plan is printed as a tree or as JSON, by the commands and the shell, and changes nothing', async () => {
  const folder = await folderWithDatabase(BOOKS);
  const typed = await shell(folder, "printf '.analyze delete node\\n//book\\ncount(//book)' | deweydb shell db");
  const [tree, json] = await Promise.all([
    deweydb(folder, 'update', 'db', 'delete node //book', '--explain'),
    deweydb(folder, 'query', 'db', '//book', '--explain', '--analyze', '--json'),
  ]);
  expect(typed.stdout).toMatch(/^delete .*calls=1.*\n1\n$/s);
  expect(tree.stdout).toMatch(/^delete .*\n└─ /);
  expect(JSON.parse(json.stdout).root.actual).toMatchObject({ rows: 1, calls: 1 });
});
