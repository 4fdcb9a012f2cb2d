import { realpathSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { DeweyError, invalidArgument, ioError, messageOf } from '../base/errors.ts';
import type { Engine } from '../txn/engine.ts';
import { type DtdResolver, resolveBeside } from '../xml/parse.ts';
import type { PutFileOptions } from './arguments.ts';

const READ_BYTES = 256 * 1024;

export function pathOf(path: string | URL): string {
  try {
    return typeof path === 'string' ? path : fileURLToPath(path);
  } catch (cause) {
    throw invalidArgument(`${path} names no file here: ${messageOf(cause)}`);
  }
}

/** With links resolved, if it exists. */
export function realPathOf(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return resolve(path);
  }
}

export function resolverFor(path: string, dtd: PutFileOptions['dtd']): DtdResolver | undefined {
  return dtd === true ? resolveBeside(path) : dtd || undefined;
}

export function putFile(engine: Engine, name: string, path: string, options: PutFileOptions = {}): Promise<number> {
  const dtd = resolverFor(path, options.dtd);
  return engine.put(name, { source: readFile(path), binary: false, options: { ...options, dtd } });
}

/** Each read is under way while the chunk before it is parsed. */
export async function* readFile(path: string): AsyncGenerator<Uint8Array> {
  try {
    const file = await open(path);
    yield* file.createReadStream({ highWaterMark: READ_BYTES });
  } catch (cause) {
    throw fileError(path, cause);
  }
}

export function fileError(path: string, cause: unknown): DeweyError {
  const code = (cause as NodeJS.ErrnoException | undefined)?.code;
  if (code === 'ENOENT' && path.includes('\ufffd')) {
    return new DeweyError('ENCODING', `The name of ${path} is not UTF-8, so it cannot be opened. Rename it.`, {
      cause,
    });
  }
  if (code === 'ENOENT') return new DeweyError('NOT_FOUND', `There is no file ${path}. Check the path.`, { cause });
  if (code === 'EISDIR') return invalidArgument(`${path} is a folder, not a file.`);
  return ioError(`read ${path}`, cause);
}
