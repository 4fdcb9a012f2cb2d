import { compareBytes, copyBytes, toByteString, writeByteString } from '../base/bytes.ts';
import { corrupt, invariant } from '../base/errors.ts';
import type { Link } from '../buffer/page.ts';
import type { Pager } from '../buffer/pager.ts';
import { EntryReader, withRoom } from './entries.ts';
import {
  blockCount,
  compareFirstKey,
  entriesBefore,
  entryCount,
  findBlock,
  findBlockByOrdinal,
  findBlockOnward,
  type Key,
} from './layout.ts';
import { TreePath } from './path.ts';

/** What a cursor needs of a tree. `root` is a new object after every change. */
export interface Rooted {
  readonly pager: Pager;
  readonly root: Link;
}

let target: Buffer = Buffer.alloc(64);

function setTarget(key: Key): number {
  target = withRoom(target, key.length);
  return writeByteString(key, target, 0);
}

/**
 * A position in a tree. Each move gives `valid`: whether the cursor stands on an entry.
 *
 * CURSOR-1: after the tree has changed, a cursor seeks before it steps.
 */
export class Cursor extends EntryReader {
  /** The entry's number within its leaf. */
  ordinal = 0;
  readonly path: TreePath;
  readonly #tree: Rooted;
  /** The root from which `path` was taken. */
  #root: Link | undefined;
  /** The entry's block, or one before it. */
  #block = 0;

  constructor(tree: Rooted) {
    super();
    this.#tree = tree;
    this.path = new TreePath(tree.pager);
  }

  /** Goes to the first entry that is not below `key`. */
  seek(key: Key): boolean {
    return this.#locate(setTarget(key)) && (this.valid || this.#nextLeaf());
  }

  /** The same for the key that the two make together, with no string made. If `isOnward`, it never goes back. */
  seekIn(prefix: Key, rest: Key, isOnward = false): boolean {
    target = withRoom(target, prefix.length + rest.length);
    const length = writeByteString(rest, target, writeByteString(prefix, target, 0));
    return this.#locate(length, isOnward) && (this.valid || this.#nextLeaf());
  }

  /** The same for its own key with one more byte. */
  seekExtended(byte: number): boolean {
    const { key, keyLength } = this;
    target = withRoom(target, keyLength + 1);
    target[copyBytes(key, 0, keyLength, target, 0)] = byte;
    return this.#locate(keyLength + 1) && (this.valid || this.#nextLeaf());
  }

  /** Goes to `key`, and says whether the tree has it. */
  find(key: Key): boolean {
    const length = setTarget(key);
    return this.#locate(length) && this.valid && this.#compare(length) === 0;
  }

  /** Goes to the last entry that is below `key`. */
  seekBefore(key: Key): boolean {
    return this.#locate(setTarget(key)) && this.previous();
  }

  /** Goes to the tree's entry number `rank`, counted from 0. */
  seekRank(rank: number): boolean {
    const { root } = this.#tree;
    if (rank < 0 || rank >= root.count) return this.#invalidate();
    this.#root = undefined;
    this.#moveWithinLeaf(this.path.descendToRank(root, rank));
    this.#root = root;
    return true;
  }

  /** The number of entries that are below `key`. It moves the cursor. */
  rankOf(key: Key): number {
    return this.#locate(setTarget(key)) ? this.path.rank() + this.ordinal : 0;
  }

