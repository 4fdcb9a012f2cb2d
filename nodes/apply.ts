/**
 * Applies a commit to the live trees. It alone keeps the indexes, the summary and the catalog.
 *
 * APPLY-1: it depends on nothing but the record and the trees, so recovery repeats it exactly.
 * APPLY-2: every limit was checked before the record was logged. It fails only if the disk or the data is bad.
 * APPLY-3: old index entries go before new ones come, since a node may get the same entry again.
 */
import { ByteWriter, toByteString } from '../base/bytes.ts';
import { corrupt } from '../base/errors.ts';
import type { Steps } from '../base/slices.ts';
import type { EntrySink } from '../btree/builder.ts';
import { keyOf } from '../btree/entries.ts';
import type { Key } from '../btree/layout.ts';
import { documentLabel, type Label, subtreeEnd } from '../dewey/label.ts';
import { type CatalogEntry, catalogEntry } from '../records/catalog.ts';
import { NodeListReader } from '../records/node-list.ts';
import { inlineBytesMax, removeChain, writeChain } from '../records/overflow.ts';
import { RecordReader, writeStub } from '../records/record.ts';
import { addRequest } from '../records/requests.ts';
import type { Commit, DocumentName, Edit } from './commit-record.ts';
import { holdersOf, valueKeyOf } from './holders.ts';
import { BATCH_BYTES_MAX, IndexBatches } from './index-batches.ts';
import { changeIndexes } from './reindex.ts';
import { removeSubtrees } from './removal.ts';
import { graftStaged } from './staged.ts';
import type { Store } from './store.ts';
import type { StoredCursor } from './stored-cursor.ts';
import type { Trees } from './trees.ts';

const NODES_PER_STEP = 1024;
/** For work that looks each node up. */
const LOOKUPS_PER_STEP = 64;

/** Work is counted in about the cost of one node. */
const WORK = { perRemoval: 16, perNodeRemoved: 4, bytesPerUnit: 4, bytesPerUnitUpdated: 1 } as const;

/** A node list as the tree takes it: a long payload has gone to the overflow tree, and left a stub. */
class StoredForm extends NodeListReader {
  readonly #inlineBytesMax: number;
  readonly #record: RecordReader;
  #stub: ByteWriter | undefined;

  constructor(list: Buffer, inlineBytesMax: number, record: RecordReader) {
    super(list);
    this.#inlineBytesMax = inlineBytesMax;
    this.#record = record;
    this.next();
  }

