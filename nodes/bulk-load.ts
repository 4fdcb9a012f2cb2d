import { ByteWriter } from '../base/bytes.ts';
import { runAtOnce, type Steps } from '../base/slices.ts';
import { addEntry, type EntrySink, TreeBuilder } from '../btree/builder.ts';
import { SortedRuns } from '../btree/sorted-runs.ts';
import type { Link } from '../buffer/page.ts';
import type { ScratchPages } from '../buffer/scratch-pages.ts';
import { PathBatch } from '../indexes/path-index.ts';
import { NodeListReader } from '../records/node-list.ts';
import { inlineBytesMax, writeChain } from '../records/overflow.ts';
import { RecordReader, writeStub } from '../records/record.ts';

const ENTRIES_PER_STEP = 4096;
/** Long labels, or very many paths, fill a run sooner. */
const BYTES_PER_ENTRY = 24;

/** Builds one document's private trees bottom-up, in bounded memory. */
export class BulkLoad {
  readonly pages: ScratchPages;
  readonly #nodes: TreeBuilder;
  readonly #overflow: TreeBuilder;
  readonly #paths = new PathBatch();
  readonly #runs: SortedRuns;
  readonly #record = new RecordReader();
  readonly #inlineBytesMax: number;

  constructor(pages: ScratchPages) {
    this.pages = pages;
    this.#nodes = new TreeBuilder(pages);
    this.#overflow = new TreeBuilder(pages);
    this.#runs = new SortedRuns(pages);
    this.#inlineBytesMax = inlineBytesMax(pages.pager.pageBytes);
  }

  /** Takes the next node in document order, with its payload inline. */
  add(key: Buffer, keyLength: number, bytes: Buffer, valueStart: number, valueLength: number, pathId: number): void {
    if (pathId !== 0) this.#paths.add(pathId, key, keyLength);
    const limit = this.#inlineBytesMax;
    if (valueLength <= limit || this.#record.read(bytes, valueStart, valueLength).payloadLength <= limit) {
      this.#nodes.add(key, keyLength, bytes, valueStart, valueLength);
      return;
    }
    const node = { key, keyLength, bytes, valueStart, valueLength };
    runAtOnce(writeChain(this.#overflow, node, this.#record, this.pages.pager.pageBytes));
    const stub = new ByteWriter(32);
    writeStub(stub, this.#record);
    this.#nodes.add(key, keyLength, stub.bytes, 0, stub.length);
  }

  addList(list: Buffer): void {
    for (const node = new NodeListReader(list); node.next(); ) {
      const { pathId } = this.#record.read(node.bytes, node.valueStart, node.valueLength);
      this.add(node.key, node.keyLength, node.bytes, node.valueStart, node.valueLength, pathId);
    }
  }

  /** Whether the path entries in memory are enough for a sorted run. */
  isFull(runEntries: number): boolean {
    return this.#paths.size >= runEntries || this.#paths.weightBytes >= runEntries * BYTES_PER_ENTRY;
  }

  spill(): Steps {
    return this.#runs.addRun((sink) => this.#drainPaths(sink));
  }

  /** Gives the roots, by slot. */
  *finish(): Steps<Link[]> {
    const pathIndex = new TreeBuilder(this.pages);
    const roots = [this.#nodes.finish(), this.#overflow.finish()];
    if (this.#runs.isEmpty) yield* this.#drainPaths(pathIndex);
    else {
      yield* this.spill();
      yield* this.#runs.mergeInto(pathIndex);
    }
    return [...roots, pathIndex.finish()];
  }

  *#drainPaths(sink: EntrySink): Steps {
    for (this.#paths.sorted(); this.#paths.valid; yield) this.#drainSome(sink);
  }

  #drainSome(sink: EntrySink): void {
    const paths = this.#paths;
    for (let count = 0; count < ENTRIES_PER_STEP && paths.valid; count++, paths.next()) addEntry(sink, paths);
  }
}
