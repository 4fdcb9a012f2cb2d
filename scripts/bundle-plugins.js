/** Two changes to the CommonJS that rolldown writes. */
import { posix, relative, sep } from 'node:path';
import { ROOT } from './project.js';

const TO_DIST = '<the way to dist>';

/**
 * Gives each module the `import.meta.url` that it would have unbundled, so that it finds other files by their paths.
 * @type {import('rolldown').Plugin}
 */
export const keepingUrls = {
  name: 'keeping-urls',
  transform(code, path) {
    const place = relative(ROOT, path).replaceAll(sep, '/').replace(/\.ts$/, '.js');
    const url = `new URL("${TO_DIST}/${place}", import.meta.url).href`;
    return path.endsWith('.ts') ? code.replaceAll('import.meta.url', url) : null;
  },
  renderChunk: (code, { fileName }) => code.replaceAll(TO_DIST, posix.relative(posix.dirname(fileName), '.')),
};

const EXPORT =
  /^Object\.defineProperty\(exports, ("[\w$]+"), \{\s+enumerable: true,\s+get: [^;]*return ([\w$]+);\s+\}\s+\}\);$/gm;
const IMPORT = /^const ([\w$]+) = require\("\.[^"]+\.js"\);$/gm;

/**
 * Rolldown reads a name of another file through a getter at every use, which the engine's inner loops would pay for.
 * This copies each into a constant, once. That is right since no export is assigned again and no files form a cycle.
 * @type {import('rolldown').Plugin}
 */
export const copyingImports = {
  name: 'copying-imports',
  transform(code, path) {
    if (/^export (?:let|var) /m.test(code) && path.endsWith('.ts')) {
      this.error(`${path} exports a variable. Export a function that reads it.`);
    }
  },
  renderChunk(code) {
    let changed = code.replace(EXPORT, 'exports[$1] = $2;');
    for (const [line, file] of code.matchAll(IMPORT)) {
      const use = new RegExp(`\\b${file.replaceAll('$', '\\$')}\\.([\\w$]+)`, 'g');
      const names = new Set(Array.from(code.matchAll(use), ([, name]) => name));
      const copies = Array.from(names, (name) => `${name}: ${name}$${file}`);
      changed = changed
        .replace(use, (_, name) => `${name}$${file}`)
        .replace(line, () => `${line}\nconst { ${copies.join(', ')} } = ${file};`);
    }
    return changed;
  },
  generateBundle(_, bundle) {
    /** @type {(path: string[]) => void} */
    const follow = (path) => {
      const file = bundle[path[0]];
      if (path.includes(path[0], 1)) this.error(`These files import each other: ${path.join(', ')}.`);
      if (file?.type === 'chunk') for (const other of file.imports) follow([other, ...path]);
    };
    for (const name of Object.keys(bundle)) follow([name]);
  },
};
