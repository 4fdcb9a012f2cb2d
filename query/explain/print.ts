/** Core expressions as short XQuery. It is for people: what lies deep or far is left out. */
import { excerpt } from '../../xml/faults.ts';
import type { XmlName } from '../../xml/model.ts';
import { childrenOf } from '../core/children.ts';
import type { Clause, Expression, ExpressionKind, ExpressionOf, Predicate } from '../core/expression.ts';
import { NODE } from '../tree/node.ts';
import { type Atomic, isNumeric, typeOf } from '../values/atomic.ts';
import { atomicToString } from '../values/canonical.ts';
import { typeToString } from '../values/describe.ts';

const LENGTH_MAX = 100;
const DEPTH_MAX = 16;
const OPERANDS_MAX = 12;
export const OMISSION = '...';

type Print = (operand: Expression) => string;

const COMPARISONS = { eq: '=', ne: '!=', lt: '<', le: '<=', gt: '>', ge: '>=' } as const;
const POSITIONS = { into: 'into', first: 'as first into', last: 'as last into', before: 'before', after: 'after' };

/** As an operand, an expression needs parentheses if it binds no more tightly than its operator. */
const BINDING: Partial<Record<ExpressionKind, number>> = {
  flwor: 0,
  quantified: 0,
  if: 0,
  switch: 0,
  typeswitch: 0,
  or: 1,
  and: 2,
  valueComparison: 3,
  generalComparison: 3,
  nodeComparison: 3,
  concatenate: 4,
  range: 5,
  arithmetic: 6,
  combine: 7,
  instanceOf: 8,
  castable: 8,
  sign: 9,
  each: 10,
};
const TIGHTEST = 11;

function listed<Member>(members: readonly Member[], print: (member: Member) => string, separator = ', '): string {
  const printed = members.slice(0, OPERANDS_MAX).map(print);
  return (members.length > OPERANDS_MAX ? [...printed, OMISSION] : printed).join(separator);
}

function operand(expression: Expression, print: Print, binding = TIGHTEST - 1): string {
  return (BINDING[expression.kind] ?? TIGHTEST) <= binding ? `(${print(expression)})` : print(expression);
}

function infix({ kind }: Expression, operator: string, operands: readonly Expression[], print: Print): string {
  return listed(operands, (each) => operand(each, print, BINDING[kind]), ` ${operator} `);
}

function nameOf(name: XmlName | Expression, print: Print): string {
  return 'kind' in name ? `{ ${print(name)} }` : name.qualified;
}

function functionName({ qualified }: XmlName): string {
  return qualified.replace(/^fn:/, '');
}

function bracketed({ condition }: Predicate, print: Print): string {
  return `[${print(condition)}]`;
}

function axisAndTest({ axis, test, predicates }: ExpressionOf<'step'>, print: Print): string {
  const isName = test.kind === (axis === 'attribute' ? NODE.attribute : NODE.element) && test.annotation === undefined;
  const uri = test.uri === undefined ? (test.local === undefined ? '' : '*:') : test.uri && `Q{${excerpt(test.uri)}}`;
  const tested = isName ? uri + (test.local ?? '*') : typeToString({ item: { kind: 'node', test }, occurrence: '1' });
  const plain = axis === 'child' ? tested : axis === 'attribute' ? `@${tested}` : `${axis}::${tested}`;
  return (plain === 'parent::node()' ? '..' : plain) + listed(predicates, (each) => bracketed(each, print), '');
}

const NEVER_NUMBERS: readonly ExpressionKind[] = ['generalComparison', 'valueComparison', 'and', 'or', 'step'];

/** Then `descendant::a[...]` is not the same as `//a[...]`. */
function mayCountPositions({ predicates }: ExpressionOf<'step'>, text: string): boolean {
  return (
    /position\(\)|last\(\)/.test(text) || predicates.some(({ condition }) => !NEVER_NUMBERS.includes(condition.kind))
  );
}

function printStep(step: ExpressionOf<'step'>, print: Print): string {
  const { input, leading } = step;
  const own = axisAndTest(step, print);
  const before = operand(input, print);
  const isShortened = step.axis === 'descendant' && !mayCountPositions(step, own);
  if ((before === '.' || (leading && input.kind !== 'root')) && !isShortened) return own;
  const path = `${before === '/' ? '' : before}/${isShortened ? own.replace('descendant::', '/') : own}`;
  return path.replace('/descendant-or-self::node()/', '//');
}

function clauseText(clause: Clause, print: Print): string {
  switch (clause.kind) {
    case 'for':
      return `${clause.variable.name || '.'}${clause.position ? ` at ${clause.position.name}` : ''} in ${print(clause.input)}`;
    case 'let':
      return `${clause.variable.name} := ${print(clause.value)}`;
    case 'where':
      return print(clause.condition);
    case 'count':
      return clause.variable.name;
    case 'order':
      return listed(clause.keys, ({ key, descending }) => print(key) + (descending ? ' descending' : ''));
    case 'group':
      return listed(clause.keys, ({ variable }) => variable.name);
    case 'window':
      return `${clause.variable.name} in ${print(clause.input)}`;
    case 'joins':
      return listed(clause.graph.vertices, ({ name, input }) => name || print(input));
  }
}

export function keywordOf({ kind }: Clause): string {
  return kind === 'order' || kind === 'group' ? `${kind} by` : kind;
}

function printLiteral(value: Atomic): string {
  if (isNumeric(value)) return atomicToString(value);
  if (typeof value === 'boolean') return `${value}()`;
  const text = JSON.stringify(excerpt(atomicToString(value)));
  return typeof value === 'string' ? text : `${typeOf(value)}(${text})`;
}

