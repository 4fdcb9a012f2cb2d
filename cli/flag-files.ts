import { readFile } from 'node:fs/promises';
import { fileError } from '../api/put-file.ts';

/** A certificate, a key or credentials. */
export function readFlagFile(path: string): Promise<Buffer> {
  return readFile(path).catch((cause) => Promise.reject(fileError(path, cause)));
}
