/** A regular expression as a graph of steps, for our own matcher. */
import type { CharacterSet } from './character-set.ts';
import { type Anchor, canBeEmpty, isAnchored, type Repeat, type Term, type Tree } from './tree.ts';

export const OPERATION = {
  character: 0,
  /** A repeat of one character, which needs one place to come back to however long it is. */
  run: 1,
  anchor: 2,
  reference: 3,
  referenceIgnoringCase: 4,
  /** Notes the position in a register. */
  mark: 5,
  /** Goes on to `next` and, if that fails, to `other`. */
  fork: 6,
  /** The three steps of any other repeat. It counts its rounds in a register, and notes the last one's start in the next. */
  enter: 7,
  decide: 8,
  round: 9,
  accept: 10,
} as const;

const REFERENCES: readonly number[] = [OPERATION.reference, OPERATION.referenceIgnoringCase];
const FIRST_SETS_MAX = 256;

/** All steps have the same fields, so that V8 reads them fast. Each operation uses some. */
export interface Step {
  readonly operation: (typeof OPERATION)[keyof typeof OPERATION];
  readonly next: number;
  readonly other: number;
  readonly register: number;
  readonly set: CharacterSet | undefined;
  readonly anchor: Anchor | undefined;
  readonly repeat: Repeat | undefined;
}

/** Group n starts at register 2n and ends at register 2n + 1. */
export class Program {
  readonly steps: Step[] = [];
  readonly entry: number;
  readonly isAnchored: boolean;
  /** For each character of Latin-1, 0 if no match can begin with it. */
  readonly beginnings = new Uint8Array(0x100);
  /** The pattern begins with any number of these. If it fails at the first of some, it fails at the others too. */
  readonly leadingRun: CharacterSet | undefined;
  registerCount: number;

  constructor({ root, parents }: Tree) {
    this.isAnchored = isAnchored(root);
    this.registerCount = 2 * parents.length;
    this.entry = this.#compile(root, this.#add(OPERATION.accept, -1));
    const sets = [...new Set(firstSets(root))];
    if (canBeEmpty(root) || sets.length > FIRST_SETS_MAX) this.beginnings.fill(1);
    else for (let code = 0; code < 0x100; code++) this.beginnings[code] = Number(sets.some((set) => set.has(code)));
    // What a back-reference matches depends on where the run began.
    const refers = this.steps.some(({ operation }) => REFERENCES.includes(operation));
    let first = this.steps[this.entry];
    while (first.operation === OPERATION.mark) first = this.steps[first.next];
    const isUnbounded = first.operation === OPERATION.run && first.repeat?.max === Number.POSITIVE_INFINITY;
    this.leadingRun = isUnbounded && !refers ? first.set : undefined;
  }

  /** Gives the first step of `term`, which leads on to the step `next`. */
  #compile(term: Term, next: number): number {
    switch (term.kind) {
      case 'character':
        return this.#add(OPERATION.character, next, term);
      case 'anchor':
        return this.#add(OPERATION.anchor, next, term);
      case 'reference': {
        const operation = term.ignoresCase ? OPERATION.referenceIgnoringCase : OPERATION.reference;
        return this.#add(operation, next, { register: 2 * term.group });
      }
      case 'group': {
        const end = this.#add(OPERATION.mark, next, { register: 2 * term.group + 1 });
        return this.#add(OPERATION.mark, this.#compile(term.body, end), { register: 2 * term.group });
      }
      case 'sequence':
        return term.terms.reduceRight((after, inner) => this.#compile(inner, after), next);
      case 'choice':
        return term.terms
          .map((inner) => this.#compile(inner, next))
          .reduceRight((other, first) => this.#add(OPERATION.fork, first, { other }));
      case 'repeat':
        return this.#compileRepeat(term, next);
    }
  }

  #compileRepeat(repeat: Repeat, next: number): number {
    if (repeat.body.kind === 'character') return this.#add(OPERATION.run, next, { set: repeat.body.set, repeat });
    const register = this.registerCount;
    this.registerCount += 2;
    const decide = this.#add(OPERATION.decide, next, { register, repeat });
    const round = this.#add(OPERATION.round, this.#compile(repeat.body, decide), { register });
    this.steps[decide] = stepOf(OPERATION.decide, next, { register, repeat, other: round });
    return this.#add(OPERATION.enter, decide, { register, repeat });
  }

  #add(operation: Step['operation'], next: number, fields: Partial<Step> = {}): number {
    return this.steps.push(stepOf(operation, next, fields)) - 1;
  }
}

/** The first character that a term matches is in one of these. A back-reference can only repeat what came before. */
function firstSets(term: Term): CharacterSet[] {
  switch (term.kind) {
    case 'character':
      return [term.set];
    case 'group':
    case 'repeat':
      return firstSets(term.body);
    case 'choice':
      return term.terms.flatMap(firstSets);
    case 'sequence': {
      const required = term.terms.findIndex((inner) => !canBeEmpty(inner));
      return (required === -1 ? term.terms : term.terms.slice(0, required + 1)).flatMap(firstSets);
    }
    default:
      return [];
  }
}

function stepOf(operation: Step['operation'], next: number, fields: Partial<Step>): Step {
  const { other = -1, register = -1, set, anchor, repeat } = fields;
  return { operation, next, other, register, set, anchor, repeat };
}
