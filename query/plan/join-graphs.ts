/** Finds the runs of clauses that are better run in another order, or with their conditions tested sooner. */
import { boundByClause, childrenOfClause } from '../core/children.ts';
import type { Clause, Expression, Variable } from '../core/expression.ts';
import { newFocus } from '../core/expression.ts';
import type { JoinGraph, JoinVertex, Observed } from '../core/joins.ts';
import { XS } from '../values/atomic-types.ts';
import type { Analysis } from './analysis.ts';
import { atomic, isNodes, one } from './facts.ts';
import { cannotFail } from './failure.ts';
import { call, type Flwor, literal, reference, unfiltered } from './forms.ts';
import { comparisonsOn } from './join-tables.ts';
import { copyOf, isCopyable, substitute } from './substitution.ts';

type Loop = Clause & { kind: 'for' };

/** A set of vertices is the bits of one integer. */
const VERTICES_MAX = 24;
/** The work of choosing an order grows with the cube of this. */
const REORDERED_MAX = 10;
/** Of an input or condition, with the values of all `let` clauses put in. */
const SIZE_MAX = 400;

/** A run of clauses as loops and conditions alone. */
interface Parts {
  readonly loops: { readonly clause: Loop; readonly input: Expression }[];
  /** `after` is the number of the last loop before it. */
  readonly conditions: { readonly condition: Expression; readonly after: number }[];
}

function isMovable(clause: Clause, analysis: Analysis): boolean {
  if (clause.kind === 'for' ? clause.allowsEmpty : clause.kind === 'where' ? clause.ends : clause.kind !== 'let')
    return false;
  const [child] = childrenOfClause(clause);
  return (
    analysis.isPure(child) && !analysis.catchesErrors(child) && (clause.kind !== 'let' || analysis.isSilent(child))
  );
}

/** Each place gets a copy of its own (CORE-2), since their streams may be open at once. */
function withValues(
  given: Expression,
  values: ReadonlyMap<Variable, Expression>,
  analysis: Analysis,
): Expression | undefined {
  let expression = given;
  for (const [variable, value] of values) expression = substitute(expression, variable, value, analysis);
  if (expression === given) return given;
  return analysis.extent(expression).size <= SIZE_MAX && isCopyable(expression)
    ? copyOf(expression, analysis)
    : undefined;
}

function takeApart(run: readonly Clause[], analysis: Analysis): Parts | undefined {
  const parts: Parts = { loops: [], conditions: [] };
  const values = new Map<Variable, Expression>();
  for (const clause of run) {
    const child = withValues(childrenOfClause(clause)[0], values, analysis);
    if (child === undefined) return undefined;
    if (clause.kind === 'let') values.set(clause.variable, child);
    else if (clause.kind !== 'for') parts.conditions.push({ condition: child, after: parts.loops.length - 1 });
    else if (clause.position !== undefined) parts.loops.push({ clause, input: child });
    else {
      const { base, predicates } = unfiltered(child, analysis);
      const after = parts.loops.push({ clause, input: base }) - 1;
      for (const { focus, condition } of predicates) {
        const item = reference(clause.variable, condition.place);
        parts.conditions.push({ condition: substitute(condition, focus.item, item, analysis), after });
      }
    }
  }
  return parts;
}

/** Whether a condition could be tested sooner, or has a loop with a position in the way of its join. */
function hasLateCondition({ loops, conditions }: Parts, analysis: Analysis): boolean {
  return conditions.some(({ condition, after }) => {
    const { clause } = loops[after];
    if (!analysis.uses(condition, ...boundByClause(clause))) return after > 0;
    return clause.position !== undefined && comparisonsOn(clause.variable, condition, analysis).length > 0;
  });
}

/** Whether two loops are independent of the others, and an equality ties two loops together. */
function isReorderable({ loops, conditions }: Parts, analysis: Analysis): boolean {
  const variables = loops.flatMap(({ clause }) => boundByClause(clause));
  const roots = loops.filter(({ input }) => !analysis.uses(input, ...variables));
  const ties = ({ condition }: Parts['conditions'][number]): boolean =>
    variables.some((variable) =>
      comparisonsOn(variable, condition, analysis).some(
        ({ operator, right }) => operator === 'eq' && analysis.uses(right, ...variables),
      ),
    );
  return roots.length > 1 && loops.length <= REORDERED_MAX && conditions.some(ties);
}

