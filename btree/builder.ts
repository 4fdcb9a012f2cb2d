import { type Link, linkTo, NO_LINK } from '../buffer/page.ts';
import type { PageSupply } from '../buffer/scratch-pages.ts';
import { BlockRun, type Child } from './block-run.ts';
import { separatorOf } from './editor.ts';
import type { Entry } from './entries.ts';
import { capacityOf, countBelow } from './layout.ts';

/** Takes entries in key order. */
export interface EntrySink {
  add(key: Buffer, keyLength: number, value: Buffer, valueStart: number, valueLength: number): void;
}

export function addEntry(sink: EntrySink, entry: Entry): void {
  sink.add(entry.key, entry.keyLength, entry.bytes, entry.valueStart, entry.valueLength);
}

/** Fills the pages of one level from left to right, and writes each to the file as soon as it is full. */
export class LevelBuilder implements EntrySink {
  readonly #pages: PageSupply;
  readonly #level: number;
  readonly #onPage: (child: Child) => void;
  readonly #run: BlockRun;
  readonly #capacity: number;
  #page: Buffer | undefined;
  #previous: Buffer | undefined;

  constructor(pages: PageSupply, level: number, onPage: (child: Child) => void) {
    this.#pages = pages;
    this.#level = level;
    this.#onPage = onPage;
    this.#run = new BlockRun(pages.pageBytes);
    // A little room lets a value grow without a split.
    this.#capacity = capacityOf(pages.pageBytes) - pages.pageBytes / 128;
  }

  add(key: Buffer, keyLength: number, value: Buffer, valueStart: number, valueLength: number): void {
    this.#run.add(key, keyLength, value, valueStart, valueLength);
    if (this.#run.space() > this.#capacity) this.#writePage(this.#run.blocks - 1);
  }

  addBlock(leaf: Buffer, block: number): void {
    this.#run.addBlocks(leaf, block, block + 1);
    if (this.#run.space() > this.#capacity) this.#writePage(this.#run.blocks - 1);
  }

  addChild(child: Child): void {
    this.#run.addChild(child);
    if (this.#run.space() > this.#capacity) this.#writePage(this.#run.blocks - 1);
  }

  finish(): void {
    if (this.#run.blocks > 0) this.#writePage(this.#run.blocks);
  }

  #writePage(blocks: number): void {
    const page = this.#page?.fill(0) ?? Buffer.alloc(this.#pages.pageBytes);
    this.#run.writePage(page, this.#level, 0, blocks);
    this.#run.dropFirst(blocks);
    const separator = separatorOf(page, this.#previous);
    this.#page = this.#previous;
    this.#previous = page;
    this.#onPage({ separator, link: linkTo(this.#pages.write(page), countBelow(page)) });
  }
}

/** Builds a whole tree bottom-up from entries in key order, in a few pages of memory. */
export class TreeBuilder implements EntrySink {
  readonly #pages: PageSupply;
  readonly #levels: LevelBuilder[] = [];
  /** The one page so far of the highest level. A second one starts the level above. */
  #top: Child | undefined;

  constructor(pages: PageSupply) {
    this.#pages = pages;
    this.#addLevel();
  }

  add(key: Buffer, keyLength: number, value: Buffer, valueStart: number, valueLength: number): void {
    this.#levels[0].add(key, keyLength, value, valueStart, valueLength);
  }

  /** Takes the entries of one block of another leaf. */
  addBlock(leaf: Buffer, block: number): void {
    this.#levels[0].addBlock(leaf, block);
  }

  finish(): Link {
    for (const level of this.#levels) level.finish();
    return this.#top?.link ?? NO_LINK;
  }

  #addLevel(): void {
    const level = this.#levels.length;
    this.#levels.push(new LevelBuilder(this.#pages, level, (child) => this.#link(child, level + 1)));
  }

  #link(child: Child, level: number): void {
    if (level === this.#levels.length) {
      const first = this.#top;
      this.#top = first === undefined ? child : undefined;
      if (first === undefined) return;
      this.#addLevel();
      this.#levels[level].addChild(first);
    }
    this.#levels[level].addChild(child);
  }
}
