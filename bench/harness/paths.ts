import { readdirSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The repository, as seen from this file's compiled place in build/bench/harness/. */
export const ROOT = fileURLToPath(new URL('../../../', import.meta.url));
export const SCRATCH = join(tmpdir(), 'deweydb-bench');

export function folderBytes(folder: string): number {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .map((name) => statSync(join(folder, name)))
    .reduce((sum, entry) => sum + (entry.isFile() ? entry.size : 0), 0);
}
