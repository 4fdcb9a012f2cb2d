/** Turns a recording into a plan. Only what a reader would call an operator gets a line of its own. */
import { formatPath } from '../../indexes/pattern-text.ts';
import type { Path } from '../../indexes/summary.ts';
import type { Expression, ExpressionKind, Variable } from '../core/expression.ts';
import type { Place } from '../errors.ts';
import type { Analysis } from '../plan/analysis.ts';
import type { PlanData, PlanNode } from './plan.ts';
import { keywordOf, OMISSION, printClause, printExpression } from './print.ts';
import type { Description, Sight } from './recorder.ts';
import type { Operator, Recording } from './recording.ts';

const PATHS_MAX = 5;

const NAMES: Partial<Record<ExpressionKind, string>> = {
  step: 'navigate',
  path: 'map nodes',
  each: 'map',
  map: 'construct',
  squareArray: 'construct',
  curlyArray: 'construct',
  element: 'construct',
  attribute: 'construct',
  document: 'construct',
  text: 'construct',
  comment: 'construct',
  instruction: 'construct',
  namespace: 'construct',
  valueComparison: 'compare',
  generalComparison: 'compare',
  nodeComparison: 'compare',
  builtInCall: 'call',
  userCall: 'call',
  dynamicCall: 'call',
  global: 'variable',
};

export function planOf(
  recording: Recording,
  analysis: Analysis,
  sight: Omit<Sight, 'pathsOf'>,
  isUpdating: boolean,
): PlanData {
  const outliner = new Outliner(recording.isMeasured, analysis, sight);
  const [root, ...declarations] = recording.roots.map((operator) => outliner.node(operator));
  return { root, declarations, isUpdating };
}

class Outliner {
  readonly #isMeasured: boolean;
  readonly #analysis: Analysis;
  readonly #sight: Sight;
  readonly #bindings = new Map<Variable, readonly Path[] | undefined>();
  readonly #paths = new Map<Operator, readonly Path[] | undefined>();
  readonly #weights = new Map<Operator, number>();

  constructor(isMeasured: boolean, analysis: Analysis, sight: Omit<Sight, 'pathsOf'>) {
    this.#isMeasured = isMeasured;
    this.#analysis = analysis;
    const pathsOf: Sight['pathsOf'] = (expression) =>
      expression.kind === 'variable' ? this.#bindings.get(expression.variable) : undefined;
    this.#sight = { ...sight, pathsOf };
  }

  node(operator: Operator): PlanNode {
    const { subject } = operator;
    const own = this.#heading(operator);
    const told: Description = Object.assign({}, ...operator.describers.map((describe) => describe(this.#sight)));
    const isWhole = this.#weight(operator) < WEIGHT.notable && !own.detail.includes(OMISSION);
    const children = isWhole ? [] : this.#shown(operator).map((child) => this.node(child));
    const paths = told.paths?.toSorted((left, right) => right.count - left.count);
    this.#paths.set(
      operator,
      paths?.map(({ path }) => path),
    );
    if ('clause' in subject && subject.clause.kind === 'for') {
      this.#bindings.set(subject.clause.variable, this.#paths.get(operator.children[0]));
    }
    const notes = [...(told.notes ?? []), ...operator.notes];
    const measured = 'name' in subject ? operator.children[0] : operator;
    const node: PlanNode = {
      operator: told.operator ?? own.operator,
      detail: told.detail ?? own.detail,
      line: own.place.line,
      column: own.place.column,
      estimatedRows: told.rows ?? this.#estimate(operator, children),
      index: told.index,
      paths: paths?.slice(0, PATHS_MAX).map(({ path, count }) => ({ path: formatPath(path), count })),
      morePaths: paths !== undefined && paths.length > PATHS_MAX ? paths.length - PATHS_MAX : undefined,
      notes: notes.length === 0 ? undefined : notes,
      actual: this.#isMeasured ? measured.actuals : undefined,
      children,
    };
    return Object.fromEntries(Object.entries(node).filter(([, value]) => value !== undefined)) as unknown as PlanNode;
  }

  #heading({ subject, children }: Operator): { operator: string; detail: string; place: Place } {
    if ('name' in subject) return { ...this.#heading(children[0]), operator: subject.operator, detail: subject.name };
    if ('clause' in subject) {
      const { clause } = subject;
      return { operator: keywordOf(clause), detail: printClause(clause), place: clause.place };
    }
    const { expression } = subject;
    const { kind, place } = expression;
    const operator = NAMES[kind] ?? kind.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
    return { operator, detail: kind === 'flwor' ? '' : printExpression(expression), place };
  }

  /** A declaration shows its body and a FLWOR its result, however plain. A clause's own line says all that is plain. */
  #shown({ subject, children }: Operator): Operator[] {
    const showsLast = 'name' in subject || ('expression' in subject && subject.expression.kind === 'flwor');
    const least = 'clause' in subject ? WEIGHT.notable : WEIGHT.navigates;
    return children.filter((child) => this.#weight(child) >= least || (showsLast && child === children.at(-1)));
  }

  #weight(operator: Operator): number {
    let weight = this.#weights.get(operator);
    if (weight === undefined) {
      const { subject, describers, children } = operator;
      weight = describers.length === 0 && 'expression' in subject ? ownWeight(subject.expression) : WEIGHT.notable;
      for (const child of children) weight = Math.max(weight, this.#weight(child));
      this.#weights.set(operator, weight);
    }
    return weight;
  }

  /** For an operator that gives none. */
  #estimate({ subject }: Operator, children: readonly PlanNode[]): number | undefined {
    if ('name' in subject) return undefined;
    if ('clause' in subject) return subject.clause.kind === 'for' ? children.at(0)?.estimatedRows : undefined;
    const { atMostOne, atLeastOne } = this.#analysis.facts(subject.expression);
    if (atMostOne && atLeastOne) return 1;
    if (subject.expression.kind !== 'flwor') return undefined;
    const factors = children.filter(({ operator }) => operator !== 'let' && operator !== 'order by');
    const product = factors.reduce((rows, { estimatedRows }) => rows * (estimatedRows ?? Number.NaN), 1);
    return Number.isNaN(product) ? undefined : product;
  }
}

/** What an operator with all below it does: it only computes, it takes short steps, or it may cost much. */
const WEIGHT = { computes: 0, navigates: 1, notable: 2 } as const;

function ownWeight(expression: Expression): number {
  if (expression.kind === 'userCall' || expression.kind === 'flwor') return WEIGHT.notable;
  if (expression.kind !== 'step') return WEIGHT.computes;
  return ['child', 'attribute', 'self', 'parent'].includes(expression.axis) ? WEIGHT.navigates : WEIGHT.notable;
}
