/** Commands measured as whole processes, from their start to their end. */
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { basexParameters } from './basex.ts';
import type { Context } from './context.ts';
import { residentPeakOf } from './meters.ts';
import { ROOT } from './paths.ts';

const POLL_MS = 20;

export interface ProcessRun {
  readonly elapsedMs: number;
  /** The peak, as last seen before the end. It is 0 where there is no /proc. */
  readonly residentBytes: number;
  readonly output: string;
}

export async function runProcess(
  command: string,
  parameters: readonly string[],
  variables: NodeJS.ProcessEnv = {},
): Promise<ProcessRun> {
  // With this set, Node reads certificates as it starts, which can take longer than all the rest.
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined, ...variables };
  const startedAt = performance.now();
  const child = spawn(command, parameters, { env, stdio: ['ignore', 'pipe', 'pipe'] });
  let residentBytes = 0;
  const poll = setInterval(() => {
    residentBytes = residentPeakOf(Number(child.pid)) ?? residentBytes;
  }, POLL_MS).unref();
  const [[status], output, errors] = await Promise.all([once(child, 'close'), text(child.stdout), text(child.stderr)]);
  const elapsedMs = performance.now() - startedAt;
  clearInterval(poll);
  assert(status === 0, `${command} failed: ${errors}`);
  return { elapsedMs, residentBytes, output };
}

/** What Node is given in order to run the command. */
export function deweyParameters(context: Context, ...parameters: string[]): string[] {
  return [...context.options.nodeFlags, join(ROOT, 'dist', 'cli', 'main.js'), ...parameters];
}

export function runDewey(context: Context, ...parameters: string[]): Promise<ProcessRun> {
  return runProcess(process.execPath, deweyParameters(context, ...parameters));
}

/** With the JVM's defaults, white space kept, and its databases in `home`. A launcher script would add its own time. */
export function runBasex(home: string, ...commands: string[]): Promise<ProcessRun> {
  const script = ['SET CHOP false', ...commands].flatMap((command) => ['-c', command]);
  return runProcess('java', [...basexParameters(home), 'org.basex.BaseX', ...script]);
}
