/** Compiles the source into dist/, unless that was made from the same source. */
import { createHash } from 'node:crypto';
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, runOrExit } from './run.js';

const DIST = join(ROOT, 'dist');
const STAMP = join(DIST, '.stamp');
const OUTPUT_ENDING = /\.(?:js|d\.ts)$/;

/** @param {string} folder */
function filesBelow(folder) {
  return existsSync(folder) ? readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort() : [];
}

function sourceFiles() {
  /** @type {string[]} */
  const folders = JSON.parse(readFileSync(join(ROOT, 'tsconfig.json'), 'utf8')).include;
  const files = folders.flatMap((folder) => filesBelow(join(ROOT, folder)).map((file) => join(folder, file)));
  return files.filter((file) => file.endsWith('.ts'));
}

/** @param {string[]} files */
function fingerprint(files) {
  const hash = createHash('sha256');
  for (const file of files) hash.update(`${file}\0`).update(readFileSync(join(ROOT, file)));
  return hash.digest('hex');
}

export function build() {
  const sources = sourceFiles();
  const stamp = fingerprint([...sources, 'tsconfig.json', 'package-lock.json']);
  const isWhole = sources.every((file) => existsSync(join(DIST, file.replace(/\.ts$/, '.js'))));
  if (isWhole && existsSync(STAMP) && readFileSync(STAMP, 'utf8') === stamp) return;
  console.error('Building...');
  rmSync(STAMP, { force: true });
  // Types are left to `npm run typecheck`, which shortens the wait before a run.
  runOrExit(process.execPath, ['node_modules/typescript/bin/tsc', '--project', 'tsconfig.json', '--noCheck']);
  // What came from a source that has gone would otherwise be published.
  for (const file of filesBelow(DIST)) {
    if (OUTPUT_ENDING.test(file) && !existsSync(join(ROOT, file.replace(OUTPUT_ENDING, '.ts'))))
      rmSync(join(DIST, file));
  }
  chmodSync(join(DIST, 'cli/main.js'), 0o755);
  writeFileSync(STAMP, stamp);
}
