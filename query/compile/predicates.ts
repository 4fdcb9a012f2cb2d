/** Predicates, and the focus that they and the path operators give an expression. */
import type { Expression, Focus, Predicate } from '../core/expression.ts';
import { locate } from '../errors.ts';
import { mayBeNumeric } from '../plan/facts.ts';
import { ExactDecimal, isNumeric, type Numeric } from '../values/atomic.ts';
import { truthOf } from '../values/atomize.ts';
import type { Item } from '../values/items.ts';
import { toDecimal, toNumber } from '../values/numeric.ts';
import { collect, NOTHING, type Stream, skip, streamOf } from '../values/stream.ts';
import { located, type Reading } from './code.ts';
import type { Compiler } from './compiler.ts';
import type { Frame } from './frame.ts';

/** Most lists are so short that reading them is quicker than counting them in an index. */
const READ_BEFORE_COUNTING = 16;

export type Filter = (items: Stream, frame: Frame) => Stream;

export interface FocusSlots {
  readonly item: number;
  readonly position: number;
  /** Set only if it is used, since the input must then be read whole. */
  readonly size: number | undefined;
}

export function declareFocus(compiler: Compiler, focus: Focus, body: Expression): FocusSlots {
  const [item, position, size] = [focus.item, focus.position, focus.size].map(
    (each) => compiler.declare(each, true).index,
  );
  return { item, position, size: compiler.analysis.uses(body, focus.size) ? size : undefined };
}

/** Passes a stream's items on, making each the focus as it does. */
export class Focusing implements Stream {
  position = 0;
  readonly #items: Stream;
  readonly #frame: Frame;
  readonly #slots: FocusSlots;
  readonly #size: number;

  constructor(items: Stream, frame: Frame, slots: FocusSlots) {
    const needsCounting = slots.size !== undefined && items.remaining?.() === undefined;
    this.#items = needsCounting ? streamOf(collect(items)) : items;
    this.#size = slots.size === undefined ? 0 : (this.#items.remaining?.() as number);
    this.#frame = frame;
    this.#slots = slots;
  }

  next(): Item | undefined {
    const item = this.#items.next();
    if (item === undefined) return undefined;
    const { slots, run } = this.#frame;
    const focus = this.#slots;
    run.tick();
    slots[focus.item] = item;
    slots[focus.position] = ++this.position;
    if (focus.size !== undefined) slots[focus.size] = this.#size;
    return item;
  }
}

class Filtering implements Stream {
  readonly #items: Focusing;
  readonly #frame: Frame;
  readonly #verdict: Reading<boolean | number>;
  /** No item after this position can pass. */
  readonly #last: number;

  constructor(items: Focusing, frame: Frame, verdict: Reading<boolean | number>, last: number) {
    this.#items = items;
    this.#frame = frame;
    this.#verdict = verdict;
    this.#last = last;
  }

  next(): Item | undefined {
    const items = this.#items;
    while (items.position < this.#last) {
      const item = items.next();
      if (item === undefined) break;
      const verdict = this.#verdict(this.#frame);
      if (verdict === true || verdict === items.position) return item;
    }
    return undefined;
  }
}

/** NaN for a number that is no position. */
function positionOf(value: Numeric): number {
  return value instanceof ExactDecimal && !toDecimal(value).isInteger() ? Number.NaN : toNumber(value);
}

/** A predicate's value: whether the item passes, or the position that does. */
function readVerdict(compiler: Compiler, condition: Expression): Reading<boolean | number> {
  const { test, item, stream } = compiler.compile(condition);
  const facts = compiler.facts(condition);
  if (!mayBeNumeric(facts)) return located(condition.place, test);
  return (frame) => {
    try {
      const items = facts.atMostOne ? NOTHING : stream(frame);
      const first = facts.atMostOne ? item(frame) : items.next();
      if (!isNumeric(first)) return truthOf(first, () => items.next() !== undefined);
      return items.next() === undefined ? positionOf(first) : truthOf(first, () => true);
    } catch (error) {
      throw locate(error, condition.place);
    }
  };
}

