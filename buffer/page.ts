import { readUint32, readUint48, writeUint32, writeUint48 } from '../base/bytes.ts';

/** The header that every page shares. The bytes after it belong to the page's kind. */
export const PAGE = { checksumAt: 0, idAt: 4, generationAt: 8, kindAt: 14 } as const;
export const PAGE_KIND = { tree: 1, bitmap: 2 } as const;

export const PAGE_BYTES = { least: 1024, usual: 16_384, greatest: 32_768 } as const;

/** Names one version of one page. Id 0 is no page. */
export interface Pointer {
  readonly id: number;
  readonly generation: number;
}

/** A pointer to a tree page, with the number of entries in the leaves below it. */
export interface Link extends Pointer {
  readonly count: number;
}

export const NO_LINK: Link = { id: 0, generation: 0, count: 0 };
export const LINK = { generationAt: 4, countAt: 10, bytes: 16 } as const;

export function readPointer(bytes: Uint8Array, at: number): Pointer {
  return { id: readUint32(bytes, at), generation: readUint48(bytes, at + LINK.generationAt) };
}

export function writePointer(bytes: Uint8Array, at: number, pointer: Pointer): void {
  writeUint32(bytes, at, pointer.id);
  writeUint48(bytes, at + LINK.generationAt, pointer.generation);
}

export function linkTo(pointer: Pointer, count: number): Link {
  return { id: pointer.id, generation: pointer.generation, count };
}

export function readLink(bytes: Uint8Array, at: number): Link {
  return linkTo(readPointer(bytes, at), readUint48(bytes, at + LINK.countAt));
}

export function writeLink(bytes: Uint8Array, at: number, link: Link): void {
  writePointer(bytes, at, link);
  writeUint48(bytes, at + LINK.countAt, link.count);
}

/** A page in memory. Its buffer is never reused, so a reader may keep it after the pool has let it go. */
export class Page implements Pointer {
  readonly id: number;
  generation: number;
  readonly bytes: Buffer;
  dirty = false;
  /** The pool's clock when the page entered its present queue, and when it was last used. */
  queuedAt = 0;
  usedAt = 0;

  constructor(id: number, generation: number, bytes: Buffer) {
    this.id = id;
    this.generation = generation;
    this.bytes = bytes;
  }
}
