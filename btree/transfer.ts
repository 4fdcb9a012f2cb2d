/** Trees as a row of pieces of bounded size, from which another database builds them again (docs/format.md). */
import { ByteReader, ByteWriter, copyBytes } from '../base/bytes.ts';
import { corrupt } from '../base/errors.ts';
import type { Steps } from '../base/slices.ts';
import { type Link, NO_LINK } from '../buffer/page.ts';
import type { ScratchPages } from '../buffer/scratch-pages.ts';
import { TreeBuilder } from './builder.ts';
import type { Cursor } from './cursor.ts';
import { withRoom } from './entries.ts';
import type { Tree } from './tree.ts';

const ENTRIES_PER_STEP = 2048;

export class TreePacker {
  isDone = false;
  readonly #trees: readonly Tree[];
  readonly #pieceBytes: number;
  #slot = 0;
  #cursor: Cursor | undefined;
  #previous: Buffer = Buffer.allocUnsafe(64);
  #previousLength = 0;

  /** The trees must not change until it is done. */
  constructor(trees: readonly Tree[], pieceBytes: number) {
    this.#trees = trees;
    this.#pieceBytes = pieceBytes;
  }

  *nextPiece(): Steps<Buffer> {
    const out = new ByteWriter();
    out.byte(0);
    this.#previousLength = 0;
    for (; this.#slot < this.#trees.length && out.length < this.#pieceBytes; yield) this.#packSome(out);
    this.isDone = this.#slot === this.#trees.length;
    out.bytes[0] = this.isDone ? 1 : 0;
    return out.view();
  }

  #packSome(out: ByteWriter): void {
    if (this.#cursor === undefined) {
      this.#cursor = this.#trees[this.#slot].cursor();
      this.#cursor.seek('');
    }
    const cursor = this.#cursor;
    for (let count = 0; count < ENTRIES_PER_STEP && cursor.valid && out.length < this.#pieceBytes; count++) {
      const { key, keyLength } = cursor;
      let kept = 0;
      while (kept < keyLength && kept < this.#previousLength && key[kept] === this.#previous[kept]) kept++;
      out.byte(this.#slot);
      out.varint(kept);
      out.varint(keyLength - kept);
      out.copy(key, kept, keyLength - kept);
      out.varint(cursor.valueLength);
      out.copy(cursor.bytes, cursor.valueStart, cursor.valueLength);
      this.#previous = withRoom(this.#previous, keyLength);
      this.#previousLength = copyBytes(key, 0, keyLength, this.#previous, 0);
      cursor.next();
    }
    if (cursor.valid) return;
    this.#cursor = undefined;
    this.#slot++;
  }
}

export class TreeUnpacker {
  /** By slot, once it is done. */
  readonly roots: Link[];
  isDone = false;
  readonly #pages: ScratchPages;
  #builder: TreeBuilder;
  #slot = 0;
  #key: Buffer = Buffer.allocUnsafe(64);

  constructor(pages: ScratchPages, slots: number) {
    this.roots = new Array(slots).fill(NO_LINK);
    this.#pages = pages;
    this.#builder = new TreeBuilder(pages);
  }

  *addPiece(piece: Buffer): Steps {
    const reader = new ByteReader(piece);
    const isLast = reader.byte() === 1;
    for (; !reader.done; yield) this.#unpackSome(reader);
    if (isLast) this.roots[this.#slot] = this.#builder.finish();
    this.isDone = isLast;
  }

  #unpackSome(reader: ByteReader): void {
    for (let count = 0; count < ENTRIES_PER_STEP && !reader.done; count++) {
      const slot = reader.byte();
      if (slot < this.#slot || slot >= this.roots.length) throw corrupt('a copy of the trees is out of order');
      if (slot > this.#slot) {
        this.roots[this.#slot] = this.#builder.finish();
        this.#builder = new TreeBuilder(this.#pages);
        this.#slot = slot;
      }
      const kept = reader.varint();
      const added = reader.varint();
      const addedAt = reader.skip(added);
      this.#key = withRoom(this.#key, kept + added);
      copyBytes(reader.bytes, addedAt, added, this.#key, kept);
      const valueLength = reader.varint();
      this.#builder.add(this.#key, kept + added, reader.bytes, reader.skip(valueLength), valueLength);
    }
  }
}
