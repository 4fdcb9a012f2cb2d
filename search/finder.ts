/**
 * Finds the SLCAs or ELCAs of some lists of matches. It walks down through the elements that hold every term, and
 * finds the next such child by letting the lists leap over each other, so its work follows the shortest list.
 *
 * FIND-1: a list passes over a child of the innermost open element only if some other list has nothing in that child.
 *         So whatever it passes is outside all children that hold every term, which is what an ELCA asks for.
 */
import { copyBytes } from '../base/bytes.ts';
import { withRoom } from '../btree/entries.ts';
import type { Label } from '../dewey/label.ts';
import { ChunkReader } from '../indexes/word-chunk-reader.ts';
import { type HitSink, Holder } from './holders.ts';
import { readersOf, seeksPerStep } from './lists.ts';
import {
  compareMatches,
  isBefore,
  isWithin,
  labelOf,
  type Match,
  type MatchList,
  sharedLength,
  stepEndIn,
  Target,
} from './matches.ts';
import type { SearchScope } from './scope.ts';
import { closenessOf, weightOf } from './weights.ts';

export type Semantics = 'slca' | 'elca';

/** Of one term's matches in an element, only this many are weighed. The others are not read. */
const WEIGHED_MAX = 4;
const ATTRIBUTE_ROOT = 1;
const SUBTREE_END = 0xff;

export interface Sought {
  readonly list: MatchList;
  readonly size: number;
}

export class Finder {
  readonly #lists: readonly MatchList[];
  /** The lists' numbers, shortest first. */
  readonly #order: readonly number[];
  readonly #readers: readonly ChunkReader[] | undefined;
  readonly #roundsPerStep: number;
  readonly #scope: SearchScope;
  readonly #isExclusive: boolean;
  readonly #sink: HitSink;
  /** Its beginnings are the labels of the open elements. */
  readonly #here = new Target();
  readonly #holders: Holder[] = [];
  #depth = 0;

  constructor(terms: readonly Sought[], scope: SearchScope, semantics: Semantics, sink: HitSink) {
    this.#lists = terms.map(({ list }) => list);
    this.#order = terms.map((_, index) => index).sort((left, right) => terms[left].size - terms[right].size);
    this.#readers = readersOf(this.#order.map((index) => this.#lists[index]));
    this.#roundsPerStep = seeksPerStep(this.#lists);
    this.#scope = scope;
    this.#isExclusive = semantics === 'elca';
    this.#sink = sink;
    scope.rewind();
    for (const list of this.#lists) list.rewind();
  }

  /** Does some of the work. False once all is done. */
  step(): boolean {
    for (let round = 0; round < this.#roundsPerStep; round++) {
      if (this.#depth > 0) this.#advance(this.#holders[this.#depth - 1]);
      else if (!this.#enterTop()) return false;
    }
    return true;
  }

  #enterTop(): boolean {
    const here = this.#here;
    let furthest: Label = '';
    for (const index of this.#order) {
      const list = this.#lists[index];
      if (!list.seek(here.bytes, here.length)) return false;
      const label = labelOf(list.posting);
      if (label > furthest) furthest = label;
    }
    const top = this.#scope.topFrom(furthest);
    if (top === undefined) return false;
    const { bytes, length } = here.set(top);
    const holdsAll = this.#lists.every((list) => list.seek(bytes, length) && isWithin(list.posting, bytes, length));
    if (holdsAll) this.#open(length);
    return true;
  }

  #advance(holder: Holder): void {
    const lists = this.#lists;
    const here = this.#here;
    let inside = holder.length;
    for (let index = 0; index < lists.length; index++) inside = sharedLength(lists[index].posting, here.bytes, inside);
    if (inside < holder.length) {
      while (this.#depth > 0 && this.#holders[this.#depth - 1].length > inside) this.#close();
      return;
    }
    if (this.#readers !== undefined && !this.#weighsMore(holder)) ChunkReader.leap(this.#readers, holder.length);
    let furthest = lists[0].posting;
    for (let index = 1; index < lists.length; index++) {
      if (compareMatches(lists[index].posting, furthest) > 0) furthest = lists[index].posting;
    }
    this.#aimAt(furthest, holder.length);
    for (let turn = 0; turn < lists.length; turn++) {
      const index = this.#order[turn];
      if (lists[index].posting === furthest) continue;
      this.#pass(holder, index, here.length);
      if (!isWithin(lists[index].posting, here.bytes, here.length)) return;
    }
    this.#descend(holder);
  }

  /** Makes `#here` the child that has a match, of the element whose label is so long. */
  #aimAt(match: Match, length: number): void {
    const here = this.#here;
    const end = stepEndIn(match, length);
    if (end >= here.bytes.length) here.bytes = withRoom(here.bytes, end + 1);
    here.length = copyBytes(match.label, length, end - length, here.bytes, length);
  }

  /** Every list stands in the child at `#here`. It opens the elements that they are all in, down to where they part. */
  #descend(parent: Holder): void {
    const lists = this.#lists;
    const here = this.#here;
    const { posting } = lists[0];
    let shared = posting.length;
    for (let index = 1; index < lists.length; index++)
      shared = sharedLength(lists[index].posting, posting.label, shared);
    for (let holder = parent; here.length <= shared; this.#aimAt(posting, holder.length)) {
      if (here.length === posting.length || posting.label[holder.length] === ATTRIBUTE_ROOT) {
        this.#takeLeaf(holder, here.length);
        return;
      }
      holder.hasHolderBelow = true;
      holder = this.#open(here.length);
    }
  }

  #mayBeHit(holder: Holder): boolean {
    return this.#isExclusive || !holder.hasHolderBelow;
  }

