/** Axis steps, the path operators, filters, and the operators on sets of nodes. */
import type { QueryErrorCode } from '../../base/errors.ts';
import { ForwardMerge } from '../axes/merge.ts';
import { Combination, inDocumentOrder } from '../axes/order.ts';
import { oneByOne, STAIRCASE } from '../axes/staircase.ts';
import type { Expression, ExpressionOf } from '../core/expression.ts';
import { type Place, queryError } from '../errors.ts';
import { isNodes } from '../plan/facts.ts';
import { isReverse, NODE, XNode } from '../tree/node.ts';
import { describeItem } from '../values/describe.ts';
import { type Item, isNode, type Sequence } from '../values/items.ts';
import { Chain, collect, NOTHING, type Stream, streamOf } from '../values/stream.ts';
import { appendAll, type Code, itemCode, listCode, located, type Reading, streamCode } from './code.ts';
import type { Compiler, Compilers } from './compiler.ts';
import type { Frame } from './frame.ts';
import { compilePredicate, compilePredicates, declareFocus, Focusing } from './predicates.ts';

type Nodes = Stream<XNode>;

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

function readNodes(compiler: Compiler, operand: Expression, demand: Demand): Reading<Nodes> {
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

/** Predicates up to the last that counts positions are applied to each context's own nodes, and so forbid pruning. */
function compileStep(step: ExpressionOf<'step'>, compiler: Compiler): Code {
  const { input, axis, test, predicates, leading, place } = step;
  const { atMostOne, peers } = compiler.facts(input);
  const demand = stepDemand(leading, place);
  const counted = predicates.findLastIndex((predicate) => compiler.analysis.isPositional(predicate)) + 1;
  const own = counted === 0 ? undefined : compilePredicates(compiler, predicates.slice(0, counted));
  const rest = counted === predicates.length ? undefined : compilePredicates(compiler, predicates.slice(counted));
  const walk = (context: XNode, frame: Frame): Nodes =>
    own === undefined ? context.walk(axis, test) : (own(context.walk(axis, test), frame) as Nodes);
  const isBackwards = isReverse(axis) && axis !== 'parent';
  let read: Reading<Nodes>;
  if (atMostOne && !(isBackwards && own === undefined)) {
    const readContext = readNode(compiler, input, demand);
    read = (frame) => {
      const context = readContext(frame);
      if (context === undefined) return NOTHING;
      return isBackwards ? streamOf(collect(walk(context, frame)).toReversed()) : walk(context, frame);
    };
  } else {
    const contexts = readOrderedNodes(compiler, input, demand);
    const staysApart =
      axis === 'self' || axis === 'attribute' || (peers && (axis === 'child' || axis.startsWith('desc')));
    if (staysApart) read = (frame) => oneByOne(contexts(frame), (context) => walk(context, frame));
    else if (own === undefined) read = (frame) => STAIRCASE[axis](contexts(frame), test, frame.run);
    else if (!isReverse(axis)) read = (frame) => new ForwardMerge(contexts(frame), (context) => walk(context, frame));
    else {
      read = (frame) => {
        const nodes = collect(oneByOne(contexts(frame), (context) => walk(context, frame)));
        return streamOf(inDocumentOrder(nodes, frame.run));
      };
    }
  }
  return streamCode(rest === undefined ? read : (frame) => rest(read(frame), frame));
}

/** The body's values for each item of the input, one after the other. */
function compileEach(
  { focus, body, place }: ExpressionOf<'path' | 'each'>,
  input: Reading<Stream>,
  compiler: Compiler,
): Code {
  const slots = declareFocus(compiler, focus, body);
  const { item, stream, all, write } = compiler.compile(body);
  const isSingle = compiler.facts(body).atMostOne;
  return streamCode(
    (frame) => {
      const items = new Focusing(input(frame), frame, slots);
      if (!isSingle) return new Chain(() => (items.next() === undefined ? undefined : stream(frame)));
      return {
        next: () => {
          let value: Item | undefined;
          while (value === undefined && items.next() !== undefined) value = item(frame);
          return value;
        },
      };
    },
    {
      all: located(place, (frame) => {
        const found: Item[] = [];
        for (const items = new Focusing(input(frame), frame, slots); items.next() !== undefined; )
          appendAll(found, all(frame));
        return found;
      }),
      write: (frame, out) => {
        for (const items = new Focusing(input(frame), frame, slots); items.next() !== undefined; ) write(frame, out);
      },
    },
  );
}

export const PATH_COMPILERS: Compilers<'root' | 'step' | 'path' | 'each' | 'filter' | 'combine'> = {
  root({ operand, place }, compiler) {
    const read = readNode(compiler, operand, stepDemand(true, place));
    return itemCode((frame) => {
      const root = read(frame)?.root();
      if (root?.kind === NODE.document) return root;
      throw queryError('XPDY0050', 'A path that begins with "/" needs a context node that is in a document.', place);
    });
  },

  step: compileStep,

  path(expression, compiler) {
    const { input, body, place } = expression;
    const each = compileEach(expression, readNodes(compiler, input, stepDemand(false, place)), compiler);
    const facts = compiler.facts(body);
    // New elements are in document order as they are made.
    const needsNoSort = facts.item.kind === 'atomic' || body.kind === 'element';
    if (needsNoSort || (isNodes(facts) && facts.ordered && compiler.facts(input).atMostOne)) return each;
    return listCode((frame): Sequence => {
      const items = each.all(frame);
      if (items.every(isNode)) return inDocumentOrder(items, frame.run);
      if (!items.some(isNode)) return items;
      throw queryError(
        'XPTY0018',
        'The last step of a path gives both nodes and other items. Use "!" for that.',
        place,
      );
    });
  },

  each(expression, compiler) {
    return compileEach(expression, compiler.compile(expression.input).stream, compiler);
  },

  filter({ input, predicate }, compiler) {
    const { stream } = compiler.compile(input);
    const filter = compilePredicate(compiler, predicate);
    return streamCode((frame) => filter(stream(frame), frame));
  },

  combine({ operator, left, right, place }, compiler) {
    const demand = { code: 'XPTY0004', what: `"${operator}" makes its result from nodes`, place } as const;
    const readLeft = readOrderedNodes(compiler, left, demand);
    const readRight = readOrderedNodes(compiler, right, demand);
    return streamCode((frame) => new Combination(operator, readLeft(frame), readRight(frame)));
  },
};
