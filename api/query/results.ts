/** Turns the items of a result into JavaScript values. */
import type { Run } from '../../query/runtime/run.ts';
import { StoredNode } from '../../query/stored/stored-node.ts';
import { MemoryNode } from '../../query/tree/memory-node.ts';
import { XArray } from '../../query/values/array.ts';
import { type Atomic, ExactDecimal, Floating, NarrowInteger } from '../../query/values/atomic.ts';
import { XS } from '../../query/values/atomic-types.ts';
import { atomicToString } from '../../query/values/canonical.ts';
import { FunctionItem, type Item, type Sequence } from '../../query/values/items.ts';
import { XMap } from '../../query/values/map.ts';
import { ConstructedNode } from './constructed-node.ts';
import type { DetachedNode } from './detached-node.ts';
import type { View } from './view.ts';

export type AtomicValue = string | number | bigint | boolean;

/** One item of a result. Within a map or an array, an empty sequence is `null` and a longer one is an array. */
export type QueryValue<Node = DetachedNode<string>> =
  | AtomicValue
  | Node
  | ConstructedNode
  | QueryFunction
  | Map<AtomicValue, QueryValue<Node> | null>
  | (QueryValue<Node> | null)[];

/** A function in a result. It cannot be called from outside its query. */
export class QueryFunction {
  /** `null` if it is anonymous. */
  readonly name: string | null;
  readonly arity: number;

  /** @internal */
  constructor(name: string | null, arity: number) {
    this.name = name;
    this.arity = arity;
  }

  toString(): string {
    return `${this.name ?? '(anonymous-function)'}#${this.arity}`;
  }
}

export function resultOf(item: Item, view: View, run: Run): unknown {
  run.tick();
  if (typeof item !== 'object') return item;
  if (item instanceof StoredNode) return view.present(item);
  if (item instanceof MemoryNode) {
    run.tick(item.lastOrder - item.order);
    return new ConstructedNode(item);
  }
  if (!(item instanceof FunctionItem)) return atomicResult(item as Atomic);
  if (item instanceof XArray) return item.members.map((member) => memberResult(member, view, run));
  if (!(item instanceof XMap)) return new QueryFunction(item.name?.qualified ?? null, item.arity);
  const entries = new Map<AtomicValue, unknown>();
  for (const [key, value] of item.entries()) entries.set(atomicResult(key), memberResult(value, view, run));
  return entries;
}

function memberResult(items: Sequence, view: View, run: Run): unknown {
  if (items.length > 1) return items.map((item) => resultOf(item, view, run));
  return items.length === 0 ? null : resultOf(items[0], view, run);
}

function atomicResult(value: Atomic): AtomicValue {
  if (typeof value !== 'object') return value;
  if (value instanceof NarrowInteger) return value.value;
  if (value instanceof Floating) {
    // The float 0.1 is given as 0.1, not as the double 0.10000000149011612.
    return value.type === XS.float && Number.isFinite(value.value) ? Number(atomicToString(value)) : value.value;
  }
  if (value instanceof ExactDecimal) {
    const number = value.value.toNumber();
    if (value.value.equals(number)) return number === 0 ? 0 : number;
  }
  return atomicToString(value);
}
