/** What of a predicate the indexes can answer. */
import { PATTERN_STEPS_MAX, PathPattern, type PatternStep } from '../../indexes/path-pattern.ts';
import { variablesOf } from '../core/children.ts';
import type { Comparison, Expression, ExpressionOf, Predicate, Variable } from '../core/expression.ts';
import { NODE } from '../tree/node.ts';
import { type AtomicType, XS } from '../values/atomic-types.ts';
import { CODEPOINT_URI } from '../values/collation.ts';
import { MIRRORED } from '../values/compare.ts';
import type { Analysis } from './analysis.ts';
import { asWordCall, textAxisOf, type WordCall, type WordCondition } from './word-conditions.ts';

export type Step = ExpressionOf<'step'>;

/** Compares the value of a node with an operand that is the same for all nodes. */
export interface ValueTest {
  readonly operator: Exclude<Comparison, 'ne'> | 'starts-with';
  readonly isGeneral: boolean;
  /** What the value is cast to first. `'number'` is that function, which gives NaN where a cast fails. */
  readonly conversion: AtomicType | 'number' | undefined;
  readonly operand: Expression;
  /** The whole comparison, for `explain`. */
  readonly source: Expression;
}

export interface ValueCondition {
  readonly kind: 'value';
  /** It passes all of them. */
  readonly tests: readonly ValueTest[];
  /** The value is that of any text child, and not the node's own. */
  readonly ofText: boolean;
}

export type SideAxis = 'parent' | 'ancestor' | 'following-sibling' | 'preceding-sibling';

/** Something that holds of an element or attribute. Where a `condition` is missing, any node will do. */
export type Condition =
  | ValueCondition
  | WordCondition
  | { readonly kind: 'below'; readonly pattern: PathPattern; readonly condition: Condition | undefined }
  | {
      readonly kind: 'beside';
      readonly axis: SideAxis;
      readonly step: PatternStep;
      readonly condition: Condition | undefined;
    }
  | { readonly kind: 'and' | 'or'; readonly operands: readonly Condition[] }
  | { readonly kind: 'not'; readonly operand: Condition };

/** One that is not exact is only necessary, and the expression must still be evaluated for the nodes that meet it. */
export interface Translation {
  readonly condition: Condition | undefined;
  readonly isExact: boolean;
}

const UNKNOWN: Translation = { condition: undefined, isExact: false };
const ALWAYS: Translation = { condition: undefined, isExact: true };
const SIDE_AXES: readonly string[] = ['parent', 'ancestor', 'following-sibling', 'preceding-sibling'];
const CONVERSIONS: readonly AtomicType[] = [XS.double, XS.decimal, XS.integer, XS.date, XS.dateTime];

/** A step, with any filters around it that do not count positions as its last predicates. */
export function asStep(expression: Expression, analysis: Analysis): Step | undefined {
  if (expression.kind === 'step') return expression;
  if (expression.kind !== 'filter' || analysis.isPositional(expression.predicate)) return undefined;
  const step = asStep(expression.input, analysis);
  return step && { ...step, predicates: [...step.predicates, expression.predicate] };
}

/** A downward step as the summary matches it. `//` is one only if `next` passes over the nodes that have no path. */
export function patternStepOf({ axis, test, predicates }: Step, next?: PatternStep): PatternStep | undefined {
  const { kind, uri, local } = test;
  if (test.annotation !== undefined) return undefined;
  if (axis === 'attribute') {
    return (kind ?? NODE.attribute) === NODE.attribute
      ? { axis: 'child', kind: NODE.attribute, uri, local }
      : undefined;
  }
  if (axis !== 'child' && axis !== 'descendant' && axis !== 'descendant-or-self' && axis !== 'self') return undefined;
  if (kind === NODE.element) return { axis, kind, uri, local };
  return kind === undefined && predicates.length === 0 && next?.kind !== undefined ? { axis, kind } : undefined;
}

export function translate(predicate: Predicate, analysis: Analysis, outer: readonly Variable[] = []): Translation {
  if (analysis.isPositional(predicate)) return UNKNOWN;
  const { focus, condition } = predicate;
  return new Translator(analysis, focus.item, [...outer, ...variablesOf(focus)]).truth(condition);
}

export function conjunction(parts: readonly Translation[]): Translation {
  const operands: Condition[] = [];
  for (const { condition } of parts) {
    for (const operand of condition?.kind === 'and' ? condition.operands : condition ? [condition] : []) {
      const at = operands.findIndex((earlier) => merged(earlier, operand) !== undefined);
      if (at < 0) operands.push(operand);
      else operands[at] = merged(operands[at], operand) as Condition;
    }
  }
  const condition: Condition | undefined = operands.length > 1 ? { kind: 'and', operands } : operands.at(0);
  return { condition, isExact: parts.every(({ isExact }) => isExact) };
}

