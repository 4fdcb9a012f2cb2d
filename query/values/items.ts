import type { XmlName } from '../../xml/model.ts';
import type { Run } from '../runtime/run.ts';
import { XNode } from '../tree/node.ts';
import { type Atomic, Boxed } from './atomic.ts';
import type { Signature } from './sequence-type.ts';

/** Maps and arrays are functions too. */
export type Item = Atomic | XNode | FunctionItem;

/** Never changed once it has been handed on. */
export type Sequence = readonly Item[];

export const EMPTY: readonly never[] = [];

export abstract class FunctionItem {
  abstract readonly name: XmlName | undefined;
  abstract readonly signature: Signature;

  get arity(): number {
    return this.signature.parameters.length;
  }

  /** The caller has checked the arity. The function itself applies the conversion rules to its arguments. */
  abstract call(values: readonly Sequence[], run: Run): Sequence;
}

export function isAtomic(item: Item): item is Atomic {
  return typeof item !== 'object' || item instanceof Boxed;
}

export function isNode(item: unknown): item is XNode {
  return item instanceof XNode;
}
