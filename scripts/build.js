/** Compiles the source into dist/, unless that was made from the same source. */
import { createHash } from 'node:crypto';
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DIST, ROOT, runOrExit } from './project.js';

const STAMP = join(DIST, '.stamp');
const STEPS = [
  'scripts/bundle.js',
  'scripts/check-chunks.js',
  'scripts/bundle-types.js',
  'scripts/bundle-workbench.js',
];

/** @param {string} folder */
function filesBelow(folder) {
  return existsSync(folder) ? readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort() : [];
}

function sourceFiles() {
  /** @type {string[]} */
  const folders = JSON.parse(readFileSync(join(ROOT, 'tsconfig.json'), 'utf8')).include;
  const files = [...folders, 'workbench', 'scripts'].flatMap((folder) =>
    filesBelow(join(ROOT, folder)).map((file) => join(folder, file)),
  );
  return files.filter((file) => /\.(?:tsx?|js|css|html|svg|txt)$/.test(file));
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
  const stamp = fingerprint([...sourceFiles(), 'tsconfig.json', 'package.json', 'package-lock.json']);
  if (isCurrent(stamp)) return;
  console.error('Building...');
  // What came from a source that has gone would otherwise be published.
  rmSync(DIST, { recursive: true, force: true });
  for (const step of STEPS) runOrExit(process.execPath, [step]);
  chmodSync(join(DIST, 'cli/main.js'), 0o755);
  writeFileSync(STAMP, [stamp, ...filesBelow(DIST)].join('\n'));
}
