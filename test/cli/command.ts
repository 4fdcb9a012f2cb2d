/** Runs the built command in a child process. */
import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { buffer, text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

export interface Outcome {
  readonly status: number | null;
  readonly signal: NodeJS.Signals | null;
  readonly bytes: Buffer;
  readonly stdout: string;
  readonly stderr: string;
}

export function startProgram(folder: string, program: string, words: string[]): ChildProcessWithoutNullStreams {
  const child = spawn(program, words, { cwd: folder, env: { ...process.env, TERM: 'xterm' } });
  child.stdin.on('error', () => {});
  onTestFinished(() => void child.kill('SIGKILL'));
  return child;
}

export function start(folder: string, ...words: string[]): ChildProcessWithoutNullStreams {
  return startProgram(folder, process.execPath, [MAIN, ...words]);
}

export async function outcomeOf(child: ChildProcessWithoutNullStreams): Promise<Outcome> {
  const [bytes, stderr, [status, signal]] = await Promise.all([
    buffer(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ]);
  return { status, signal, bytes, stdout: bytes.toString(), stderr };
}

export function deweydb(folder: string, ...words: string[]): Promise<Outcome> {
  const child = start(folder, ...words);
  child.stdin.end();
  return outcomeOf(child);
}

/** In `line`, `deweydb` is the command, and a pipeline fails if any part of it does. */
export function shell(folder: string, line: string): Promise<Outcome> {
  const script = `set -o pipefail; node=$0 main=$1; deweydb() { "$node" "$main" "$@"; }; ${line}`;
  const child = startProgram(folder, 'bash', ['-c', script, process.execPath, MAIN]);
  child.stdin.end();
  return outcomeOf(child);
}

export function linesOf(output: string): string[] {
  return output.split('\n').slice(0, -1);
}
