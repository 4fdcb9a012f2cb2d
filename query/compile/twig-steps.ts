/** Takes a twig apart again, where the indexes do not answer it as a whole. */
import type { Expression, Variable } from '../core/expression.ts';
import { node, one } from '../plan/facts.ts';
import type { Twig } from '../plan/twigs.ts';
import type { Reading } from './code.ts';
import type { Compiler } from './compiler.ts';
import type { Nodes, Walk } from './contexts.ts';

/** What is known of the steps that are compiled again. */
export const marks = {
  /** They must be navigated. */
  navigated: new WeakSet<Expression>(),
  /** They must end a twig of their own. */
  cut: new WeakSet<Expression>(),
  /** They only lead to what a query looks for. */
  onTheWay: new WeakSet<Expression>(),
} as const;

/** Each way is compiled when it is first needed. */
export class TwigSteps {
  readonly #twig: Twig;
  readonly #compiler: Compiler;
  readonly #isGoal: boolean;
  #byStep: Walk | undefined;
  #byStage: Walk | undefined;
  #wholeByStage: Reading<Nodes> | undefined;

  constructor(twig: Twig, compiler: Compiler, isGoal: boolean) {
    this.#twig = twig;
    this.#compiler = compiler;
    this.#isGoal = isGoal;
  }

  /** The last step is navigated. Those before it are a twig of their own. */
  get byStep(): Walk {
    this.#byStep ??= this.#compileWalk(marks.navigated, this.#twig.steps.length - 1);
    return this.#byStep;
  }

  /** The last stage is one twig, and those before it another. */
  get byStage(): Walk {
    this.#byStage ??= this.#compileWalk(marks.cut, this.#beforeLastStage);
    return this.#byStage;
  }

  /** The same from the twig's own start. */
  get wholeByStage(): Reading<Nodes> {
    this.#wholeByStage ??= this.#compile(this.#twig.start, marks.cut, this.#beforeLastStage);
    return this.#wholeByStage;
  }

  get #beforeLastStage(): number {
    const { steps, stages } = this.#twig;
    return steps.length - stages[stages.length - 1].pattern.steps.length - 1;
  }

  #compileWalk(mark: WeakSet<Expression>, marked: number): Walk {
    const compiler = this.#compiler;
    const variable: Variable = { name: '.' };
    const { index } = compiler.declare(variable, true);
    compiler.analysis.assume(variable, one(node()));
    const read = this.#compile({ kind: 'variable', variable, place: this.#twig.steps[0].place }, mark, marked);
    return (context, frame) => {
      frame.slots[index] = context;
      return read(frame);
    };
  }

  /** The same steps from `start`, with one of them marked. */
  #compile(start: Expression, mark: WeakSet<Expression>, marked: number): Reading<Nodes> {
    const { steps } = this.#twig;
    const goal = this.#isGoal ? steps.findLastIndex(({ predicates }) => predicates.length > 0) : steps.length;
    let chain = start;
    for (const [index, step] of steps.entries()) {
      chain = { ...step, input: chain };
      if (index === marked) mark.add(chain);
      if (index < goal || (goal < 0 && index < steps.length - 1)) marks.onTheWay.add(chain);
    }
    this.#compiler.facts(chain);
    return this.#compiler.compile(chain).stream as Reading<Nodes>;
  }
}
