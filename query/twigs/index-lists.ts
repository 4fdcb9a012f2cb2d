/** The lists that the path index and the value index hold. */
import { type ByteString, toByteString } from '../../base/bytes.ts';
import type { Cursor } from '../../btree/cursor.ts';
import type { Key } from '../../btree/layout.ts';
import type { Tree } from '../../btree/tree.ts';
import { type Label, subtreeEnd } from '../../dewey/label.ts';
import { tally } from '../explain/recorder.ts';
import type { Meter } from '../runtime/host.ts';
import { END, List } from './lists.ts';

/** With more lists than this on one tree, some share a cursor. */
const CURSORS_MAX = 128;

/** Fewer entries than this are stepped over sooner than their rank is worked out. */
export const STEPS_MAX = 16;

interface Seat {
  readonly cursor: Cursor;
  /** The list, or the reader of its scan, on whose last answer the cursor stands. */
  holder: object | undefined;
  /** Set while no entry of this list before the cursor lies beyond the subtree of `top`. */
  scanned: EntryList | undefined;
  top: Label;
}

/** The cursors of one operator on one index. Each stays near its list's last answer, where the next is mostly found. */
export class Seats {
  readonly #tree: Tree;
  readonly meter: Meter;
  readonly #seats: Seat[] = [];
  #taken = 0;

  constructor(tree: Tree, meter: Meter) {
    this.#tree = tree;
    this.meter = meter;
  }

  take(): Seat {
    const index = this.#taken++ % CURSORS_MAX;
    this.#seats[index] ??= { cursor: this.#tree.cursor(), holder: undefined, scanned: undefined, top: '' };
    return this.#seats[index];
  }

  /** The lists that come now take over from those before. */
  recycle(): void {
    this.#taken = 0;
  }
}

/** The labels that follow one prefix in an index: the nodes on a path, or those with one value there. */
export class EntryList extends List {
  readonly #seats: Seats;
  readonly #prefix: Key;
  #seat: Seat | undefined;
  #last: ByteString = END;
  #size: number | undefined;

  constructor(seats: Seats, prefix: Key) {
    super();
    this.#seats = seats;
    this.#prefix = prefix;
  }

  size(): number {
    this.#size ??= this.count('', END);
    return this.#size;
  }

  override count(key: ByteString, end: ByteString): number {
    return this.#borrow().count(this.#prefix + key, this.#prefix + end);
  }

  /** The member that lies `places` after the first from `key` on. */
  leap(key: ByteString, places: number): ByteString {
    const cursor = this.#borrow();
    cursor.seekRank(cursor.rankOf(this.#prefix + key) + places);
    return this.#labelAt(cursor);
  }

  /** The member below `top` that follows `last`, or the first. All the tops of one list are on one path. */
  scan(reader: object, top: Label, last: Label | undefined): Label | undefined {
    this.#seat ??= this.#seats.take();
    const seat = this.#seat;
    const { cursor } = seat;
    const mayStep = last !== undefined && seat.holder === reader;
    const isOnward = last === undefined && seat.scanned === this && top > seat.top;
    this.#seats.meter.tick();
    seat.holder = undefined;
    seat.scanned = undefined;
    if (mayStep) cursor.next();
    else {
      tally.skips++;
      cursor.seekIn(this.#prefix, last === undefined ? top : subtreeEnd(last), isOnward);
    }
    seat.holder = reader;
    seat.scanned = this;
    seat.top = top;
    return cursor.isWithin(this.#prefix) && cursor.continuesWith(this.#prefix.length, top)
      ? cursor.keyFrom(this.#prefix.length, top)
      : undefined;
  }

  /** It tries the next entry, and then leaves it to the cursor to step, search its leaf, or descend. */
  protected find(key: ByteString): ByteString {
    this.#seat ??= this.#seats.take();
    const seat = this.#seat;
    const { cursor } = seat;
    const mayStep = seat.holder === this && this.#last < key && this.#last !== END;
    this.#seats.meter.tick();
    seat.holder = undefined;
    seat.scanned = undefined;
    let found: ByteString | undefined;
    if (mayStep) {
      cursor.next();
      found = this.#labelAt(cursor);
    }
    if (found === undefined || found < key) {
      tally.skips++;
      cursor.seekIn(this.#prefix, key);
      found = this.#labelAt(cursor);
    }
    seat.holder = this;
    this.#last = found;
    return found;
  }

  /** Its cursor, for work that leaves it anywhere. That is mostly near to where it is wanted next. */
  #borrow(): Cursor {
    this.#seat ??= this.#seats.take();
    this.#seat.holder = undefined;
    this.#seat.scanned = undefined;
    return this.#seat.cursor;
  }

  #labelAt(cursor: Cursor): ByteString {
    return cursor.isWithin(this.#prefix) ? toByteString(cursor.key, this.#prefix.length, cursor.keyLength) : END;
  }
}
