/** Where some words meet: the nodes at one level that have a posting of each. It leaps on bytes, and makes few strings. */
import { type ByteString, copyBytes, toByteString } from '../../base/bytes.ts';
import { withRoom } from '../../btree/entries.ts';
import { divisionLength } from '../../dewey/division.ts';
import { subtreeEnd } from '../../dewey/label.ts';
import { ChunkReader } from '../../indexes/word-chunk-reader.ts';
import { readersOf } from '../../search/lists.ts';
import { isInAttribute, isWithin, type Match, type MatchList, stepEndIn, Target } from '../../search/matches.ts';
import type { Meter } from '../runtime/host.ts';

/** The level at which each text or attribute is its own node. */
export const LEAVES = Number.MAX_SAFE_INTEGER;
/** After so many postings of the other kind it looks whether it has gone far enough. */
const PASSED_MAX = 8;
/** After every label. */
const NOWHERE = subtreeEnd('');

/** It counts the postings of texts, or else of attributes, and may be asked in any order. */
export class Meeting {
  readonly #lists: readonly MatchList[];
  readonly #readers: readonly ChunkReader[] | undefined;
  readonly #inAttributes: boolean;
  /** How many leaps it may go on past the end that it was given, which pays if the next question comes soon after. */
  readonly #leapsAhead: number;
  readonly #meter: Meter;
  readonly #target = new Target();
  /** At `#level`, no node lies from `#key` up to `#found`. */
  #level = 0;
  #key: ByteString = '';
  #found: ByteString = '';
  #isMember = false;

  constructor(lists: readonly MatchList[], inAttributes: boolean, leapsAhead: number, meter: Meter) {
    this.#lists = lists;
    this.#readers = readersOf(lists);
    this.#inAttributes = inAttributes;
    this.#leapsAhead = leapsAhead;
    this.#meter = meter;
  }

  /** The first from `key` on, if that is before `end`. Otherwise a key from `end` on, with none before it. */
  from(key: ByteString, end: ByteString, level: number): ByteString {
    const isOnward = level === this.#level && key >= this.#key;
    if (isOnward && key <= this.#found && (this.#isMember || this.#found >= end)) return this.#found;
    if (!isOnward) for (const list of this.#lists) list.rewind();
    const target = this.#target.set(isOnward && this.#found > key ? this.#found : key);
    this.#level = level;
    this.#key = key;
    do {
      const outcome = this.#leap();
      this.#isMember = outcome === 'met';
      this.#found = outcome === 'ended' ? NOWHERE : toByteString(target.bytes, 0, target.length);
    } while (!this.#isMember && this.#found < end);
    return this.#found;
  }

  /** Once `from` has given a leaf, the posting there of list number `index`. */
  postingOf(index: number): Match {
    return this.#lists[index].posting;
  }

  /** Moves the target on. It is a node only once some posting has been cut to it. */
  #leap(): 'met' | 'ended' | 'paused' {
    const lists = this.#lists;
    const target = this.#target;
    let leaps = 0;
    let seeks = 0;
    for (let turn = 0, agreed = 0; agreed < lists.length; turn = turn + 1 === lists.length ? 0 : turn + 1) {
      const list = lists[turn];
      this.#meter.tick();
      if (!list.seek(target.bytes, target.length)) return 'ended';
      if (++seeks >= lists.length) this.#leapInChunks(list.posting);
      for (let passed = 1; isInAttribute(list.posting) !== this.#inAttributes; passed++) {
        if (!list.next()) return 'ended';
        if (passed < PASSED_MAX) continue;
        this.#aimAt(list.posting);
        return 'paused';
      }
      if (agreed > 0 && isWithin(list.posting, target.bytes, target.length)) agreed++;
      else {
        this.#aimAt(list.posting);
        if (agreed > 0 && ++leaps > this.#leapsAhead) return 'paused';
        agreed = 1;
      }
    }
    return 'met';
  }

  /** Every list has been started. If this posting is beyond the target, it may go further with the others. */
  #leapInChunks(posting: Match): void {
    if (this.#readers === undefined || isWithin(posting, this.#target.bytes, this.#target.length)) return;
    ChunkReader.leap(this.#readers, this.#nodeLength(posting) - 1);
  }

  #aimAt(posting: Match): void {
    const target = this.#target;
    const end = this.#nodeLength(posting);
    target.bytes = withRoom(target.bytes, end);
    target.length = copyBytes(posting.label, 0, end, target.bytes, 0);
  }

  /** Of the label of the node at the level that holds a posting. */
  #nodeLength(posting: Match): number {
    let end = this.#level === LEAVES ? posting.length : divisionLength(posting.label[0]);
    for (let level = 0; level < this.#level && end < posting.length; level++) end = stepEndIn(posting, end);
    return end;
  }
}
