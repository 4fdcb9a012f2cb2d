/** Large and hostile input through the built package, in processes whose heap is capped. */
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../support/database.ts';

const PRELUDE = `
  import { createHash } from 'node:crypto';
  import { Readable } from 'node:stream';
  import { createGzip } from 'node:zlib';
  import { open } from ${JSON.stringify(new URL('../../dist/api/index.js', import.meta.url).href)};
  const db = await open(process.argv[1]);
  function* repeat(head, count, part, tail = '') {
    yield head;
    for (let done = 0; done < count; done += 1000) yield Array.from({ length: 1000 }, (_, index) => part(done + index)).join('');
    yield tail;
  }
  async function refusal(source) {
    const { code } = await db.put('bad.xml', source).catch((error) => error);
    const { documents, paths, file } = await db.stats();
    return { code, documents, paths, pages: file.usedPages + file.freePages };
  }`;

const NOTHING_STORED = { code: 'LIMIT', documents: 0, paths: 0, pages: 0 };

async function runWithHeap(megabytes, body) {
  const script = `${PRELUDE}\nconsole.log(JSON.stringify(await (async () => { ${body} })()));\nawait db.close();`;
  const words = [`--max-old-space-size=${megabytes}`, '--input-type=module', '-e', script, temporaryFolder()];
  return JSON.parse((await promisify(execFile)(process.execPath, words)).stdout);
}

test('five million rows go in from a stream and come out again in a heap of 128 MB', async () => {
  const [written, read] = await runWithHeap(
    128,
    `const rows = () => repeat('<rows>', 5_000_000, (id) => '<row id="' + id + '">x</row>', '</rows>');
     const digest = async (pieces) => {
       const hash = createHash('sha1');
       for await (const piece of pieces) hash.update(piece);
       return hash.digest('hex');
     };
     await db.put('rows.xml', Readable.from(rows()));
     return [await digest(rows()), await digest(db.stream('rows.xml'))];`,
  );
  expect(read).toBe(written);
});

test('bombs are refused in a heap of 128 MB, and leave nothing behind', async () => {
  const results = await runWithHeap(
    128,
    `const entities = Array.from({ length: 10 }, (_, level) =>
       '<!ENTITY e' + level + ' "' + (level === 0 ? '<a>ha</a>' : ('&e' + (level - 1) + ';').repeat(10)) + '">');
     return [
       await refusal('<!DOCTYPE r [' + entities.join('') + ']><r>&e9;</r>'),
       await refusal(repeat('', Infinity, () => '<a>')),
       await refusal(repeat('<', Infinity, () => 'name')),
       await refusal(Readable.from(repeat('<r>', Infinity, () => ' '.repeat(100))).pipe(createGzip())),
     ];`,
  );
  expect(results).toEqual(Array(4).fill(NOTHING_STORED));
});

const DOUBLED_ARRAY = 'fold-left(1 to 60, [], function($a, $i) { [$a, $a] })';
const endless = (body) => `declare function local:f($x) { ${body} }; local:f("a")`;

test('runaway queries end in LIMIT or TIMEOUT in a heap of 128 MB, and the database goes on', async () => {
  const tooLarge = [
    endless('1 + local:f($x)'),
    endless('local:f($x)'),
    endless('try { <a>{ local:f($x) }</a> } catch * { local:f($x) }'),
    endless('local:f($x || $x)'),
    endless('local:f(<a>{ $x, $x }</a>)'),
    `${'('.repeat(10_000)}1`,
    'reverse(1 to 999999999999)',
    'fold-left(1 to 99, 7, function($n, $i) { $n * $n })',
  ];
  const tooSlow = [
    'sum(1 to 999999999999)',
    `deep-equal(${DOUBLED_ARRAY}, ${DOUBLED_ARRAY})`,
    'matches(string-join((1 to 60) ! "a") || "!", "^(a+)+$")',
    'let $n := xs:integer(string-join((1 to 49999) ! "7")) return (1 to 9999999)[$n * $n idiv ($n + .) = 0]',
  ];
  const codes = await runWithHeap(
    128,
    `const codes = [];
     // In a transaction a query stays on the main thread, where a full heap would end the process.
     const run = (text, timeoutMs) => db.transaction((tx) => tx.query(text, { timeoutMs })).catch((error) => error.code);
     for (const text of ${JSON.stringify(tooLarge)}) codes.push(await run(text));
     for (const text of ${JSON.stringify(tooSlow)}) codes.push(await run(text, 50));
     return [...codes, await run('1 + 1')];`,
  );
  expect(codes).toEqual([...tooLarge.map(() => 'LIMIT'), ...tooSlow.map(() => 'TIMEOUT'), [2]]);
});

test('endless new names are refused in a heap of 256 MB, and use up nothing', async () => {
  const [result, after] = await runWithHeap(
    256,
    `return [await refusal(repeat('<r>', Infinity, (id) => '<e' + id + '/>')), await db.put('ok.xml', '<r><new/></r>')];`,
  );
  expect([result, after]).toEqual([NOTHING_STORED, { sequence: 1 }]);
});
