/** Makes the workbench's files in dist/workbench/, with the licence of every package that went into them. */
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'esbuild';
import { ROOT } from './run.js';

const SOURCE = join(ROOT, 'workbench');
const TARGET = join(ROOT, 'dist/workbench');
const FONTS = ['@fontsource-variable/inter', '@fontsource-variable/jetbrains-mono'];

/** @param {string} name */
function licenceOf(name) {
  const folder = join(ROOT, 'node_modules', name);
  const { version } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  if (file === undefined) throw new Error(`${name} has no licence file, so it cannot be bundled.`);
  return `${name} ${version}\n\n${readFileSync(join(folder, file), 'utf8').trim()}\n`;
}

const { metafile } = await build({
  absWorkingDir: ROOT,
  entryPoints: { page: join(SOURCE, 'main.tsx') },
  outdir: TARGET,
  bundle: true,
  minify: true,
  format: 'esm',
  external: ['*.woff2'],
  legalComments: 'none',
  banner: { js: '/* The licences of the packages in this file are in licences.txt beside it. */' },
  metafile: true,
  logLevel: 'warning',
});

for (const file of ['index.html', 'icon.svg']) copyFileSync(join(SOURCE, file), join(TARGET, file));
for (const font of FONTS) {
  const file = join(ROOT, 'node_modules', font, `files/${basename(font)}-latin-wght-normal.woff2`);
  copyFileSync(file, join(TARGET, `${basename(font)}.woff2`));
}

const bundled = Object.keys(metafile.inputs).flatMap(
  (path) => /^node_modules\/((?:.*\/node_modules\/)?(?:@[^/]+\/)?[^/]+)/.exec(path)?.[1] ?? [],
);
const licences = [...new Set([...bundled, ...FONTS])].sort().map(licenceOf);
const opening = 'The workbench of deweydb contains these packages, under these licences.\n';
writeFileSync(join(TARGET, 'licences.txt'), [opening, ...licences].join(`\n${'='.repeat(80)}\n\n`));
