/** Operators, by precedence climbing. */

import { readSection } from './direct.ts';
import type { Parser } from './parser.ts';
import { parsePath } from './paths.ts';
import { parseArguments, parsePrimary } from './primaries.ts';
import type { BinaryOperator, Expression, Name } from './tree.ts';
import { parseSequenceType } from './types.ts';

/** From the loosest to the tightest. */
const LEVELS: readonly (readonly (BinaryOperator | '|')[])[] = [
  ['or'],
  ['and'],
  ['=', '!=', '<', '<=', '>', '>=', 'eq', 'ne', 'lt', 'le', 'gt', 'ge', 'is', '<<', '>>'],
  ['||'],
  ['to'],
  ['+', '-'],
  ['*', 'div', 'idiv', 'mod'],
  ['union', '|'],
  ['intersect', 'except'],
];
const LEVEL_OF = new Map<string, number>(LEVELS.flatMap((texts, level) => texts.map((text) => [text, level])));
const UNCHAINED_LEVELS = [LEVEL_OF.get('='), LEVEL_OF.get('to')];

export function parseOperators(parser: Parser, lowestLevel = 0): Expression {
  let left = parseTypeOperators(parser, parseArrows(parser, parseUnary(parser)));
  for (let previous = -1; ; ) {
    const { text, at } = parser.peek();
    const level = LEVEL_OF.get(text);
    if (level === undefined || level < lowestLevel) return left;
    if (level === previous && UNCHAINED_LEVELS.includes(level)) {
      throw parser.error(`"${text}" cannot follow an operator of its own kind without parentheses.`, at);
    }
    parser.next();
    parser.enter();
    const operator = text === '|' ? 'union' : (text as BinaryOperator);
    left = { kind: 'binary', operator, left, right: parseOperators(parser, level + 1), at };
    parser.leave();
    previous = level;
  }
}

function parseTypeOperators(parser: Parser, first: Expression): Expression {
  let operand = first;
  for (const kind of ['cast', 'castable'] as const) {
    if (!parser.sees(kind)) continue;
    const at = parser.expect(kind, 'as');
    operand = { kind, operand, type: parser.name('the name of an atomic type'), optional: parser.accept('?'), at };
  }
  if (parser.sees('treat')) {
    operand = { kind: 'treat', operand, at: parser.expect('treat', 'as'), type: parseSequenceType(parser) };
  }
  if (parser.sees('instance')) {
    operand = { kind: 'instance-of', operand, at: parser.expect('instance', 'of'), type: parseSequenceType(parser) };
  }
  return operand;
}

function parseArrows(parser: Parser, first: Expression): Expression {
  let left = first;
  while (parser.accept('=>')) {
    const { text, at } = parser.peek();
    const target = text === '$' || text === '(' ? parsePrimary(parser) : undefined;
    if (target === undefined) {
      const name = parser.name('a function after "=>"');
      left = { kind: 'call', name, arguments: [left, ...parseArguments(parser)], at };
    } else {
      left = { kind: 'dynamic-call', target, arguments: [left, ...parseArguments(parser)], at };
    }
  }
  return left;
}

function parseUnary(parser: Parser): Expression {
  const { text, at } = parser.peek();
  let negative = false;
  while (parser.sees('-') || parser.sees('+')) if (parser.next().text === '-') negative = !negative;
  let operand = parseExtension(parser) ?? parseValidate(parser);
  if (operand === undefined) {
    operand = parsePath(parser);
    while (parser.sees('!')) {
      operand = { kind: 'binary', operator: '!', left: operand, at: parser.next().at, right: parsePath(parser) };
    }
  }
  return text === '-' || text === '+' ? { kind: 'unary', negative, operand, at } : operand;
}

function parseValidate(parser: Parser): Expression | undefined {
  const token = parser.peek();
  if (token.text !== 'validate' || !['{', 'lax', 'strict', 'type'].includes(parser.after(token).text)) return undefined;
  parser.next();
  if (parser.acceptOneOf('lax', 'strict', 'type') === 'type') parser.name('the name of a type');
  parser.expect('{');
  parser.expression();
  parser.expect('}');
  return { kind: 'validate', at: token.at };
}

function parseExtension(parser: Parser): Expression | undefined {
  const { text, at } = parser.peek();
  if (text !== '(#') return undefined;
  const pragmas: Name[] = [];
  while (parser.sees('(#')) pragmas.push(parsePragma(parser));
  parser.expect('{');
  const body = parser.sees('}') ? undefined : parser.expression();
  parser.expect('}');
  return { kind: 'extension', pragmas, body, at };
}

function parsePragma(parser: Parser): Name {
  const at = parser.expect('(#');
  parser.skipSpace();
  const start = parser.offset;
  const name = parser.name('the name of a pragma');
  if (name.at !== start) throw parser.error('A comment cannot come before the name of a pragma.', start);
  if (parser.skipSpace()) readSection(parser, '#)', 'pragma', at);
  else if (!parser.skip('#)'))
    throw parser.error('Expected a space or "#)" after the name of a pragma.', parser.offset);
  return name;
}