  override next(): boolean {
    if (!super.next() || this.valueLength <= this.#inlineBytesMax) return this.valid;
    const record = this.#record.read(this.bytes, this.valueStart, this.valueLength);
    if (record.payloadLength <= this.#inlineBytesMax) return true;
    this.#stub ??= new ByteWriter();
    this.#stub.length = 0;
    writeStub(this.#stub, record);
    this.bytes = this.#stub.bytes;
    this.valueStart = 0;
    this.valueLength = this.#stub.length;
    return true;
  }
}

export class Applier {
  readonly #store: Store;
  readonly #trees: Trees;
  readonly #record = new RecordReader();
  readonly #cursor: StoredCursor;
  /** The index entries that are yet to go, and to come. */
  #old: IndexBatches;
  #new: IndexBatches;
  readonly #chunks: EntrySink;
  readonly #inlineBytesMax: number;

  constructor(store: Store) {
    this.#store = store;
    this.#trees = store.live;
    this.#cursor = store.live.cursor();
    this.#old = this.#newBatches();
    this.#new = this.#newBatches();
    this.#inlineBytesMax = inlineBytesMax(store.pager.pageBytes);
    this.#chunks = {
      add: (key, keyLength, value, start, length) =>
        this.#trees.overflow.put(toByteString(key, 0, keyLength), value, start, length),
    };
  }

  exceeds(commit: Commit, workMax: number): boolean {
    let work = commit.indexes === undefined ? 0 : Number.POSITIVE_INFINITY;
    for (const { nodes } of commit.additions) work += (nodes?.length ?? Number.POSITIVE_INFINITY) / WORK.bytesPerUnit;
    for (const { id } of commit.removals) work += this.#removalWork(documentLabel(id));
    for (const { removed, updated, inserted } of commit.edits) {
      work += inserted.length / WORK.bytesPerUnit + updated.length / WORK.bytesPerUnitUpdated;
      if (removed.length === 0) continue;
      for (const list = new NodeListReader(removed); work <= workMax && list.next(); ) {
        work += this.#removalWork(keyOf(list));
      }
    }
    return work > workMax;
  }

  *apply(commit: Commit): Steps {
    const store = this.#store;
    const { catalog, vocabulary } = this.#trees;
    store.nextStamp = Math.max(store.nextStamp, commit.nextStamp);
    for (const { id, name } of commit.names) yield store.summary.vocabulary.commit(vocabulary, id, name);
    for (const { id, path } of commit.paths) yield store.summary.commit(vocabulary, id, path);
    const removed: Label[] = [];
    for (const removal of commit.removals) {
      removed.push(this.#unlist(removal).label);
      yield;
    }
    if (removed.length > 0) yield* removeSubtrees(this.#trees, removed.sort(), this.#old);
    if (this.#old.weightBytes > 0) yield* this.#updateIndexes();
    const renamed = commit.renames.map((rename) => ({ entry: this.#unlist(rename), to: rename.to }));
    for (const { entry, to } of renamed) yield catalog.add(catalogEntry(to, entry.id, entry.stamp, entry.binary));
    for (const { entry, nodes } of commit.additions) {
      store.nextDocumentId = Math.max(store.nextDocumentId, entry.id + 1);
      catalog.add(entry);
      yield* nodes === undefined ? graftStaged(store, entry.label) : this.#storeNodes(nodes, true);
    }
    // The new documents' entries go in together: on each path they are neighbours.
    if (commit.additions.length > 0) yield* this.#updateIndexes();
    for (const edit of commit.edits) yield* this.#edit(edit);
    if (commit.idempotencyKey !== undefined)
      addRequest(this.#trees.requests, commit.idempotencyKey, store.sequence + 1);
    if (commit.indexes === undefined) return;
    yield* changeIndexes(store, commit.indexes);
    this.#old = this.#newBatches();
    this.#new = this.#newBatches();
  }

  #newBatches(): IndexBatches {
    return IndexBatches.of(this.#trees.indexes, this.#store.summary);
  }

  *#edit(edit: Edit): Steps {
    const trees = this.#trees;
    const { removed, updated, inserted } = edit;
    const holders = new Map<Label, Key | undefined>();
    let count = 0;
    for (const label of holdersOf(edit)) {
      if (label !== undefined && !holders.has(label)) holders.set(label, valueKeyOf(trees, this.#cursor, label));
      if (++count % LOOKUPS_PER_STEP === 0) yield;
    }
    if (removed.length > 0) yield* removeSubtrees(trees, labelsIn(removed), this.#old);
    if (updated.length > 0) {
      // A batch takes nodes in document order, and each list starts from the beginning.
      if (removed.length > 0) yield* this.#updateIndexes();
      yield* this.#storeNodes(updated, false);
      if (inserted.length > 0) yield* this.#updateIndexes();
    }
    if (inserted.length > 0) yield* this.#storeNodes(inserted, true);
    for (const [label, before] of holders) {
      const after = valueKeyOf(trees, this.#cursor, label);
      if (before !== after && before !== undefined) this.#old.valueIndex?.addKey(before);
      if (before !== after && after !== undefined) this.#new.valueIndex?.addKey(after);
      if (++count % LOOKUPS_PER_STEP === 0) yield;
    }
    yield* this.#updateIndexes();
  }

  /** APPLY-3. */
  *#updateIndexes(): Steps {
    if (this.#old.weightBytes > 0) yield* this.#old.removeFrom(this.#trees);
    if (this.#new.weightBytes > 0) yield* this.#new.insertInto(this.#trees);
  }

  #removalWork(top: Label): number {
    const { nodes, overflow } = this.#trees;
    return (
      WORK.perRemoval + WORK.perNodeRemoved * (nodes.count(top, subtreeEnd(top)) + overflow.count(top, subtreeEnd(top)))
    );
  }

  #unlist({ name, id }: DocumentName): CatalogEntry {
    const entry = this.#trees.catalog.find(name);
    if (entry?.id !== id) throw corrupt(`a commit names the document ${JSON.stringify(name)}, which is not there`);
    this.#trees.catalog.remove(entry);
    return entry;
  }

  /** Stores a list of nodes, and leaves index entries in the batches. */
  *#storeNodes(list: Buffer, areNew: boolean): Steps {
    const record = this.#record;
    const node = new NodeListReader(list);
    for (let count = 1; node.next(); count++) {
      record.read(node.bytes, node.valueStart, node.valueLength);
      if (areNew) this.#new.add(node.key, node.keyLength, record);
      else this.#replace(node);
      if (record.payloadLength > this.#inlineBytesMax) {
        yield* writeChain(this.#chunks, node, record, this.#store.pager.pageBytes);
      }
      if (count % (areNew ? NODES_PER_STEP : LOOKUPS_PER_STEP) !== 0) continue;
      if (Math.max(this.#old.weightBytes, this.#new.weightBytes) >= BATCH_BYTES_MAX) yield* this.#updateIndexes();
      yield;
    }
    this.#new.end();
    const stored = new StoredForm(list, this.#inlineBytesMax, record);
    while (stored.valid) yield this.#trees.nodes.putSome(stored);
  }

  /** Retires the stored record of a node whose new one has been read. Its value's entry is its holder's concern. */
  #replace(node: NodeListReader): void {
    const { key, keyLength } = node;
    const cursor = this.#cursor;
    const label = keyOf(node);
    if (!cursor.find(label)) throw corrupt('a commit changes a node that is not there');
    const { overflows, pathId } = cursor.record;
    if (pathId !== this.#record.pathId) {
      this.#old.pathIndex?.add(key, keyLength, cursor.record);
      this.#new.pathIndex?.add(key, keyLength, this.#record);
    }
    this.#old.wordIndex?.add(key, keyLength, cursor.plainRecord());
    this.#new.wordIndex?.add(key, keyLength, this.#record);
    if (overflows) removeChain(this.#trees.overflow, label);
  }
}

function labelsIn(list: Buffer): Label[] {
  const labels: Label[] = [];
  for (const reader = new NodeListReader(list); reader.next(); ) labels.push(keyOf(reader));
  return labels;
}
