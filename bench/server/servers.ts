/** Servers as processes of their own, each on a free port of loopback. */
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { basexParameters } from '../harness/basex.ts';
import type { Context } from '../harness/context.ts';
import { ROOT } from '../harness/paths.ts';

const TICK_MS = 10;

export interface Running {
  readonly port: number;
  readonly processId: number;
}

export type Use<Result> = (server: Running) => Promise<Result>;

async function using<Result>(command: string, parameters: string[], use: Use<Result>): Promise<Result> {
  const child = spawn(command, parameters, { stdio: ['ignore', 'pipe', 'ignore'] });
  const closed = once(child, 'close');
  try {
    for await (const line of createInterface({ input: child.stdout })) {
      const port = /(?:127\.0\.0\.1:|port: )(\d+)/.exec(line)?.[1];
      if (port !== undefined) return await use({ port: Number(port), processId: Number(child.pid) });
    }
    throw new Error(`${command} ${parameters.join(' ')} did not start.`);
  } finally {
    child.kill('SIGTERM');
    child.stdout.resume();
    const [status] = await closed;
    assert(!parameters.includes('serve') || status === 0, `deweydb serve ended with status ${status}.`);
  }
}

/** `deweydb serve`, which must end cleanly on SIGTERM. */
export function withDewey<Result>(
  context: Context,
  folder: string,
  use: Use<Result>,
  flags: readonly string[] = [],
): Promise<Result> {
  const main = join(ROOT, 'dist', 'cli', 'main.js');
  return using(process.execPath, [...context.options.nodeFlags, main, 'serve', folder, '--port', '0', ...flags], use);
}

export function withBareFastify<Result>(use: Use<Result>): Promise<Result> {
  return using(process.execPath, [fileURLToPath(new URL('bare.js', import.meta.url))], use);
}

/** What `basexserver` starts, with its log of requests off. */
export async function withBasexServer<Result>(context: Context, use: Use<Result>): Promise<Result> {
  const start = [
    ...basexParameters(context.freshPath()),
    'org.basex.BaseXServer',
    '-n127.0.0.1',
    `-p${await freePort()}`,
    '-z',
  ];
  return using('java', ['-XX:MaxRAMPercentage=50', ...start], use);
}

/** BaseX does not say which port the system gave it. If another takes this one first, it fails to start. */
async function freePort(): Promise<number> {
  const listener = createServer().listen(0, '127.0.0.1');
  await once(listener, 'listening');
  const { port } = listener.address() as AddressInfo;
  await once(listener.close(), 'close');
  return port;
}

/** Of all its threads so far. It needs /proc. */
export function processorMsOf(processId: number): number {
  const fields = readFileSync(`/proc/${processId}/stat`, 'utf8').split(') ')[1].split(' ');
  return TICK_MS * (Number(fields[11]) + Number(fields[12]));
}
