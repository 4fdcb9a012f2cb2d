/**
 * The twin superblocks, which name the last checkpoint.
 *
 * SUPER-1: a copy is overwritten only while the other is valid and synced, so a crash always leaves one.
 */
import { crc32 } from 'node:zlib';
import { readUint32, readUint48, writeUint32, writeUint48 } from '../base/bytes.ts';
import { corrupt, DeweyError } from '../base/errors.ts';
import type { DiskFile } from '../disk/disk.ts';
import { LINK, type Link, PAGE_BYTES, type Pointer, readLink, readPointer, writeLink, writePointer } from './page.ts';

export const FORMAT_VERSION = 1;
export const SALT_BYTES = 8;

const MAGIC = Buffer.from('deweydb\0', 'latin1');
const COPY_OFFSETS = [0, 4096];
const COPY_BYTES = 512;
const ROOT_SLOTS = 16;
const AT = {
  version: 8,
  pageBytes: 12,
  serial: 16,
  generation: 22,
  bitmap: 28,
  sequence: 38,
  nextDocumentId: 44,
  nextStamp: 50,
  salt: 56,
  neededSegment: 64,
  retainedLogBytes: 70,
  roots: 128,
  checksum: 508,
} as const;

/** What the tiers above keep in a checkpoint. */
export interface CheckpointState {
  readonly sequence: number;
  readonly nextDocumentId: number;
  readonly nextStamp: number;
  /** The log has a segment that starts here or later. 0 if it holds nothing that the trees lack, and will not. */
  readonly neededSegment: number;
  readonly roots: readonly Link[];
}

export interface Superblock extends CheckpointState {
  readonly pageBytes: number;
  readonly serial: number;
  readonly generation: number;
  readonly bitmap: Pointer;
  readonly salt: Buffer;
  readonly retainedLogBytes: number;
}

export function isPageSize(bytes: number): boolean {
  return bytes >= PAGE_BYTES.least && bytes <= PAGE_BYTES.greatest && Number.isInteger(Math.log2(bytes));
}

/** The last checkpoint, and which copy holds it. A file with a log beside it is ours, whatever it looks like. */
export function readSuperblock(
  file: DiskFile,
  location: string,
  hasLog: boolean,
): { superblock: Superblock; copy: number } {
  const copies = COPY_OFFSETS.map((offset) => readCopy(file, offset));
  const ours = copies.filter((bytes) => bytes.subarray(0, MAGIC.length).equals(MAGIC));
  const valid = ours.filter(isSealed);
  const version = Math.max(...(valid.length > 0 ? valid : ours).map((bytes) => readUint32(bytes, AT.version)));
  if (ours.length === 0 && !hasLog) {
    throw new DeweyError(
      'UNSUPPORTED_FORMAT',
      `The data file in ${location} does not begin as a deweydb database does. If it was one, restore a backup.`,
    );
  }
  if (version > FORMAT_VERSION) {
    throw new DeweyError(
      'UNSUPPORTED_FORMAT',
      `${location} has format version ${version}, and this deweydb reads up to ${FORMAT_VERSION}. Upgrade deweydb.`,
    );
  }
  const [newest] = valid.sort((left, right) => readUint48(right, AT.serial) - readUint48(left, AT.serial));
  if (newest === undefined) throw corrupt('both superblocks fail their checksums');
  return { superblock: decode(newest), copy: copies.indexOf(newest) };
}

export function countDamagedCopies(file: DiskFile): number {
  return COPY_OFFSETS.filter((offset) => !isSealed(readCopy(file, offset))).length;
}

/** Syncs all that was written before, then each copy in turn. `soundCopy` goes last (SUPER-1). */
export async function writeSuperblock(file: DiskFile, superblock: Superblock, soundCopy = 1): Promise<void> {
  const bytes = encode(superblock);
  await file.sync();
  for (const copy of [1 - soundCopy, soundCopy]) {
    file.write(bytes, COPY_OFFSETS[copy]);
    await file.sync();
  }
}

function readCopy(file: DiskFile, offset: number): Buffer {
  const bytes = Buffer.alloc(COPY_BYTES);
  file.read(bytes, offset);
  return bytes;
}

function isSealed(bytes: Buffer): boolean {
  return readUint32(bytes, AT.checksum) === crc32(bytes.subarray(0, AT.checksum));
}

function encode(superblock: Superblock): Buffer {
  const bytes = Buffer.alloc(COPY_BYTES);
  bytes.set(MAGIC);
  writeUint32(bytes, AT.version, FORMAT_VERSION);
  writeUint32(bytes, AT.pageBytes, superblock.pageBytes);
  for (const field of [
    'serial',
    'generation',
    'sequence',
    'nextDocumentId',
    'nextStamp',
    'neededSegment',
    'retainedLogBytes',
  ] as const) {
    writeUint48(bytes, AT[field], superblock[field]);
  }
  writePointer(bytes, AT.bitmap, superblock.bitmap);
  bytes.set(superblock.salt, AT.salt);
  for (const [slot, root] of superblock.roots.entries()) writeLink(bytes, AT.roots + slot * LINK.bytes, root);
  writeUint32(bytes, AT.checksum, crc32(bytes.subarray(0, AT.checksum)));
  return bytes;
}

function decode(bytes: Buffer): Superblock {
  const pageBytes = readUint32(bytes, AT.pageBytes);
  if (!isPageSize(pageBytes)) throw corrupt(`the superblock gives a page size of ${pageBytes}`);
  return {
    pageBytes,
    serial: readUint48(bytes, AT.serial),
    generation: readUint48(bytes, AT.generation),
    bitmap: readPointer(bytes, AT.bitmap),
    sequence: readUint48(bytes, AT.sequence),
    nextDocumentId: readUint48(bytes, AT.nextDocumentId),
    nextStamp: readUint48(bytes, AT.nextStamp),
    neededSegment: readUint48(bytes, AT.neededSegment),
    retainedLogBytes: readUint48(bytes, AT.retainedLogBytes),
    salt: bytes.subarray(AT.salt, AT.salt + SALT_BYTES),
    roots: Array.from({ length: ROOT_SLOTS }, (_, slot) => readLink(bytes, AT.roots + slot * LINK.bytes)),
  };
}
