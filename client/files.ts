/** Folders on this machine, to and from a server. */
import { examineFile, nameTaken } from '../api/examine-file.ts';
import type { ExportSource } from '../api/export-files.ts';
import type { FileFailure, PutFolderOptions } from '../api/file-options.ts';
import type { FileToPut, FoundFiles } from '../api/find-files.ts';
import { readFile } from '../api/put-file.ts';
import type { PutFolderResult } from '../api/put-folder.ts';
import { DeweyError, type ErrorCode, throwIfAborted } from '../base/errors.ts';
import { documentNotFound } from '../nodes/documents.ts';
import type { XmlSource } from '../xml/source.ts';
import type { RemoteDatabase } from './database.ts';
import { Unanswered } from './failures.ts';
import { cannotCallBack } from './requests.ts';
import type { Router } from './router.ts';

/** So many are under way at once, which lets their commits share a sync. */
const UPLOADS = 16;

/** After these, the next file would fail too. */
const FATAL: readonly ErrorCode[] = ['ABORTED', 'CLOSED', 'READ_ONLY', 'UNAUTHORIZED', 'CORRUPT', 'COMMIT_UNKNOWN'];

/** A bad file is noted and passed over. */
export async function putFiles(
  db: RemoteDatabase,
  found: FoundFiles,
  options: PutFolderOptions,
): Promise<PutFolderResult> {
  const { encoding, stripWhitespace, signal, lockTimeoutMs } = options;
  if (options.dtd) throw cannotCallBack('dtd');
  const stored: string[] = [];
  const result: PutFolderResult = { stored, skipped: found.skipped, failed: [] };
  const owners = new Map<string, string>();
  const progress = { files: 0, filesTotal: found.files.length, bytes: 0 };
  const fail = (failure: FileFailure): void => {
    result.failed.push(failure);
    options.onFailure?.(failure);
  };

  const put = async (file: FileToPut): Promise<string | undefined> => {
    const { name, binary, whole } = examineFile(file);
    if (binary && !options.binary) return void result.skipped.push({ path: file.path, reason: 'not-xml' });
    if (owners.has(name)) throw nameTaken(name, owners.get(name) as string);
    owners.set(name, file.path);
    let sent = 0;
    const onProgress = ({ bytes }: { bytes: number }): void => {
      progress.bytes += bytes - sent;
      sent = bytes;
      options.onProgress?.({ ...progress });
    };
    const reopen = (): XmlSource => whole ?? readFile(file.path);
    const common = { signal, lockTimeoutMs, onProgress };
    await db.store(name, reopen(), binary, binary ? common : { ...common, encoding, stripWhitespace }, reopen);
    return name;
  };

  const names: (string | undefined)[] = [];
  let next = 0;
  const work = async (): Promise<void> => {
    for (let index = next++; index < found.files.length; index = next++) {
      const file = found.files[index];
      try {
        throwIfAborted(signal);
        names[index] = await put(file);
      } catch (error) {
        if (!(error instanceof DeweyError) || FATAL.includes(error.code) || error instanceof Unanswered) {
          next = found.files.length;
          throw error;
        }
        fail({ name: file.name, path: file.path, error });
      }
      progress.files++;
      options.onProgress?.({ ...progress });
    }
  };

  for (const failure of found.failed) fail(failure);
  for (const outcome of await Promise.allSettled(Array.from({ length: UPLOADS }, work))) {
    if (outcome.status === 'rejected') throw outcome.reason;
  }
  for (const name of names) if (name !== undefined) stored.push(name);
  return result;
}

/** Each document comes from a snapshot of its own. */
export function exportSourceOf(db: RemoteDatabase, router: Router): ExportSource {
  const collections = new Set<string>();
  return {
    folder: router.url,
    check: () => router.shared.checkOpen(),
    require: async (name) => (await db.has(name)) || Promise.reject(documentNotFound(name)),
    names: async (prefix) => {
      const names = (await db.list(prefix)).map(({ name }) => name);
      for (const name of names) for (const { index } of name.matchAll(/\//g)) collections.add(name.slice(0, index));
      return names;
    },
    isCollection: (name) => collections.has(name),
    bytes: (name, form) => db.stream(name, form),
  };
}
