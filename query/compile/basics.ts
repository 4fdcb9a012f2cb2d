/** Literals, variables, commas and ranges. */
import { limitError } from '../../base/limits.ts';
import { locate, queryError } from '../errors.ts';
import { integerOf } from '../functions/shapes.ts';
import { queryLimits } from '../limits.ts';
import type { Run } from '../runtime/run.ts';
import { type Integer, integer } from '../values/atomic.ts';
import { XS } from '../values/atomic-types.ts';
import { EMPTY, type Item, type Sequence } from '../values/items.ts';
import type { SequenceType } from '../values/sequence-type.ts';
import { Chain, collect, NOTHING, type Stream } from '../values/stream.ts';
import { appendAll, itemCode, listCode, located, streamCode } from './code.ts';
import type { Compilers } from './compiler.ts';
import { readItem } from './conversion.ts';

const OPTIONAL_INTEGER: SequenceType = { item: { kind: 'atomic', type: XS.integer }, occurrence: '?' };

/** It is counted and skipped through without making its members, so its length costs nothing. */
class Range implements Stream {
  readonly #run: Run;
  #next: Integer;
  #remaining: number;
  #taken = 0;

  constructor(from: Integer, to: Integer, run: Run) {
    this.#run = run;
    this.#next = from;
    const isSmall = typeof from === 'number' && typeof to === 'number';
    this.#remaining = Math.max(0, isSmall ? to - from + 1 : Number(BigInt(to) - BigInt(from) + 1n));
  }

  next(): Integer | undefined {
    if (this.#remaining === 0) return undefined;
    const value = this.#next;
    this.skip(1);
    this.#run.tick();
    if (++this.#taken <= queryLimits.rangeLength) return value;
    throw limitError('the number of integers that are taken from one range', queryLimits.rangeLength);
  }

  remaining(): number {
    return this.#remaining;
  }

  skip(count: number): void {
    const passed = Math.min(count, this.#remaining);
    const next = this.#next;
    this.#remaining -= passed;
    const isSafe = typeof next === 'number' && next + passed <= Number.MAX_SAFE_INTEGER;
    this.#next = isSafe ? next + passed : integer(BigInt(next) + BigInt(passed));
  }
}

export const BASIC_COMPILERS: Compilers<
  'literal' | 'sequence' | 'range' | 'variable' | 'global' | 'contextItem' | 'fail'
> = {
  literal({ value }) {
    const items = [value];
    return itemCode(() => value, { all: () => items });
  },

  sequence({ operands, place }, compiler) {
    if (operands.length === 0) return itemCode(() => undefined, { all: () => EMPTY });
    if (operands.every((operand) => operand.kind === 'literal')) {
      const items = operands.map(({ value }) => value);
      return listCode(() => items);
    }
    const parts = operands.map((operand) => compiler.compile(operand));
    return streamCode(
      (frame) => {
        let index = 0;
        return new Chain(() => (index < parts.length ? parts[index++].stream(frame) : undefined));
      },
      {
        all: located(place, (frame) => {
          const items: Item[] = [];
          for (const part of parts) appendAll(items, part.all(frame));
          frame.run.tick(items.length >> 3);
          return items;
        }),
        write: (frame, out) => {
          for (const part of parts) part.write(frame, out);
        },
      },
    );
  },

  range({ from, to, place }, compiler) {
    const readFrom = readItem(compiler, from, OPTIONAL_INTEGER, 'the start of a range');
    const readTo = readItem(compiler, to, OPTIONAL_INTEGER, 'the end of a range');
    const stream = located(place, (frame): Stream => {
      const first = readFrom(frame);
      const last = readTo(frame);
      if (first === undefined || last === undefined) return NOTHING;
      return new Range(integerOf(first), integerOf(last), frame.run);
    });
    return streamCode(stream, { all: located(place, (frame) => collect(stream(frame))) });
  },

  variable({ variable }, compiler) {
    const { index, holdsItem } = compiler.slotOf(variable);
    if (holdsItem) return itemCode(({ slots }) => slots[index] as Item | undefined);
    return listCode(({ slots }) => slots[index] as Sequence);
  },

  global({ global }, compiler) {
    const read = compiler.linker.global(global);
    return listCode(({ evaluation }) => read(evaluation));
  },

  contextItem({ place }, compiler) {
    const read = compiler.linker.contextItem();
    return itemCode(({ evaluation }) => {
      const item = read(evaluation);
      if (item !== undefined) return item;
      const remedy = "Name a document for the query, or begin the path with doc('name') or collection().";
      throw queryError('XPDY0002', `There is no context item. ${remedy}`, place);
    });
  },

  fail({ code, message, place }) {
    return itemCode(() => {
      throw locate(queryError(code, message), place);
    });
  },
};
