import { Heap } from '../../base/heap.ts';
import type { XNode } from '../tree/node.ts';
import type { Stream } from '../values/stream.ts';

interface Branch {
  head: XNode;
  readonly rest: Stream<XNode>;
}

function byHead(left: Branch, right: Branch): number {
  return left.head.compare(right.head);
}

/**
 * The union of one stream for each context node, in document order. No node of a stream may come before its context,
 * so a node can be given out once the next context is past it. Only the streams that overlap are open at one time.
 */
export class ForwardMerge implements Stream<XNode> {
  readonly #contexts: Stream<XNode>;
  readonly #open: (context: XNode) => Stream<XNode>;
  readonly #branches = new Heap(byHead);
  #context: XNode | undefined;
  #last: XNode | undefined;

  constructor(contexts: Stream<XNode>, open: (context: XNode) => Stream<XNode>) {
    this.#contexts = contexts;
    this.#open = open;
    this.#context = contexts.next();
  }

  next(): XNode | undefined {
    const branches = this.#branches;
    for (;;) {
      const branch = branches.top;
      const context = this.#context;
      if (context !== undefined && (branch === undefined || context.compare(branch.head) <= 0)) {
        const rest = this.#open(context);
        const head = rest.next();
        if (head !== undefined) branches.push({ head, rest });
        this.#context = this.#contexts.next();
        continue;
      }
      if (branch === undefined) return undefined;
      const node = branch.head;
      const head = branch.rest.next();
      if (head === undefined) branches.pop();
      else {
        branch.head = head;
        branches.settle();
      }
      if (this.#last?.compare(node) === 0) continue;
      this.#last = node;
      return node;
    }
  }
}