  #weighsMore(holder: Holder): boolean {
    return this.#mayBeHit(holder) && holder.witnesses.some(({ count }) => count < WEIGHED_MAX);
  }

  #open(length: number): Holder {
    if (this.#depth === this.#holders.length) this.#holders.push(new Holder(this.#lists));
    const holder = this.#holders[this.#depth++];
    const { witnesses } = holder;
    holder.length = length;
    holder.hasHolderBelow = false;
    holder.closeness = 0;
    for (let index = 0; index < witnesses.length; index++) witnesses[index].count = 0;
    return holder;
  }

  /** Lists may stay behind in an element that is no hit: its parent is none either, and weighs nothing. */
  #close(): void {
    const here = this.#here;
    const holder = this.#holders[--this.#depth];
    here.bytes[holder.length] = SUBTREE_END;
    here.length = holder.length + 1;
    if (!this.#mayBeHit(holder)) return;
    let isHit = true;
    for (let index = 0; index < this.#lists.length; index++) {
      this.#pass(holder, index, here.length);
      isHit &&= holder.witnesses[index].count > 0;
    }
    if (isHit) this.#sink.add(here.bytes, holder);
  }

  /** Every list stands in one text, or among the element's attributes, or on its name. */
  #takeLeaf(holder: Holder, end: number): void {
    const lists = this.#lists;
    let closeness = 0;
    for (let index = 0; index < lists.length; index++) {
      const { posting } = lists[index];
      if (index > 0) closeness += closenessOf(lists[index - 1].posting, posting) / (lists.length - 1);
      holder.witnesses[index].offer(posting, weightOf(posting, holder.length));
    }
    holder.closeness = Math.max(holder.closeness, closeness);
    this.#here.bytes[end] = SUBTREE_END;
    for (let index = 0; index < lists.length; index++) {
      lists[index].next();
      this.#pass(holder, index, end + 1);
    }
  }

  /** Moves a list to the first `length` bytes of `#here`, and weighs some of what it passes (FIND-1). */
  #pass(holder: Holder, index: number, length: number): void {
    const list = this.#lists[index];
    const { bytes } = this.#here;
    const witness = holder.witnesses[index];
    for (const most = this.#mayBeHit(holder) ? WEIGHED_MAX : 0; witness.count < most; list.next()) {
      if (!list.posting.valid || !isBefore(list.posting, bytes, length)) return;
      witness.offer(list.posting, weightOf(list.posting, holder.length));
    }
    if (list.posting.valid) list.seek(bytes, length);
  }
}
