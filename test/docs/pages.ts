/** Reads the README and the pages of docs/. */
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

const names = readdirSync(join(ROOT, 'docs')).filter((name) => name.endsWith('.md'));
export const PAGES = ['README.md', ...names.map((name) => `docs/${name}`)];

const FENCED = /^```(\w*)\n(.*?)^```$/gms;

export const read = (file) => readFileSync(join(ROOT, file), 'utf8');

export const proseOf = (page) => read(page).replace(FENCED, '');

export function blocksOf(page) {
  const text = read(page);
  return [...text.matchAll(FENCED)].map(({ 1: language, 2: code, index }) => ({
    language,
    code,
    place: `${page}:${text.slice(0, index).split('\n').length}`,
  }));
}

export const hasProgram = (program) => spawnSync(program, ['--help']).error === undefined;
