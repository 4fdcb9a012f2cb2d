import { ByteWriter } from '../base/bytes.ts';
import type { Steps } from '../base/slices.ts';
import { TreeBuilder } from '../btree/builder.ts';
import type { Link } from '../buffer/page.ts';
import type { PageSupply } from '../buffer/scratch-pages.ts';
import type { Label } from '../dewey/label.ts';
import { NodeListReader } from '../records/node-list.ts';
import { inlineBytesMax, writeChain } from '../records/overflow.ts';
import type { Packer } from '../records/packer.ts';
import { choosePacker, packRecord } from '../records/packing.ts';
import { RecordReader, writeStub } from '../records/record.ts';
import { TABLE_BYTES, tableLabel } from '../records/symbols.ts';
import type { IndexBatches } from './index-batches.ts';
import { IndexBuild } from './index-build.ts';

const NODES_PER_STEP = 1024;

export interface LoadPlan {
  readonly document: Label;
  /** How much of each index is sorted in memory at a time. */
  readonly runBytes: number;
  readonly mayPack: boolean;
}

/** Builds one document's private trees bottom-up, in bounded memory. */
export class BulkLoad {
  readonly #plan: LoadPlan;
  readonly #pageBytes: number;
  readonly #indexes: IndexBuild;
  readonly #nodes: TreeBuilder;
  readonly #overflow: TreeBuilder;
  readonly #record = new RecordReader();
  readonly #out = new ByteWriter();
  #packer: Packer | undefined;
  #hasBegun = false;

  constructor(pages: PageSupply, batches: IndexBatches, plan: LoadPlan) {
    this.#plan = plan;
    this.#pageBytes = pages.pageBytes;
    this.#indexes = new IndexBuild(pages, batches);
    this.#nodes = new TreeBuilder(pages);
    this.#overflow = new TreeBuilder(pages);
  }

  /** Takes the next nodes in document order. The first list decides how values are packed. */
  *add(list: Buffer): Steps {
    const node = new NodeListReader(list);
    node.next();
    if (!this.#hasBegun) yield* this.#begin(list, node);
    for (; node.valid; yield) {
      if (this.#addSome(node, NODES_PER_STEP)) yield* this.#addLong(node);
      if (this.#indexes.batches.weightBytes >= this.#plan.runBytes) yield* this.#indexes.spill(this.#plan.runBytes);
    }
  }

  /** Gives the roots, by slot. */
  *finish(): Steps<Link[]> {
    return [this.#nodes.finish(), this.#overflow.finish(), ...(yield* this.#indexes.finish())];
  }

  /** In the overflow tree, the symbols come between the document node and its children. */
  *#begin(list: Buffer, node: NodeListReader): Steps {
    this.#hasBegun = true;
    if (this.#addSome(node, 1)) yield* this.#addLong(node);
    if (this.#plan.mayPack) this.#packer = yield* choosePacker(list);
    if (this.#packer === undefined) return;
    const key = Buffer.from(tableLabel(this.#plan.document), 'latin1');
    const table = { bytes: this.#packer.table.bytes, payloadStart: 0, payloadLength: TABLE_BYTES };
    yield* writeChain(this.#overflow, { key, keyLength: key.length }, table, this.#pageBytes);
  }

  /** True if it has stopped on a node whose payload, in `#record`, is too long for a page. */
  #addSome(node: NodeListReader, countMax: number): boolean {
    const { batches } = this.#indexes;
    const record = this.#record;
    const packer = this.#packer;
    const lengthMax = inlineBytesMax(this.#pageBytes);
    for (let count = 0; count < countMax && node.valid; count++, node.next()) {
      const { key, keyLength } = node;
      let { bytes, valueStart, valueLength } = node;
      batches.add(key, keyLength, record.read(bytes, valueStart, valueLength));
      if (packer !== undefined && packRecord(this.#out, record, packer)) {
        ({ bytes, length: valueLength } = this.#out);
        valueStart = 0;
        record.read(bytes, valueStart, valueLength);
      }
      if (record.payloadLength > lengthMax) return true;
      this.#nodes.add(key, keyLength, bytes, valueStart, valueLength);
    }
    return false;
  }

  *#addLong(node: NodeListReader): Steps {
    yield* writeChain(this.#overflow, node, this.#record, this.#pageBytes);
    const stub = this.#out;
    stub.length = 0;
    writeStub(stub, this.#record);
    this.#nodes.add(node.key, node.keyLength, stub.bytes, 0, stub.length);
    node.next();
  }
}
