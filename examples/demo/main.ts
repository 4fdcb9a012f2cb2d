/**
 * Opens the workbench on a database that is at work. The database is in a temporary folder, and goes with Ctrl+C.
 *
 *   npm run demo [-- --port N] [--no-open]
 */
import { spawn } from 'node:child_process';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { DeweyError, open } from 'deweydb';
import { serve } from 'deweydb/server';
import { storeSamples } from './data.ts';
import { runWorkload } from './workload.ts';

const OPENERS: Partial<Record<NodeJS.Platform, string[]>> = { darwin: ['open'], win32: ['cmd', '/c', 'start', ''] };

function readArguments(): { port: number; opensBrowser: boolean } {
  try {
    const { values } = parseArgs({ options: { port: { type: 'string' }, 'no-open': { type: 'boolean' } } });
    return { port: Number(values.port ?? 0), opensBrowser: !values['no-open'] && process.stdout.isTTY };
  } catch {
    console.error('Usage: npm run demo [-- --port N] [--no-open]');
    process.exit(2);
  }
}

/** If that fails, the address has been printed. */
function openBrowser(url: string): void {
  const [program, ...words] = OPENERS[process.platform] ?? ['xdg-open'];
  spawn(program, [...words, url], { stdio: 'ignore', detached: true })
    .on('error', () => {})
    .unref();
}

const { port, opensBrowser } = readArguments();
const stopping = new AbortController();
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => stopping.abort());
const folder = await mkdtemp(join(tmpdir(), 'deweydb-'));
try {
  await using db = await open(join(folder, 'demo'), { fullText: true });
  await storeSamples(db);
  await using server = await serve(db, { port });
  const url = `${server.url}/#/live?scope=bank.xml`;
  console.log(`The workbench is at ${url}\nTellers are moving money in bank.xml. Ctrl+C stops them.`);
  if (opensBrowser) openBrowser(url);
  await runWorkload(db, stopping.signal);
} catch (error) {
  if (!(error instanceof DeweyError)) throw error;
  console.error(`${error.code}: ${error.message}`);
  process.exitCode = 1;
} finally {
  await rm(folder, { recursive: true, force: true });
}
