/**
 * The page cache. New pages wait in a probation queue, and only those that are used again move to the main one,
 * so a scan passes through without flushing the working set (2Q, with a clock for the main queue).
 *
 * POOL-1: a dirty page leaves only after it has been written. That is safe at any time: nothing durable points at it.
 * POOL-2: if that write fails the page stays, over budget, and `writeFailure` is set for good.
 */
import type { Page } from './page.ts';
import type { PageFile } from './page-file.ts';

const PAGES_MIN = 8;

/** Uses this soon after a page came in are part of the same visit, and say nothing about its worth. */
const SAME_VISIT = 2;

export class Pool {
  readonly capacity: number;
  hits = 0;
  misses = 0;
  writeFailure: unknown;
  readonly #file: PageFile;
  readonly #pages = new Map<number, Page>();
  /** Sets keep insertion order, so they serve as queues. */
  readonly #probation = new Set<Page>();
  readonly #main = new Set<Page>();
  /** Ids that lately left probation. One that comes back has earned the main queue. */
  readonly #ghosts = new Set<number>();
  /** Counts admissions. */
  #clock = 0;

  constructor(file: PageFile, cacheBytes: number) {
    this.#file = file;
    this.capacity = Math.max(PAGES_MIN, Math.floor(cacheBytes / file.pageBytes));
  }

  get size(): number {
    return this.#pages.size;
  }

  find(id: number): Page | undefined {
    const page = this.#pages.get(id);
    if (page === undefined) this.misses++;
    else {
      this.hits++;
      page.usedAt = this.#clock;
    }
    return page;
  }

  /** Looks without counting as a use. */
  peek(id: number): Page | undefined {
    return this.#pages.get(id);
  }

  admit(page: Page): void {
    this.#pages.set(page.id, page);
    page.usedAt = ++this.#clock;
    this.#enqueue(page, this.#ghosts.delete(page.id) ? this.#main : this.#probation);
  }

  /** Forgets a page that has been freed, dirty or not. */
  drop(id: number): void {
    const page = this.#pages.get(id);
    if (page === undefined) return;
    page.dirty = false;
    this.#pages.delete(id);
    if (!this.#probation.delete(page)) this.#main.delete(page);
  }

  dirtyPages(): Page[] {
    return [...this.#pages.values()].filter((page) => page.dirty).sort((left, right) => left.id - right.id);
  }

  clean(page: Page): void {
    if (!page.dirty) return;
    this.#file.write(page, page.bytes);
    page.dirty = false;
  }

  /** Evicts in rounds, because finding the head of a `Set` costs as much as the deletions before it. */
  trim(): void {
    if (this.#pages.size <= this.capacity) return;
    const goal = this.capacity - (this.capacity >> 6);
    this.#evict(this.#probation, goal, this.capacity >> 2);
    this.#evict(this.#main, goal, 0);
    this.#evict(this.#probation, goal, 0);
    for (const id of this.#ghosts) {
      if (this.#ghosts.size <= this.capacity) break;
      this.#ghosts.delete(id);
    }
  }

  #evict(queue: Set<Page>, goal: number, queueMin: number): void {
    for (const page of queue) {
      if (this.#pages.size <= goal || queue.size <= queueMin) return;
      if (page.usedAt > page.queuedAt + SAME_VISIT) {
        queue.delete(page);
        this.#enqueue(page, this.#main);
      } else if (this.tryClean(page)) {
        this.drop(page.id);
        if (queue === this.#probation) this.#ghosts.add(page.id);
      }
    }
  }

  #enqueue(page: Page, queue: Set<Page>): void {
    page.queuedAt = this.#clock;
    queue.add(page);
  }

  /** POOL-2. */
  tryClean(page: Page): boolean {
    try {
      if (this.writeFailure === undefined) this.clean(page);
    } catch (error) {
      this.writeFailure = error;
    }
    return !page.dirty;
  }
}
