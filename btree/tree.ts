import { compareBytes, NO_BYTES, writeByteString } from '../base/bytes.ts';
import { corrupt, invariant } from '../base/errors.ts';
import type { Link } from '../buffer/page.ts';
import type { Pager } from '../buffer/pager.ts';
import { Cursor } from './cursor.ts';
import { Editor } from './editor.ts';
import { type Entries, EntryReader, withRoom } from './entries.ts';
import {
  blockCount,
  blockStart,
  childCount,
  childLink,
  compareFirstKey,
  entriesBefore,
  entryCount,
  entryPartBytesMax,
  findBlock,
  findBlockByOrdinal,
  type Key,
  levelOf,
} from './layout.ts';

/** One splice takes in at most this many pages' worth of entries. */
const SPLICE_PAGES_MAX = 8;

class SingleEntry implements Entries {
  key: Buffer = Buffer.alloc(64);
  keyLength = 0;
  bytes: Buffer = NO_BYTES;
  valueStart = 0;
  valueLength = 0;
  valid = false;

  set(key: Key, value: Buffer, valueStart: number, valueLength: number): this {
    this.key = withRoom(this.key, key.length);
    this.keyLength = writeByteString(key, this.key, 0);
    this.bytes = value;
    this.valueStart = valueStart;
    this.valueLength = valueLength;
    this.valid = true;
    return this;
  }

  next(): boolean {
    this.valid = false;
    this.bytes = NO_BYTES;
    return false;
  }
}

function absent(): Error {
  return corrupt('an index lacks an entry that a commit removes');
}

const single = new SingleEntry();
const old = new EntryReader();

/**
 * A counted B*-tree over byte keys, on copy-on-write pages. A snapshot is another `Tree` on the same root.
 *
 * TREE-1: keys are not empty, and keys and values are at most `entryPartBytesMax` long. Callers check their limits.
 */
export class Tree {
  readonly pager: Pager;
  /** A new object after every change. */
  root: Link;
  #editor: Editor | undefined;
  #probe: Cursor | undefined;

  constructor(pager: Pager, root: Link) {
    this.pager = pager;
    this.root = root;
  }

  get size(): number {
    return this.root.count;
  }

  cursor(): Cursor {
    return new Cursor(this);
  }

  /** A cursor for single look-ups. Any other call on the tree may move it. */
  get probe(): Cursor {
    this.#probe ??= new Cursor(this);
    return this.#probe;
  }

  /** The number of keys from `from` up to, and not including, `to`. */
  count(from: Key, to: Key): number {
    return this.probe.count(from, to);
  }

  put(key: Key, value: Buffer = NO_BYTES, valueStart = 0, valueLength = value.length): void {
    this.putSome(single.set(key, value, valueStart, valueLength));
  }

  /** Takes the next entry of `source`, and with it those that follow and fall into the same block. */
  putSome(source: Entries): void {
    const editor = this.beginEdit();
    const { path } = editor;
    const run = editor.run.clear();
    const spaceMax = SPLICE_PAGES_MAX * this.pager.pageBytes;
    if (this.root.id === 0) {
      do this.#take(editor, source);
      while (source.valid && run.space() < spaceMax);
      editor.plant(editor.toPages(run, 0, 'packed'), 0);
      this.endEdit(editor);
      return;
    }
    path.descend(this.root, source.key, source.keyLength);
    const { leaf } = path;
    const block = findBlock(leaf, source.key, source.keyLength);
    const isLast = block + 1 === blockCount(leaf);
    const count = entriesBefore(leaf, block + 1) - entriesBefore(leaf, block);
    const bytes = blockStart(leaf, block + 1) - blockStart(leaf, block) - old.open(leaf, block, block + 1).keyLength;
    const appends = old.skipBelow(source.key, source.keyLength) === count;
    // The append fast path: what is there stays as full as it is, in the block and in the page.
    if (!appends) run.halveIfFull(count, bytes);
    old.open(leaf, block, block + 1);
    do {
      for (; old.valid; old.next()) {
        const order = compareBytes(old.key, 0, old.keyLength, source.key, source.keyLength);
        if (order > 0) break;
        if (order < 0) run.addEntry(old);
      }
      this.#take(editor, source);
    } while (
      source.valid &&
      run.space() < spaceMax &&
      (isLast
        ? !path.isBeyondLeaf(source.key, source.keyLength)
        : compareFirstKey(leaf, block + 1, source.key, source.keyLength) > 0)
    );
    for (; old.valid; old.next()) run.addEntry(old);
    editor.touch(path.height, run.entries - count);
    const isBulk = run.space() > this.pager.pageBytes;
    editor.splice(path.height, block, block + 1, (appends && isLast) || isBulk ? 'packed' : 'even');
    this.endEdit(editor);
  }

