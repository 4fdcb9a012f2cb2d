import { ForwardMerge } from '../axes/merge.ts';
import { Combination, inDocumentOrder } from '../axes/order.ts';
import { oneByOne, STAIRCASE } from '../axes/staircase.ts';
import type { ExpressionOf } from '../core/expression.ts';
import { queryError } from '../errors.ts';
import { isNodes } from '../plan/facts.ts';
import { isReverse, NODE } from '../tree/node.ts';
import { type Item, isNode, type Sequence } from '../values/items.ts';
import { Chain, collect, NOTHING, type Stream, streamOf } from '../values/stream.ts';
import { appendAll, type Code, itemCode, listCode, located, type Reading, streamCode } from './code.ts';
import type { Compiler, Compilers } from './compiler.ts';
import { type Nodes, readNode, readNodes, readOrderedNodes, stepDemand, type Walk } from './contexts.ts';
import { compilePredicate, compilePredicates, declareFocus, Focusing } from './predicates.ts';
import { compileTwig, compileWalk } from './twigs.ts';

/** Predicates up to the last that counts positions are applied to each context's own nodes, and so forbid pruning. */
function compileStep(step: ExpressionOf<'step'>, compiler: Compiler): Code {
  const { input, axis, test, predicates, leading, place } = step;
  const { atMostOne, peers } = compiler.facts(input);
  const demand = stepDemand(leading, place);
  const counted = predicates.findLastIndex((predicate) => compiler.analysis.isPositional(predicate)) + 1;
  const uncounted = predicates.findIndex((predicate) => compiler.analysis.isPositional(predicate));
  const indexed =
    counted === 0 ? undefined : compileWalk({ ...step, predicates: predicates.slice(0, uncounted) }, compiler);
  const own =
    counted === 0 ? undefined : compilePredicates(compiler, predicates.slice(indexed ? uncounted : 0, counted));
  const rest = counted === predicates.length ? undefined : compilePredicates(compiler, predicates.slice(counted));
  const onAxis: Walk = indexed ?? ((context) => context.walk(axis, test));
  const walk: Walk = own === undefined ? onAxis : (context, frame) => own(onAxis(context, frame), frame) as Nodes;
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
  const stream: Reading<Stream> = rest === undefined ? read : (frame) => rest(read(frame), frame);
  // There is no need to look for a second attribute of one name.
  return compiler.facts(step).atMostOne ? itemCode((frame) => stream(frame).next(), { stream }) : streamCode(stream);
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

  step: (step, compiler) => compileTwig(step, compiler) ?? compileStep(step, compiler),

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

  filter(expression, compiler) {
    const { input, predicate } = expression;
    const twig = compileTwig(expression, compiler);
    if (twig !== undefined) return twig;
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
