/** Writes the licences of the packages that were copied into a bundle. */
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { ROOT } from './project.js';

const PACKAGE_FOLDER = /^.*node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/;

/** @param {string} folder */
function licenceIn(folder) {
  const { name, version } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const own = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  const file = own === undefined ? join(ROOT, 'scripts/licences', `${name}.txt`) : join(folder, own);
  if (!existsSync(file)) throw new Error(`${name} has no licence file. Copy the one in its repository to ${file}.`);
  return `${name} ${version}\n\n${readFileSync(file, 'utf8').trim()}\n`;
}

/**
 * @param {string} target
 * @param {string} subject
 * @param {string[]} sources The files that went into the bundle.
 */
export function writeLicences(target, subject, sources) {
  const paths = sources.map((path) => resolve(ROOT, path).slice(ROOT.length));
  const folders = new Set(paths.flatMap((path) => PACKAGE_FOLDER.exec(path)?.[0] ?? []));
  const licences = [...folders].sort().map((folder) => licenceIn(join(ROOT, folder)));
  const opening = `${subject} contains these packages, under these licences.\n`;
  writeFileSync(target, [opening, ...licences].join(`\n${'='.repeat(80)}\n\n`));
}