const PRINTERS: { readonly [Kind in ExpressionKind]?: (expression: ExpressionOf<Kind>, print: Print) => string } = {
  literal: ({ value }) => printLiteral(value),
  sequence: ({ operands }, print) => `(${listed(operands, print)})`,
  range: (it, print) => infix(it, 'to', [it.from, it.to], print),
  variable: ({ variable }) => variable.name,
  global: ({ global }) => `$${global.name.qualified}`,
  contextItem: () => '.',
  fail: ({ code }) => `error(err:${code})`,
  invariant: (it, print) => print(it.operand),
  join: (it, print) => print(it.operand),
  root: () => '/',
  step: printStep,
  path: ({ input, body }, print) => `${operand(input, print)}/${operand(body, print)}`,
  each: ({ input, body }, print) => `${operand(input, print, TIGHTEST - 2)} ! ${operand(body, print)}`,
  filter: ({ input, predicate }, print) =>
    (input.kind === 'step' ? `(${print(input)})` : operand(input, print)) + bracketed(predicate, print),
  combine: (it, print) => infix(it, it.operator, [it.left, it.right], print),
  arithmetic: (it, print) => infix(it, it.operator, [it.left, it.right], print),
  sign: (it, print) => (it.negates ? '-' : '+') + operand(it.operand, print),
  valueComparison: (it, print) => infix(it, it.operator, [it.left, it.right], print),
  generalComparison: (it, print) => infix(it, COMPARISONS[it.operator], [it.left, it.right], print),
  nodeComparison: (it, print) => infix(it, it.operator, [it.left, it.right], print),
  and: (it, print) => infix(it, 'and', it.operands, print),
  or: (it, print) => infix(it, 'or', it.operands, print),
  concatenate: (it, print) => infix(it, '||', it.operands, print),
  template: ({ parts }, print) => listed(parts, print, ' || '),
  if: (it, print) => `if (${print(it.condition)}) then ${print(it.whenTrue)} else ${print(it.whenFalse)}`,
  switch: (it, print) => `switch (${print(it.operand)}) ${OMISSION}`,
  typeswitch: (it, print) => `typeswitch (${print(it.operand)}) ${OMISSION}`,
  flwor: ({ clauses, body }, print) =>
    `${listed(clauses, (each) => `${keywordOf(each)} ${clauseText(each, print)}`, ' ')} return ${print(body)}`,
  quantified: ({ every, clauses, condition }, print) =>
    `${every ? 'every' : 'some'} ${listed(clauses, (each) => clauseText(each, print))} satisfies ${print(condition)}`,
  try: ({ body }, print) => `try { ${print(body)} } catch ${OMISSION}`,
  instanceOf: (it, print) => `${operand(it.operand, print)} instance of ${typeToString(it.type)}`,
  check: (it, print) => print(it.operand),
  cast: (it, print) => `${it.type}(${print(it.operand)})`,
  castable: (it, print) => `${operand(it.operand, print)} castable as ${it.type}`,
  builtInCall: ({ definition, operands }, print) => `${functionName(definition.name)}(${listed(operands, print)})`,
  userCall: ({ target, operands }, print) => `${target.name.qualified}(${listed(operands, print)})`,
  dynamicCall: ({ target, operands }, print) =>
    `${operand(target, print)}(${listed(operands, (each) => (each === undefined ? '?' : print(each)))})`,
  function: ({ name, parameters, body }, print) =>
    name === undefined
      ? `function(${listed(parameters, ({ variable }) => variable.name)}) { ${print(body)} }`
      : `${functionName(name)}#${parameters.length}`,
  map: ({ entries }, print) => `map { ${listed(entries, ({ key, value }) => `${print(key)}: ${print(value)}`)} }`,
  squareArray: ({ members }, print) => `[${listed(members, print)}]`,
  curlyArray: ({ content }, print) => `array { ${print(content)} }`,
  lookup: ({ input, key }, print) => `${operand(input, print)}?${key === undefined ? '*' : operand(key, print)}`,
  element: ({ name, content }, print) => `element ${nameOf(name, print)} { ${listed(content, print)} }`,
  attribute: ({ name, value }, print) => `attribute ${nameOf(name, print)} { ${print(value)} }`,
  insert: (it, print) => `insert nodes ${print(it.source)} ${POSITIONS[it.position]} ${print(it.target)}`,
  delete: ({ target }, print) => `delete nodes ${print(target)}`,
  replace: ({ target, source }, print) => `replace node ${print(target)} with ${print(source)}`,
  replaceValue: ({ target, value }, print) => `replace value of node ${print(target)} with ${print(value)}`,
  rename: ({ target, name }, print) => `rename node ${print(target)} as ${print(name)}`,
};

/** What prints the operands at `depth`. Once there is text enough, it visits no more of them. */
function printerAt(depth: number, budget: { visits: number }): Print {
  return (expression) => {
    if (depth === DEPTH_MAX || budget.visits-- < 0) return OMISSION;
    const print = printerAt(depth + 1, budget);
    const printer = PRINTERS[expression.kind] as ((expression: Expression, print: Print) => string) | undefined;
    return printer?.(expression, print) ?? `${expression.kind} { ${listed(childrenOf(expression), print)} }`;
  };
}

function shortened(write: (print: Print) => string): string {
  const text = write(printerAt(0, { visits: LENGTH_MAX }));
  return text.length <= LENGTH_MAX ? text : text.slice(0, LENGTH_MAX - OMISSION.length).toWellFormed() + OMISSION;
}

export function printExpression(expression: Expression): string {
  return shortened((print) => print(expression));
}

/** Without its keyword. */
export function printClause(clause: Clause): string {
  return shortened((print) => clauseText(clause, print));
}
