/** Loads each file of dist/chunks/, and fails if one is needed while it is loading, or if starting up loads a late one. */
import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
import { isLate } from './chunks.js';
import { DIST } from './project.js';

const REMEDY = 'Use a late name only within a function, or move its module to another row of scripts/chunks.js.';
const require = createRequire(import.meta.url);

/** @param {string} path */
const isLateFile = (path) => isLate(`./${basename(path)}`);

// What is read from a file that is still loading is undefined. Node warns of that.
process.on('warning', ({ message }) => {
  if (message.includes('circular dependency')) throw new Error(message);
});
process.on('exit', (status) => {
  if (status !== 0) console.error(REMEDY);
});

require(join(DIST, 'cli/program.js'));
const early = Object.keys(require.cache).find(isLateFile);
if (early !== undefined) throw new Error(`Starting up loads ${basename(early)}.`);

for (const name of readdirSync(join(DIST, 'chunks'))) {
  // Any late file may be the first that a program needs.
  for (const path of Object.keys(require.cache).filter(isLateFile)) delete require.cache[path];
  require(join(DIST, 'chunks', name));
}
