/** Compiles the parts of a program that have names, each once and when it is first needed. */
import { expandedName } from '../../xml/model.ts';
import type { Expression, Parameter } from '../core/expression.ts';
import type { Global, Program, UserFunction } from '../core/program.ts';
import { locate, type Place, queryError } from '../errors.ts';
import type { Recorder } from '../explain/recorder.ts';
import { suppliedName } from '../normalize/normalize.ts';
import { Analysis } from '../plan/analysis.ts';
import { type Planner, planner } from '../plan/planner.ts';
import { coerce } from '../values/coerce.ts';
import { mismatch } from '../values/describe.ts';
import type { Item, Sequence } from '../values/items.ts';
import { matches } from '../values/matching.ts';
import type { Code } from './code.ts';
import { Compiler } from './compiler.ts';
import { makeUncatchable } from './control.ts';
import { type Evaluation, Frame } from './frame.ts';
import { Routine } from './routine.ts';

const UNDER_WAY = Symbol('under way');

type Shared<Value> = (evaluation: Evaluation) => Value;

export interface Body {
  readonly code: Code;
  readonly slotCount: number;
}

export class Linker {
  readonly program: Program;
  readonly analysis = new Analysis();
  readonly optimize: boolean;
  /** Set for `explain`. */
  readonly recorder: Recorder | undefined;
  /** The place of each of the caller's variables in the input, by expanded name. */
  readonly #inputs: Map<string, number>;
  readonly #plan: Planner | undefined;
  readonly #globals = new Map<Global, Shared<Sequence>>();
  readonly #routines = new Map<UserFunction, Routine>();
  #contextItem: Shared<Item | undefined> | undefined;
  #sharedCount = 0;

  constructor(program: Program, variables: readonly string[], optimize: boolean, recorder?: Recorder) {
    this.program = program;
    this.optimize = optimize;
    this.#plan = optimize ? planner(program, this.analysis) : undefined;
    this.recorder = recorder;
    this.#inputs = new Map(variables.map((name, index) => [expandedName(suppliedName(name, program.context)), index]));
  }

  /** A number in `Evaluation.shared`. */
  reserveShared(): number {
    return this.#sharedCount++;
  }

  plan(expression: Expression, parameters?: readonly Parameter[]): Expression {
    this.analysis.facts(expression);
    return this.#plan?.(expression, parameters) ?? expression;
  }

  /** `expression` has been planned. */
  compileBody(expression: Expression, driver?: Expression): Body {
    const compiler = new Compiler(this);
    compiler.driver = driver;
    const code = compiler.compile(expression);
    return { code, slotCount: compiler.slotCount };
  }

  /** Makes what `compile` compiles a declaration in `explain`. */
  declaration<Compiled>(operator: string, name: string, compile: () => Compiled): Compiled {
    return this.recorder === undefined ? compile() : this.recorder.body(operator, name, compile);
  }

  routine(target: UserFunction): Routine {
    let routine = this.#routines.get(target);
    if (routine === undefined) {
      routine = new Routine(target, new Compiler(this), () => {
        this.analysis.declare(target.parameters);
        return this.plan(target.body, target.parameters);
      });
      this.#routines.set(target, routine);
    }
    return routine;
  }

  global(global: Global): Shared<Sequence> {
    let read = this.#globals.get(global);
    if (read === undefined) {
      read = this.#once(`$${global.name.qualified}`, global.place, this.#valueOf(global));
      this.#globals.set(global, read);
    }
    return read;
  }

  contextItem(): Shared<Item | undefined> {
    const { types, isExternal, value, place } = this.program.contextItem;
    if (types.length === 0 && value === undefined) return ({ input }) => input.contextItem;
    const what = 'The context item';
    const evaluate = value && this.#contextItem === undefined ? this.#evaluator('.', value) : undefined;
    this.#contextItem ??= this.#once(what, place, (evaluation) => {
      const given = isExternal ? evaluation.input.contextItem : undefined;
      const items = given === undefined ? evaluate?.(evaluation) : [given];
      if (items === undefined) return undefined;
      if (items.length !== 1) throw queryError('XPTY0004', `${what} must be one item, not ${items.length}.`);
      for (const type of types) if (!matches(items, type)) throw mismatch('XPTY0004', what, type, items);
      return items[0];
    });
    return this.#contextItem;
  }

  #valueOf({ name, type, isExternal, value }: Global): Shared<Sequence> {
    const what = `$${name.qualified}`;
    const input = isExternal ? this.#inputs.get(expandedName(name)) : undefined;
    if (input !== undefined) {
      return ({ input: { variables } }) =>
        type === undefined ? variables[input] : coerce(variables[input], type, what);
    }
    const evaluate = value && this.#evaluator(what, value);
    return (evaluation) => {
      if (evaluate === undefined) throw queryError('XPDY0002', `${what} has no value. Give it among the variables.`);
      const items = evaluate(evaluation);
      if (type !== undefined && !matches(items, type)) throw mismatch('XPTY0004', what, type, items);
      return items;
    };
  }

  #evaluator(name: string, value: Expression): Shared<Sequence> {
    let compiled: Body | undefined;
    const prepare = (): Body => {
      compiled ??= this.declaration('variable', name, () => this.compileBody(this.plan(value)));
      return compiled;
    };
    this.recorder?.defer(prepare);
    return (evaluation) => {
      const { code, slotCount } = prepare();
      return code.all(new Frame(evaluation, slotCount));
    };
  }

  /** A prolog is evaluated before the body as far as `try` can tell, though here it waits until it is needed. */
  #once<Value>(what: string, place: Place, evaluate: Shared<Value>): Shared<Value> {
    const index = this.reserveShared();
    return (evaluation) => {
      const { shared } = evaluation;
      if (shared[index] !== undefined && shared[index] !== UNDER_WAY) return shared[index] as Value;
      try {
        if (shared[index] === UNDER_WAY) throw queryError('XQDY0054', `${what} depends on itself.`);
        shared[index] = UNDER_WAY;
        shared[index] = evaluate(evaluation);
        return shared[index] as Value;
      } catch (error) {
        shared[index] = undefined;
        throw makeUncatchable(locate(error, place));
      }
    };
  }
}
