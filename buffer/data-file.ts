/**
 * The data file as a whole: its last checkpoint, and the pages in use since.
 *
 * DATA-1: the last checkpoint holds a pin, so nothing that it reaches is overwritten.
 * DATA-2: that pin goes only when both superblocks name the next checkpoint. If writing them fails, both pins stay.
 * DATA-3: checkpoints never overlap. The caller sees to that.
 */
import { corrupt } from '../base/errors.ts';
import type { Slicer } from '../base/slices.ts';
import type { DiskFile } from '../disk/disk.ts';
import { Bitmap } from './bitmap.ts';
import { NO_LINK, PAGE, PAGE_KIND, type Pointer, readPointer, writePointer } from './page.ts';
import { PageFile } from './page-file.ts';
import { Pager, type Pin } from './pager.ts';
import {
  type CheckpointState,
  countDamagedCopies,
  readSuperblock,
  SALT_BYTES,
  type Superblock,
  writeSuperblock,
} from './superblock.ts';

const BITMAP = { nextAt: 16, bitsAt: 32 } as const;

/** A run that crashed may have left pages with generations past the checkpoint's. The next run starts beyond them. */
const GENERATIONS_SKIPPED = 2 ** 20;

const UINT48_MAX = 2 ** 48 - 1;

/** What a data file keeps from one opening to the next. */
export type FileSettings = Pick<Superblock, 'pageBytes' | 'retainedLogBytes'>;

export class DataFile {
  readonly pager: Pager;
  readonly #file: DiskFile;
  #superblock: Superblock;
  #soundCopy: number;
  #pin: Pin;
  /** That of the checkpoint being written. */
  #nextPin: Pin | undefined;
  #bitmapIds: number[];

  static open(file: DiskFile, location: string, cacheBytes: number, hasLog = false): DataFile {
    const { superblock, copy } = readSuperblock(file, location, hasLog);
    return new DataFile(file, superblock, copy, cacheBytes);
  }

  /** An empty database. It is on disk after its first checkpoint. */
  static create(file: DiskFile, { pageBytes, retainedLogBytes }: FileSettings): DataFile {
    const salt = crypto.getRandomValues(Buffer.alloc(SALT_BYTES));
    const state = { sequence: 0, nextDocumentId: 1, nextStamp: 1, neededSegment: 0, roots: [] };
    const superblock = { ...state, pageBytes, retainedLogBytes, serial: 0, generation: 0, bitmap: NO_LINK, salt };
    return new DataFile(file, superblock, 1, 0);
  }

  private constructor(file: DiskFile, superblock: Superblock, soundCopy: number, cacheBytes: number) {
    const pages = new PageFile(file, superblock.pageBytes);
    const { live, ids } = readBitmap(pages, superblock.bitmap);
    this.pager = new Pager(pages, cacheBytes, live, superblock.generation + GENERATIONS_SKIPPED);
    for (const id of ids) this.pager.lend(id);
    this.#file = file;
    this.#superblock = superblock;
    this.#soundCopy = soundCopy;
    this.#pin = this.pager.pin();
    this.#bitmapIds = ids;
  }

  get lastCheckpoint(): Superblock {
    return this.#superblock;
  }

