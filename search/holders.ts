/** What the finder knows of an element that holds every term. */
import { copyBytes } from '../base/bytes.ts';
import { withRoom } from '../btree/entries.ts';
import type { Match, MatchList } from './matches.ts';

/** What a match counts for beside the best. */
const REPEAT_SHARE = 0.2;

/** One term's matches in an open element, and the best of them. */
class Witness {
  label: Buffer = Buffer.allocUnsafe(48);
  length = 0;
  count = 0;
  #best = 0;
  #sum = 0;

  get weight(): number {
    return this.#best + REPEAT_SHARE * (this.#sum - this.#best);
  }

  offer(match: Match, weight: number): void {
    const isFirst = this.count++ === 0;
    this.#sum = isFirst ? weight : this.#sum + weight;
    if (!isFirst && weight <= this.#best) return;
    this.#best = weight;
    this.label = withRoom(this.label, match.length);
    this.length = copyBytes(match.label, 0, match.length, this.label, 0);
  }
}

/** An element that holds every term. The finder reuses it. */
export class Holder {
  /** Of its label. */
  length = 0;
  hasHolderBelow = false;
  /** 0 unless some text has all the terms, and 1 if it has them side by side and in order. */
  closeness = 0;
  /** In the order of the terms. */
  readonly witnesses: readonly Witness[];

  constructor(lists: readonly MatchList[]) {
    this.witnesses = lists.map(() => new Witness());
  }
}

export interface HitSink {
  /** Hits come as their elements end. `label` is the finder's, and the hit's is its first `holder.length` bytes. */
  add(label: Buffer, holder: Holder): void;
}
