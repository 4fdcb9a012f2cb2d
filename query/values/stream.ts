/** Sequences that are read one item at a time, so that a reader can stop early and nothing need be held. */
import { limitError } from '../../base/limits.ts';
import { queryLimits } from '../limits.ts';
import type { Item } from './items.ts';

export interface Stream<Member = Item> {
  /** `undefined` at the end, and ever after. */
  next(): Member | undefined;
  /** How many items are left, if that is known without reading them. Only a count beyond 2^53 is rounded. */
  remaining?(): number | undefined;
  /** Counts what is left, faster than reading it. It ends the stream. */
  count?(): number;
  /** Passes over up to `count` items, faster than reading them. */
  skip?(count: number): void;
  /** The items that are left, if they are held already. It ends the stream. */
  rest?(): readonly Member[];
}

export const NOTHING: Stream<never> = { next: () => undefined, remaining: () => 0 };

class ListStream<Member> implements Stream<Member> {
  readonly #members: readonly Member[];
  #index = 0;

  constructor(members: readonly Member[]) {
    this.#members = members;
  }

  next(): Member | undefined {
    return this.#index < this.#members.length ? this.#members[this.#index++] : undefined;
  }

  remaining(): number {
    return this.#members.length - this.#index;
  }

  skip(count: number): void {
    this.#index = Math.min(this.#members.length, this.#index + count);
  }

  rest(): readonly Member[] {
    const start = this.#index;
    this.#index = this.#members.length;
    return start === 0 ? this.#members : this.#members.slice(start);
  }
}

export function streamOf<Member>(members: readonly Member[]): Stream<Member> {
  return new ListStream(members);
}

/** The streams that `open` gives, one after the other, until it gives none. */
export class Chain<Member = Item> implements Stream<Member> {
  readonly #open: () => Stream<Member> | undefined;
  #current: Stream<Member> | undefined = NOTHING;

  constructor(open: () => Stream<Member> | undefined) {
    this.#open = open;
  }

  next(): Member | undefined {
    for (; this.#current !== undefined; this.#current = this.#open()) {
      const member = this.#current.next();
      if (member !== undefined) return member;
    }
    return undefined;
  }

  count(): number {
    let count = 0;
    for (; this.#current !== undefined; this.#current = this.#open()) count += countOf(this.#current);
    return count;
  }
}

export function collect<Member>(stream: Stream<Member>): readonly Member[] {
  if (stream.rest !== undefined) return stream.rest();
  checkLength(stream.remaining?.() ?? 0);
  return readAll(stream);
}

/** Unlike `collect`, it does not count first. */
export function readAll<Member>(stream: Stream<Member>): Member[] {
  const first = stream.next();
  if (first === undefined) return [];
  // Most lists have one member, and a push onto an empty array makes room for seventeen.
  const members = [first];
  for (let member = stream.next(); member !== undefined; member = stream.next()) checkLength(members.push(member));
  return members;
}

export function countOf(stream: Stream<unknown>): number {
  let count = stream.remaining?.() ?? stream.count?.();
  if (count === undefined) for (count = 0; stream.next() !== undefined; ) count++;
  return count;
}

export function skip(stream: Stream<unknown>, count: number): void {
  if (stream.skip !== undefined) stream.skip(count);
  else for (let left = count; left > 0 && stream.next() !== undefined; ) left--;
}

/** For whatever holds a sequence that can be longer than its input. */
export function checkLength(length: number): void {
  if (length <= queryLimits.sequenceLength) return;
  const remedy = 'Narrow the query, or read its result with iterate().';
  throw limitError('the number of items that a query holds in one sequence', queryLimits.sequenceLength, remedy);
}