  /** How many pages have been replaced since the newest checkpoint began. Only a later one can free them. */
  get supersededPages(): number {
    return (this.#nextPin ?? this.#pin).retired.length;
  }

  /** Whether the last checkpoint has these very trees. A root's link is a new object after every change. */
  holds({ roots }: CheckpointState): boolean {
    return roots.every((root, slot) => root === this.#superblock.roots[slot]);
  }

  /** Writes new counters for trees that it `holds`, which also makes the two superblocks agree. */
  async reseal(state: CheckpointState, retainedLogBytes = this.#superblock.retainedLogBytes): Promise<void> {
    await this.#seal({ ...this.#superblock, ...state, retainedLogBytes: Math.min(retainedLogBytes, UINT48_MAX) });
    this.pager.shrinkFile();
  }

  /**
   * `state` is taken at once, before the first pause. The live trees may change while its pages are written.
   * `beforeSeal` is awaited before the superblocks name it.
   */
  async checkpoint(state: CheckpointState, slicer: Slicer, beforeSeal?: () => Promise<void>): Promise<void> {
    const { pager } = this;
    if (this.holds(state) && !this.#bitmapHoldsTheEnd()) {
      await beforeSeal?.();
      return this.reseal(state);
    }
    const pin = pager.pin();
    this.#nextPin = pin;
    const dirty = pager.pool.dirtyPages();
    const chain = this.#writeBitmap(pager.live.toBytes());
    for (const page of dirty) {
      // A page that is still dirty is still the pinned version: any change went to a copy.
      pager.pool.clean(page);
      if (slicer.due) await slicer.pause();
    }
    await beforeSeal?.();
    await this.#seal({ ...this.#superblock, ...state, bitmap: chain[0] ?? NO_LINK });
    pager.unpin(this.#pin);
    for (const id of this.#bitmapIds) pager.takeBack(id);
    this.#pin = pin;
    this.#nextPin = undefined;
    this.#bitmapIds = chain.map((pointer) => pointer.id);
    pager.shrinkFile();
  }

  /** Reads the superblocks and the bitmap back from the file. It must not overlap a checkpoint. */
  verify(report: (problem: string) => void): void {
    if (countDamagedCopies(this.#file) > 0) report('a copy of the superblock fails its checksum');
    readBitmap(this.pager.file, this.#superblock.bitmap);
    const { live, retired, lent, busy } = this.pager.counts();
    if (live + retired + lent !== busy) report(`${busy} pages are in use, but ${live + retired + lent} have an owner`);
  }

  /** It must not overlap a checkpoint, which could then miss a failure that only this sync is told of. */
  sync(): Promise<void> {
    return this.#file.sync();
  }

  size(): number {
    return this.#file.size();
  }

  close(): void {
    this.#file.close();
  }

  /** Whether the file could shrink if the bitmap were written again, further down. */
  #bitmapHoldsTheEnd(): boolean {
    const { busy, lastId } = this.pager.counts();
    return this.#bitmapIds.includes(lastId) && lastId - busy >= this.#bitmapIds.length;
  }

  async #seal(contents: Superblock): Promise<void> {
    const superblock = { ...contents, serial: contents.serial + 1, generation: this.pager.generation };
    await writeSuperblock(this.#file, superblock, this.#soundCopy);
    this.#superblock = superblock;
    this.#soundCopy = 1;
  }

  #writeBitmap(bits: Uint8Array): Pointer[] {
    const capacity = this.pager.pageBytes - BITMAP.bitsAt;
    const chain = Array.from({ length: Math.ceil(bits.length / capacity) }, () => this.pager.lend());
    for (const [index, pointer] of chain.entries()) {
      const bytes = Buffer.alloc(this.pager.pageBytes);
      bytes[PAGE.kindAt] = PAGE_KIND.bitmap;
      writePointer(bytes, BITMAP.nextAt, chain[index + 1] ?? NO_LINK);
      bytes.set(bits.subarray(index * capacity, (index + 1) * capacity), BITMAP.bitsAt);
      this.pager.file.write(pointer, bytes);
    }
    return chain;
  }
}

function readBitmap(pages: PageFile, first: Pointer): { live: Bitmap; ids: number[] } {
  const parts = new Map<number, Buffer>();
  for (let pointer = first; pointer.id !== 0; ) {
    const bytes = pages.read(pointer.id, pointer.generation);
    if (bytes[PAGE.kindAt] !== PAGE_KIND.bitmap || parts.has(pointer.id)) {
      throw corrupt(`page ${pointer.id} is no part of the free-space bitmap`);
    }
    parts.set(pointer.id, bytes.subarray(BITMAP.bitsAt));
    pointer = readPointer(bytes, BITMAP.nextAt);
  }
  return { live: new Bitmap(withoutZerosAtEnd(Buffer.concat([...parts.values()]))), ids: [...parts.keys()] };
}

/** Roughly. Most of a last page is empty, and counting its bits would slow every open. */
function withoutZerosAtEnd(bytes: Buffer): Buffer {
  const zeros = Buffer.alloc(256);
  let end = bytes.length;
  while (end >= zeros.length && zeros.compare(bytes, end - zeros.length, end) === 0) end -= zeros.length;
  return bytes.subarray(0, end);
}
