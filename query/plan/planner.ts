/**
 * Rewrites an expression into one with the same value that runs faster.
 *
 * PLAN-1: a rewrite may spare a query an error, where the value that would fail is not needed. It never adds one: what
 *         runs sooner or more often than it was written either cannot fail, or runs as an attempt that can be taken back.
 */
import { mapChildren } from '../core/children.ts';
import type { Expression, Parameter } from '../core/expression.ts';
import type { Program } from '../core/program.ts';
import type { Analysis } from './analysis.ts';
import { arrangeClauses } from './clauses.ts';
import { foldConstants } from './constants.ts';
import { readFirstRows } from './first-rows.ts';
import { inlineCall, inlineGlobal } from './inlining.ts';
import { LoopPlanner } from './loops.ts';
import { dropUnobserved } from './observation.ts';
import { shareRoots } from './roots.ts';
import { readBeforeSorting } from './sorted-reads.ts';
import { arrangeConditions } from './truth.ts';

/** One rewrite opens the way for another, seldom more often than this. */
const PASSES_MAX = 5;

/** It gives back the very expression that it was given if it has nothing to do. */
type Rewrite = (expression: Expression, analysis: Analysis) => Expression;
export type Planner = (expression: Expression, parameters?: readonly Parameter[]) => Expression;

const REWRITES: readonly Rewrite[] = [
  foldConstants,
  inlineCall,
  arrangeConditions,
  dropUnobserved,
  arrangeClauses,
  shareRoots,
  readFirstRows,
  fuseDescendants,
];

function catchesErrors({ body, functions, globals }: Program, analysis: Analysis): boolean {
  const hasTry = (part: Expression | undefined): boolean => part !== undefined && analysis.catchesErrors(part);
  return hasTry(body) || functions.some((each) => hasTry(each.body)) || globals.some(({ value }) => hasTry(value));
}

/** Plans the bodies of one program. `parameters` are given for that of a function. */
export function planner(program: Program, analysis: Analysis): Planner {
  const inlinesGlobals = program.globals.some(({ isExternal }) => !isExternal) && !catchesErrors(program, analysis);
  const rewrites = inlinesGlobals ? [...REWRITES, inlineGlobal] : REWRITES;
  return (expression, parameters) => plan(expression, parameters, rewrites, analysis);
}

function plan(
  expression: Expression,
  parameters: readonly Parameter[] | undefined,
  rewrites: readonly Rewrite[],
  analysis: Analysis,
): Expression {
  let isChanged = true;
  const simplify = (given: Expression): Expression => {
    const before = mapChildren(given, simplify);
    const after = rewrites.reduce((sofar, rewrite) => rewrite(sofar, analysis), before);
    isChanged ||= after !== before;
    return after;
  };
  let simple = expression;
  for (let pass = 0; pass < PASSES_MAX && isChanged; pass++) {
    isChanged = false;
    simple = simplify(simple);
    analysis.facts(simple);
  }
  simple = readBeforeSorting(simple, analysis);
  analysis.facts(simple);
  return LoopPlanner.plan(
    simple,
    analysis,
    parameters?.map(({ variable }) => variable),
  );
}

/** `//a` is one step, unless a predicate counts among siblings. */
function fuseDescendants(step: Expression, analysis: Analysis): Expression {
  if (step.kind !== 'step' || step.axis !== 'child' || step.input.kind !== 'step') return step;
  const { axis, test, predicates, input, leading } = step.input;
  if (axis !== 'descendant-or-self' || test.kind !== undefined || predicates.length > 0) return step;
  if (step.predicates.some((predicate) => analysis.isPositional(predicate))) return step;
  return { ...step, axis: 'descendant', input, leading };
}
