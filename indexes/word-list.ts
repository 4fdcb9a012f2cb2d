/** Reads the word index. */
import { type ByteString, toByteString } from '../base/bytes.ts';
import { corrupt } from '../base/errors.ts';
import type { Cursor } from '../btree/cursor.ts';
import type { Key } from '../btree/layout.ts';
import type { Tree } from '../btree/tree.ts';
import { justAfter, subtreeEnd } from '../dewey/label.ts';
import { ChunkReader } from './word-chunk-reader.ts';
import { wordKey } from './word-chunks.ts';

/** A seek steps over this many chunks before it searches the tree. */
const STEPS_MAX = 4;

/** One word's postings in document order. It starts before the first, and the tree must not change meanwhile. */
export class WordList {
  readonly posting = new ChunkReader();
  /** It stands on the chunk after the posting's, whose key says whether a seek may stay in this one. */
  readonly #cursor: Cursor;
  readonly #prefix: Key;
  #hasStarted = false;
  #hasMoreChunks = false;

  constructor(tree: Tree, word: ByteString) {
    this.#cursor = tree.cursor();
    this.#prefix = wordKey(word);
  }

  /** The next seek may go backwards. */
  rewind(): void {
    this.#hasStarted = false;
  }

  next(): boolean {
    return this.posting.next() || (this.#hasMoreChunks && this.#openChunk());
  }

  /** Goes forward to the first posting that is not before the target. */
  seek(target: Buffer, length: number): boolean {
    const { posting } = this;
    if (!this.#hasStarted) this.#jump(toByteString(target, 0, length));
    for (let steps = 0; this.#hasMoreChunks && this.#nextChunkReaches(target, length); steps++) {
      if (steps < STEPS_MAX) this.#openChunk();
      else this.#jump(toByteString(target, 0, length));
    }
    return (posting.valid && posting.seek(target, length)) || (this.#hasMoreChunks && this.#openChunk());
  }

  #nextChunkReaches(target: Buffer, length: number): boolean {
    const { key, keyLength } = this.#cursor;
    const start = this.#prefix.length;
    const shorter = Math.min(keyLength - start, length);
    for (let index = 0; index < shorter; index++) {
      if (key[start + index] !== target[index]) return key[start + index] < target[index];
    }
    return keyLength - start <= length;
  }

  #jump(target: ByteString): void {
    const cursor = this.#cursor;
    const prefix = this.#prefix;
    this.#hasStarted = true;
    this.#hasMoreChunks = false;
    this.posting.valid = false;
    if (!(cursor.seekBefore(justAfter(prefix + target)) && cursor.isWithin(prefix))) cursor.seek(prefix);
    if (cursor.isWithin(prefix)) this.#openChunk();
  }

  #openChunk(): true {
    const cursor = this.#cursor;
    this.posting.open(cursor, this.#prefix.length);
    this.#hasMoreChunks = cursor.next() && cursor.isWithin(this.#prefix);
    return true;
  }
}

/** The first word in the index that is not before `from`. */
export function wordFrom(cursor: Cursor, from: ByteString): ByteString | undefined {
  if (!cursor.seek(from)) return undefined;
  const end = cursor.key.indexOf(0);
  if (end <= 0 || end >= cursor.keyLength) throw corrupt('the word index holds a key without a word');
  return toByteString(cursor.key, 0, end);
}

/** A bound after a word's entries, and before those of every later word. */
export function afterWord(word: ByteString): Key {
  return subtreeEnd(wordKey(word));
}
