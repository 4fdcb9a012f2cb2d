/** Finds the chains of downward steps that are answered as one pattern, from the summary and the indexes. */
import { PATTERN_STEPS_MAX, PathPattern, type PatternStep } from '../../indexes/path-pattern.ts';
import type { Expression, Predicate } from '../core/expression.ts';
import type { Analysis } from './analysis.ts';
import {
  asStep,
  type Condition,
  conjunction,
  partsOf,
  patternStepOf,
  type Step,
  translate,
  type ValueCondition,
  type ValueTest,
} from './conditions.ts';
import type { WordCondition } from './word-conditions.ts';

/** The steps up to one that has a condition, or up to the last. */
export interface Stage {
  readonly pattern: PathPattern;
  readonly condition: Condition | undefined;
}

export interface Twig {
  /** Gives the context nodes. */
  readonly start: Expression;
  readonly steps: readonly Step[];
  readonly stages: readonly Stage[];
  /** The predicates of the last step that are left to be evaluated for each match. */
  readonly residual: readonly Predicate[];
  /** The conditions that compare a value, at any depth, and their comparisons. */
  readonly values: readonly ValueCondition[];
  readonly tests: readonly ValueTest[];
  readonly words: readonly WordCondition[];
}

/** A value that every match has at the end of a route, so that one range of the value index leads to all matches. */
export interface Key {
  /** From the node that the condition is about. */
  readonly route: readonly PatternStep[];
  readonly value: ValueCondition;
}

/** The longest twig that ends with `expression`. It does not reach into an expression that `isStart`. */
export function twigOf(
  expression: Expression,
  analysis: Analysis,
  isStart: (input: Expression) => boolean = () => false,
): Twig | undefined {
  const steps: Step[] = [];
  const stages: { steps: PatternStep[]; condition: Condition | undefined }[] = [];
  let residual: Predicate[] = [];
  let start = expression;
  while (steps.length === 0 || (steps.length < PATTERN_STEPS_MAX && !isStart(start))) {
    const step = asStep(start, analysis);
    const patternStep = step && patternStepOf(step, stages.at(0)?.steps[0]);
    if (!step || !patternStep || step.predicates.some((predicate) => analysis.isPositional(predicate))) break;
    const parts = step.predicates.map((predicate) => translate(predicate, analysis));
    const { condition, isExact } = conjunction(parts);
    if (steps.length === 0) residual = step.predicates.filter((_, index) => !parts[index].isExact);
    else if (!isExact) break;
    if (steps.length === 0 || condition !== undefined) stages.unshift({ steps: [], condition });
    stages[0].steps.unshift(patternStep);
    steps.unshift(step);
    start = step.input;
  }
  if (steps.length === 0) return undefined;
  const parts = stages.flatMap(({ condition }) => partsOf(condition));
  const values = parts.filter((part): part is ValueCondition => part.kind === 'value' && part.tests.length > 0);
  return {
    start,
    steps,
    stages: stages.map((stage) => ({ pattern: new PathPattern(stage.steps), condition: stage.condition })),
    residual,
    values,
    tests: [...new Set(values.flatMap(({ tests }) => tests))],
    words: parts.filter((part) => part.kind === 'words'),
  };
}

/** The ways to find all nodes that meet a condition by value. Each is some keys, of which a node has at least one. */
export function keysOf(condition: Condition | undefined): Key[][] {
  switch (condition?.kind) {
    case 'value':
      return condition.tests.length === 0 ? [] : [[{ route: [], value: condition }]];
    case 'below':
      return keysOf(condition.condition).map((keys) =>
        keys.map(({ route, value }) => ({ route: [...condition.pattern.steps, ...route], value })),
      );
    case 'and':
      return condition.operands.flatMap(keysOf);
    case 'or': {
      const ways = condition.operands.map(keysOf);
      return ways.every((each) => each.length > 0) ? [ways.flatMap(([first]) => first)] : [];
    }
    default:
      return [];
  }
}

/** Whether the value index or the word index finds the nodes of some step of a chain of steps and filters. */
export function isServedByIndex(chain: Expression, analysis: Analysis): boolean {
  const twig = twigOf(chain, analysis);
  if (twig?.words.length || twig?.stages.some(({ condition }) => keysOf(condition).length > 0)) return true;
  const input = twig?.start ?? (chain.kind === 'step' || chain.kind === 'filter' ? chain.input : undefined);
  return input !== undefined && isServedByIndex(input, analysis);
}
