import { compareBytes } from '../base/bytes.ts';
import { Heap } from '../base/heap.ts';
import type { Steps } from '../base/slices.ts';
import type { Pointer } from '../buffer/page.ts';
import type { PageSupply } from '../buffer/scratch-pages.ts';
import { addEntry, type EntrySink, LevelBuilder } from './builder.ts';
import { EntryReader } from './entries.ts';

const ENTRIES_PER_STEP = 4096;

/** Reads a run once, freeing each leaf as it goes, so that the merged tree can take their place in the file. */
class RunReader extends EntryReader {
  readonly #pages: PageSupply;
  readonly #leaves: readonly Pointer[];
  #nextLeaf = 0;

  constructor(pages: PageSupply, leaves: readonly Pointer[]) {
    super();
    this.#pages = pages;
    this.#leaves = leaves;
    this.next();
  }

  override next(): boolean {
    if (this.step() || this.#nextLeaf === this.#leaves.length) return this.valid;
    return this.open(this.#pages.consume(this.#leaves[this.#nextLeaf++])).valid;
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

  *mergeInto(sink: EntrySink): Steps {
    const runs = this.#runs.splice(0).map((leaves) => new RunReader(this.#pages, leaves));
    for (const readers = new Heap(compareReaders, runs); readers.top !== undefined; yield) mergeSome(readers, sink);
  }
}

function mergeSome(readers: Heap<RunReader>, sink: EntrySink): void {
  for (let taken = 0, least = readers.top; taken < ENTRIES_PER_STEP && least !== undefined; least = readers.top) {
    addEntry(sink, least);
    taken++;
    if (least.next()) readers.settle();
    else readers.pop();
  }
}
