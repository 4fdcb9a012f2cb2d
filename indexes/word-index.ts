/**
 * Keeps the word index: for each word, the text nodes and attributes that have it, with its positions there.
 *
 * WORDS-1: a node's postings depend on its label and value alone. So a tag always ends a word, and a phrase that runs
 *          through tags is checked in the nodes themselves.
 */
import { type ByteString, compareBytes, toByteString } from '../base/bytes.ts';
import type { Steps } from '../base/slices.ts';
import type { EntrySink } from '../btree/builder.ts';
import type { Cursor } from '../btree/cursor.ts';
import { keyOf } from '../btree/entries.ts';
import type { Key } from '../btree/layout.ts';
import type { Tree } from '../btree/tree.ts';
import { divisionLength } from '../dewey/division.ts';
import { justAfter, type Label, subtreeEnd } from '../dewey/label.ts';
import { KIND, type RecordReader } from '../records/record.ts';
import type { Indexer } from './indexer.ts';
import { WordBatch } from './word-batch.ts';
import { ChunkReader } from './word-chunk-reader.ts';
import { ChunkWriter } from './word-chunk-writer.ts';
import {
  CHUNK_BYTES_MAX,
  CHUNK_POSTINGS_MAX,
  type Posting,
  positionCount,
  postingsIn,
  wordKey,
} from './word-chunks.ts';
import { WordList } from './word-list.ts';

const POSTINGS_PER_STEP = 2048;
/** A chunk that a removal leaves smaller than this takes in the next. */
const CHUNK_POSTINGS_FEW = CHUNK_POSTINGS_MAX / 4;

/** False if a node is sure to have no postings. */
export function hasWords({ kind, payloadLength, isIndent }: RecordReader): boolean {
  return (kind === KIND.text || kind === KIND.attribute) && payloadLength > 0 && !isIndent;
}

export class WordIndexer implements Indexer {
  #batch = new WordBatch();
  /** The nodes that came before one that was out of order, as when a commit removes documents by name. */
  readonly #earlier: WordBatch[] = [];
  #earlierBytes = 0;
  readonly #reader = new ChunkReader();
  #chunks: ChunkWriter | undefined;

  get weightBytes(): number {
    return this.#earlierBytes + this.#batch.weightBytes;
  }

  add(key: Buffer, keyLength: number, record: RecordReader): void {
    if (hasWords(record)) this.addText(key, keyLength, record.bytes, record.payloadStart, record.payloadLength);
  }

  addText(key: Buffer, keyLength: number, bytes: Buffer, start: number, length: number): void {
    if (!this.#batch.endsBefore(key, keyLength)) {
      this.#earlierBytes = this.weightBytes;
      this.#earlier.push(this.#batch);
      this.#batch = new WordBatch();
    }
    this.#batch.add(key, keyLength, bytes, start, length);
  }

  end(): void {}

  /** An item is a posting. */
  *countIn(tree: Tree): Steps<number> {
    const cursor = tree.cursor();
    let postings = 0;
    for (let isValid = cursor.seek(''), work = 1; isValid; isValid = cursor.next()) {
      postings += postingsIn(cursor);
      if (work++ % POSTINGS_PER_STEP === 0) yield;
    }
    return postings;
  }

  *drain(sink: EntrySink): Steps {
    const batch = yield* this.#takeBatch();
    while (this.#drainSome(batch, sink)) yield;
    if (this.weightBytes > 0) return;
    // A build drains many batches of like size, and their garbage would take more memory than all else.
    batch.clear();
    this.#batch = batch;
  }

  insertInto(tree: Tree): Steps {
    return this.#change(tree, true);
  }

  removeFrom(tree: Tree): Steps {
    return this.#change(tree, false);
  }

  *verify(tree: Tree, isMissing: (label: Label) => void): Steps<number> {
    const batch = yield* this.#takeBatch();
    let postings = 0;
    while (batch.nextWord()) {
      for (const list = new WordList(tree, wordOf(batch)); batch.valid; batch.next()) {
        const isThere = list.seek(batch.label, batch.length) && isSame(list.posting, batch);
        if (!isThere) isMissing(toByteString(batch.label, 0, batch.length));
        if (++postings % (POSTINGS_PER_STEP / 8) === 0) yield;
      }
    }
    return postings;
  }

  get #writer(): ChunkWriter {
    this.#chunks ??= new ChunkWriter();
    return this.#chunks;
  }

