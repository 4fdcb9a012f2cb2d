/** Values that stay the same over a loop. Each is worked out where it was written, and no further than it is read. */
import { rowsMax } from '../joins/room.ts';
import type { Item, Sequence } from '../values/items.ts';
import { collect, type Stream, skip, streamOf } from '../values/stream.ts';
import { type Code, itemCode, streamCode } from './code.ts';
import type { Compilers } from './compiler.ts';
import { Enclosure } from './enclosure.ts';
import type { Frame } from './frame.ts';

/** A source that can jump to a far position does so this often, before the items on the way are read and kept. */
const LEAPS_MAX = 16;
const LEAP_MIN = 64;

/** The items that have been read so far. */
interface Kept {
  readonly own: Frame;
  items: Sequence;
  isWhole: boolean;
  isBegun: boolean;
  leaps: number;
  /** Where they go on. A reader takes it away while it reads, and keeps it after an error or past the limit. */
  source: Stream | undefined;
}

class Replay implements Stream {
  readonly #kept: Kept;
  readonly #reopen: () => Stream;
  #index = 0;
  /** Once it has left the kept items behind. */
  #own: Stream | undefined;

  constructor(kept: Kept, reopen: () => Stream) {
    this.#kept = kept;
    this.#reopen = reopen;
  }

  next(): Item | undefined {
    if (this.#own !== undefined) return this.#own.next();
    const kept = this.#kept;
    if (this.#index < kept.items.length) return kept.items[this.#index++];
    if (kept.isWhole) return undefined;
    const { source } = kept;
    kept.source = undefined;
    if (source === undefined || kept.items.length >= rowsMax(kept.own.run)) {
      this.#own = source ?? this.#reopen();
      if (source === undefined) skip(this.#own, this.#index);
      return this.#own.next();
    }
    const item = source.next();
    kept.source = source;
    if (item === undefined) kept.isWhole = true;
    else this.#index = (kept.items as Item[]).push(item);
    return item;
  }

  remaining(): number | undefined {
    const { items, isWhole, source } = this.#kept;
    if (this.#own !== undefined) return this.#own.remaining?.();
    const unread = isWhole ? 0 : source?.remaining?.();
    return unread === undefined ? undefined : items.length - this.#index + unread;
  }

  skip(count: number): void {
    const passed = this.#own === undefined ? Math.min(count, this.#kept.items.length - this.#index) : 0;
    this.#index += passed;
    let left = count - passed;
    const { source } = this.#kept;
    if (
      this.#own === undefined &&
      left > LEAP_MIN &&
      source?.skip &&
      source.remaining?.() &&
      this.#kept.leaps++ < LEAPS_MAX
    ) {
      this.#own = this.#reopen();
      left += this.#index;
    }
    for (; left > 0 && this.#own === undefined; left--) if (this.next() === undefined) return;
    if (this.#own !== undefined) skip(this.#own, left);
  }
}

function keptSequence(enclosure: Enclosure, code: Code): Code {
  const keptFor = enclosure.memo(
    (own): Kept => ({ own, items: [], isWhole: false, isBegun: false, leaps: 0, source: undefined }),
  );
  const stream: Code['stream'] = (frame) => {
    const kept = keptFor(frame);
    if (!kept.isBegun) {
      kept.isBegun = true;
      const source = code.stream(kept.own);
      kept.isWhole = source.rest !== undefined;
      if (kept.isWhole) kept.items = collect(source);
      else kept.source = source;
    }
    if (kept.isWhole) return streamOf(kept.items);
    const own = enclosure.open(frame);
    return new Replay(kept, () => code.stream(own));
  };
  return streamCode(stream, {
    all: (frame) => {
      const items = collect(stream(frame));
      const kept = keptFor(frame);
      // The same array each time tells a join that its rows have not changed.
      return kept.isWhole ? kept.items : items;
    },
  });
}

export const INVARIANT_COMPILERS: Compilers<'invariant'> = {
  invariant({ operand }, compiler) {
    compiler.describe(() => ({ operator: 'invariant' }));
    const enclosure = new Enclosure(compiler, [operand]);
    const code = enclosure.compiler.compile(operand);
    return compiler.facts(operand).atMostOne ? itemCode(enclosure.memo(code.item)) : keptSequence(enclosure, code);
  },
};
