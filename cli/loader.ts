/** Loads the files of dist/ as `require` would, but with the code that V8 compiled from them in an earlier run. */
import { isAscii } from 'node:buffer';
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { Script } from 'node:vm';
import type { CodeCache } from './code-cache.ts';

const BEFORE = '(function (exports, require, module, __filename, __dirname) {';
const AFTER = '\n})';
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
    const source = readWrapped(path);
    const cachedData = this.#cache?.read(name, source);
    const script = new Script(source.toString(isAscii(source) ? 'latin1' : 'utf8'), { filename: path, cachedData });
    if (cachedData === undefined || script.cachedDataRejected) this.#uncached.push({ name, source, script });
    return script;
  }
}

/** The file as the body of a function. It is read into its place, since a copy would take a millisecond. */
function readWrapped(path: string): Buffer {
  const descriptor = openSync(path, 'r');
  try {
    const end = BEFORE.length + fstatSync(descriptor).size;
    const bytes = Buffer.allocUnsafe(end + AFTER.length);
    let at = bytes.write(BEFORE);
    for (let count = 1; count > 0 && at < end; at += count) count = readSync(descriptor, bytes, at, end - at, null);
    return bytes.subarray(0, at + bytes.write(AFTER, at));
  } finally {
    closeSync(descriptor);
  }
}
