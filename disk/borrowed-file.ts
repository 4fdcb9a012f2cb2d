import { DeweyError, ioError } from '../base/errors.ts';
import type { DiskFile } from './disk.ts';
import { readFully } from './real-disk.ts';

/**
 * A file that another thread has open. Sharing its descriptor leaves the lock alone, and reaches the same file even if
 * the folder has been moved or made anew. Reads are positional, so they disturb nobody.
 */
export class BorrowedFile implements DiskFile {
  readonly descriptor: number;
  readonly #location: string;

  constructor(descriptor: number, location: string) {
    this.descriptor = descriptor;
    this.#location = location;
  }

  read(target: Uint8Array, position: number): number {
    try {
      return readFully(this.descriptor, target, position);
    } catch (cause) {
      throw ioError(`read the data file in ${this.#location}`, cause);
    }
  }

  readonly write = refuse;
  readonly size = refuse;
  readonly truncate = refuse;
  readonly sync = refuse;
  readonly tryLock = refuse;
  readonly close = refuse;
}

function refuse(): never {
  throw new DeweyError('READ_ONLY', 'A worker only reads pages. All else is left to the thread that opened the file.');
}
