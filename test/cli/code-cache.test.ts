/** Runs a copy of the built command, and watches which files of its cache it takes and which it makes again. */
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../support/folder.ts';
import { MAIN } from './command.ts';

function installation() {
  const folder = temporaryFolder();
  const dist = join(folder, 'dist');
  fs.cpSync(dirname(dirname(MAIN)), dist, { recursive: true, filter: (path) => !/(\.cache|workbench)$/.test(path) });
  const caches = { beside: join(dist, '.cache'), users: join(folder, 'caches/deweydb') };
  const help = (env = {}) =>
    execFileSync(process.execPath, [join(dist, 'cli/main.js'), '--help'], {
      encoding: 'utf8',
      env: { XDG_CACHE_HOME: dirname(caches.users), ...env },
    });
  return { dist, caches, help };
}

/** A file that is made again is renamed into place, so it has another inode. */
const inodesIn = (cache) => Object.fromEntries(fs.readdirSync(cache).map((name) => [name, inodeOf(cache, name)]));
const inodeOf = (cache, name) => fs.statSync(join(cache, name)).ino;

test('a file of the cache is used, unless it is damaged, open to others, or of another source', () => {
  const { dist, caches, help } = installation();
  const text = help();
  const before = inodesIn(caches.beside);
  const [damaged, open, outdated] = ['storage', 'query', 'program'].map((start) =>
    Object.keys(before).find((name) => name.startsWith(start)),
  );
  fs.writeFileSync(join(caches.beside, damaged), fs.readFileSync(join(caches.beside, damaged)).fill(0x55, 500, 5000));
  fs.chmodSync(join(caches.beside, open), 0o666);
  // V8 itself would notice only another length.
  const program = join(dist, 'cli/program.js');
  fs.writeFileSync(program, fs.readFileSync(program, 'utf8').replace('show the version', 'show the VERSION'));
  const old = join(caches.beside, 'of-another-version.code');
  fs.writeFileSync(old, '');
  fs.utimesSync(old, 0, 0);

  expect(help()).toBe(text.replace('show the version', 'show the VERSION'));
  const madeAgain = Object.keys(before).filter((name) => inodeOf(caches.beside, name) !== before[name]);
  expect(madeAgain.sort()).toEqual([damaged, open, outdated].sort());
  expect(Object.keys(inodesIn(caches.beside))).toEqual(Object.keys(before));
});

test("a folder that others may write is passed over for the user's own, and the command runs with none", () => {
  const { caches, help } = installation();
  const text = help({ NODE_DISABLE_COMPILE_CACHE: '1' });
  expect([caches.beside, caches.users].filter((cache) => fs.existsSync(cache))).toEqual([]);

  fs.mkdirSync(caches.beside);
  fs.chmodSync(caches.beside, 0o777);
  expect(help()).toBe(text);
  expect(fs.readdirSync(caches.users)).not.toEqual([]);
  expect(help({ XDG_CACHE_HOME: join(MAIN, 'no folder') })).toBe(text);
  expect(fs.readdirSync(caches.beside)).toEqual([]);
});