  *#takeBatch(): Steps<WordBatch> {
    const batch = this.#batch;
    this.#batch = this.#earlier.pop() ?? new WordBatch();
    this.#earlierBytes -= this.#batch.weightBytes;
    yield* batch.sort();
    return batch;
  }

  #drainSome(batch: WordBatch, sink: EntrySink): boolean {
    const writer = this.#writer;
    for (let work = 0; work < POSTINGS_PER_STEP; work++) {
      if (!batch.valid) {
        if (!batch.nextWord()) return false;
        writer.begin(sink, batch.table.spellings.bytes, batch.wordStart, batch.wordLength);
      }
      writer.add(batch);
      if (!batch.next()) writer.finish();
    }
    return true;
  }

  *#change(tree: Tree, inserts: boolean): Steps {
    const cursor = tree.cursor();
    while (this.#batch.weightBytes > 0) {
      const batch = yield* this.#takeBatch();
      while (batch.nextWord()) while (batch.valid) yield this.#changeChunk(tree, cursor, batch, inserts);
    }
  }

  /** Rewrites the chunk where the batch's posting belongs, with those that follow and belong there too. */
  #changeChunk(tree: Tree, cursor: Cursor, batch: WordBatch, inserts: boolean): void {
    const prefix = wordKey(wordOf(batch));
    const label = toByteString(batch.label, 0, batch.length);
    const document = prefix + label.slice(0, divisionLength(batch.label[0]));
    const hasChunk =
      (cursor.seekBefore(justAfter(prefix + label)) && cursor.isWithin(document)) ||
      (cursor.seek(prefix + label) && cursor.isWithin(document));
    const old = this.#reader;
    const oldKeys: Key[] = [];
    let postingsMax = CHUNK_POSTINGS_MAX;
    let oldCount = 0;
    old.valid = false;
    if (hasChunk) {
      oldKeys.push(keyOf(cursor));
      old.open(cursor, prefix.length);
      oldCount = postingsIn(cursor);
      // A full chunk is halved, or each insert into it would split off a chunk of one.
      const isFull = oldCount === CHUNK_POSTINGS_MAX || cursor.valueLength > CHUNK_BYTES_MAX - 16;
      if (inserts && isFull) postingsMax = (oldCount >> 1) + 1;
      cursor.next();
    }
    const hasNext = hasChunk && cursor.isWithin(document);
    const bound = Buffer.from((hasNext ? keyOf(cursor) : subtreeEnd(document)).slice(prefix.length), 'latin1');
    const made = new Map<Key, Buffer>();
    const sink: EntrySink = {
      add: (key, keyLength, value, start, length) =>
        made.set(toByteString(key, 0, keyLength), Buffer.from(value.subarray(start, start + length))),
    };
    const writer = this.#writer;
    writer.begin(sink, batch.table.spellings.bytes, batch.wordStart, batch.wordLength, postingsMax);
    const count = oldCount + merge(old, batch, bound, inserts, writer);
    if (!inserts && hasNext && count < CHUNK_POSTINGS_FEW && count + postingsIn(cursor) <= CHUNK_POSTINGS_MAX) {
      oldKeys.push(keyOf(cursor));
      for (old.open(cursor, prefix.length); old.valid; old.next()) writer.add(old);
    }
    writer.finish();
    for (const key of oldKeys) if (!made.has(key)) tree.remove(key);
    for (const [key, value] of made) tree.put(key, value);
  }
}

/** Writes a chunk's postings with or without the batch's that are below `bound`. Gives how many more that makes. */
function merge(old: ChunkReader, batch: WordBatch, bound: Buffer, inserts: boolean, writer: ChunkWriter): number {
  let more = 0;
  for (let work = 0; work < POSTINGS_PER_STEP && batch.valid; work++, batch.next()) {
    if (compareBytes(batch.label, 0, batch.length, bound, bound.length) >= 0) break;
    for (; old.valid && compareLabels(old, batch) < 0; old.next()) writer.add(old);
    // A posting that is missing, or there already, is left to `check`: refusing the commit would lose more than it saves.
    if (old.valid && compareLabels(old, batch) === 0) {
      old.next();
      more--;
    }
    if (!inserts) continue;
    writer.add(batch);
    more++;
  }
  for (; old.valid; old.next()) writer.add(old);
  return more;
}

function wordOf({ table, wordStart, wordLength }: WordBatch): ByteString {
  return toByteString(table.spellings.bytes, wordStart, wordStart + wordLength);
}

function compareLabels(left: Posting, right: Posting): number {
  return compareBytes(left.label, 0, left.length, right.label, right.length);
}

function isSame(left: Posting, right: Posting): boolean {
  if (compareLabels(left, right) !== 0 || left.count !== right.count) return false;
  for (let index = 0; index < positionCount(left); index++) {
    if (left.position(index) !== right.position(index)) return false;
  }
  return left.sizeBits === right.sizeBits && left.endsNode === right.endsNode;
}
