/**
 * An array is a window on a list of members, so a part of one costs nothing.
 *
 * ARRAY-1: a list is only ever added to, and only if `append` made it. Such a list is never handed out.
 */
import { queryError } from '../errors.ts';
import type { Run } from '../runtime/run.ts';
import type { Integer, NarrowInteger } from './atomic.ts';
import { coerce } from './coerce.ts';
import { FunctionItem, type Sequence } from './items.ts';
import type { ItemType, Signature } from './sequence-type.ts';
import { checkLength } from './stream.ts';
import { ARRAY_SIGNATURE } from './structures.ts';

export class XArray extends FunctionItem {
  /** A type that it has been found to match, so that it need not be read again. */
  knownType: ItemType | undefined;
  readonly #list: readonly Sequence[];
  #start = 0;
  #size: number;
  #canGrow = false;
  #members: readonly Sequence[] | undefined;

  constructor(members: readonly Sequence[]) {
    super();
    checkLength(members.length);
    this.#list = members;
    this.#size = members.length;
    this.#members = members;
  }

  get name(): undefined {
    return undefined;
  }

  get signature(): Signature {
    return ARRAY_SIGNATURE;
  }

  get size(): number {
    return this.#size;
  }

  get members(): readonly Sequence[] {
    this.#members ??= this.#list.slice(this.#start, this.#start + this.#size);
    return this.#members;
  }

  get(position: Integer): Sequence {
    return this.#list[this.#start + this.indexOf(position)] as Sequence;
  }

  /** The index from 0 of a position from 1 to `last`. */
  indexOf(position: Integer, last = this.#size): number {
    if (typeof position === 'number' && position >= 1 && position <= last) return position - 1;
    const remedy = this.#size === 0 ? 'The array is empty' : `The array's positions are 1 to ${this.#size}`;
    throw queryError('FOAY0001', `There is no position ${String(position).slice(0, 60)}. ${remedy}.`);
  }

  call(values: readonly Sequence[]): Sequence {
    const [position] = coerce(values[0] as Sequence, ARRAY_SIGNATURE.parameters[0], 'a position in an array');
    return this.get(typeof position === 'object' ? (position as NarrowInteger).value : (position as Integer));
  }

  /** `size` members from the index `start`, all of which it has. */
  part(start: number, size: number): XArray {
    const part = this.#window(this.#start + start, size);
    part.knownType = this.knownType;
    return part;
  }

  append(member: Sequence, run: Run): XArray {
    const isAtEnd = this.#start + this.#size === this.#list.length;
    // A queue would otherwise keep all that ever passed through it.
    if (this.#canGrow && isAtEnd && this.#start <= this.#size) {
      (this.#list as Sequence[]).push(member);
      return this.#window(this.#start, this.#size + 1);
    }
    run.tick(this.#size);
    const list = this.#list.slice(this.#start, this.#start + this.#size);
    list.push(member);
    const array = new XArray(list);
    array.#canGrow = true;
    array.#members = undefined;
    return array;
  }

  #window(start: number, size: number): XArray {
    const array = new XArray(this.#list);
    array.#start = start;
    array.#size = size;
    array.#canGrow = this.#canGrow;
    array.#members = undefined;
    return array;
  }
}
