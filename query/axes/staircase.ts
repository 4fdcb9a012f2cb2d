/**
 * An axis step over a whole set of context nodes, after the staircase join (Grust, van Keulen and Teubner).
 * Contexts come in document order. Those whose nodes another context gives are pruned, so no node is visited twice,
 * and the result is in document order with no duplicates.
 */
import type { Meter } from '../runtime/host.ts';
import { type Axis, NODE, passes, type XNode } from '../tree/node.ts';
import type { NodeTest } from '../values/sequence-type.ts';
import { Chain, checkLength, NOTHING, type Stream, streamOf } from '../values/stream.ts';
import { ForwardMerge } from './merge.ts';
import { inDocumentOrder } from './order.ts';

type Nodes = Stream<XNode>;
type Step = (contexts: Nodes, test: NodeTest, meter: Meter) => Nodes;

/** For streams that cannot overlap. */
export function oneByOne(contexts: Nodes, open: (context: XNode) => Nodes): Nodes {
  return new Chain(() => {
    const context = contexts.next();
    return context && open(context);
  });
}

/** Leaves out the contexts that are below another. */
export function outermost(contexts: Nodes, keepsAttributes: boolean): Nodes {
  let top: XNode | undefined;
  return {
    next: () => {
      for (let context = contexts.next(); context !== undefined; context = contexts.next()) {
        if (keepsAttributes && context.kind === NODE.attribute) return context;
        if (top?.isAbove(context)) continue;
        top = context;
        return context;
      }
      return undefined;
    },
  };
}

/** Ends a stream that is in document order at `bound`. */
function before(nodes: Nodes, bound: XNode): Nodes {
  let rest = nodes;
  return {
    next: () => {
      const node = rest.next();
      if (node !== undefined && node.compare(bound) < 0) return node;
      rest = NOTHING;
      return undefined;
    },
  };
}

/** The ancestors that a context does not share with the one before come after that one, so they need no sorting. */
function ancestors(includesSelf: boolean): Step {
  return (contexts, test) => {
    let previous: XNode | undefined;
    return oneByOne(contexts, (context) => {
      const found: XNode[] = [];
      for (let node = includesSelf ? context : context.parent(); node !== undefined; node = node.parent()) {
        if (previous !== undefined && (node.isAbove(previous) || (includesSelf && node.compare(previous) === 0))) break;
        if (passes(node, test)) found.push(node);
      }
      previous = context;
      return streamOf(found.reverse());
    });
  };
}

/** The last context of all may have the first parent, so this step cannot stream. */
function parents(contexts: Nodes, test: NodeTest, meter: Meter): Nodes {
  const found: XNode[] = [];
  for (let context = contexts.next(); context !== undefined; context = contexts.next()) {
    const parent = context.parent();
    if (parent !== undefined && found.at(-1)?.compare(parent) !== 0 && passes(parent, test))
      checkLength(found.push(parent));
  }
  return streamOf(inDocumentOrder(found, meter));
}

function parentOfChild(context: XNode): XNode | undefined {
  return context.kind === NODE.attribute ? undefined : context.parent();
}

/** Of the contexts with one parent, the first gives all. */
function followingSiblings(contexts: Nodes, test: NodeTest): Nodes {
  const served: XNode[] = [];
  return new ForwardMerge(contexts, (context) => {
    const parent = parentOfChild(context);
    while (served.length > 0 && !served[served.length - 1].isAbove(context)) served.pop();
    if (parent === undefined || served.at(-1)?.compare(parent) === 0) return NOTHING;
    served.push(parent);
    return context.walk('following-sibling', test);
  });
}

/** Of the contexts with one parent, the last gives all. */
function precedingSiblings(contexts: Nodes, test: NodeTest, meter: Meter): Nodes {
  const lastChild = new Map<XNode, XNode>();
  const open: XNode[] = [];
  for (let context = contexts.next(); context !== undefined; context = contexts.next()) {
    const parent = parentOfChild(context);
    if (parent === undefined) continue;
    while (open.length > 0 && !open[open.length - 1].isAbove(context)) open.pop();
    if (open.at(-1)?.compare(parent) !== 0) open.push(parent);
    checkLength(lastChild.set(open[open.length - 1], context).size);
  }
  return new ForwardMerge(streamOf(inDocumentOrder([...lastChild.keys()], meter)), (parent) =>
    before(parent.walk('child', test), lastChild.get(parent) as XNode),
  );
}

/** In each tree, the context that ends first gives all. */
function following(contexts: Nodes, test: NodeTest): Nodes {
  let next = contexts.next();
  let root: XNode | undefined;
  return new Chain(() => {
    while (next !== undefined && root?.isAbove(next)) next = contexts.next();
    if (next === undefined) return undefined;
    let innermost = next;
    for (next = contexts.next(); next !== undefined && innermost.isAbove(next); next = contexts.next())
      innermost = next;
    root = innermost.root();
    return innermost.walk('following', test);
  });
}

/** In each tree, the last context gives all. */
function preceding(contexts: Nodes, test: NodeTest): Nodes {
  let next = contexts.next();
  return new Chain(() => {
    if (next === undefined) return undefined;
    const root = next.root();
    let last = next;
    for (next = contexts.next(); next !== undefined && root.isAbove(next); next = contexts.next()) last = next;
    const earlier = before(root.walk('descendant', test), last);
    return {
      next: () => {
        let node = earlier.next();
        while (node?.isAbove(last)) node = earlier.next();
        return node;
      },
    };
  });
}

export const STAIRCASE: Record<Axis, Step> = {
  self: (contexts, test) => oneByOne(contexts, (context) => context.walk('self', test)),
  attribute: (contexts, test) => oneByOne(contexts, (context) => context.walk('attribute', test)),
  child: (contexts, test) => new ForwardMerge(contexts, (context) => context.walk('child', test)),
  descendant: (contexts, test) => oneByOne(outermost(contexts, false), (context) => context.walk('descendant', test)),
  // An attribute is not among its element's descendants, so as a context it is never pruned.
  'descendant-or-self': (contexts, test) =>
    new ForwardMerge(outermost(contexts, true), (context) => context.walk('descendant-or-self', test)),
  parent: parents,
  ancestor: ancestors(false),
  'ancestor-or-self': ancestors(true),
  'following-sibling': followingSiblings,
  'preceding-sibling': precedingSiblings,
  following,
  preceding,
};
