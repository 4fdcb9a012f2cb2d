/** Answers the planner's and the compiler's questions about expressions, and remembers the answers. */
import { boundBy, childrenOf, variablesOf } from '../core/children.ts';
import type { Expression, Parameter, Predicate, Variable } from '../core/expression.ts';
import type { Global } from '../core/program.ts';
import { ANY_SEQUENCE } from '../values/sequence-type.ts';
import { ANYTHING, type Facts, factsOfType, mayBeNumeric, satisfies } from './facts.ts';
import { infer } from './inference.ts';

const NO_VARIABLES: ReadonlySet<Variable> = new Set();

/** Globals that are defined by one another are followed no further, which spares the stack. */
const GLOBALS_OPEN_MAX = 4;

/** What running an expression can do, beside giving a value. */
const EFFECT = { makesNodes: 1, updates: 2, callsFunctions: 4, signals: 8, catches: 16, readsRoots: 32 } as const;
const ANY_EFFECT = Object.values(EFFECT).reduce((all: number, each) => all | each, 0);

/** How many expressions a tree has, and how deep they nest. */
export interface Extent {
  readonly size: number;
  readonly height: number;
}

export class Analysis {
  readonly #facts = new WeakMap<Expression, Facts>();
  readonly #variables = new WeakMap<Variable, Facts>();
  readonly #free = new WeakMap<Expression, ReadonlySet<Variable>>();
  readonly #effects = new WeakMap<Expression, number>();
  readonly #globals = new WeakMap<Global, Facts>();
  #globalsOpen = 0;
  readonly #extents = new WeakMap<Expression, Extent>();

  /** An expression's variables get their facts when it is asked about, so a whole body is asked about first. */
  facts(expression: Expression): Facts {
    if (expression.kind === 'variable') return this.factsOfVariable(expression.variable);
    let facts = this.#facts.get(expression);
    if (facts === undefined) {
      facts = infer(expression, this);
      this.#facts.set(expression, facts);
    }
    return facts;
  }

  factsOfVariable(variable: Variable): Facts {
    return this.#variables.get(variable) ?? ANYTHING;
  }

  /** Those of its value, unless the caller can give another. */
  factsOfGlobal(global: Global): Facts {
    const { type, value, isExternal } = global;
    const declared = factsOfType(type ?? ANY_SEQUENCE);
    if (isExternal || value === undefined || this.#globalsOpen === GLOBALS_OPEN_MAX) return declared;
    let facts = this.#globals.get(global);
    if (facts === undefined) {
      // This is what it is taken to be where it depends on itself.
      this.#globals.set(global, declared);
      this.#globalsOpen++;
      facts = this.facts(value);
      this.#globalsOpen--;
      this.#globals.set(global, facts);
    }
    return type === undefined || satisfies(facts, type) ? facts : declared;
  }

  assume(variable: Variable | undefined, facts: Facts): void {
    if (variable !== undefined) this.#variables.set(variable, facts);
  }

  declare(parameters: readonly Parameter[]): void {
    for (const { variable, type } of parameters) this.assume(variable, factsOfType(type));
  }

  freeVariables(expression: Expression): ReadonlySet<Variable> {
    let free = this.#free.get(expression);
    if (free === undefined) {
      const found = new Set<Variable>(usedBy(expression));
      for (const child of childrenOf(expression)) for (const variable of this.freeVariables(child)) found.add(variable);
      for (const variable of boundBy(expression)) found.delete(variable);
      free = found.size === 0 ? NO_VARIABLES : found;
      this.#free.set(expression, free);
    }
    return free;
  }

  uses(expression: Expression, ...variables: readonly (Variable | undefined)[]): boolean {
    const free = this.freeVariables(expression);
    return variables.some((variable) => variable !== undefined && free.has(variable));
  }

  /** Whether an item's place among the others can decide if it passes. */
  isPositional({ focus, condition }: Predicate): boolean {
    return mayBeNumeric(this.facts(condition)) || this.uses(condition, focus.position, focus.size);
  }

  /** Whether running it twice is the same as running it once. */
  isPure(expression: Expression): boolean {
    return (this.#effectsOf(expression) & (EFFECT.makesNodes | EFFECT.updates)) === 0;
  }

  /** Whether it is only there for its value: it does not trace, check a type or raise an error on purpose. */
  isSilent(expression: Expression): boolean {
    return (this.#effectsOf(expression) & EFFECT.signals) === 0;
  }

  /** Whether a path in it begins with `/` at another node than the query's context. */
  readsRoots(expression: Expression): boolean {
    return (this.#effectsOf(expression) & EFFECT.readsRoots) !== 0;
  }

  catchesErrors(expression: Expression): boolean {
    return (this.#effectsOf(expression) & EFFECT.catches) !== 0;
  }

  extent(expression: Expression): Extent {
    let extent = this.#extents.get(expression);
    if (extent === undefined) {
      let [size, height] = [1, 1];
      for (const child of childrenOf(expression)) {
        size += this.extent(child).size;
        height = Math.max(height, this.extent(child).height + 1);
      }
      extent = { size, height };
      this.#extents.set(expression, extent);
    }
    return extent;
  }

  callsFunctions(expression: Expression): boolean {
    return (this.#effectsOf(expression) & EFFECT.callsFunctions) !== 0;
  }

  #effectsOf(expression: Expression): number {
    let effects = this.#effects.get(expression);
    if (effects === undefined) {
      // What a function meets again through recursion is taken to do anything.
      this.#effects.set(expression, ANY_EFFECT);
      effects = this.#ownEffects(expression);
      for (const child of childrenOf(expression)) effects |= this.#effectsOf(child);
      this.#effects.set(expression, effects);
    }
    return effects;
  }

  #ownEffects(expression: Expression): number {
    switch (expression.kind) {
      case 'element':
      case 'attribute':
      case 'document':
      case 'text':
      case 'comment':
      case 'instruction':
      case 'namespace':
      case 'copy':
        return EFFECT.makesNodes;
      case 'insert':
      case 'delete':
      case 'replace':
      case 'replaceValue':
      case 'rename':
        return EFFECT.updates;
      case 'check':
      case 'fail':
        return EFFECT.signals;
      case 'root':
        return expression.operand.kind === 'variable' ? EFFECT.readsRoots : 0;
      case 'try':
        return EFFECT.catches;
      case 'userCall':
        return EFFECT.callsFunctions | this.#effectsOf(expression.target.body);
      case 'dynamicCall': {
        const { target } = expression;
        const kind = target.kind === 'variable' ? this.factsOfVariable(target.variable).item.kind : undefined;
        return kind === 'map' || kind === 'array' ? 0 : EFFECT.callsFunctions | EFFECT.makesNodes | EFFECT.signals;
      }
      case 'builtInCall': {
        const { name, isImpure, isUpdating, parameters } = expression.definition;
        const callsBack = parameters.some(
          ({ type }, index) => type.item.kind === 'function' && index < expression.operands.length,
        );
        const signals = callsBack || name.qualified === 'fn:trace' || name.qualified === 'fn:error';
        return (
          (isUpdating ? EFFECT.updates : 0) |
          (isImpure || callsBack ? EFFECT.makesNodes : 0) |
          (signals ? EFFECT.signals : 0)
        );
      }
      default:
        return 0;
    }
  }
}

function usedBy(expression: Expression): Variable[] {
  if (expression.kind === 'variable') return [expression.variable];
  return expression.kind === 'functionLookup' && expression.focus !== undefined ? variablesOf(expression.focus) : [];
}
