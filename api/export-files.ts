/** Writes documents and binary files to the file system. */
import { statSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { DeweyError, invalidArgument, throwIfAborted } from '../base/errors.ts';
import { untilAborted } from '../base/signals.ts';
import { Slicer } from '../base/slices.ts';
import type { StreamOptions } from './arguments.ts';
import { type ExportFileOptions, type ExportFolderOptions, type FileFailure, prefixOf } from './file-options.ts';
import { realPathOf } from './put-file.ts';
import { amongDatabaseFiles, TargetFolder } from './target-folder.ts';
import { replaceFile, writeError, writing } from './write-file.ts';

export interface ExportFolderResult {
  /** The names of the documents and binary files. */
  readonly written: string[];
  readonly failed: FileFailure[];
}

/** A snapshot, or a server. */
export interface ExportSource {
  /** The database's own folder, which nothing is written to. */
  readonly folder: string;
  /** Throws if nothing more can be read. */
  check(): void;
  /** Throws if there is no such document. */
  require(name: string): unknown;
  names(prefix: string): Promise<string[]>;
  /** For a name among those that `names` gave last. */
  isCollection(name: string): boolean;
  bytes(name: string, form: StreamOptions): AsyncIterable<Uint8Array>;
}

async function* piecesOf(source: ExportSource, name: string, options: ExportFileOptions): AsyncGenerator<Uint8Array> {
  const { indent, encoding, signal, onProgress } = options;
  let bytes = 0;
  for await (const piece of source.bytes(name, { indent, encoding })) {
    throwIfAborted(signal);
    yield piece;
    bytes += piece.length;
    onProgress?.({ bytes });
  }
}

export async function exportFile(
  source: ExportSource,
  name: string,
  path: string,
  options: ExportFileOptions,
): Promise<void> {
  throwIfAborted(options.signal);
  await source.require(name);
  const older = writing(path, () => statSync(path, { throwIfNoEntry: false }));
  if (older?.isDirectory() || path.endsWith('/')) {
    throw invalidArgument(`${path} is a folder. Give the path of the file to write.`);
  }
  const pieces = piecesOf(source, name, options);
  if (older !== undefined && !older.isFile()) {
    // A pipe or device cannot be replaced, and may keep us waiting.
    const written = writeFile(path, pieces).catch((cause: unknown) => Promise.reject(writeError(path, cause)));
    return untilAborted(written, options.signal);
  }
  // The caller chose this path, so a link there is followed.
  const target = older === undefined ? path : realPathOf(path);
  if (realPathOf(dirname(target)) === realPathOf(source.folder)) throw amongDatabaseFiles(path);
  await replaceFile(target, pieces, { older, sync: older !== undefined });
}

/** After these, the next file would fail too. */
function endsExport(error: DeweyError): boolean {
  const { code } = (error.cause ?? {}) as NodeJS.ErrnoException;
  return error.code === 'ABORTED' || code === 'ENOSPC' || code === 'EDQUOT' || code === 'EROFS';
}

export async function exportFolder(
  source: ExportSource,
  folder: string,
  options: ExportFolderOptions,
): Promise<ExportFolderResult> {
  const { indent, encoding, signal, onProgress, onFailure } = options;
  const slicer = new Slicer();
  const prefix = prefixOf(options.collection);
  const names = await namesIn(source, prefix);
  throwIfAborted(signal);
  const target = new TargetFolder(folder, source.folder);
  const result: ExportFolderResult = { written: [], failed: [] };
  let bytes = 0;
  const report = (): void =>
    onProgress?.({ files: result.written.length + result.failed.length, filesTotal: names.length, bytes });
  for (const name of names) {
    throwIfAborted(signal);
    const route = name.slice(prefix.length);
    const before = bytes;
    const count = (progress: { bytes: number }): void => {
      bytes = before + progress.bytes;
      report();
    };
    try {
      checkNoCollection(source, name);
      const { path, older } = target.prepare(route);
      await replaceFile(path, piecesOf(source, name, { indent, encoding, signal, onProgress: count }), {
        older,
        sync: false,
      });
      target.noteWritten(path);
      result.written.push(name);
    } catch (error) {
      source.check();
      if (!(error instanceof DeweyError) || endsExport(error)) throw error;
      const failure = { name, path: join(folder, route), error };
      result.failed.push(failure);
      onFailure?.(failure);
    }
    report();
    if (slicer.due) await slicer.pause();
  }
  return result;
}

async function namesIn(source: ExportSource, prefix: string): Promise<string[]> {
  const names = await source.names(prefix);
  if (names.length > 0 || prefix === '') return names;
  throw new DeweyError('NOT_FOUND', `There is no collection ${JSON.stringify(prefix)}: no name begins with that.`);
}

/** A file and a folder cannot share a name. The collection keeps it, since that loses the least. */
function checkNoCollection(source: ExportSource, name: string): void {
  if (!source.isCollection(name)) return;
  throw invalidArgument(
    `The collection ${JSON.stringify(`${name}/`)} needs this path for its folder. Export this document by itself.`,
  );
}
