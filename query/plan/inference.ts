/** Works out an expression's facts from its operands', and gives the variables that it binds theirs. */
import { childrenOf, isLoop } from '../core/children.ts';
import type { Clause, Expression, ExpressionOf, Focus, Predicate } from '../core/expression.ts';
import { type Axis, NODE } from '../tree/node.ts';
import { typeOf } from '../values/atomic.ts';
import { XS } from '../values/atomic-types.ts';
import { ANY_ITEM, ANY_SEQUENCE, type ItemType, type NodeTest } from '../values/sequence-type.ts';
import type { Analysis } from './analysis.ts';
import {
  ANYTHING,
  atomic,
  commonItem,
  either,
  type Facts,
  factsOfType,
  isNodes,
  many,
  NONE,
  node,
  one,
  optional,
  satisfies,
} from './facts.ts';

const AN_INTEGER = one(atomic(XS.integer));
const A_BOOLEAN = one(atomic(XS.boolean));
const A_STRING = one(atomic(XS.string));

/** Functions whose result is some of their first argument's items, in their order. */
const SELECTING = new Set([
  'head',
  'tail',
  'subsequence',
  'remove',
  'zero-or-one',
  'one-or-more',
  'exactly-one',
  'unordered',
]);

export function infer(expression: Expression, analysis: Analysis): Facts {
  const of = (operand: Expression): Facts => analysis.facts(operand);
  switch (expression.kind) {
    case 'global':
      return analysis.factsOfGlobal(expression.global);
    case 'invariant':
    case 'join':
      return of(expression.operand);
    case 'step': {
      let facts = afterStep(of(expression.input), expression.axis, expression.test);
      for (const predicate of expression.predicates) {
        const { atMostOne } = filtered(facts, predicate, analysis);
        if (atMostOne && of(expression.input).atMostOne) facts = optional(facts.item);
      }
      return facts;
    }
    case 'filter':
      return filtered(of(expression.input), expression.predicate, analysis);
    case 'path':
    case 'each': {
      const input = of(expression.input);
      focusOn(expression.focus, expression.kind === 'path' && !isNodes(input) ? node() : input.item, analysis);
      const body = of(expression.body);
      const facts = input.atMostOne ? { ...body, atLeastOne: input.atLeastOne && body.atLeastOne } : many(body.item);
      return expression.kind === 'path' ? { ...facts, ordered: true } : facts;
    }
    case 'flwor': {
      for (const clause of expression.clauses) bindClause(clause, analysis);
      const body = of(expression.body);
      if (expression.clauses.every(({ kind }) => kind === 'let')) return body;
      const loops = expression.clauses.some(isLoop);
      return loops ? many(body.item) : { ...body, atLeastOne: false };
    }
    case 'quantified':
      for (const clause of expression.clauses) bindClause(clause, analysis);
      break;
    case 'typeswitch':
      analysis.assume(expression.variable, of(expression.operand));
      break;
    case 'function':
      analysis.declare(expression.parameters);
      break;
    case 'copy':
      for (const { variable } of expression.copies) analysis.assume(variable, one(node()));
      break;
  }
  return fromOperands(expression, childrenOf(expression).map(of), of);
}

function fromOperands(expression: Expression, operands: readonly Facts[], of: (operand: Expression) => Facts): Facts {
  switch (expression.kind) {
    case 'literal':
      return one(atomic(typeOf(expression.value)));
    case 'sequence':
      if (operands.length <= 1) return operands[0] ?? NONE;
      return {
        ...many(operands.map(({ item }) => item).reduce(commonItem)),
        atLeastOne: operands.some((each) => each.atLeastOne),
      };
    case 'range':
      return many(AN_INTEGER.item);
    case 'contextItem':
      return one(ANY_ITEM);
    case 'root':
      return one(node(NODE.document));
    case 'combine':
      return { ...many(node()), ordered: true };
    case 'arithmetic':
    case 'sign':
      return optional(atomic(XS.anyAtomicType));
    case 'valueComparison':
    case 'nodeComparison':
      return optional(A_BOOLEAN.item);
    case 'generalComparison':
    case 'and':
    case 'or':
    case 'quantified':
    case 'instanceOf':
    case 'castable':
      return A_BOOLEAN;
    case 'concatenate':
    case 'template':
      return A_STRING;
    case 'if':
      return either(operands[1], operands[2]);
    case 'switch':
    case 'typeswitch':
      return expression.cases.map(({ body }) => of(body)).reduce(either, of(expression.otherwise));
    case 'try':
      return operands.reduce(either);
    case 'check':
      return satisfies(operands[0], expression.type) ? operands[0] : factsOfType(expression.type);
    case 'cast':
      return (expression.isList ? many : expression.allowsEmpty ? optional : one)(atomic(expression.type));
    case 'builtInCall':
      return afterCall(expression, operands);
    case 'userCall':
      return factsOfType(expression.target.result);
    case 'function':
      return one({ kind: 'function', signature: undefined });
    case 'functionLookup':
      return optional({ kind: 'function', signature: undefined });
    case 'map':
      return one({ kind: 'map', key: XS.anyAtomicType, value: ANY_SEQUENCE });
    case 'squareArray':
    case 'curlyArray':
      return one({ kind: 'array', member: ANY_SEQUENCE });
    case 'text':
      return optional(node(NODE.text));
    case 'element':
    case 'attribute':
    case 'document':
    case 'comment':
    case 'instruction':
    case 'namespace':
      return one(node(NODE[expression.kind]));
    case 'copy':
      return of(expression.body);
    default:
      return ANYTHING;
  }
}

