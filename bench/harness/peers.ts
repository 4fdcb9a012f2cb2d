import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { Missing } from './benchmark.ts';
import { ROOT } from './paths.ts';

const BENCH = join(ROOT, 'bench');
const requireFromBench = createRequire(join(BENCH, 'package.json'));

/** The part of better-sqlite3 that is used, declared here so that the types check without it. */
export interface Sqlite {
  pragma(text: string, options?: { simple: boolean }): unknown;
  exec(text: string): void;
  prepare(text: string): { run(...values: unknown[]): unknown; get(...values: unknown[]): unknown };
  close(): void;
}

export function openSqlite(file: string): Sqlite {
  const Connection: new (file: string) => Sqlite = requireFromBench('better-sqlite3');
  return new Connection(file);
}

export function installSqlite(): void {
  if (!existsSync(join(BENCH, 'node_modules', 'better-sqlite3'))) {
    console.error('Installing better-sqlite3 into bench/. Compiling it takes a minute or two.');
    spawnSync('npm install --no-package-lock --no-audit --no-fund', { cwd: BENCH, shell: true, stdio: [0, 2, 2] });
  }
  try {
    openSqlite(':memory:').close();
  } catch {
    throw new Missing('better-sqlite3 does not load: install a C++ compiler, then run `npm install` in bench/');
  }
}

export function packageVersion(name: string): string | undefined {
  try {
    return (requireFromBench(`${name}/package.json`) as { version: string }).version;
  } catch {
    return undefined;
  }
}
