/** Code with a frame of its own, so that its streams can be left and taken up again whatever its caller does between. */
import type { Expression, Variable } from '../core/expression.ts';
import { LoopPlanner } from '../plan/loops.ts';
import { XNode } from '../tree/node.ts';
import { Boxed } from '../values/atomic.ts';
import type { Code, Reading } from './code.ts';
import type { Compiler } from './compiler.ts';
import { Frame } from './frame.ts';

/** For what two slots hold (FRAME-1). It may miss that two long sequences are equal. */
function isSame(left: unknown, right: unknown): boolean {
  if (left === right) return true;
  if (left instanceof XNode) return right instanceof XNode && left.compare(right) === 0;
  if (left instanceof Boxed)
    return right instanceof Boxed && left.type === right.type && Object.is(left.value, right.value);
  if (!Array.isArray(left) || !Array.isArray(right)) return false;
  return left.length === right.length && left.length <= 1 && isSame(left[0], right[0]);
}

export class Enclosure {
  readonly compiler: Compiler;
  /** The outer slot of each variable that it captures. Their own slots are the first, in this order. */
  readonly #outerSlots: number[] = [];

  /** It captures the free variables of `expressions`, except for `own`. */
  constructor(outer: Compiler, expressions: readonly Expression[], own: readonly Variable[] = []) {
    this.compiler = outer.nested();
    for (const variable of new Set(expressions.flatMap((each) => [...outer.analysis.freeVariables(each)]))) {
      if (own.includes(variable)) continue;
      const { index, holdsItem } = outer.slotOf(variable);
      this.#outerSlots.push(index);
      this.compiler.declare(variable, holdsItem);
    }
  }

  /** Plans and compiles a part of a join, which may be long after frames were opened: their slots then grow. */
  compileLate(expression: Expression, inputs?: readonly Variable[]): Code {
    return this.compiler.compile(LoopPlanner.plan(expression, this.compiler.analysis, inputs));
  }

  open({ evaluation, slots }: Frame): Frame {
    const own = new Frame(evaluation, this.compiler.slotCount);
    const outerSlots = this.#outerSlots;
    for (let index = 0; index < outerSlots.length; index++) own.slots[index] = slots[outerSlots[index]];
    return own;
  }

  /** What `create` makes from an own frame. It is kept until a captured variable has another value (LOOPS-1). */
  memo<State>(create: (own: Frame) => State): Reading<State> {
    const number = this.compiler.linker.reserveShared();
    const outerSlots = this.#outerSlots;
    return (frame) => {
      const { memos } = frame.evaluation;
      const kept = memos[number] as { own: Frame; state: State } | undefined;
      if (kept !== undefined) {
        let index = 0;
        while (index < outerSlots.length && isSame(kept.own.slots[index], frame.slots[outerSlots[index]])) index++;
        if (index === outerSlots.length) return kept.state;
      }
      const own = this.open(frame);
      const state = create(own);
      memos[number] = { own, state };
      return state;
    };
  }
}
