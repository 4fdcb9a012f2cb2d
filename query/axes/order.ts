/** Putting nodes in document order, and combining streams that are in it. */
import type { Meter } from '../runtime/host.ts';
import type { XNode } from '../tree/node.ts';
import type { Stream } from '../values/stream.ts';

/** Sorted and without duplicates. Nodes that are so already cost one pass and no copy. */
export function inDocumentOrder<Node extends XNode>(nodes: readonly Node[], meter: Meter): readonly Node[] {
  let index = 1;
  while (index < nodes.length && nodes[index - 1].compare(nodes[index]) < 0) index++;
  if (index >= nodes.length) return nodes;
  const sorted = nodes.toSorted((left, right) => {
    meter.tick();
    return left.compare(right);
  });
  return sorted.filter((node, at) => at === 0 || sorted[at - 1].compare(node) !== 0);
}

export class Combination implements Stream<XNode> {
  readonly #operator: 'union' | 'intersect' | 'except';
  readonly #left: Stream<XNode>;
  readonly #right: Stream<XNode>;
  #leftHead: XNode | undefined;
  #rightHead: XNode | undefined;

  constructor(operator: 'union' | 'intersect' | 'except', left: Stream<XNode>, right: Stream<XNode>) {
    this.#operator = operator;
    this.#left = left;
    this.#right = right;
    this.#leftHead = left.next();
    this.#rightHead = right.next();
  }

  next(): XNode | undefined {
    const operator = this.#operator;
    for (;;) {
      const left = this.#leftHead;
      const right = this.#rightHead;
      if (
        left === undefined
          ? right === undefined || operator !== 'union'
          : right === undefined && operator === 'intersect'
      ) {
        return undefined;
      }
      const order = left === undefined ? 1 : right === undefined ? -1 : left.compare(right);
      if (order <= 0) this.#leftHead = this.#left.next();
      if (order >= 0) this.#rightHead = this.#right.next();
      if (operator === 'union') return order <= 0 ? left : right;
      if (operator === 'intersect' ? order === 0 : order < 0) return left;
    }
  }
}
