/** Reads an operand as the type that its consumer needs, doing only as much as its static facts leave open. */

import type { Expression } from '../core/expression.ts';
import { mayBeArray, satisfies } from '../plan/facts.ts';
import { XArray } from '../values/array.ts';
import type { Atomic } from '../values/atomic.ts';
import { XS } from '../values/atomic-types.ts';
import { atomize, atomizing } from '../values/atomize.ts';
import { atomicToString } from '../values/canonical.ts';
import { coerce, itemCoercer } from '../values/coerce.ts';
import { mismatch } from '../values/describe.ts';
import { EMPTY, type Item, type Sequence } from '../values/items.ts';
import { isItemSubtype } from '../values/matching.ts';
import type { SequenceType } from '../values/sequence-type.ts';
import type { Stream } from '../values/stream.ts';
import { joined } from '../values/text.ts';
import type { Reading } from './code.ts';
import type { Compiler } from './compiler.ts';

const OPTIONAL_ATOMIC: SequenceType = { item: { kind: 'atomic', type: XS.anyAtomicType }, occurrence: '?' };

export function holdsItem({ occurrence }: SequenceType): boolean {
  return occurrence === '1' || occurrence === '?';
}

/** For a type of at most one item. `what` names the operand in messages. */
export function readItem(
  compiler: Compiler,
  operand: Expression,
  type: SequenceType,
  what: string,
): Reading<Item | undefined> {
  const { item, stream } = compiler.compile(operand);
  const facts = compiler.facts(operand);
  if (satisfies(facts, type)) return item;
  const convert = itemCoercer(type.item, what);
  const atomizes = type.item.kind === 'atomic';
  const isOptional = type.occurrence === '?';
  const finish = (value: Item | undefined): Item | undefined => {
    if (value === undefined) return isOptional ? undefined : coerce(EMPTY, type, what)[0];
    return atomizes && value instanceof XArray ? coerce([value], type, what).at(0) : convert(value);
  };
  if (facts.atMostOne) return (frame) => finish(item(frame));
  const spreads = atomizes && mayBeArray(facts);
  return (frame) => {
    const items = spreads ? atomizing(stream(frame)) : stream(frame);
    const first = items.next();
    const second = first === undefined ? undefined : items.next();
    if (first === undefined || second === undefined) return finish(first);
    throw mismatch('XPTY0004', what, type, [first, second, ...sample(items)]);
  };
}

/** Enough of the rest to say how many there are, unless they are many. */
function sample(items: Stream): Item[] {
  const found: Item[] = [];
  for (let item = items.next(); item !== undefined && found.push(item) < 98; ) item = items.next();
  return found;
}

export function readAtomic(compiler: Compiler, operand: Expression, what: string): Reading<Atomic | undefined> {
  return readItem(compiler, operand, OPTIONAL_ATOMIC, what) as Reading<Atomic | undefined>;
}

export function readList(compiler: Compiler, operand: Expression, type: SequenceType, what: string): Reading<Sequence> {
  const { all } = compiler.compile(operand);
  return satisfies(compiler.facts(operand), type) ? all : (frame) => coerce(all(frame), type, what);
}

/** For a type of any number of items. */
export function readStream(compiler: Compiler, operand: Expression, type: SequenceType, what: string): Reading<Stream> {
  const { stream } = compiler.compile(operand);
  if (isItemSubtype(compiler.facts(operand).item, type.item)) return stream;
  const atomizes = type.item.kind === 'atomic';
  if (atomizes && type.item.type === XS.anyAtomicType) return (frame) => atomizing(stream(frame));
  const convert = itemCoercer(type.item, what);
  return (frame) => {
    const items = atomizes ? atomizing(stream(frame)) : stream(frame);
    return {
      next: () => {
        const item = items.next();
        return item === undefined ? undefined : convert(item);
      },
    };
  };
}

export function readAtomics(compiler: Compiler, operand: Expression): Reading<readonly Atomic[]> {
  const { all } = compiler.compile(operand);
  if (compiler.facts(operand).item.kind === 'atomic') return all as Reading<readonly Atomic[]>;
  return (frame) => atomize(all(frame));
}

/** The operand's values as strings with spaces between them, or `undefined` if it has none. */
export function readJoined(compiler: Compiler, operand: Expression): Reading<string | undefined> {
  if (operand.kind === 'literal') {
    const text = atomicToString(operand.value);
    return () => text;
  }
  const read = readAtomics(compiler, operand);
  return (frame) => {
    const values = read(frame);
    if (values.length === 0) return undefined;
    let text = atomicToString(values[0]);
    for (let index = 1; index < values.length; index++) text = joined(text, ` ${atomicToString(values[index])}`);
    frame.run.tick(values.length);
    return text;
  };
}
