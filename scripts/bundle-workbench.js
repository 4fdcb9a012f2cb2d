/** Makes the workbench's files in dist/workbench/, with the licence of every package that went into them. */
import { copyFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'esbuild';
import { writeLicences } from './licences.js';
import { DIST, ROOT } from './project.js';

const SOURCE = join(ROOT, 'workbench');
const TARGET = join(DIST, 'workbench');
const FONTS = ['@fontsource-variable/inter', '@fontsource-variable/jetbrains-mono'];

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

const sources = [...Object.keys(metafile.inputs), ...FONTS.map((font) => join('node_modules', font))];
writeLicences(join(TARGET, 'licences.txt'), 'The workbench of deweydb', sources);
