/** Reads a query's file, or works out what the inputs of an import are and will be called, before any database is touched. */
import { accessSync, constants, type Stats, statSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { basename } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { type PutFolderOptions, prefixOf } from '../api/file-options.ts';
import { type FoundFiles, findFiles } from '../api/find-files.ts';
import { fileError } from '../api/put-file.ts';
import { DeweyError, invalidArgument } from '../base/errors.ts';

export interface Input {
  readonly path: string;
  readonly kind: 'file' | 'folder' | 'stream' | 'unreadable';
  readonly bytes?: number;
  readonly error?: DeweyError;
}

export const STANDARD_INPUT = '-';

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