/** For `position() < n` and its like, the last position that can pass. */
function readBound(compiler: Compiler, { focus, condition }: Predicate): Reading<number> | undefined {
  if (condition.kind === 'and') {
    return condition.operands.map((operand) => readBound(compiler, { focus, condition: operand })).find(Boolean);
  }
  if (condition.kind !== 'generalComparison' && condition.kind !== 'valueComparison') return undefined;
  const isPosition = (operand: Expression): boolean =>
    operand.kind === 'variable' && operand.variable === focus.position;
  const { operator, left, right } = condition;
  const given = isPosition(left) ? right : isPosition(right) ? left : undefined;
  const bound = given?.kind === 'range' ? given.to : given;
  const limits = operator === 'eq' || (given === right ? operator[0] === 'l' : operator[0] === 'g');
  const isSimple = bound?.kind === 'literal' || bound?.kind === 'global' || bound?.kind === 'variable';
  if (!limits || !isSimple || compiler.analysis.uses(bound, focus.item, focus.position, focus.size)) return undefined;
  const { all } = compiler.compile(bound);
  return (frame) => {
    const values = all(frame);
    return values.length === 1 && typeof values[0] === 'number' ? values[0] : Number.POSITIVE_INFINITY;
  };
}

function itemAt(items: Stream, position: number): Stream {
  if (!(position >= 1 && Number.isInteger(position))) return NOTHING;
  skip(items, position - 1);
  const item = items.next();
  return item === undefined ? NOTHING : streamOf([item]);
}

function lastItem(items: Stream): Stream {
  let last: Item | undefined;
  for (let item = items.next(), count = 1; item !== undefined; item = items.next(), count++) {
    last = item;
    const size = count === READ_BEFORE_COUNTING ? items.remaining?.() : undefined;
    if (size !== undefined && size > 0) return itemAt(items, size);
  }
  return last === undefined ? NOTHING : streamOf([last]);
}

export function compilePredicate(compiler: Compiler, predicate: Predicate): Filter {
  const { focus, condition } = predicate;
  if (condition.kind === 'variable' && condition.variable === focus.size) return lastItem;
  if (condition.kind === 'literal' && isNumeric(condition.value)) {
    const position = positionOf(condition.value);
    return (items) => itemAt(items, position);
  }
  const slots = declareFocus(compiler, focus, condition);
  const verdict = readVerdict(compiler, condition);
  if (compiler.analysis.uses(condition, focus.item, focus.position) || !compiler.analysis.isPure(condition)) {
    const bound = readBound(compiler, predicate);
    return (items, frame) =>
      new Filtering(new Focusing(items, frame, slots), frame, verdict, bound?.(frame) ?? Number.POSITIVE_INFINITY);
  }
  // It has one value for all items. It is not asked unless there is an item, since it may fail.
  return (given, frame) => {
    const items = slots.size !== undefined && given.remaining?.() === undefined ? streamOf(collect(given)) : given;
    if (slots.size !== undefined) frame.slots[slots.size] = items.remaining?.();
    const first = items.next();
    const value = first === undefined ? false : verdict(frame);
    if (first === undefined || value === false) return NOTHING;
    if (value !== true) return value === 1 ? streamOf([first]) : itemAt(items, value - 1);
    let held: Item | undefined = first;
    return {
      next: () => {
        const item = held ?? items.next();
        held = undefined;
        return item;
      },
    };
  };
}

export function compilePredicates(compiler: Compiler, predicates: readonly Predicate[]): Filter {
  const filters = predicates.map((predicate) => compilePredicate(compiler, predicate));
  if (filters.length === 1) return filters[0];
  return (given, frame) => {
    let items = given;
    for (const filter of filters) items = filter(items, frame);
    return items;
  };
}
