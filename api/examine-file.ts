/** Looks at a file that has been found, to tell how and under which name it is stored. */
import { closeSync, constants, fstatSync, openSync, readSync } from 'node:fs';
import { type DeweyError, invalidArgument } from '../base/errors.ts';
import { HEAD_BYTES, isXmlByContent, withoutGzip } from './file-kinds.ts';
import type { FileToPut } from './find-files.ts';
import { fileError } from './put-file.ts';

const WHOLE_FILE_BYTES = 256 * 1024;

export interface ExaminedFile {
  readonly name: string;
  readonly binary: boolean;
  /** The bytes of a small file. */
  readonly whole: Buffer | undefined;
}

export function examineFile({ path, name, kind, exact }: FileToPut): ExaminedFile {
  const { bytes, isWhole } = readStart(path);
  const binary = kind === 'unknown' ? !isXmlByContent(name, bytes) : kind === 'binary';
  return { name: binary || exact ? name : withoutGzip(name), binary, whole: isWhole ? bytes : undefined };
}

export function nameTaken(name: string, owner: string): DeweyError {
  return invalidArgument(`The name ${JSON.stringify(name)} has gone to ${owner}. Store this file under another name.`);
}

/** All of a small file, or the head of a large one. */
function readStart(path: string): { bytes: Buffer; isWhole: boolean } {
  let descriptor: number | undefined;
  try {
    // It may have become a pipe since it was listed, and opening one would wait for a writer.
    descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    const status = fstatSync(descriptor);
    if (!status.isFile()) throw invalidArgument(`${path} is not an ordinary file.`);
    const isSmall = status.size <= WHOLE_FILE_BYTES;
    // The spare byte shows a file that is longer than it says, as those in /proc are.
    const buffer = Buffer.allocUnsafe(
      isSmall ? Math.max(status.size + 1, status.size === 0 ? HEAD_BYTES : 0) : HEAD_BYTES,
    );
    const length = readSync(descriptor, buffer, 0, buffer.length, 0);
    return { bytes: buffer.subarray(0, length), isWhole: isSmall && length === status.size };
  } catch (cause) {
    throw fileError(path, cause);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