function afterCall({ definition }: ExpressionOf<'builtInCall'>, operands: readonly Facts[]): Facts {
  const declared = factsOfType(definition.result.type);
  const { prefix, local } = definition.name;
  if (prefix !== 'fn') return declared;
  if (local === 'data' && isNodes(operands[0]) && operands[0].atMostOne) return optional(declared.item);
  if (!SELECTING.has(local)) return declared;
  const [given] = operands;
  return declared.atMostOne ? { ...declared, item: given.item } : { ...given, atLeastOne: declared.atLeastOne };
}

export function afterStep(input: Facts, axis: Axis, test: NodeTest): Facts {
  const item = node(test.kind);
  const isNamed = test.local !== undefined && test.uri !== undefined;
  if (input.atMostOne && (axis === 'self' || axis === 'parent' || (axis === 'attribute' && isNamed)))
    return optional(item);
  const areLeaves =
    axis === 'attribute' || (test.kind !== undefined && test.kind !== NODE.element && test.kind !== NODE.document);
  const keepsPeers = axis === 'child' || axis === 'self' || (input.atMostOne && axis.endsWith('sibling'));
  return { ...many(item), ordered: true, peers: areLeaves || (input.peers && keepsPeers) };
}

function focusOn(focus: Focus, item: ItemType, analysis: Analysis): void {
  analysis.assume(focus.item, one(item));
  analysis.assume(focus.position, AN_INTEGER);
  analysis.assume(focus.size, AN_INTEGER);
}

function filtered(input: Facts, { focus, condition }: Predicate, analysis: Analysis): Facts {
  focusOn(focus, input.item, analysis);
  const isNumber = satisfies(analysis.facts(condition), { item: atomic(XS.numeric), occurrence: '?' });
  const picksOne = isNumber && !analysis.uses(condition, focus.item, focus.position) && analysis.isPure(condition);
  return picksOne ? optional(input.item) : { ...input, atLeastOne: false };
}

function bindClause(clause: Clause, analysis: Analysis): void {
  switch (clause.kind) {
    case 'for':
      analysis.assume(clause.variable, (clause.allowsEmpty ? optional : one)(analysis.facts(clause.input).item));
      analysis.assume(clause.position, AN_INTEGER);
      break;
    case 'let':
      analysis.assume(clause.variable, analysis.facts(clause.value));
      break;
    case 'count':
      analysis.assume(clause.variable, AN_INTEGER);
      break;
    case 'where':
      analysis.facts(clause.condition);
      break;
    case 'order':
      for (const { key } of clause.keys) analysis.facts(key);
      break;
    case 'joins':
      for (const inner of clause.clauses) bindClause(inner, analysis);
      break;
    case 'group':
      for (const { key, variable } of clause.keys) {
        analysis.facts(key);
        analysis.assume(variable, optional(atomic(XS.anyAtomicType)));
      }
      for (const { value, variable } of clause.rest) analysis.assume(variable, many(analysis.facts(value).item));
      break;
    case 'window': {
      const input = analysis.facts(clause.input);
      for (const boundary of clause.end === undefined ? [clause.start] : [clause.start, clause.end]) {
        analysis.assume(boundary.item, one(input.item));
        analysis.assume(boundary.position, AN_INTEGER);
        analysis.assume(boundary.previous, optional(input.item));
        analysis.assume(boundary.next, optional(input.item));
        analysis.facts(boundary.condition);
      }
      analysis.assume(clause.variable, many(input.item));
    }
  }
}
