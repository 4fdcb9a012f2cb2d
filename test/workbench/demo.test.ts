import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { temporaryFolder } from '../support/database.ts';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

test('the demo keeps a database busy, loses no money, and leaves nothing behind', async () => {
  const folder = temporaryFolder();
  const env = { ...process.env, TMPDIR: folder, TSX_DISABLE_CACHE: '1' };
  const demo = spawn(process.execPath, ['--import', 'tsx', 'examples/demo/main.ts'], {
    cwd: ROOT,
    env,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  onTestFinished(() => void demo.kill());
  const [url] = /http:[^#]*/.exec(await once(demo.stdout, 'data'));
  const ask = async (path, body) => (await fetch(url + path, { method: body ? 'POST' : 'GET', body })).json();
  const money = async () => (await ask('query?document=bank.xml', 'sum(//balance)')).items;
  const before = await money();
  const isBusy = ({ counts }) => counts.deadlocks > 0 && counts.commits > 100;
  await expect.poll(async () => isBusy(await ask('workbench/activity')), { timeout: 60_000 }).toBe(true);
  expect(before).toEqual([expect.any(Number)]);
  expect(await money()).toEqual(before);
  demo.kill('SIGINT');
  expect(await once(demo, 'exit')).toEqual([0, null]);
  expect(readdirSync(folder).filter((name) => name.startsWith('deweydb'))).toEqual([]);
});
