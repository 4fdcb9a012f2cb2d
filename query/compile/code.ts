/** A compiled expression. Its consumer picks the way of running it that suits; most expressions define only one. */
import { locate, type Place } from '../errors.ts';
import type { ContentWriter } from '../tree/content.ts';
import { truthOf, truthOfSequence, truthOfStream } from '../values/atomize.ts';
import { EMPTY, type Item, type Sequence } from '../values/items.ts';
import { checkLength, collect, NOTHING, type Stream, streamOf } from '../values/stream.ts';
import type { Frame } from './frame.ts';

export type Reading<Value> = (frame: Frame) => Value;

export interface Code {
  /** The first item. The rest may never be worked out. */
  readonly item: Reading<Item | undefined>;
  readonly all: Reading<Sequence>;
  readonly stream: Reading<Stream>;
  /** The effective boolean value. */
  readonly test: Reading<boolean>;
  /** Gives the items to a constructor. A constructor within writes its events, and builds no tree of its own. */
  readonly write: (frame: Frame, out: ContentWriter) => void;
}

const noMore = (): boolean => false;

/** For an expression that gives at most one item. */
export function itemCode(item: Code['item'], own: Partial<Code> = {}): Code {
  return {
    item,
    all:
      own.all ??
      ((frame) => {
        const value = item(frame);
        return value === undefined ? EMPTY : [value];
      }),
    stream:
      own.stream ??
      ((frame) => {
        const value = item(frame);
        return value === undefined ? NOTHING : streamOf([value]);
      }),
    test: own.test ?? ((frame) => truthOf(item(frame), noMore)),
    write:
      own.write ??
      ((frame, out) => {
        const value = item(frame);
        if (value !== undefined) out.item(value);
      }),
  };
}

export function testCode(test: Code['test']): Code {
  return itemCode(test, { test });
}

export function listCode(all: Code['all'], own: Partial<Code> = {}): Code {
  return {
    item: own.item ?? ((frame) => all(frame).at(0)),
    all,
    stream: own.stream ?? ((frame) => streamOf(all(frame))),
    test: own.test ?? ((frame) => truthOfSequence(all(frame))),
    write:
      own.write ??
      ((frame, out) => {
        for (const item of all(frame)) out.item(item);
      }),
  };
}

export function streamCode(stream: Code['stream'], own: Partial<Code> = {}): Code {
  return {
    item: own.item ?? ((frame) => stream(frame).next()),
    all: own.all ?? ((frame) => collect(stream(frame))),
    stream,
    test: own.test ?? ((frame) => truthOfStream(stream(frame))),
    write:
      own.write ??
      ((frame, out) => {
        const items = stream(frame);
        for (let item = items.next(); item !== undefined; item = items.next()) out.item(item);
      }),
  };
}

/** For an expression that binds some variables, or picks a branch, and then is that branch. */
export function branchCode(choose: Reading<Code>): Code {
  return {
    item: (frame) => choose(frame).item(frame),
    all: (frame) => choose(frame).all(frame),
    stream: (frame) => choose(frame).stream(frame),
    test: (frame) => choose(frame).test(frame),
    write: (frame, out) => choose(frame).write(frame, out),
  };
}

/** Gives its errors a place, unless an expression within has. */
export function located<Value>(place: Place, read: Reading<Value>): Reading<Value> {
  return (frame) => {
    try {
      return read(frame);
    } catch (error) {
      throw locate(error, place);
    }
  };
}

/** The same for a stream, whose errors come when it is pulled. */
export function locatedStream(place: Place, read: Reading<Stream>): Reading<Stream> {
  return located(place, (frame) => {
    const items = read(frame);
    return items.rest === undefined ? new LocatedStream(items, place) : items;
  });
}

class LocatedStream implements Stream {
  readonly #items: Stream;
  readonly #place: Place;
  readonly skip: Stream['skip'];

  constructor(items: Stream, place: Place) {
    this.#items = items;
    this.#place = place;
    this.skip = items.skip?.bind(items);
  }

  next(): Item | undefined {
    try {
      return this.#items.next();
    } catch (error) {
      throw locate(error, this.#place);
    }
  }

  remaining(): number | undefined {
    return this.#items.remaining?.();
  }
}

export function appendAll(list: Item[], items: Sequence): void {
  checkLength(list.length + items.length);
  for (let index = 0; index < items.length; index++) list.push(items[index]);
}