  /** The number of keys from `from` up to `to`. It moves the cursor. */
  count(from: Key, to: Key): number {
    if (!this.#locate(setTarget(from))) return 0;
    const { ordinal } = this;
    const length = setTarget(to);
    // Within one leaf no rank is needed.
    const before = this.#isInLeaf(length) ? undefined : this.path.rank();
    this.#locate(length);
    return Math.max(0, this.ordinal - ordinal + (before === undefined ? 0 : this.path.rank() - before));
  }

  override next(): boolean {
    invariant(this.#root === this.#tree.root, 'CURSOR-1');
    if (this.valid) this.ordinal++;
    return this.step() || this.#nextLeaf();
  }

  previous(): boolean {
    invariant(this.#root === this.#tree.root, 'CURSOR-1');
    if (this.ordinal > 0) this.#moveWithinLeaf(this.ordinal - 1);
    else if (this.#moveLeaf(-1)) this.#moveWithinLeaf(entryCount(this.path.leaf) - 1);
    else return this.#invalidate();
    return true;
  }

  /** Whether the cursor is on an entry whose key begins with `prefix`. */
  isWithin(prefix: Key): boolean {
    return this.valid && this.continuesWith(0, prefix);
  }

  /** The entry's key from byte `at` on, which is known to begin with `start`. Only the rest has to be read. */
  keyFrom(at: number, start: Key): Key {
    return start + toByteString(this.key, at + start.length, this.keyLength);
  }

  /** Whether the entry's key has `part` from byte `at` on. */
  continuesWith(at: number, part: Key): boolean {
    if (this.keyLength < at + part.length) return false;
    const { key } = this;
    for (let index = part.length - 1; index >= 0; index--) if (key[at + index] !== part.charCodeAt(index)) return false;
    return true;
  }

  /** Finds the target's place in its leaf, which may be past the leaf's last entry. False if the tree is empty. */
  #locate(length: number, isOnward = false): boolean {
    const { root } = this.#tree;
    if (root.id === 0) return this.#invalidate();
    if (this.#root === root && this.valid) {
      const order = this.#compare(length);
      if (order < 0) this.#advance(length);
      else if (order > 0 && !isOnward) this.#retreat(length);
      else return true;
    } else this.#search(length);
    this.ordinal += this.skipBelow(target, length);
    return true;
  }

  /** Stays if the target is in this block, gallops over the leaf's blocks if not, and else over the pages above. */
  #advance(length: number): void {
    const { path, bytes: leaf } = this;
    const block = this.#ownBlock();
    const isLast = block === blockCount(leaf) - 1;
    if (!isLast && compareFirstKey(leaf, block + 1, target, length) > 0) return;
    if (path.isBeyondLeaf(target, length)) {
      const root = this.#root;
      this.#root = undefined;
      path.descendOnward(target, length);
      this.#root = root;
      this.#openBlock(findBlock(path.leaf, target, length));
    } else if (!isLast) this.#openBlock(findBlockOnward(leaf, target, length, block + 1));
  }

  /** A step back mostly stays in its block. */
  #retreat(length: number): void {
    const block = this.#ownBlock();
    if (compareFirstKey(this.bytes, block, target, length) <= 0) this.#openBlock(block);
    else this.#search(length);
  }

  /** Opens the target's block, from wherever the cursor is. */
  #search(length: number): void {
    const { root } = this.#tree;
    if (this.#root !== root || !this.#isInLeaf(length)) {
      this.#root = undefined;
      this.path.descend(root, target, length);
      this.#root = root;
    }
    this.#openBlock(findBlock(this.path.leaf, target, length));
  }

  #ownBlock(): number {
    const { bytes: leaf } = this;
    const last = blockCount(leaf) - 1;
    while (this.#block < last && entriesBefore(leaf, this.#block + 1) <= this.ordinal) this.#block++;
    return this.#block;
  }

  #openBlock(block: number): void {
    const { leaf } = this.path;
    this.open(leaf, block);
    this.#block = block;
    this.ordinal = entriesBefore(leaf, block);
  }

  #isInLeaf(length: number): boolean {
    return compareFirstKey(this.path.leaf, 0, target, length) <= 0 && !this.path.isBeyondLeaf(target, length);
  }

  #compare(length: number): number {
    return compareBytes(this.key, 0, this.keyLength, target, length);
  }

  #nextLeaf(): boolean {
    if (!this.#moveLeaf(1)) return false;
    this.#moveWithinLeaf(0);
    return true;
  }

  /** A read that fails leaves the path half moved, so until it is whole the next seek starts from the root. */
  #moveLeaf(direction: 1 | -1): boolean {
    const root = this.#root;
    this.#root = undefined;
    const moved = this.path.moveLeaf(direction);
    this.#root = root;
    return moved;
  }

  #moveWithinLeaf(ordinal: number): void {
    this.#openBlock(findBlockByOrdinal(this.path.leaf, ordinal));
    for (let at = this.ordinal; at < ordinal; at++) this.step();
    if (!this.valid) throw corrupt('a tree page holds fewer entries than it says');
    this.ordinal = ordinal;
  }

  #invalidate(): false {
    this.valid = false;
    this.#root = undefined;
    return false;
  }
}
