/** What the scripts share: the project's places, and a way to run its tools. */
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
export const DIST = join(ROOT, 'dist');

/** What `deweydb`, `deweydb/client` and `deweydb/server` stand for, without an ending. */
export const LIBRARIES = ['api/index', 'client/index', 'server/index'];

/**
 * Runs a program in the project's folder, and ends this process if it fails. All that it prints goes to standard
 * error, since standard output belongs to the job that is being prepared.
 *
 * @param {string} program
 * @param {string[]} words
 * @param {import('node:child_process').SpawnSyncOptions} [options]
 */
export function runOrExit(program, words, options) {
  const { status, error } = spawnSync(program, words, { cwd: ROOT, stdio: ['ignore', 2, 2], ...options });
  if (status === 0) return;
  console.error(`Failed: ${program} ${words.join(' ')}${error === undefined ? '' : ` (${error.message})`}`);
  process.exit(1);
}
