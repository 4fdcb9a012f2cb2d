/** Installs the locked dependencies, unless they are there. Plain JavaScript, since it runs before any tool exists. */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, runOrExit } from './project.js';

/** @param {string} path */
function readJson(path) {
  return JSON.parse(readFileSync(join(ROOT, path), 'utf8'));
}

/** It goes by versions and not by file times, which a checkout or a copy changes. */
function isInstalled() {
  // npm writes this last, so an installation that was interrupted lacks it.
  if (!existsSync(join(ROOT, 'node_modules/.package-lock.json'))) return false;
  /** @type {Record<string, { version: string, optional?: boolean }>} */
  const locked = readJson('package-lock.json').packages;
  return Object.entries(locked).every(([folder, { version, optional }]) => {
    if (folder === '') return true;
    const manifest = join(folder, 'package.json');
    return existsSync(join(ROOT, manifest)) ? readJson(manifest).version === version : optional === true;
  });
}

export function install() {
  if (isInstalled()) return;
  console.error('Installing the dependencies...');
  const words = [
    'ci',
    // NODE_ENV=production would leave out the compiler.
    '--include=dev',
    // No dependency needs its scripts, and our own would start this again.
    '--ignore-scripts',
    // The npm that called us passes its settings on.
    '--global=false',
    '--dry-run=false',
    '--json=false',
    '--no-audit',
    '--no-fund',
  ];
  const npm = process.env.npm_execpath;
  if (npm?.endsWith('npm-cli.js')) runOrExit(process.execPath, [npm, ...words, '--prefix', ROOT]);
  else runOrExit('npm', words, { shell: process.platform === 'win32' });
}
