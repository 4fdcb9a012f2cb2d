import { crc32 } from 'node:zlib';
import { readUint32, readUint48, writeUint32 } from '../base/bytes.ts';
import { corrupt } from '../base/errors.ts';
import type { DiskFile } from '../disk/disk.ts';
import { PAGE, type Pointer, writePointer } from './page.ts';

/** The superblocks come first. */
const PAGES_START = 8192;

/** Reads and writes whole pages, sealing each with its id, generation and checksum. */
export class PageFile {
  readonly file: DiskFile;
  readonly pageBytes: number;
  reads = 0;
  writes = 0;

  constructor(file: DiskFile, pageBytes: number) {
    this.file = file;
    this.pageBytes = pageBytes;
  }

  read(id: number, generation: number): Buffer {
    const bytes = Buffer.allocUnsafeSlow(this.pageBytes);
    this.reads++;
    if (id < 1 || this.file.read(bytes, this.#end(id - 1)) < bytes.length) {
      throw corrupt(`page ${id} lies outside the data file`);
    }
    if (readUint32(bytes, PAGE.checksumAt) !== checksum(bytes)) throw corrupt(`page ${id} fails its checksum`);
    if (readUint32(bytes, PAGE.idAt) !== id || readUint48(bytes, PAGE.generationAt) !== generation) {
      throw corrupt(`page ${id} is not the version that was last written there`);
    }
    return bytes;
  }

  write(pointer: Pointer, bytes: Buffer): void {
    writePointer(bytes, PAGE.idAt, pointer);
    writeUint32(bytes, PAGE.checksumAt, checksum(bytes));
    this.writes++;
    this.file.write(bytes, this.#end(pointer.id - 1));
  }

  /** Gives back the space after page `lastId`. */
  shrinkTo(lastId: number): void {
    if (this.file.size() > this.#end(lastId)) this.file.truncate(this.#end(lastId));
  }

  #end(id: number): number {
    return PAGES_START + id * this.pageBytes;
  }
}

function checksum(bytes: Buffer): number {
  return crc32(bytes.subarray(PAGE.idAt));
}
