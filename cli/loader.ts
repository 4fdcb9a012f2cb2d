/** Loads the files of dist/ as `require` would, but with the code that V8 compiled from them in an earlier run. */
import { isAscii } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { Script } from 'node:vm';
import type { CodeCache } from './code-cache.ts';

const BEFORE = Buffer.from('(function (exports, require, module, __filename, __dirname) {');
const AFTER = Buffer.from('\n})');
const requireOther = createRequire(import.meta.url);

export class Loader {
  readonly #cache: CodeCache | undefined;
  readonly #modules = new Map<string, { exports: unknown }>();
  readonly #uncached: { name: string; source: Buffer; script: Script }[] = [];

  constructor(cache: CodeCache | undefined) {
    this.#cache = cache;
  }

  load(path: string): unknown {
    const known = this.#modules.get(path);
    if (known !== undefined) return known.exports;
    const folder = dirname(path);
    const require = (name: string): unknown =>
      name.startsWith('.') ? this.load(join(folder, name)) : requireOther(name);
    const module = { exports: {} };
    this.#compile(path).runInThisContext()(module.exports, require, module, path, folder);
    this.#modules.set(path, module);
    return module.exports;
  }

  /** V8 compiles a function at its first call, so this is best left until the work is done. */
  fillCache(): void {
    if (this.#cache === undefined || this.#uncached.length === 0) return;
    for (const { name, source, script } of this.#uncached) this.#cache.write(name, source, script.createCachedData());
    this.#cache.removeOld();
  }

  #compile(path: string): Script {
    const name = basename(path, '.js');
    const source = readFileSync(path);
    const cachedData = this.#cache?.read(name, source);
    const wrapped = Buffer.concat([BEFORE, source, AFTER]).toString(isAscii(source) ? 'latin1' : 'utf8');
    const script = new Script(wrapped, { filename: path, cachedData });
    if (cachedData === undefined || script.cachedDataRejected) this.#uncached.push({ name, source, script });
    return script;
  }
}
