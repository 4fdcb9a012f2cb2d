/**
 * Joins the source into a few CommonJS files in dist/. Node takes several times as long to find and link hundreds of
 * ES modules as to compile them. What the source imports dynamically stays apart, and loads only when it is used.
 */
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import { build } from 'rolldown';
import { copyingImports, keepingUrls } from './bundle-plugins.js';
import { chunkOf } from './chunks.js';
import { writeLicences } from './licences.js';
import { DIST, LIBRARIES, ROOT } from './project.js';

const PROGRAMS = ['cli/main', 'cli/program'];
const THREADS = ['api/workers/worker', 'txn/import-thread/worker', 'cli/query/shell-worker'];

/** Users install `dependencies`. Any other library that the source imports is copied in, which loads far sooner. */
const { dependencies, version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

/** @param {string} source */
function isInstalled(source) {
  return Object.keys(dependencies).some((name) => source === name || source.startsWith(`${name}/`));
}

rmSync(join(DIST, 'chunks'), { recursive: true, force: true });
const { output } = await build({
  cwd: ROOT,
  // Each keeps its path in dist/.
  input: Object.fromEntries([...LIBRARIES, ...PROGRAMS, ...THREADS].map((entry) => [entry, `${entry}.ts`])),
  preserveEntrySignatures: 'allow-extension',
  platform: 'node',
  external: (source) => isBuiltin(source) || isInstalled(source),
  treeshake: { moduleSideEffects: 'no-external' },
  plugins: [keepingUrls, copyingImports],
  output: {
    dir: DIST,
    format: 'cjs',
    strict: true,
    // It is read as Latin-1 then, and V8 holds it in half the memory.
    charset: 'ascii',
    dynamicImportInCjs: false,
    chunkFileNames: 'chunks/[name]-[hash].js',
    comments: false,
    codeSplitting: { includeDependenciesRecursively: false, groups: [{ name: chunkOf, debugName: 'chunkOf' }] },
  },
});

const chunks = output.filter((file) => file.type === 'chunk');
writeFileSync(join(DIST, 'package.json'), `${JSON.stringify({ type: 'commonjs', version })}\n`);
writeLicences(
  join(DIST, 'licences.txt'),
  'deweydb',
  chunks.flatMap(({ moduleIds }) => moduleIds),
);

// `import` gets the very objects that `require` does, so a program that does both has one copy of each class.
for (const { name, exports } of chunks.filter(({ name }) => LIBRARIES.includes(name))) {
  writeFileSync(join(DIST, `${name}.mjs`), `export { ${exports.join(', ')} } from './index.js';\n`);
}
