/**
 * Joins the source into a few files in dist/, since Node takes several times as long to find and link hundreds of
 * modules as to compile them. What the source imports dynamically stays apart, and loads only when it is used.
 */
import { readFileSync } from 'node:fs';
import { isAbsolute, join, posix, relative, sep } from 'node:path';
import { build } from 'rolldown';
import { ROOT } from './run.js';

const { exports, bin } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const THREADS = ['api/workers/worker', 'cli/query/shell-worker'];

/** What a user or a thread starts from, without an ending. Each keeps its path in dist/. */
const ENTRIES = [...Object.values(exports).map((target) => target.default), ...Object.values(bin)]
  .flatMap((path) => /dist\/(.*)\.js$/.exec(path)?.[1] ?? [])
  .concat(THREADS);

/** Importing these makes Node search their text for exports, or load all that they would load lazily. */
const QUICKER_REQUIRED = /^import (\w+|\{.*\}) from ("(?:node:.*|async-mutex|commander|decimal\.js|saxes)");$/gm;
const REQUIRE = `import { createRequire as requireFrom } from "node:module";
const requireNow = requireFrom(import.meta.url);\n`;

/** @type {import('rolldown').Plugin} */
const requiring = {
  name: 'requiring',
  renderChunk(code) {
    const changed = code.replace(
      QUICKER_REQUIRED,
      (_, names, source) => `const ${names.replaceAll(' as ', ': ')} = requireNow(${source});`,
    );
    return changed === code ? null : changed.replace(/^(?:#!.*\n)?/, (start) => start + REQUIRE);
  },
};

const TO_DIST = '<the way to dist>';

/**
 * Gives each module the `import.meta.url` that it would have unbundled, so that it finds other files by their paths.
 * @type {import('rolldown').Plugin}
 */
const keepingUrls = {
  name: 'keeping-urls',
  transform(code, path) {
    const place = relative(ROOT, path).replaceAll(sep, '/').replace(/\.ts$/, '.js');
    return code.replaceAll('import.meta.url', `new URL("${TO_DIST}/${place}", import.meta.url).href`);
  },
  renderChunk: (code, { fileName }) => code.replaceAll(TO_DIST, posix.relative(posix.dirname(fileName), '.')),
};

await build({
  cwd: ROOT,
  input: Object.fromEntries(ENTRIES.map((entry) => [entry, join(ROOT, `${entry}.ts`)])),
  platform: 'node',
  external: (source) => !source.startsWith('.') && !isAbsolute(source),
  treeshake: { moduleSideEffects: 'no-external' },
  plugins: [keepingUrls, requiring],
  output: { dir: join(ROOT, 'dist'), chunkFileNames: 'chunks/[name]-[hash].js', comments: false },
});
