/** How import, apply and `check` feed an index. */
import type { Steps } from '../base/slices.ts';
import { addEntry, type EntrySink } from '../btree/builder.ts';
import { type Entries, keyOf } from '../btree/entries.ts';
import type { Key } from '../btree/layout.ts';
import type { Tree } from '../btree/tree.ts';
import type { Label } from '../dewey/label.ts';
import type { RecordReader } from '../records/record.ts';

/** What an index may put before a label in a key. */
export const KEY_PREFIX_BYTES_MAX = 48;

const ENTRIES_PER_STEP = 4096;

/** What some nodes put into one index. Each of the last four calls empties it, and it then takes nodes again. */
export interface Indexer {
  /** About how much memory it takes: 0 if it is empty. */
  readonly weightBytes: number;
  /** Nodes come in document order, with their payloads inline. */
  add(key: Buffer, keyLength: number, record: RecordReader): void;
  /** No node follows that is below one of those added. */
  end(): void;
  /** The number of items in a whole tree, as `verify` counts them. */
  countIn(tree: Tree): Steps<number>;
  /** Gives its entries in key order. */
  drain(sink: EntrySink): Steps;
  insertInto(tree: Tree): Steps;
  removeFrom(tree: Tree): Steps;
  /** Tells of each node whose items the tree lacks, and gives the number of items that it looked for. */
  verify(tree: Tree, isMissing: (label: Label) => void): Steps<number>;
}

/** An indexer that makes one tree entry of each item. */
export abstract class EntryIndexer implements Indexer {
  abstract readonly weightBytes: number;
  abstract add(key: Buffer, keyLength: number, record: RecordReader): void;
  abstract end(): void;
  /** Once the last of them has been read, the batch is empty. */
  protected abstract sorted(): Steps<Entries>;
  protected abstract labelIn(key: Key): Label;

  *countIn(tree: Tree): Steps<number> {
    yield;
    return tree.size;
  }

  *drain(sink: EntrySink): Steps {
    for (const entries = yield* this.sorted(); entries.valid; yield) drainSome(entries, sink);
  }

  *insertInto(tree: Tree): Steps {
    for (const entries = yield* this.sorted(); entries.valid; ) yield tree.putSome(entries);
  }

  *removeFrom(tree: Tree): Steps {
    for (const entries = yield* this.sorted(); entries.valid; ) yield tree.removeSome(entries);
  }

  *verify(tree: Tree, isMissing: (label: Label) => void): Steps<number> {
    const cursor = tree.cursor();
    let count = 0;
    for (const entries = yield* this.sorted(); entries.valid; entries.next()) {
      if (!cursor.find(keyOf(entries))) isMissing(this.labelIn(keyOf(entries)));
      if (++count % (ENTRIES_PER_STEP / 4) === 0) yield;
    }
    return count;
  }
}

function drainSome(entries: Entries, sink: EntrySink): void {
  for (let count = 0; count < ENTRIES_PER_STEP && entries.valid; count++, entries.next()) addEntry(sink, entries);
}
