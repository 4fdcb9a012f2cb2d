/** Works out what the inputs of an import are and will be called, before any database is touched. */
import { accessSync, constants, type Stats, statSync } from 'node:fs';
import { basename } from 'node:path';
import { type PutFolderOptions, prefixOf } from '../api/file-options.ts';
import { type FoundFiles, findFiles } from '../api/find-files.ts';
import { fileError } from '../api/put-file.ts';
import { DeweyError, invalidArgument } from '../base/errors.ts';
import { STANDARD_INPUT } from './flag-files.ts';

export interface Input {
  readonly path: string;
  readonly kind: 'file' | 'folder' | 'stream' | 'unreadable';
  readonly bytes?: number;
  readonly error?: DeweyError;
}

export function examine(path: string): Input {
  if (path === STANDARD_INPUT) return { path, kind: 'stream' };
  let status: Stats;
  try {
    status = statSync(path);
    accessSync(path, constants.R_OK);
  } catch (cause) {
    return { path, kind: 'unreadable', error: fileError(path, cause) };
  }
  if (status.isFile()) return { path, kind: 'file', bytes: status.size };
  return { path, kind: status.isDirectory() ? 'folder' : 'stream' };
}

/** `exactName` is for a lone file. A pipe among the inputs is refused, since a wildcard may have caught it. */
export async function gather(
  inputs: readonly Input[],
  exactName: string | undefined,
  databaseFolder: string,
  options: PutFolderOptions,
): Promise<FoundFiles> {
  const parts: FoundFiles[] = [];
  for (const { path, kind, error } of inputs) {
    const name = exactName ?? prefixOf(options.collection) + basename(path);
    try {
      if (error !== undefined) throw error;
      if (kind === 'stream')
        throw invalidArgument('This is a pipe or device. To read it, import it alone with --as NAME.');
      if (kind === 'folder') parts.push(await findFiles(path, databaseFolder, options));
      else {
        const file = { path, name, exact: exactName !== undefined, kind: options.binary ? 'binary' : 'xml' } as const;
        parts.push({ files: [file], skipped: [], failed: [] });
      }
    } catch (thrown) {
      if (!(thrown instanceof DeweyError) || thrown.code === 'ABORTED') throw thrown;
      parts.push({ files: [], skipped: [], failed: [{ name, path, error: thrown }] });
    }
  }
  return {
    files: parts.flatMap(({ files }) => files),
    skipped: parts.flatMap(({ skipped }) => skipped),
    failed: parts.flatMap(({ failed }) => failed),
  };
}
