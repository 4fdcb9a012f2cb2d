/**
 * Applies a commit to the live trees. It alone keeps the path index, the summary and the catalog.
 *
 * APPLY-1: it depends on nothing but the record and the trees, so recovery repeats it exactly.
 * APPLY-2: every limit was checked before the record was logged. It fails only if the disk or the data is bad.
 */
import { ByteWriter, toByteString } from '../base/bytes.ts';
import { corrupt } from '../base/errors.ts';
import type { Steps } from '../base/slices.ts';
import type { EntrySink } from '../btree/builder.ts';
import { type Entries, keyOf } from '../btree/entries.ts';
import type { Tree } from '../btree/tree.ts';
import { documentLabel, type Label, subtreeEnd } from '../dewey/label.ts';
import { PathBatch, pathKey, removeFromPath } from '../indexes/path-index.ts';
import { type CatalogEntry, catalogEntry } from '../records/catalog.ts';
import { NodeListReader } from '../records/node-list.ts';
import { inlineBytesMax, removeChain, writeChain } from '../records/overflow.ts';
import { KIND, RecordReader, writeStub } from '../records/record.ts';
import type { Commit, DocumentName } from './commit-record.ts';
import { graftStaged } from './staged.ts';
import type { Store } from './store.ts';
import type { StoredCursor } from './stored-cursor.ts';
import type { Trees } from './trees.ts';

const NODES_PER_STEP = 1024;

/** Reading this many records costs about as much as one look into the path index. */
const RECORDS_PER_PROBE = 32;

/** Work is counted in about the cost of one node. */
const WORK = { perRemoval: 16, bytesPerUnit: 8, bytesPerUnitUpdated: 1 } as const;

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
  readonly #paths = new PathBatch();
  readonly #chunks: EntrySink;
  readonly #inlineBytesMax: number;

  constructor(store: Store) {
    this.#store = store;
    this.#trees = store.live;
    this.#inlineBytesMax = inlineBytesMax(store.pager.pageBytes);
    this.#chunks = {
      add: (key, keyLength, value, start, length) =>
        this.#trees.overflow.put(toByteString(key, 0, keyLength), value, start, length),
    };
  }

  exceeds(commit: Commit, workMax: number): boolean {
    let work = 0;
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
    for (const removal of commit.removals) yield* this.#removeSubtrees([this.#unlist(removal).label]);
    const renamed = commit.renames.map((rename) => ({ entry: this.#unlist(rename), to: rename.to }));
    for (const { entry, to } of renamed) yield catalog.add(catalogEntry(to, entry.id, entry.stamp, entry.binary));
    for (const { entry, nodes } of commit.additions) {
      store.nextDocumentId = Math.max(store.nextDocumentId, entry.id + 1);
      catalog.add(entry);
      yield* nodes === undefined ? graftStaged(this.#trees, entry.label) : this.#storeNodes(nodes, true);
    }
    // The new documents' entries go in together: on each path they are neighbours.
    if (this.#paths.size > 0) yield* putAll(this.#trees.pathIndex, this.#paths.sorted());
    for (const { removed, updated, inserted } of commit.edits) {
      if (removed.length > 0) yield* this.#removeSubtrees(labelsIn(removed));
      if (updated.length > 0) yield* this.#storeNodes(updated, false);
      if (this.#paths.size > 0) yield* putAll(this.#trees.pathIndex, this.#paths.sorted());
      if (inserted.length > 0) yield* this.#storeNodes(inserted, true);
      if (this.#paths.size > 0) yield* putAll(this.#trees.pathIndex, this.#paths.sorted());
    }
  }

  #removalWork(top: Label): number {
    const { nodes, overflow } = this.#trees;
    return WORK.perRemoval + nodes.count(top, subtreeEnd(top)) + overflow.count(top, subtreeEnd(top));
  }

  #unlist({ name, id }: DocumentName): CatalogEntry {
    const entry = this.#trees.catalog.find(name);
    if (entry?.id !== id) throw corrupt(`a commit names the document ${JSON.stringify(name)}, which is not there`);
    this.#trees.catalog.remove(entry);
    return entry;
  }

  /** Stores a list of nodes, and leaves their new path entries in the batch. */
  *#storeNodes(list: Buffer, areNew: boolean): Steps {
    const record = this.#record;
    const node = new NodeListReader(list);
    for (let count = 1; node.next(); count++) {
      const oldPathId = areNew ? 0 : this.#retire(keyOf(node));
      record.read(node.bytes, node.valueStart, node.valueLength);
      if (record.pathId !== oldPathId) {
        if (oldPathId !== 0) this.#trees.pathIndex.remove(pathKey(oldPathId, keyOf(node)));
        this.#paths.add(record.pathId, node.key, node.keyLength);
      }
      if (record.payloadLength > this.#inlineBytesMax) {
        yield* writeChain(this.#chunks, node, record, this.#store.pager.pageBytes);
      }
      if (count % (areNew ? NODES_PER_STEP : 64) === 0) yield;
    }
    yield* putAll(this.#trees.nodes, new StoredForm(list, this.#inlineBytesMax, record));
  }

  /** Frees the overflow chain of a record that is about to be replaced, and gives its path id. */
  #retire(label: Label): number {
    const { probe } = this.#trees.nodes;
    if (!probe.find(label)) throw corrupt('a commit changes a node that is not there');
    const { overflows, pathId } = this.#record.read(probe.bytes, probe.valueStart, probe.valueLength);
    if (overflows) removeChain(this.#trees.overflow, label);
    return pathId;
  }

  /** `tops` are in order. Those with no node between them go as one range. */
  *#removeSubtrees(tops: readonly Label[]): Steps {
    const { nodes, overflow, pathIndex } = this.#trees;
    const cursor = this.#trees.cursor();
    for (let index = 0; index < tops.length; ) {
      const first = tops[index];
      const pathIds = new Set<number>();
      if (!cursor.find(first)) throw corrupt('a commit removes a node that is not there');
      do {
        yield* this.#passOver(cursor, tops[index++], pathIds);
        if (index % NODES_PER_STEP === 0) yield;
      } while (cursor.entries.valid && cursor.label() === tops[index]);
      const last = tops[index - 1];
      for (const pathId of pathIds) yield removeFromPath(pathIndex, pathId, first, last);
      overflow.removeRange(first, subtreeEnd(last));
      yield;
      nodes.removeRange(first, subtreeEnd(last));
    }
  }

  /** Moves from `top` past its subtree, and adds at least the paths in it. A large one is not read: the summary bounds them. */
  *#passOver(cursor: StoredCursor, top: Label, pathIds: Set<number>): Steps {
    const { summary } = this.#store;
    const topPath = cursor.path();
    const isBranch = cursor.kind === KIND.element || cursor.kind === KIND.document;
    for (let count = 1; cursor.isWithin(top); cursor.next(), count++) {
      if (cursor.record.pathId !== 0) pathIds.add(cursor.record.pathId);
      if (count % NODES_PER_STEP !== 0) continue;
      if (isBranch && count > summary.committedCount * RECORDS_PER_PROBE) {
        for (const { id } of [topPath, ...summary.below(topPath)]) if (id !== 0) pathIds.add(id);
        cursor.seek(subtreeEnd(top));
        return;
      }
      yield;
    }
  }
}

function labelsIn(list: Buffer): Label[] {
  const labels: Label[] = [];
  for (const reader = new NodeListReader(list); reader.next(); ) labels.push(keyOf(reader));
  return labels;
}

function* putAll(tree: Tree, source: Entries): Steps {
  while (source.valid) yield tree.putSome(source);
}
