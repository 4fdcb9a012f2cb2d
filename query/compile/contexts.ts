/** Reads an operand as the nodes that a step or a set operator starts from. */
import type { QueryErrorCode } from '../../base/errors.ts';
import { inDocumentOrder } from '../axes/order.ts';
import type { Expression } from '../core/expression.ts';
import { type Place, queryError } from '../errors.ts';
import { isNodes } from '../plan/facts.ts';
import { XNode } from '../tree/node.ts';
import { describeItem } from '../values/describe.ts';
import type { Item } from '../values/items.ts';
import { type Stream, streamOf } from '../values/stream.ts';
import type { Reading } from './code.ts';
import type { Compiler } from './compiler.ts';
import type { Frame } from './frame.ts';

export type Nodes = Stream<XNode>;

/** The nodes that some steps lead to from one context, in document order. */
export type Walk = (context: XNode, frame: Frame) => Nodes;

/** Who wants nodes, and what it says of anything else. */
export interface Demand {
  readonly code: QueryErrorCode;
  readonly what: string;
  readonly place: Place;
}

export function stepDemand(leading: boolean, place: Place): Demand {
  return { code: leading ? 'XPTY0020' : 'XPTY0019', what: 'A step of a path starts from nodes', place };
}

function requireNode(item: Item, { code, what, place }: Demand): XNode {
  if (item instanceof XNode) return item;
  throw queryError(code, `${what}, not from ${describeItem(item)}.`, place);
}

/** For an operand of at most one item. */
export function readNode(compiler: Compiler, operand: Expression, demand: Demand): Reading<XNode | undefined> {
  const { item } = compiler.compile(operand);
  if (isNodes(compiler.facts(operand))) return item as Reading<XNode | undefined>;
  return (frame) => {
    const value = item(frame);
    return value === undefined ? undefined : requireNode(value, demand);
  };
}

export function readNodes(compiler: Compiler, operand: Expression, demand: Demand): Reading<Nodes> {
  const { stream } = compiler.compile(operand);
  if (isNodes(compiler.facts(operand))) return stream as Reading<Nodes>;
  return (frame) => {
    const items = stream(frame);
    return {
      next: () => {
        const item = items.next();
        return item === undefined ? undefined : requireNode(item, demand);
      },
    };
  };
}

export function readOrderedNodes(compiler: Compiler, operand: Expression, demand: Demand): Reading<Nodes> {
  if (compiler.facts(operand).ordered) return readNodes(compiler, operand, demand);
  const { all } = compiler.compile(operand);
  return (frame) => {
    const items = all(frame);
    for (const item of items) requireNode(item, demand);
    return streamOf(inDocumentOrder(items as readonly XNode[], frame.run));
  };
}
