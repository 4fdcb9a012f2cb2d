import { invariant } from '../../base/errors.ts';
import type { Clause, Expression, ExpressionKind, ExpressionOf, Variable } from '../core/expression.ts';
import type { Describer, Note } from '../explain/recorder.ts';
import type { Analysis } from '../plan/analysis.ts';
import type { Facts } from '../plan/facts.ts';
import { EMPTY, type Item, type Sequence } from '../values/items.ts';
import { BASIC_COMPILERS } from './basics.ts';
import { CALL_COMPILERS } from './calls.ts';
import type { Code, Reading } from './code.ts';
import { CONSTRUCTOR_COMPILERS } from './constructors.ts';
import { CONTROL_COMPILERS } from './control.ts';
import { FLWOR_COMPILERS, type Stage } from './flwor.ts';
import type { Frame } from './frame.ts';
import { INVARIANT_COMPILERS } from './invariants.ts';
import { JOIN_COMPILERS } from './joins.ts';
import type { Linker } from './linker.ts';
import { OPERATOR_COMPILERS } from './operators.ts';
import { PATH_COMPILERS } from './paths.ts';
import { STRUCTURE_COMPILERS } from './structures.ts';
import { TYPE_COMPILERS } from './types.ts';
import { UPDATE_COMPILERS } from './updates.ts';

export type Compilers<Kinds extends ExpressionKind> = {
  readonly [Kind in Kinds]: (expression: ExpressionOf<Kind>, compiler: Compiler) => Code;
};

const COMPILERS: Compilers<ExpressionKind> = {
  ...BASIC_COMPILERS,
  ...CALL_COMPILERS,
  ...CONSTRUCTOR_COMPILERS,
  ...CONTROL_COMPILERS,
  ...FLWOR_COMPILERS,
  ...INVARIANT_COMPILERS,
  ...OPERATOR_COMPILERS,
  // It takes over general comparisons, and hands back those that have no table.
  ...JOIN_COMPILERS,
  ...PATH_COMPILERS,
  ...STRUCTURE_COMPILERS,
  ...TYPE_COMPILERS,
  ...UPDATE_COMPILERS,
};

/** Where a variable is kept, and in which form (FRAME-1). */
export interface Slot {
  readonly index: number;
  readonly holdsItem: boolean;
}

/** Compiles the expressions that share one frame: the main body, a global's value, or a function's body. */
export class Compiler {
  readonly linker: Linker;
  readonly analysis: Analysis;
  /** The calls that are the last thing that this body does. */
  readonly tailCalls = new Set<Expression>();
  slotCount = 0;
  /** The twig that keeps only the nodes of the input's part. */
  driver: Expression | undefined;
  readonly #slots = new Map<Variable, Slot>();

  constructor(linker: Linker) {
    this.linker = linker;
    this.analysis = linker.analysis;
  }

  compile(expression: Expression): Code {
    const compile = COMPILERS[expression.kind] as (expression: Expression, compiler: Compiler) => Code;
    const { recorder } = this.linker;
    if (recorder === undefined) return compile(expression, this);
    return recorder.expression(expression, () => compile(expression, this));
  }

  /** Makes a clause an operator of its own in `explain`. */
  clause(clause: Clause, compile: () => Stage): Stage {
    return this.linker.recorder?.clause(clause, compile) ?? compile();
  }

  /** Tells `explain` of the expression or clause that is being compiled. Otherwise `describer` is never called. */
  describe(describer: Describer): Note | undefined {
    return this.linker.recorder?.describe(describer);
  }

  facts(expression: Expression): Facts {
    return this.analysis.facts(expression);
  }

  /** One for a function within this body, which has a frame of its own. */
  nested(): Compiler {
    return new Compiler(this.linker);
  }

  /** Gives a variable its slot. It comes before the expressions that use the variable are compiled. */
  declare(variable: Variable, holdsItem: boolean): Slot {
    // An operator may compile an expression again, as a second way to run it.
    const known = this.#slots.get(variable);
    if (known?.holdsItem === holdsItem) return known;
    const slot = { index: this.reserve(), holdsItem };
    this.#slots.set(variable, slot);
    return slot;
  }

  /** A slot for an operator's own use. */
  reserve(): number {
    return this.slotCount++;
  }

  slotOf(variable: Variable): Slot {
    const slot = this.#slots.get(variable);
    invariant(slot !== undefined, 'CORE-2');
    return slot;
  }

  /** Compiles `value` and declares the variable. What it gives evaluates the one into the other. */
  bind(variable: Variable, value: Expression): (frame: Frame) => void {
    const { item, all } = this.compile(value);
    const { index, holdsItem } = this.declare(variable, this.facts(value).atMostOne);
    const read = holdsItem ? item : all;
    return (frame) => {
      frame.slots[index] = read(frame);
    };
  }

  /** A variable's value as a sequence, whichever form it is kept in. */
  read(variable: Variable): Reading<Sequence> {
    const { index, holdsItem } = this.slotOf(variable);
    if (!holdsItem) return ({ slots }) => slots[index] as Sequence;
    return ({ slots }) => (slots[index] === undefined ? EMPTY : [slots[index] as Item]);
  }
}
