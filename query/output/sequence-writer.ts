import { queryError } from '../errors.ts';
import type { Run } from '../runtime/run.ts';
import { NODE, XNode } from '../tree/node.ts';
import { XArray } from '../values/array.ts';
import { flatten } from '../values/atomize.ts';
import { atomicToString } from '../values/canonical.ts';
import { describeItem } from '../values/describe.ts';
import { type Item, isAtomic } from '../values/items.ts';

/** An output method. It is given the items of a result one by one. */
export interface ItemWriter {
  item(item: Item): void;
  finish(): void;
}

/** Sequence normalization: the methods that write one document see only text and nodes that can be its children. */
export abstract class SequenceWriter implements ItemWriter {
  protected readonly run: Run;
  readonly #separator: string | undefined;
  #isFirst = true;
  #followsAtomic = false;

  constructor(separator: string | undefined, run: Run) {
    this.#separator = separator;
    this.run = run;
  }

  abstract text(value: string): void;
  /** A document, element, text, comment or processing instruction. */
  protected abstract node(node: XNode): void;

  item(item: Item): void {
    this.run.tick();
    if (isAtomic(item)) {
      if (this.#followsAtomic && this.#separator === undefined) this.text(' ');
      this.beginItem();
      this.text(typeof item === 'string' ? item : atomicToString(item));
      this.#followsAtomic = true;
    } else if (item instanceof XNode && item.kind !== NODE.attribute && item.kind !== NODE.namespace) {
      this.beginItem();
      this.node(item);
    } else if (item instanceof XArray) {
      for (const member of flatten([item])) this.item(member);
    } else {
      const remedy = item instanceof XNode ? 'Take its string(), or use' : 'Use';
      throw queryError(
        'SENR0001',
        `This method cannot serialize ${describeItem(item)}. ${remedy} the method adaptive.`,
      );
    }
  }

  finish(): void {}

  /** Whoever tells of a node at the top by events, and not through `item`, calls this first. */
  beginItem(): void {
    if (this.#separator !== undefined && !this.#isFirst) this.text(this.#separator);
    this.#isFirst = false;
    this.#followsAtomic = false;
  }
}
