/**
 * Copy-on-write pages and the space they take.
 *
 * PAGER-1: each version of a page gets a generation greater than all before it.
 * PAGER-2: a pin keeps every page that was live when it was made. Those are the live pages whose generation is not
 *          above the pin's; they are copied before they change, and any other page changes in place.
 * PAGER-3: a pinned page that leaves the live trees is *retired* to the newest pin. When a pin goes it hands its
 *          retired pages to the next older pin if that one can reach them, and frees the rest.
 * PAGER-4: a busy page is live, retired or lent (to an import or to a checkpoint's bitmap). Only others are given out.
 * PAGER-5: nothing is evicted between `beginChange` and `endChange`, so a writer's pages stay the pool's own.
 */
import { corrupt } from '../base/errors.ts';
import type { Bitmap } from './bitmap.ts';
import { Page, type Pointer } from './page.ts';
import type { PageFile } from './page-file.ts';
import { Pool } from './pool.ts';

export interface Pin {
  readonly generation: number;
  readonly retired: Pointer[];
}

export interface PageCounts {
  readonly live: number;
  readonly retired: number;
  readonly lent: number;
  readonly busy: number;
  readonly lastId: number;
}

export class Pager {
  readonly file: PageFile;
  readonly pool: Pool;
  readonly pageBytes: number;
  /** The pages that the present roots reach. */
  readonly live: Bitmap;
  readonly #busy: Bitmap;
  /** Oldest first. */
  readonly #pins: Pin[] = [];
  #generation: number;
  #lent = 0;
  #changing = false;

  constructor(file: PageFile, cacheBytes: number, live: Bitmap, generation: number) {
    this.file = file;
    this.pool = new Pool(file, cacheBytes);
    this.pageBytes = file.pageBytes;
    this.live = live;
    this.#busy = live.clone();
    this.#generation = generation;
  }

  get generation(): number {
    return this.#generation;
  }

  read(id: number, generation: number): Page {
    let page = this.pool.find(id);
    if (page === undefined) {
      page = new Page(id, generation, this.file.read(id, generation));
      this.pool.admit(page);
      if (!this.#changing) this.pool.trim();
    } else if (page.generation !== generation) throw corrupt(`page ${id} is not the version that its pointer names`);
    return page;
  }

  /** Reads what the file holds now, unless the page has yet to be written, and leaves the cache as it is. */
  readUncached(pointer: Pointer): Buffer {
    const page = this.pool.peek(pointer.id);
    if (page?.dirty && page.generation === pointer.generation) return page.bytes;
    return this.file.read(pointer.id, pointer.generation);
  }

  beginChange(): void {
    this.#changing = true;
  }

  endChange(): void {
    this.#changing = false;
    this.pool.trim();
  }

  /** A new live page, zeroed. */
  allocate(): Page {
    const page = new Page(this.#busy.addLowest(), ++this.#generation, Buffer.alloc(this.pageBytes));
    page.dirty = true;
    this.live.add(page.id);
    this.pool.admit(page);
    return page;
  }

  /** The page to change in place of `page`. Its pointer may differ, so the caller stores that again. */
  writable(page: Page): Page {
    if (this.#isPinned(page, this.#pins.length - 1)) return this.move(page);
    if (!page.dirty) {
      page.generation = ++this.#generation;
      page.dirty = true;
    }
    return page;
  }

  /** Copies a live page to the lowest free place. */
  move(page: Page): Page {
    const copy = this.allocate();
    copy.bytes.set(page.bytes);
    this.free(page);
    return copy;
  }

  free(pointer: Pointer): void {
    if (!this.live.delete(pointer.id)) throw corrupt(`page ${pointer.id} is used twice`);
    this.#retire({ id: pointer.id, generation: pointer.generation }, this.#pins.length - 1);
  }

  pin(): Pin {
    const pin: Pin = { generation: this.#generation, retired: [] };
    this.#pins.push(pin);
    return pin;
  }

  unpin(pin: Pin): void {
    const index = this.#pins.lastIndexOf(pin);
    if (index < 0) return;
    this.#pins.splice(index, 1);
    for (const pointer of pin.retired) this.#retire(pointer, index - 1);
  }

  /** Sets a page aside that is no part of the live trees: the lowest free one, or `id`. */
  lend(id: number = this.#busy.addLowest()): Pointer {
    this.#busy.add(id);
    this.#lent++;
    return { id, generation: ++this.#generation };
  }

  takeBack(id: number): void {
    this.#lent--;
    this.#release(id);
  }

  /** Makes a lent page live. */
  adopt(id: number): void {
    this.#lent--;
    this.live.add(id);
  }

  shrinkFile(): void {
    this.file.shrinkTo(this.#busy.highest());
  }

  counts(): PageCounts {
    const retired = this.#pins.reduce((sum, pin) => sum + pin.retired.length, 0);
    return { live: this.live.size, retired, lent: this.#lent, busy: this.#busy.size, lastId: this.#busy.highest() };
  }

  #isPinned(pointer: Pointer, pinIndex: number): boolean {
    return pinIndex >= 0 && pointer.generation <= this.#pins[pinIndex].generation;
  }

  #retire(pointer: Pointer, pinIndex: number): void {
    if (this.#isPinned(pointer, pinIndex)) this.#pins[pinIndex].retired.push(pointer);
    else this.#release(pointer.id);
  }

  #release(id: number): void {
    this.#busy.delete(id);
    this.pool.drop(id);
  }
}
