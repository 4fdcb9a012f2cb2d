/** Reads the small files that a flag or an argument names. */
import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { fileError } from '../api/put-file.ts';
import { DeweyError } from '../base/errors.ts';

export const STANDARD_INPUT = '-';

/** A certificate, a key or credentials. */
export function readFlagFile(path: string): Promise<Buffer> {
  return readFile(path).catch((cause) => Promise.reject(fileError(path, cause)));
}

export async function readQuery(path: string): Promise<string> {
  const bytes = await (path === STANDARD_INPUT ? buffer(process.stdin) : readFile(path)).catch((cause: unknown) => {
    throw fileError(path, cause);
  });
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch (cause) {
    throw new DeweyError('ENCODING', `The query in ${path} is not UTF-8. Save it in that encoding.`, { cause });
  }
}
