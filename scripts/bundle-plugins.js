/** Two changes to the CommonJS that rolldown writes. */
import { posix, relative, sep } from 'node:path';
import { isLate } from './chunks.js';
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
const IMPORT = /^\t?(?:(?:const|let) ([\w$]+) = )?require\("([^"]+)"\);$/gm;

/**
 * Has `code` read each name of one imported file from a variable of its own: a constant, or for a late file one that
 * is filled at its first use.
 *
 * @param {string} code
 * @param {RegExpMatchArray} match Of `IMPORT`.
 */
function copyNames(code, [line, file, source]) {
  const late = isLate(source);
  const lines = new Set(late ? [] : [line]);
  const uses = new RegExp(`\\b${file?.replaceAll('$', '\\$')}\\.([\\w$]+)`, 'g');
  const copy = (_, name) => {
    const variable = `${name}$${file}`;
    lines.add(late ? `let ${variable};` : `const ${variable} = ${file}.${name};`);
    return late ? `(${variable} ??= require("${source}").${name})` : variable;
  };
  return (file === undefined ? code : code.replace(uses, copy)).replace(line, () => [...lines].join('\n'));
}

/**
 * Rolldown reads a name of another file through a getter at every use, which the engine's inner loops would pay for.
 * This copies each name once. That is right as long as no export is assigned again, and no file is needed while it is
 * loading.
 * @type {import('rolldown').Plugin}
 */
export const copyingImports = {
  name: 'copying-imports',
  transform(code, path) {
    if (path.endsWith('.ts') && /^export (?:let|var) /m.test(code)) {
      this.error(`${path} exports a variable. Export a function that reads it.`);
    }
  },
  renderChunk(code) {
    const imports = [...code.matchAll(IMPORT)].filter(([, , source]) => source.startsWith('.') || isLate(source));
    return imports.reduce(copyNames, code.replace(EXPORT, 'exports[$1] = $2;'));
  },
};
