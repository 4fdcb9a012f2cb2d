/** Primary expressions, and the predicates, arguments and lookups that may follow them. */

import { parseDirectConstructor, parseStringConstructor } from './direct.ts';
import type { Parser } from './parser.ts';
import type { Token } from './scanner.ts';
import type { Argument, Expression, Name } from './tree.ts';
import { parseAnnotations, parseSignature, seesKindTest } from './types.ts';

/** Gives undefined, having read nothing, unless a primary expression is next. */
export function parsePrimary(parser: Parser): Expression | undefined {
  const token = parser.peek();
  const { at } = token;
  if (token.kind === 'name') return parseNamed(parser, token, token.name);
  if (token.kind === 'literal') {
    parser.next();
    return token.literal;
  }
  switch (token.text) {
    case '$':
      return { kind: 'variable', name: parser.variableName(), at };
    case '(':
      return { kind: 'sequence', items: parser.list('(', ')', parseSingle), at };
    case '.':
      parser.next();
      return { kind: 'context-item', at };
    case '[':
      return { kind: 'square-array', members: parser.list('[', ']', parseSingle), at };
    case '?':
      return parseLookup(parser, undefined);
    case '%':
      return parseInlineFunction(parser);
    case '``[':
      return parseStringConstructor(parser);
    case '<':
      parser.offset = at;
      return parseDirectConstructor(parser);
    default:
      return undefined;
  }
}

function parseSingle(parser: Parser): Expression {
  return parser.single();
}

function parseNamed(parser: Parser, token: Token, name: Name): Expression | undefined {
  const { at } = token;
  const following = parser.after(token);
  if (following.text === '(') {
    if (token.text === 'function') return parseInlineFunction(parser);
    if (seesKindTest(parser)) return undefined;
    parser.checkFunctionName(name);
    parser.next();
    return { kind: 'call', name, arguments: parseArguments(parser), at };
  }
  if (following.text === '#') return parseFunctionReference(parser);
  switch (token.text) {
    case 'element':
    case 'attribute':
    case 'processing-instruction':
    case 'namespace': {
      const brace = following.kind === 'name' ? parser.after(following) : following;
      return brace.text === '{' ? parseNamedConstructor(parser, token.text) : undefined;
    }
    default:
      return following.text === '{' ? parseBraced(parser, token) : undefined;
  }
}

function parseBraced(parser: Parser, { text, at }: Token): Expression | undefined {
  switch (text) {
    case 'document':
    case 'text':
    case 'comment':
      parser.next();
      return { kind: 'unnamed-constructor', node: text, content: parser.enclosed(), at };
    case 'ordered':
    case 'unordered':
      parser.next();
      return { kind: 'ordering', body: parser.enclosed(), at };
    case 'array':
      parser.next();
      return { kind: 'curly-array', content: parser.enclosed(), at };
    case 'map':
      parser.next();
      return { kind: 'map', entries: parser.list('{', '}', parseEntry), at };
    default:
      return undefined;
  }
}

function parseEntry(parser: Parser): { key: Expression; value: Expression } {
  const key = parser.single();
  parser.expect(':');
  return { key, value: parser.single() };
}

function parseNamedConstructor(parser: Parser, node: Expression<'named-constructor'>['node']): Expression {
  const { at } = parser.next();
  let name: Name | Expression;
  if (node === 'namespace' && parser.sees('{')) {
    name = parser.enclosed();
  } else if (parser.accept('{')) {
    name = parser.expression();
    parser.expect('}');
  } else {
    name = node === 'element' || node === 'attribute' ? parser.name() : { prefix: '', local: parser.ncName(), at };
  }
  return { kind: 'named-constructor', node, name, content: parser.enclosed(), at };
}

function parseFunctionReference(parser: Parser): Expression {
  const name = parser.name();
  parser.checkFunctionName(name);
  parser.expect('#');
  const token = parser.peek();
  if (token.kind !== 'literal' || token.literal.type !== 'integer') throw parser.unexpected('a number of arguments');
  parser.next();
  return { kind: 'function-reference', name, arity: Number(token.text), at: name.at };
}

function parseInlineFunction(parser: Parser): Expression {
  const { at } = parser.peek();
  const annotations = parseAnnotations(parser);
  parser.expect('function');
  return { kind: 'inline-function', annotations, ...parseSignature(parser), body: parser.enclosed(), at };
}

function parseLookup(parser: Parser, base: Expression | undefined): Expression {
  const at = parser.expect('?');
  if (parser.acceptStart('*')) return { kind: 'lookup', base, at };
  const token = parser.peek();
  if (token.text === '(' || (token.kind === 'literal' && token.literal.type === 'integer')) {
    return { kind: 'lookup', base, key: parsePrimary(parser), at };
  }
  const value = parser.ncName('a name, an integer, "(" or "*" after "?"');
  return { kind: 'lookup', base, key: { kind: 'literal', type: 'string', value, at: token.at }, at };
}

export function parseArguments(parser: Parser): Argument[] {
  return parser.list('(', ')', parseArgument);
}

function parseArgument(parser: Parser): Argument {
  if (parser.sees('?')) {
    const { text } = parser.after(parser.peek());
    if (text === ',' || text === ')') {
      parser.next();
      return undefined;
    }
  }
  return parser.single();
}

export function parsePredicate(parser: Parser): Expression {
  parser.expect('[');
  const predicate = parser.expression();
  parser.expect(']');
  return predicate;
}

export function parsePostfixes(parser: Parser, primary: Expression): Expression {
  let base = primary;
  for (;;) {
    const { text, at } = parser.peek();
    if (text === '[') base = { kind: 'filter', base, predicate: parsePredicate(parser), at };
    else if (text === '(') base = { kind: 'dynamic-call', target: base, arguments: parseArguments(parser), at };
    else if (text === '?') base = parseLookup(parser, base);
    else return base;
  }
}
