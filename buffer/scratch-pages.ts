import type { Pointer } from './page.ts';
import type { Pager } from './pager.ts';

/**
 * Pages written straight to the file by work that has not committed. No checkpoint counts them as live,
 * so a crash frees them without any clearing up.
 */
export class ScratchPages {
  readonly pager: Pager;
  readonly #ids = new Set<number>();

  constructor(pager: Pager) {
    this.pager = pager;
  }

  /** The caller may reuse `bytes` afterwards. */
  write(bytes: Buffer): Pointer {
    const pointer = this.pager.lend();
    this.#ids.add(pointer.id);
    this.pager.file.write(pointer, bytes);
    return pointer;
  }

  /** Reads a page for the last time, and frees it. */
  consume(pointer: Pointer): Buffer {
    const bytes = this.pager.readUncached(pointer);
    if (this.#ids.delete(pointer.id)) this.pager.takeBack(pointer.id);
    return bytes;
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
