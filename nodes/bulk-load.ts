import { ByteWriter } from '../base/bytes.ts';
import { runAtOnce, type Steps } from '../base/slices.ts';
import { TreeBuilder } from '../btree/builder.ts';
import type { Link } from '../buffer/page.ts';
import type { ScratchPages } from '../buffer/scratch-pages.ts';
import { NodeListReader } from '../records/node-list.ts';
import { inlineBytesMax, writeChain } from '../records/overflow.ts';
import { RecordReader, writeStub } from '../records/record.ts';
import type { IndexBatches } from './index-batches.ts';
import { IndexBuild } from './index-build.ts';

/** Builds one document's private trees bottom-up, in bounded memory. */
export class BulkLoad {
  readonly pages: ScratchPages;
  readonly indexes: IndexBuild;
  readonly #nodes: TreeBuilder;
  readonly #overflow: TreeBuilder;
  readonly #record = new RecordReader();
  readonly #inlineBytesMax: number;

  constructor(pages: ScratchPages, batches: IndexBatches) {
    this.pages = pages;
    this.indexes = new IndexBuild(pages, batches);
    this.#nodes = new TreeBuilder(pages);
    this.#overflow = new TreeBuilder(pages);
    this.#inlineBytesMax = inlineBytesMax(pages.pager.pageBytes);
  }

  /** Takes the next node in document order, with its payload inline. */
  add(key: Buffer, keyLength: number, bytes: Buffer, valueStart: number, valueLength: number): void {
    const record = this.#record.read(bytes, valueStart, valueLength);
    this.indexes.batches.add(key, keyLength, record);
    if (record.payloadLength <= this.#inlineBytesMax) {
      this.#nodes.add(key, keyLength, bytes, valueStart, valueLength);
      return;
    }
    const node = { key, keyLength, bytes, valueStart, valueLength };
    runAtOnce(writeChain(this.#overflow, node, record, this.pages.pager.pageBytes));
    const stub = new ByteWriter(32);
    writeStub(stub, record);
    this.#nodes.add(key, keyLength, stub.bytes, 0, stub.length);
  }

  addList(list: Buffer): void {
    for (const node = new NodeListReader(list); node.next(); ) {
      this.add(node.key, node.keyLength, node.bytes, node.valueStart, node.valueLength);
    }
  }

  /** Gives the roots, by slot. */
  *finish(): Steps<Link[]> {
    return [this.#nodes.finish(), this.#overflow.finish(), ...(yield* this.indexes.finish())];
  }
}
