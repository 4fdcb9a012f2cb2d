import type { ByteString } from '../base/bytes.ts';
import { labelBetween } from '../dewey/between.ts';
import { childToward, type Label } from '../dewey/label.ts';

/**
 * One relabelling of crowded siblings within a transaction, linked to the one before. The transaction's handles
 * follow these links to find their nodes again, backwards too when a savepoint has been rolled back.
 */
export class Relabelling {
  readonly previous: Relabelling | undefined;
  readonly number: number;
  readonly #parent: Label;
  /** What the old and new labels all begin with. */
  readonly #prefix: ByteString;
  readonly #moves: ReadonlyMap<Label, Label>;
  #movesBack: ReadonlyMap<Label, Label> | undefined;

  constructor(previous: Relabelling | undefined, parent: Label, prefix: ByteString, moves: ReadonlyMap<Label, Label>) {
    this.previous = previous;
    this.number = (previous?.number ?? 0) + 1;
    this.#parent = parent;
    this.#prefix = prefix;
    this.#moves = moves;
  }

  forward(label: Label): Label {
    return this.#move(label, this.#moves);
  }

  backward(label: Label): Label {
    this.#movesBack ??= new Map([...this.#moves].map(([from, to]) => [to, from]));
    return this.#move(label, this.#movesBack);
  }

  #move(label: Label, moves: ReadonlyMap<Label, Label>): Label {
    if (!label.startsWith(this.#prefix)) return label;
    const sibling = childToward(this.#parent, label);
    const moved = moves.get(sibling);
    if (moved !== undefined) return moved + label.slice(sibling.length);
    // A node that is gone keeps its place among the others, since an iteration may be standing on it.
    const pairs = [...moves];
    const left = pairs.findLast(([from]) => from < sibling)?.[1];
    const right = pairs.find(([from]) => from > sibling)?.[1];
    return labelBetween(this.#prefix, left, right);
  }
}

/** What `label` became between two states of one transaction. */
export function followLabel(label: Label, from: Relabelling | undefined, to: Relabelling | undefined): Label {
  const ahead: Relabelling[] = [];
  let moved = label;
  for (let back = from, front = to; back !== front; ) {
    if (front !== undefined && front.number >= (back?.number ?? 0)) {
      ahead.push(front);
      front = front.previous;
    } else if (back !== undefined) {
      moved = back.backward(moved);
      back = back.previous;
    }
  }
  return ahead.reduceRight((current, relabelling) => relabelling.forward(current), moved);
}
