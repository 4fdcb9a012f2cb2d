/** Tumbling and sliding windows. Only the items from the open window's start on are held. */
import type { Clause, WindowCondition } from '../core/expression.ts';
import type { Item } from '../values/items.ts';
import { checkLength, NOTHING, type Stream } from '../values/stream.ts';
import { located } from './code.ts';
import type { Compiler } from './compiler.ts';
import type { Stage } from './flwor.ts';
import type { Frame } from './frame.ts';

/** A stream that can be read by position, counted from 1, until earlier items are let go. */
class Lookahead {
  readonly #items: Stream;
  #held: Item[] = [];
  #first = 1;

  constructor(items: Stream) {
    this.#items = items;
  }

  at(position: number): Item | undefined {
    while (position >= this.#first + this.#held.length) {
      const item = this.#items.next();
      if (item === undefined) return undefined;
      checkLength(this.#held.push(item));
    }
    return position < this.#first ? undefined : this.#held[position - this.#first];
  }

  slice(from: number, to: number): Item[] {
    return this.#held.slice(from - this.#first, to - this.#first + 1);
  }

  /** It lets go only of half or more, so that the copying costs a constant for each item. */
  keepFrom(position: number): void {
    if (2 * (position - this.#first) <= this.#held.length) return;
    this.#held = this.#held.slice(position - this.#first);
    this.#first = position;
  }
}

interface Boundary {
  bind(frame: Frame, items: Lookahead, position: number): void;
  holds(frame: Frame, items: Lookahead, position: number): boolean;
}

function compileBoundary(boundary: WindowCondition, compiler: Compiler): Boundary {
  const [item, at, previous, next] = [boundary.item, boundary.position, boundary.previous, boundary.next].map(
    (variable) => variable && compiler.declare(variable, true).index,
  );
  const test = located(boundary.condition.place, compiler.compile(boundary.condition).test);
  const bind: Boundary['bind'] = ({ slots }, items, position) => {
    if (item !== undefined) slots[item] = items.at(position);
    if (at !== undefined) slots[at] = position;
    if (previous !== undefined) slots[previous] = items.at(position - 1);
    if (next !== undefined) slots[next] = items.at(position + 1);
  };
  return {
    bind,
    holds: (frame, items, position) => {
      frame.run.tick();
      bind(frame, items, position);
      return test(frame);
    },
  };
}

export function compileWindow(clause: Clause & { kind: 'window' }, compiler: Compiler): Stage {
  const { stream } = compiler.compile(clause.input);
  const start = compileBoundary(clause.start, compiler);
  const end = clause.end && compileBoundary(clause.end, compiler);
  const { index } = compiler.declare(clause.variable, false);

  /** The last position of the window that starts at `first`, or `undefined` if that window is dropped. */
  const findEnd = (frame: Frame, items: Lookahead, first: number): number | undefined => {
    let last = first;
    if (end === undefined) {
      while (items.at(last + 1) !== undefined && !start.holds(frame, items, last + 1)) last++;
      start.bind(frame, items, first);
      return last;
    }
    for (; !end.holds(frame, items, last); last++) {
      if (items.at(last + 1) === undefined) return clause.onlyEnd ? undefined : last;
    }
    return last;
  };

  return (before, frame) => {
    let items = new Lookahead(NOTHING);
    let position = 1;
    return () => {
      for (;;) {
        if (items.at(position) === undefined) {
          if (!before()) return false;
          items = new Lookahead(stream(frame));
          position = 1;
          continue;
        }
        const first = position++;
        items.keepFrom(Math.max(1, first - 1));
        if (!start.holds(frame, items, first)) continue;
        const last = findEnd(frame, items, first);
        if (!clause.slides) position = (last ?? Number.POSITIVE_INFINITY) + 1;
        if (last === undefined) continue;
        frame.slots[index] = items.slice(first, last);
        return true;
      }
    };
  };
}
