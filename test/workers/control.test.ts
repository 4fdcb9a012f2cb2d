/** Long queries through the built package: stopping them, sharing the workers, and ending the process. */
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../support/database.ts';

const PRELUDE = `
  import { setTimeout as sleep } from 'node:timers/promises';
  import { open } from ${JSON.stringify(new URL('../../dist/api/index.js', import.meta.url).href)};
  const RUNAWAY = 'count(for $a in 1 to 999999, $b in 1 to 999999 where ($a * $b) mod 7 = 8 return $a)';
  const MEDIUM = 'count(for $a in 1 to 1000000 where ($a * $a) mod 7 = 0 return $a)';
  const codeOf = (work) => work.then(() => 'no failure', (error) => error.code);
  const until = async (holds) => { while (!holds((await db.stats()).workers)) await sleep(5); };`;

async function run(options, body, flags = []) {
  const script = `${PRELUDE}
    let db = await open(process.argv[1], ${JSON.stringify(options)});
    console.log(JSON.stringify(await (async () => { ${body} })()));`;
  const words = [...flags, '--input-type=module', '-e', script, temporaryFolder()];
  const { stdout, stderr } = await promisify(execFile)(process.execPath, words, {
    timeout: 100_000,
    killSignal: 'SIGKILL',
  });
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

test('a runaway query leaves commits and shorter queries going, and signal, timeoutMs and close end it', async () => {
  const results = await run(
    { workers: 1 },
    `const controller = new AbortController();
     const runaway = codeOf(db.query(RUNAWAY, { signal: controller.signal }));
     await until(({ running }) => running === 1);
     const results = [await db.put('a.xml', '<a/>'), await db.query(MEDIUM)];
     results.push(await codeOf(db.serialize(RUNAWAY, { timeoutMs: 100 })));
     controller.abort();
     results.push(await runaway);
     await until(({ running }) => running === 0);
     const stream = db.iterate('1, ' + MEDIUM + ', ' + RUNAWAY);
     results.push((await stream.next()).value, (await stream.next()).value);
     const crowd = Array.from({ length: 1100 }, () => codeOf(db.query(RUNAWAY)));
     const stuck = codeOf(stream.next());
     results.push(await Promise.race(crowd));
     await db.close();
     return [...results, await stuck, await crowd[0]];`,
  );
  expect(results).toEqual([{ sequence: 1 }, [142857], 'TIMEOUT', 'ABORTED', 1, 142857, 'LIMIT', 'CLOSED', 'CLOSED']);
});

test('a runaway query in two parts leaves room for another, and a third gives way to a short one', async () => {
  const results = await run(
    { workers: 2 },
    `await db.put('a.xml', '<r>' + '<a/>'.repeat(600) + '</r>');
     const split = codeOf(db.query('for $a in doc("a.xml")//a return $a || ' + RUNAWAY));
     await until(({ running }) => running === 2);
     const other = codeOf(db.query(RUNAWAY));
     await until(({ running }) => running === 3);
     const third = codeOf(db.query(RUNAWAY));
     await until(({ running }) => running === 4);
     const results = [await db.query(MEDIUM), (await db.stats()).workers.threads];
     await db.close();
     return [...results, await split, await other, await third];`,
  );
  expect(results).toEqual([[142857], 4, 'CLOSED', 'CLOSED', 'CLOSED']);
});

test('a query that fills its heap gives LIMIT, and neither workers nor a paused stream keep the process alive', async () => {
  const results = await run(
    {},
    `const filled = await codeOf(db.query('array:size(array { (1 to 15000000) ! <a>{.}</a> })'));
     const doubled = await codeOf(db.query('(' + MEDIUM + ') ! contains(fold-left(1 to 25, string(.), function($s, $_) { $s || $s }), "x")'));
     globalThis.stream = db.iterate('(' + MEDIUM + ') to 999999999');
     return [filled, doubled, (await stream.next()).value, (await db.stats()).workers.jobs];`,
    ['--max-old-space-size=128'],
  );
  expect(results).toEqual(['LIMIT', 'LIMIT', 142857, 3]);
});

test('a read-only database uses workers, and workers: 0 uses none', async () => {
  const results = await run(
    { workers: 0 },
    `await db.put('a.xml', '<a>7</a>');
     const ask = async () => [await db.query('doc("a.xml") + ' + MEDIUM), (await db.stats()).workers.jobs];
     const inline = await ask();
     await db.close();
     db = await open(process.argv[1], { readOnly: true });
     return [inline, await ask()];`,
  );
  expect(results).toEqual([
    [[142864], 0],
    [[142864], 1],
  ]);
});
