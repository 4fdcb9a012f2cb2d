import { compareBytes } from '../base/bytes.ts';
import { Heap } from '../base/heap.ts';
import type { Steps } from '../base/slices.ts';
import type { Pointer } from '../buffer/page.ts';
import type { PageSupply } from '../buffer/scratch-pages.ts';
import { addEntry, type EntrySink, LevelBuilder, type TreeBuilder } from './builder.ts';
import { EntryReader } from './entries.ts';
import { blockCount, compareFirstKey } from './layout.ts';

const ENTRIES_PER_STEP = 4096;
/** Copying a block costs about as much as this many entries. */
const BLOCK_WORK = 8;

/** Reads a run once, freeing each leaf as it goes, so that the merged tree can take their place in the file. */
class RunReader extends EntryReader {
  readonly #pages: PageSupply;
  readonly #leaves: readonly Pointer[];
  #nextLeaf = 0;
  block = 0;
  #isAtHead = true;

  constructor(pages: PageSupply, leaves: readonly Pointer[]) {
    super();
    this.#pages = pages;
    this.#leaves = leaves;
    this.#openLeaf();
  }

  override next(): boolean {
    this.#isAtHead = false;
    return this.step() || this.nextBlock();
  }

  nextBlock(): boolean {
    this.#isAtHead = true;
    if (++this.block === blockCount(this.bytes)) return this.#openLeaf();
    return this.open(this.bytes, this.block, this.block + 1).valid;
  }

  /** Whether it is about to read a block that no entry of the other runs falls into. */
  hasBlockBefore(readers: readonly RunReader[]): boolean {
    if (!this.#isAtHead || this.block + 1 === blockCount(this.bytes)) return false;
    for (const other of readers) {
      if (other !== this && compareFirstKey(this.bytes, this.block + 1, other.key, other.keyLength) > 0) return false;
    }
    return true;
  }

  #openLeaf(): boolean {
    this.block = 0;
    this.valid = this.#nextLeaf < this.#leaves.length;
    return this.valid && this.open(this.#pages.consume(this.#leaves[this.#nextLeaf++]), 0, 1).valid;
  }
}

function compareReaders(left: RunReader, right: RunReader): number {
  return compareBytes(left.key, 0, left.keyLength, right.key, right.keyLength);
}

/** The outer half of a sort that is larger than memory: sorted runs in scratch pages, and their merge. */
export class SortedRuns {
  readonly #pages: PageSupply;
  readonly #runs: Pointer[][] = [];

  constructor(pages: PageSupply) {
    this.#pages = pages;
  }

  get isEmpty(): boolean {
    return this.#runs.length === 0;
  }

  /** `fill` gives one run's entries in order. No two runs share a key. */
  *addRun(fill: (sink: EntrySink) => Steps): Steps {
    const leaves: Pointer[] = [];
    const builder = new LevelBuilder(this.#pages, 0, (leaf) => leaves.push(leaf.link));
    yield* fill(builder);
    builder.finish();
    if (leaves.length > 0) this.#runs.push(leaves);
  }

  *mergeInto(tree: TreeBuilder): Steps {
    const runs = this.#runs.splice(0).map((leaves) => new RunReader(this.#pages, leaves));
    for (const readers = new Heap(compareReaders, runs); readers.top !== undefined; yield) mergeSome(readers, tree);
  }
}

/** Runs mostly take turns in long stretches, and a block within one is copied as it is (LAYOUT-1). */
function mergeSome(readers: Heap<RunReader>, tree: TreeBuilder): void {
  for (let taken = 0, least = readers.top; taken < ENTRIES_PER_STEP && least !== undefined; least = readers.top) {
    const isWhole = least.hasBlockBefore(readers.members);
    if (isWhole) tree.addBlock(least.bytes, least.block);
    else addEntry(tree, least);
    taken += isWhole ? BLOCK_WORK : 1;
    if (isWhole ? least.nextBlock() : least.next()) readers.settle();
    else readers.pop();
  }
}
