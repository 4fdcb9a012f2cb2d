/** The choice among the expressions that start with a keyword, and those of them that branch. */

import { parseBinding, parseFlwor } from './flwor.ts';
import { parseOperators } from './operators.ts';
import type { Parser } from './parser.ts';
import type { CatchClause, Expression, SwitchCase, TypeswitchCase } from './tree.ts';
import { parseNameTest, parseSequenceType } from './types.ts';
import { parseCopy, parseDelete, parseInsert, parseRename, parseReplace } from './updates.ts';

/** A keyword starts its expression only before one of these tokens; otherwise it is a name in a path. */
const KEYWORDS = new Map<string, { before: readonly string[]; parse: (parser: Parser) => Expression }>([
  ['for', { before: ['$', 'tumbling', 'sliding'], parse: parseFlwor }],
  ['let', { before: ['$'], parse: parseFlwor }],
  ['some', { before: ['$'], parse: parseQuantified }],
  ['every', { before: ['$'], parse: parseQuantified }],
  ['if', { before: ['('], parse: parseIf }],
  ['switch', { before: ['('], parse: parseSwitch }],
  ['typeswitch', { before: ['('], parse: parseTypeswitch }],
  ['try', { before: ['{'], parse: parseTry }],
  ['insert', { before: ['node', 'nodes'], parse: parseInsert }],
  ['delete', { before: ['node', 'nodes'], parse: parseDelete }],
  ['replace', { before: ['node', 'value'], parse: parseReplace }],
  ['rename', { before: ['node'], parse: parseRename }],
  ['copy', { before: ['$'], parse: parseCopy }],
]);

export function parseSingle(parser: Parser): Expression {
  const token = parser.peek();
  const keyword = KEYWORDS.get(token.text);
  return keyword?.before.includes(parser.after(token).text) ? keyword.parse(parser) : parseOperators(parser);
}

function parseAfter(parser: Parser, keyword: string): Expression {
  parser.expect(keyword);
  return parser.single();
}

function parseOperand(parser: Parser): Expression {
  parser.expect('(');
  const operand = parser.expression();
  parser.expect(')');
  return operand;
}

function parseQuantified(parser: Parser): Expression {
  const { text, at } = parser.next();
  const bindings = parser.separated(',', () => parseBinding(parser, 'in'));
  return { kind: 'quantified', every: text === 'every', bindings, condition: parseAfter(parser, 'satisfies'), at };
}

function parseIf(parser: Parser): Expression {
  const { at } = parser.next();
  const condition = parseOperand(parser);
  return { kind: 'if', condition, whenTrue: parseAfter(parser, 'then'), whenFalse: parseAfter(parser, 'else'), at };
}

function parseSwitch(parser: Parser): Expression {
  const { at } = parser.next();
  const operand = parseOperand(parser);
  parser.expect('case');
  const cases = parser.separated('case', parseSwitchCase);
  parser.expect('default');
  return { kind: 'switch', operand, cases, otherwise: parseAfter(parser, 'return'), at };
}

function parseSwitchCase(parser: Parser): SwitchCase {
  return { values: parser.separated('case', () => parser.single()), result: parseAfter(parser, 'return') };
}

function parseTypeswitch(parser: Parser): Expression {
  const { at } = parser.next();
  const operand = parseOperand(parser);
  parser.expect('case');
  const cases = parser.separated('case', parseTypeswitchCase);
  parser.expect('default');
  const name = parser.sees('$') ? parser.variableName() : undefined;
  return {
    kind: 'typeswitch',
    operand,
    cases,
    otherwise: { name, types: [], result: parseAfter(parser, 'return') },
    at,
  };
}

function parseTypeswitchCase(parser: Parser): TypeswitchCase {
  const name = parser.sees('$') ? parser.variableName() : undefined;
  if (name !== undefined) parser.expect('as');
  return { name, types: parser.separated('|', parseSequenceType), result: parseAfter(parser, 'return') };
}

function parseTry(parser: Parser): Expression {
  const { at } = parser.next();
  const body = parser.enclosed();
  parser.expect('catch');
  return { kind: 'try', body, catches: parser.separated('catch', parseCatch), at };
}

function parseCatch(parser: Parser): CatchClause {
  const tests = parser.separated('|', () => parseNameTest(parser, 'the name of an error, or "*"'));
  return { tests, result: parser.enclosed() };
}
