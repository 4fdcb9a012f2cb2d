import { limitError } from '../base/limits.ts';
import type { Locate } from './faults.ts';
import { inputLimits } from './limits.ts';
import type { MarkupHandler } from './tokenizer.ts';

interface HeldNode {
  /** Undefined for a comment. */
  readonly target: string | undefined;
  readonly value: string;
}

/** Holds the nodes before the root element, since a sink must hear of the DOCTYPE first (SINK-1). */
export class PrologCollector implements MarkupHandler {
  readonly #held: HeldNode[] = [];
  #heldLength = 0;
  readonly #startDocument: () => MarkupHandler;
  readonly #locate: Locate;

  /** `startDocument` is called at the root element, and gives the handler that takes over. */
  constructor(startDocument: () => MarkupHandler, locate: Locate) {
    this.#startDocument = startDocument;
    this.#locate = locate;
  }

  get nodeCount(): number {
    return this.#held.length;
  }

  startTag(name: string, attributes: string[], length: number): string {
    const handler = this.#startDocument();
    for (const { target, value } of this.#held) {
      if (target === undefined) handler.comment(value);
      else handler.processingInstruction(target, value);
    }
    this.#held.length = 0;
    return handler.startTag(name, attributes, length);
  }

  endTag(): void {}

  text(value: string): void {
    // White space is dropped, but counts: the nodes held here keep the chunks around them alive.
    this.#count(value.length);
  }

  comment(value: string): void {
    this.#hold(undefined, value);
  }

  processingInstruction(target: string, data: string): void {
    this.#hold(target, data);
  }

  #hold(target: string | undefined, value: string): void {
    if (this.#held.length === inputLimits.prologNodes) {
      throw limitError('the number of nodes before the root element', inputLimits.prologNodes, '', this.#locate());
    }
    this.#count(value.length + (target?.length ?? 0));
    this.#held.push({ target, value });
  }

  #count(length: number): void {
    this.#heldLength += length;
    if (this.#heldLength <= inputLimits.prologLength) return;
    throw limitError('the length of what precedes the root element', inputLimits.prologLength, '', this.#locate());
  }
}
