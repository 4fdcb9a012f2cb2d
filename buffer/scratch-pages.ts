import { Page, type Pointer } from './page.ts';
import type { Pager } from './pager.ts';

/** What building a tree bottom-up needs. */
export interface PageSupply {
  readonly pageBytes: number;
  /** The caller may reuse `bytes` afterwards. */
  write(bytes: Buffer): Pointer;
  /** Reads a page for the last time, and frees it. */
  consume(pointer: Pointer): Buffer;
}

/**
 * Pages written straight to the file by work that has not committed. No checkpoint counts them as live,
 * so a crash frees them without any clearing up.
 */
export class ScratchPages implements PageSupply {
  readonly pager: Pager;
  readonly pageBytes: number;
  readonly #ids = new Set<number>();

  constructor(pager: Pager) {
    this.pager = pager;
    this.pageBytes = pager.pageBytes;
  }

  write(bytes: Buffer): Pointer {
    const pointer = this.reserve();
    this.pager.file.write(pointer, bytes);
    return pointer;
  }

  consume(pointer: Pointer): Buffer {
    const bytes = this.pager.readUncached(pointer);
    this.free(pointer.id);
    return bytes;
  }

  /** A page that the caller writes, or frees. */
  reserve(): Pointer {
    const pointer = this.pager.lend();
    this.#ids.add(pointer.id);
    return pointer;
  }

  free(id: number): void {
    if (this.#ids.delete(id)) this.pager.takeBack(id);
  }

  keepOnly(ids: ReadonlySet<number>): void {
    for (const id of this.#ids) if (!ids.has(id)) this.free(id);
  }

  /** Makes them all live. The caller links them from a root in the same step. */
  adopt(): void {
    for (const id of this.#ids) this.pager.adopt(id);
    this.#ids.clear();
  }

  discard(): void {
    for (const id of this.#ids) this.pager.takeBack(id);
    this.#ids.clear();
  }
}

/**
 * For a commit that is in the log already, whose apply must not fail: else a database could not open on a full disk.
 * A page that cannot be written stays in the cache, like any other of that commit (POOL-2).
 */
export class CommittedPages extends ScratchPages {
  override write(bytes: Buffer): Pointer {
    const pointer = this.reserve();
    const page = new Page(pointer.id, pointer.generation, Buffer.from(bytes));
    page.dirty = true;
    if (!this.pager.pool.tryClean(page)) this.pager.pool.admit(page);
    return pointer;
  }
}
