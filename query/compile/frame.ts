import type { Run } from '../runtime/run.ts';
import type { Part } from '../twigs/parts.ts';
import type { Item, Sequence } from '../values/items.ts';

export interface QueryInput {
  readonly contextItem: Item | undefined;
  /** In the order of the names that the query was compiled with. */
  readonly variables: readonly Sequence[];
  /** The query runs for this part alone (SPLIT-1). With 'ask', its driver throws its `Extent` instead. */
  readonly part?: Part | 'ask' | undefined;
}

/** A function's body, with the frame in which it is to run. */
export interface TailCall {
  readonly run: (frame: Frame) => Sequence;
  readonly frame: Frame;
}

/** What all frames of one query share while it runs. */
export class Evaluation {
  readonly run: Run;
  readonly input: QueryInput;
  /** The values of globals, and whatever an operator keeps from one frame to the next, by the linker's numbers. */
  readonly shared: unknown[] = [];
  /** The tables of joins and the values of invariants, by the same numbers. */
  memos: unknown[] = [];
  callDepth = 0;
  /** A call in tail position leaves itself here and returns, so that the stack does not grow. */
  tailCall: TailCall | undefined;

  constructor(run: Run, input: QueryInput) {
    this.run = run;
    this.input = input;
  }

  /** For a modify clause: what it learns of its copies is wrong once they have changed. */
  withOwnMemos(work: () => void): void {
    const { memos } = this;
    this.memos = [];
    try {
      work();
    } finally {
      this.memos = memos;
    }
  }
}

/**
 * The variables of one call of a function, or of the main body.
 *
 * FRAME-1: a variable that never has more than one item holds that item or `undefined`. Any other holds a `Sequence`.
 * FRAME-2: a stream may read slots whenever it is pulled, so a loop moves on only when it is done with its body's stream.
 */
export class Frame {
  readonly evaluation: Evaluation;
  readonly run: Run;
  readonly slots: unknown[];

  constructor(evaluation: Evaluation, slotCount: number) {
    this.evaluation = evaluation;
    this.run = evaluation.run;
    this.slots = new Array(slotCount);
  }
}