/** The clauses that replace a run, if it gains from being a graph. */
function asGraph(run: readonly Clause[], observed: Observed, analysis: Analysis): Clause[] | undefined {
  const parts = takeApart(run, analysis);
  if (parts === undefined || parts.loops.length > VERTICES_MAX) return undefined;
  const reorders = isReorderable(parts, analysis);
  if (!reorders && !hasLateCondition(parts, analysis)) return undefined;
  const vertices: JoinVertex[] = [];
  const clauses = [...run];
  const items = new Map<Variable, Expression>();
  for (const loop of parts.loops) {
    const { clause } = loop;
    const { variable, place } = clause;
    const facts = analysis.facts(loop.input);
    const input = withValues(loop.input, items, analysis);
    if (input === undefined) return undefined;
    if (clause.position === undefined && (!reorders || observed !== 'order' || (isNodes(facts) && facts.ordered))) {
      vertices.push({ variable, input, name: variable.name });
      continue;
    }
    // Items that cannot tell their own order are joined by their positions.
    if (!isCopyable(input)) return undefined;
    const position = clause.position ?? { name: 'position()' };
    analysis.assume(position, one(atomic(XS.integer)));
    const own = conditionsOf(clause, analysis);
    clauses.splice(
      clauses.indexOf(clause),
      1,
      ...(clause.position ? [clause] : [{ ...clause, position, input: own.base }, ...own.wheres]),
    );
    const positions: Expression = { kind: 'range', from: literal(1, place), to: call('count', input), place };
    vertices.push({ variable: position, input: positions, name: variable.name });
    const predicate = { focus: newFocus(), condition: reference(position, place) };
    items.set(variable, { kind: 'filter', input: copyOf(input, analysis), predicate, place });
  }
  const conditions = parts.conditions.map(({ condition }) => withValues(condition, items, analysis));
  if (!conditions.every((condition) => condition !== undefined)) return undefined;
  const graph: JoinGraph = { vertices, conditions, isReorderable: reorders, observed };
  const lets = Array.from(items, ([variable, value]): Clause => ({ kind: 'let', variable, value, place: value.place }));
  return [{ kind: 'joins', clauses, graph, place: run[0].place }, ...lets, ...run.filter(({ kind }) => kind === 'let')];
}

/** The predicates of a loop as `where` clauses, so that its positions are those of its vertex. */
function conditionsOf({ variable, input }: Loop, analysis: Analysis): { base: Expression; wheres: Clause[] } {
  const { base, predicates } = unfiltered(input, analysis);
  const wheres = predicates.map(({ focus, condition }): Clause => {
    const { place } = condition;
    return { kind: 'where', condition: substitute(condition, focus.item, reference(variable, place), analysis), place };
  });
  return { base, wheres };
}

/** A result such as `b[@id = $a/@ref]` is one more loop. */
function withResultAsLoop(flwor: Flwor, analysis: Analysis): Flwor {
  const { clauses, body } = flwor;
  if (unfiltered(body, analysis).predicates.length === 0) return flwor;
  const variable = { name: '' };
  const { place } = body;
  analysis.assume(variable, one(analysis.facts(body).item));
  const loop: Clause = { kind: 'for', variable, position: undefined, allowsEmpty: false, input: body, place };
  return { ...flwor, clauses: [...clauses, loop], body: reference(variable, place) };
}

export function findJoinGraphs(given: Flwor, observed: Observed, analysis: Analysis): Flwor {
  const flwor = withResultAsLoop(given, analysis);
  const all = flwor.clauses;
  const tests = (clause: Clause): boolean =>
    clause.kind === 'where' || (clause.kind === 'for' && unfiltered(clause.input, analysis).predicates.length > 0);
  const clauses: Clause[] = [];
  let isFound = false;
  for (let start = 0; start < all.length; ) {
    let end = start;
    while (all[start].kind === 'for' && end < all.length && isMovable(all[end], analysis)) end++;
    const run = all.slice(start, end);
    run.length = run.findLastIndex(tests) + 1;
    const later = all.slice(start + run.length);
    const isUnseen =
      observed === 'number'
        ? later.every(({ kind }) => kind === 'let' || kind === 'for')
        : later.length === 0 && cannotFail(flwor.body, analysis);
    const isFirst = all.slice(0, start).every(({ kind }) => kind === 'let');
    const replaced = run.length === 0 ? undefined : asGraph(run, isUnseen && isFirst ? observed : 'order', analysis);
    isFound ||= replaced !== undefined;
    const taken = Math.max(1, run.length);
    clauses.push(...(replaced ?? all.slice(start, start + taken)));
    start += taken;
  }
  return isFound ? withoutUnusedLets({ ...flwor, clauses }, analysis) : given;
}

/** The `let` clauses of a run are repeated after its graph, but most served only its conditions. */
function withoutUnusedLets(flwor: Flwor, analysis: Analysis): Flwor {
  const used = new Set(analysis.freeVariables(flwor.body));
  const kept = flwor.clauses.toReversed().filter((clause) => {
    if (clause.kind === 'let' && !used.has(clause.variable) && analysis.isSilent(clause.value)) return false;
    for (const child of childrenOfClause(clause))
      for (const variable of analysis.freeVariables(child)) used.add(variable);
    return true;
  });
  return { ...flwor, clauses: kept.reverse() };
}
