/** Carries the atomic values that are not JavaScript's own from one thread to another. */
import {
  Binary,
  type Boxed,
  Duration,
  ExactDecimal,
  Floating,
  Moment,
  NarrowInteger,
  QName,
  Textual,
} from '../../query/values/atomic.ts';
import { type AtomicType, findAtomicType } from '../../query/values/atomic-types.ts';
import { Exact } from '../../query/values/numeric.ts';

type Box = new (type: AtomicType, value: never) => Boxed<unknown>;

const BOXES: readonly Box[] = [Textual, Floating, ExactDecimal, NarrowInteger, QName, Binary, Moment, Duration];

export function packBoxed(boxed: Boxed<unknown>): [box: number, type: string, value: unknown] {
  const value = boxed instanceof ExactDecimal ? boxed.value.toString() : boxed.value;
  return [BOXES.findIndex((box) => boxed instanceof box), boxed.type.name, value];
}

export function unpackBoxed(box: number, type: string, packed: unknown): Boxed<unknown> {
  const Box = BOXES[box];
  const value =
    Box === ExactDecimal ? new Exact(packed as string) : Box === Binary ? Buffer.from(packed as Uint8Array) : packed;
  return new Box(findAtomicType(type) as AtomicType, value as never);
}
