#!/usr/bin/env node
/** The `deweydb` command. It runs only from dist/, where the rest is CommonJS that can be loaded through a cache. */
import { fileURLToPath } from 'node:url';
import { CodeCache } from './code-cache.ts';
import { Loader } from './loader.ts';

const words = process.argv.slice(2);
const asksHelp = !/^[a-z]{1,16}$/.test(words[0] ?? '') || words.includes('-h') || words.includes('--help');
const loader = new Loader(CodeCache.find(fileURLToPath(new URL('..', import.meta.url)), asksHelp ? 'help' : words[0]));
const { run } = loader.load(fileURLToPath(new URL('program.js', import.meta.url))) as typeof import('./program.ts');

// The process is left to end by itself: process.exit would cut off output that a pipe has not taken yet.
void run(words).then(() => {
  // A failure stops early, so its code would be a poor guess at what the next run needs.
  if (!process.exitCode) loader.fillCache();
});
