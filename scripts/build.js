/** Compiles the source into dist/, unless that was made from the same source. */
import { createHash } from 'node:crypto';
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, runOrExit } from './run.js';

const DIST = join(ROOT, 'dist');
const STAMP = join(DIST, '.stamp');

/** @param {string} folder */
function filesBelow(folder) {
  return existsSync(folder) ? readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort() : [];
}

function sourceFiles() {
  /** @type {string[]} */
  const folders = JSON.parse(readFileSync(join(ROOT, 'tsconfig.json'), 'utf8')).include;
  const files = [...folders, 'workbench'].flatMap((folder) =>
    filesBelow(join(ROOT, folder)).map((file) => join(folder, file)),
  );
  return files.filter((file) => /\.(?:tsx?|css|html|svg)$/.test(file));
}

/** @param {string[]} files */
function fingerprint(files) {
  const hash = createHash('sha256');
  for (const file of files) hash.update(`${file}\0`).update(readFileSync(join(ROOT, file)));
  return hash.digest('hex');
}

/**
 * The stamp holds the fingerprint of the source, and then a line for each file that was made from it.
 * @param {string} stamp
 */
function isCurrent(stamp) {
  const [known, ...outputs] = existsSync(STAMP) ? readFileSync(STAMP, 'utf8').split('\n') : [];
  return known === stamp && outputs.every((file) => existsSync(join(DIST, file)));
}

export function build() {
  const settings = ['tsconfig.json', 'package-lock.json', 'scripts/bundle.js', 'scripts/bundle-workbench.js'];
  const stamp = fingerprint([...sourceFiles(), ...settings]);
  if (isCurrent(stamp)) return;
  console.error('Building...');
  // What came from a source that has gone would otherwise be published.
  rmSync(DIST, { recursive: true, force: true });
  // Types are left to `npm run typecheck`, which shortens the wait before a run.
  const declarations = ['--project', 'tsconfig.json', '--noCheck', '--emitDeclarationOnly'];
  runOrExit(process.execPath, ['node_modules/typescript/bin/tsc', ...declarations]);
  runOrExit(process.execPath, ['scripts/bundle.js']);
  runOrExit(process.execPath, ['scripts/bundle-workbench.js']);
  chmodSync(join(DIST, 'cli/main.js'), 0o755);
  writeFileSync(STAMP, [stamp, ...filesBelow(DIST)].join('\n'));
}
