/** Measures the work of one operator, for `analyze`. */
import type { Code, Reading } from '../compile/code.ts';
import type { Stage } from '../compile/flwor.ts';
import type { Frame } from '../compile/frame.ts';
import type { Stream } from '../values/stream.ts';
import type { PlanActuals } from './plan.ts';
import { tally } from './recorder.ts';

/** What the gauges of one run share. */
export interface Dial {
  /** All visits to pages so far. */
  pages(): number;
  /** The innermost operator that is at work. */
  running: Gauge | undefined;
}

export class Gauge {
  readonly #dial: Dial;
  #calls = 0;
  #rows = 0;
  #pages = 0;
  #skips = 0;
  #timeMs = 0;
  /** Only the outermost of recursive calls is timed, since it includes the others. */
  #depth = 0;

  constructor(dial: Dial) {
    this.#dial = dial;
  }

  get actuals(): PlanActuals {
    const timeMs = Math.max(0, Math.round(this.#timeMs * 1000) / 1000);
    return { calls: this.#calls, rows: this.#rows, pages: this.#pages, skips: this.#skips, timeMs };
  }

  /** `isOneNode` says that it is a constructor, which writes its node as events. */
  code(code: Code, isOneNode: boolean): Code {
    const stream: Code['stream'] = (frame) => this.#stream(this.#call(() => code.stream(frame)));
    return {
      ...code,
      item: this.#reading(code.item, (item) => (item === undefined ? 0 : 1)),
      all: this.#reading(code.all, (items) => items.length),
      test: this.#reading(code.test, Number),
      stream,
      write: (frame, out) => {
        if (isOneNode) {
          this.#call(() => code.write(frame, out));
          this.#rows++;
          return;
        }
        const items = stream(frame);
        for (let item = items.next(); item !== undefined; item = items.next()) out.item(item);
      },
    };
  }

  /** A call is a tuple that comes in. The clauses before it are its siblings, so their work is left out. */
  stage(stage: Stage): Stage {
    return (before, frame) => {
      const tuples = this.#measure(() =>
        stage(() => {
          const hasTuple = this.#apart(before);
          if (hasTuple) this.#calls++;
          return hasTuple;
        }, frame),
      );
      return () => {
        const hasTuple = this.#measure(tuples);
        if (hasTuple) this.#rows++;
        return hasTuple;
      };
    };
  }

  #reading<Value>(read: Reading<Value>, rowsOf: (value: Value) => number): Reading<Value> {
    return (frame: Frame) => {
      const value = this.#call(() => read(frame));
      this.#rows += rowsOf(value);
      return value;
    };
  }

  /** It has the same short cuts as `items`, so that its reader takes the way that it would take unmeasured. */
  #stream(items: Stream): Stream {
    const { remaining, count, skip, rest } = items;
    let taken = 0;
    let credited = 0;
    const credit = (total: number): void => {
      this.#rows += Math.max(0, total - credited);
      credited = Math.max(credited, total);
    };
    const taking = <Value>(take: () => Value, countOf: (value: Value) => number): Value => {
      const value = this.#measure(take);
      taken += countOf(value);
      credit(taken);
      return value;
    };
    const next = items.next.bind(items);
    return {
      next: () => taking(next, (item) => (item === undefined ? 0 : 1)),
      count: count && (() => taking(count.bind(items), Number)),
      rest: rest && (() => taking(rest.bind(items), ({ length }) => length)),
      skip: skip && ((length) => this.#measure(skip.bind(items, length))),
      remaining:
        remaining &&
        (() => {
          const left = this.#measure(remaining.bind(items));
          credit(taken + (left ?? 0));
          return left;
        }),
    };
  }

  #call<Value>(work: () => Value): Value {
    this.#calls++;
    return this.#measure(work);
  }

  #measure<Value>(work: () => Value): Value {
    const outer = this.#dial.running;
    this.#dial.running = this;
    this.#enter();
    try {
      return work();
    } finally {
      this.#leave();
      this.#dial.running = outer;
    }
  }

  #apart<Value>(work: () => Value): Value {
    this.#leave();
    try {
      return work();
    } finally {
      this.#enter();
    }
  }

  #enter(): void {
    if (this.#depth++ === 0) this.#add(-1);
  }

  #leave(): void {
    if (--this.#depth === 0) this.#add(1);
  }

  #add(sign: number): void {
    this.#pages += sign * this.#dial.pages();
    this.#skips += sign * tally.skips;
    this.#timeMs += sign * performance.now();
  }
}