/** Two bounds on one node's value are one range of the index. */
function merged(left: Condition, right: Condition): Condition | undefined {
  if (left.kind === 'value' && right.kind === 'value') {
    return left.ofText || right.ofText ? undefined : { ...left, tests: [...left.tests, ...right.tests] };
  }
  if (left.kind !== 'below' || right.kind !== 'below' || !left.condition || !right.condition) return undefined;
  const name = attributeNamedBy(left.pattern);
  const condition = name && name === attributeNamedBy(right.pattern) && merged(left.condition, right.condition);
  return condition ? { ...left, condition } : undefined;
}

function attributeNamedBy({ steps }: PathPattern): string | undefined {
  const [{ kind, uri, local }] = steps;
  const isOne = steps.length === 1 && kind === NODE.attribute && uri !== undefined && local !== undefined;
  return isOne ? `${local} ${uri}` : undefined;
}

/** The conditions that one is made of, at any depth, and itself. */
export function partsOf(condition: Condition | undefined): Condition[] {
  if (condition === undefined) return [];
  if (condition.kind === 'value' || condition.kind === 'words') return [condition];
  if (condition.kind === 'not') return [condition, ...partsOf(condition.operand)];
  return [condition, ...('operands' in condition ? condition.operands.flatMap(partsOf) : partsOf(condition.condition))];
}

/** Whether it reads nodes that are not below the node that it is about. */
export function looksOutside(condition: Condition | undefined): boolean {
  return partsOf(condition).some(({ kind }) => kind === 'beside');
}

function callOf(expression: Expression, name: string): readonly Expression[] | undefined {
  const isCall = expression.kind === 'builtInCall' && expression.definition.name.qualified === name;
  return isCall ? expression.operands : undefined;
}

function negation({ condition, isExact }: Translation): Translation {
  return isExact && condition !== undefined ? { condition: { kind: 'not', operand: condition }, isExact } : UNKNOWN;
}

/** Whether a count that compares so is at least 1. */
function excludesZero(operator: Comparison, operand: Expression): boolean {
  if (operand.kind !== 'literal' || typeof operand.value !== 'number') return false;
  return operator === 'gt' ? operand.value >= 0 : (operator === 'ge' || operator === 'eq') && operand.value >= 1;
}

class Translator {
  readonly #analysis: Analysis;
  readonly #item: Variable;
  /** Those of this focus and of the predicates around it. No operand may use them. */
  readonly #focused: readonly Variable[];

  constructor(analysis: Analysis, item: Variable, focused: readonly Variable[]) {
    this.#analysis = analysis;
    this.#item = item;
    this.#focused = focused;
  }

  /** For the effective boolean value. */
  truth(expression: Expression): Translation {
    switch (expression.kind) {
      case 'and':
        return conjunction(expression.operands.map((operand) => this.truth(operand)));
      case 'or':
        return disjunction(expression.operands.map((operand) => this.truth(operand)));
      case 'generalComparison':
      case 'valueComparison':
        return this.#comparison(expression);
      case 'builtInCall':
        return this.#call(expression);
      default:
        return this.#exists(expression, undefined);
    }
  }

  #call(call: ExpressionOf<'builtInCall'>): Translation {
    const [first, operand] = call.operands;
    switch (call.definition.name.qualified) {
      case 'fn:not':
        return negation(this.truth(first));
      case 'fn:boolean':
        return this.truth(first);
      case 'fn:exists':
        return this.#exists(first, undefined);
      case 'fn:empty':
        return negation(this.#exists(first, undefined));
      case 'fn:starts-with':
        if (call.operands.length > 2 || call.context.defaultCollation !== CODEPOINT_URI) return UNKNOWN;
        return this.#test(first, { operator: 'starts-with', isGeneral: false, operand, source: call });
      default:
        return asWordCall(call) ? this.#words(first, call, []) : UNKNOWN;
    }
  }

  /** Some node of a relative path passes a test of words. */
  #words(nodes: Expression, call: WordCall, focused: readonly Variable[]): Translation {
    const analysis = this.#analysis;
    const isSteady = (operand: Expression): boolean =>
      !analysis.uses(operand, ...this.#focused, ...focused) && analysis.isPure(operand);
    if (!call.operands.slice(1).every(isSteady)) return UNKNOWN;
    if (nodes.kind === 'combine' && nodes.operator === 'union') {
      return disjunction([nodes.left, nodes.right].map((operand) => this.#words(operand, call, focused)));
    }
    const step = asStep(nodes, analysis);
    const subject = (step?.predicates.length === 0 && textAxisOf(step)) || 'node';
    const condition = { kind: 'words', call, subject } as const;
    return this.#leadingTo(subject === 'node' ? nodes : (step as Step).input, { condition, isExact: true });
  }

  /** `text()[ft:contains(., $words)]` is there if `ft:contains(text(), $words)` holds. */
  #textWithWords(step: Step): Translation | undefined {
    const [predicate] = step.predicates;
    const call = step.predicates.length === 1 && textAxisOf(step) ? asWordCall(predicate.condition) : undefined;
    const [subject] = call?.operands ?? [];
    if (call === undefined || subject.kind !== 'variable' || subject.variable !== predicate.focus.item)
      return undefined;
    return this.#words({ ...step, predicates: [] }, call, variablesOf(predicate.focus));
  }

  #comparison(source: ExpressionOf<'generalComparison' | 'valueComparison'>): Translation {
    const isMirrored = !this.#analysis.uses(source.left, this.#item);
    const [subject, operand] = isMirrored ? [source.right, source.left] : [source.left, source.right];
    const operator = isMirrored ? MIRRORED[source.operator] : source.operator;
    const counted = callOf(subject, 'fn:count')?.[0];
    if (counted !== undefined)
      return excludesZero(operator, operand) ? this.#exists(counted, undefined, false) : UNKNOWN;
    if (operator === 'ne' || source.context.defaultCollation !== CODEPOINT_URI) return this.#exists(subject, [], false);
    return this.#test(subject, { operator, isGeneral: source.kind === 'generalComparison', operand, source });
  }

