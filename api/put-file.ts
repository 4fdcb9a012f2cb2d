import { open } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { DeweyError, invalidArgument, ioError } from '../base/errors.ts';
import type { Engine } from '../txn/engine.ts';
import { resolveBeside } from '../xml/parse.ts';
import type { PutFileOptions } from './arguments.ts';

const READ_BYTES = 256 * 1024;

export function pathOf(path: string | URL): string {
  return typeof path === 'string' ? path : fileURLToPath(path);
}

export function putFile(engine: Engine, name: string, path: string, options: PutFileOptions = {}): Promise<number> {
  const dtd = options.dtd === true ? resolveBeside(path) : options.dtd || undefined;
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
  if (code === 'ENOENT') return new DeweyError('NOT_FOUND', `There is no file ${path}. Check the path.`, { cause });
  if (code === 'EISDIR') return invalidArgument(`${path} is a folder, not a file.`);
  return ioError(`read ${path}`, cause);
}
