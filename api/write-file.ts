/** Writes a file so that its path holds the older file or all of the new one, never a part. */
import { closeSync, fchmodSync, fsync, openSync, renameSync, rmSync, type Stats, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { ioError } from '../base/errors.ts';

export interface Replacement {
  /** The file that is there now. The new one gets its permissions. */
  readonly older: Stats | undefined;
  /** Waits for the disk before the older file goes, so that not even a power cut leaves a part. */
  readonly sync: boolean;
}

/** Runs a call to the system that is part of writing `path`. */
export function writing<Result>(path: string, call: () => Result): Result {
  try {
    return call();
  } catch (cause) {
    throw writeError(path, cause);
  }
}

export function writeError(path: string, cause: unknown): Error {
  // The system's message ends in the path that it was given, which may be that of the temporary file.
  if (cause instanceof Error && 'syscall' in cause) cause.message = cause.message.replace(/, \w+ '.*$/s, '');
  return ioError(`write ${path}`, cause);
}

export async function replaceFile(
  path: string,
  pieces: AsyncIterable<Uint8Array>,
  { older, sync }: Replacement,
): Promise<void> {
  // The global crypto loads at first use, which node:crypto does not.
  const temporary = join(dirname(path), `.deweydb-${crypto.randomUUID()}.tmp`);
  const descriptor = writing(path, () => openSync(temporary, 'wx', older === undefined ? 0o666 : 0o600));
  try {
    try {
      for await (const piece of pieces) writing(path, () => writeFileSync(descriptor, piece));
      if (older !== undefined) writing(path, () => fchmodSync(descriptor, older.mode & 0o777));
      if (sync) await promisify(fsync)(descriptor).catch((cause: unknown) => Promise.reject(writeError(path, cause)));
    } finally {
      writing(path, () => closeSync(descriptor));
    }
    writing(path, () => renameSync(temporary, path));
  } catch (error) {
    try {
      rmSync(temporary, { force: true });
    } catch {
      // The first failure is the one to report.
    }
    throw error;
  }
}