  #test(subject: Expression, test: Omit<ValueTest, 'conversion'>): Translation {
    const analysis = this.#analysis;
    if (analysis.uses(test.operand, ...this.#focused) || !analysis.isPure(test.operand)) return UNKNOWN;
    const isCast = subject.kind === 'cast' && subject.allowsEmpty && CONVERSIONS.includes(subject.type);
    const counted = callOf(subject, 'fn:number')?.[0];
    const converted = isCast ? subject.operand : (counted ?? subject);
    const conversion = isCast ? subject.type : counted && 'number';
    const nodes = callOf(converted, 'fn:data')?.[0] ?? converted;
    // Several nodes where one is due are an error, which only the expression itself can raise.
    const isExact = (test.isGeneral && conversion === undefined) || this.#isSingle(nodes);
    return this.#exists(nodes, [{ ...test, conversion }], isExact);
  }

  #isSingle(nodes: Expression): boolean {
    if (nodes.kind !== 'step') return this.#isItem(nodes);
    const { axis, test, input } = nodes;
    return axis === 'attribute' && test.local !== undefined && test.uri !== undefined && this.#isItem(input);
  }

  #isItem(expression: Expression): boolean {
    return expression.kind === 'variable' && expression.variable === this.#item;
  }

  /** Some node of a relative path passes the tests. */
  #exists(nodes: Expression, tests: readonly ValueTest[] | undefined, isExact = true): Translation {
    if (nodes.kind === 'combine' && nodes.operator === 'union') {
      return disjunction([nodes.left, nodes.right].map((operand) => this.#exists(operand, tests, isExact)));
    }
    const step = asStep(nodes, this.#analysis);
    const withWords = step && tests === undefined ? this.#textWithWords(step) : undefined;
    if (withWords !== undefined) return withWords;
    const ofText = step?.axis === 'child' && step.test.kind === NODE.text && step.predicates.length === 0;
    const hasValue = ofText || (tests !== undefined && tests.length > 0);
    const condition = hasValue ? ({ kind: 'value', tests: tests ?? [], ofText } as const) : undefined;
    return this.#leadingTo(ofText ? step.input : nodes, { condition, isExact });
  }

  /** Some node of a relative path meets a condition. The path is read from its end. */
  #leadingTo(nodes: Expression, last: Translation): Translation {
    let found = last;
    let step: Step | undefined;
    let steps: PatternStep[] = [];
    const close = (): void => {
      if (steps.length === 0) return;
      found = { ...found, condition: { kind: 'below', pattern: new PathPattern(steps), condition: found.condition } };
      steps = [];
    };
    for (let rest = nodes; !this.#isItem(rest); rest = step.input) {
      step = asStep(rest, this.#analysis);
      if (step === undefined) return UNKNOWN;
      const isBeside = SIDE_AXES.includes(step.axis);
      const patternStep = patternStepOf(
        isBeside ? { ...step, axis: 'self' } : step,
        isBeside && step.axis !== 'parent' ? undefined : steps.at(0),
      );
      if (patternStep === undefined || steps.length === PATTERN_STEPS_MAX) return UNKNOWN;
      if (isBeside || step.predicates.length > 0) {
        close();
        found = conjunction([this.#predicates(step), found]);
      }
      if (!isBeside) steps.unshift(patternStep);
      else {
        const { condition } = found;
        found = { ...found, condition: { kind: 'beside', axis: step.axis as SideAxis, step: patternStep, condition } };
      }
    }
    close();
    return found;
  }

  #predicates({ predicates }: Step): Translation {
    return conjunction([ALWAYS, ...predicates.map((each) => translate(each, this.#analysis, this.#focused))]);
  }
}

function disjunction(parts: readonly Translation[]): Translation {
  const operands = parts.flatMap(({ condition }) => condition ?? []);
  if (operands.length < parts.length) return UNKNOWN;
  return { condition: { kind: 'or', operands }, isExact: parts.every(({ isExact }) => isExact) };
}