  /** Removes the next key of `source`, and with it those that follow and are in the same block. All must be there. */
  removeSome(source: Entries): void {
    if (this.root.id === 0) throw absent();
    const editor = this.beginEdit();
    const { path } = editor;
    const run = editor.run.clear();
    path.descend(this.root, source.key, source.keyLength);
    const block = findBlock(path.leaf, source.key, source.keyLength);
    let count = 0;
    for (old.open(path.leaf, block, block + 1); old.valid; old.next()) {
      if (source.valid && compareBytes(old.key, 0, old.keyLength, source.key, source.keyLength) === 0) {
        source.next();
        count++;
      } else run.addEntry(old);
    }
    if (count > 0) {
      editor.touch(path.height, -count);
      editor.splice(path.height, block, block + 1, 'even');
    }
    this.endEdit(editor);
    if (count === 0) throw absent();
  }

  remove(key: Key): boolean {
    return this.removeRange(key, `${key}\x00`) > 0;
  }

  /** Removes the keys from `from` up to `to`, and gives their number. Leaves wholly inside are freed unread. */
  removeRange(from: Key, to: Key): number {
    const { probe } = this;
    if (!probe.seek(from)) return 0;
    const { ordinal, bytes: leaf } = probe;
    if (probe.seek(to) && probe.bytes === leaf) {
      // Within one leaf no rank is needed.
      const count = probe.ordinal - ordinal;
      if (count <= 0) return 0;
      const editor = this.beginEdit();
      single.set(from, NO_BYTES, 0, 0);
      editor.path.descend(this.root, single.key, single.keyLength);
      if (editor.path.pages[editor.path.height].id !== probe.path.pages[probe.path.height].id) editor.path.moveLeaf(1);
      this.#removeInLeaf(editor, ordinal, count);
      this.endEdit(editor);
      return count;
    }
    const start = probe.rankOf(from);
    const count = Math.max(0, probe.rankOf(to) - start);
    for (let rest = count; rest > 0; ) rest -= this.#removeSome(start, rest);
    return count;
  }

  clear(): void {
    while (this.size > 0) this.#removeSome(0, this.size);
  }

  /** For the operations of this folder that live in their own files (EDIT-1). */
  beginEdit(): Editor {
    this.#editor ??= new Editor(this.pager, this.root);
    this.#editor.root = this.root;
    this.pager.beginChange();
    return this.#editor;
  }

  endEdit(editor: Editor): void {
    this.root = editor.root;
    this.pager.endChange();
  }

  #take(editor: Editor, source: Entries): void {
    const longest = entryPartBytesMax(this.pager.pageBytes);
    invariant(source.keyLength > 0 && source.keyLength <= longest && source.valueLength <= longest, 'TREE-1');
    editor.run.addEntry(source);
    source.next();
  }

  /** Removes some of the `count` entries from rank `start`, and gives how many. */
  #removeSome(start: number, count: number): number {
    const editor = this.beginEdit();
    const { path } = editor;
    let ordinal = path.descendToRank(this.root, start);
    let rest = count;
    // The part of the first leaf goes last. Were it first, the leaf would refill from pages that are about to go.
    if (ordinal > 0 && entryCount(path.leaf) - ordinal < count) {
      rest -= entryCount(path.leaf) - ordinal;
      ordinal = 0;
      if (!path.moveLeaf(1)) throw corrupt('the counts in a tree do not add up');
    }
    const removed =
      ordinal === 0 && entryCount(path.leaf) <= rest && path.height > 0
        ? this.#removePages(editor, rest)
        : this.#removeInLeaf(editor, ordinal, Math.min(rest, entryCount(path.leaf) - ordinal));
    this.endEdit(editor);
    if (!(removed > 0)) throw corrupt('the counts in a tree do not add up');
    return removed;
  }

  #removeInLeaf(editor: Editor, ordinal: number, count: number): number {
    const { leaf, height } = editor.path;
    const first = findBlockByOrdinal(leaf, ordinal);
    const end = findBlockByOrdinal(leaf, ordinal + count - 1) + 1;
    const run = editor.run.clear();
    let at = entriesBefore(leaf, first);
    for (old.open(leaf, first, end); old.valid; old.next(), at++) {
      if (at < ordinal || at >= ordinal + count) run.addEntry(old);
    }
    editor.touch(height, -count);
    editor.splice(height, first, end, 'even');
    return count;
  }

  /** Removes whole subtrees that start at the path's leaf and hold at most `count` entries, as high up as they go. */
  #removePages(editor: Editor, count: number): number {
    const { pages, children } = editor.path;
    let depth = editor.path.height - 1;
    while (depth > 0 && children[depth] === 0 && childCount(pages[depth - 1].bytes, children[depth - 1]) <= count) {
      depth--;
    }
    const inner = pages[depth].bytes;
    let end = children[depth];
    let removed = 0;
    for (; end < blockCount(inner) && removed + childCount(inner, end) <= count; end++) {
      removed += childCount(inner, end);
      this.#freeSubtree(childLink(inner, end), levelOf(inner) - 1);
    }
    editor.touch(depth, -removed);
    editor.run.clear();
    editor.splice(depth, children[depth], end, 'even');
    return removed;
  }

  #freeSubtree(link: Link, level: number): void {
    if (level > 0) {
      const inner = this.pager.readUncached(link);
      for (let child = 0; child < blockCount(inner); child++) this.#freeSubtree(childLink(inner, child), level - 1);
    }
    this.pager.free(link);
  }
}
