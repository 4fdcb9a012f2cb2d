import type { Axis } from '../tree/node.ts';
import type { Parser } from './parser.ts';
import { parsePostfixes, parsePredicate, parsePrimary } from './primaries.ts';
import type { Token } from './scanner.ts';
import type { Expression, KindTest, NameTest } from './tree.ts';
import { parseKindTest, parseNameTest, seesKindTest } from './types.ts';

const AXES: readonly Axis[] = [
  'child',
  'descendant',
  'attribute',
  'self',
  'descendant-or-self',
  'following-sibling',
  'following',
  'parent',
  'ancestor',
  'preceding-sibling',
  'preceding',
  'ancestor-or-self',
];
const STEP_SYMBOLS = new Set(['*', '@', '.', '..', '$', '(', '[', '?', '%', '<', '``[']);

/** A leading slash takes whatever could start a step: `/ * 5` is an error, and not a product. */
function startsStep(token: Token): boolean {
  return token.kind === 'symbol' ? STEP_SYMBOLS.has(token.text) : token.kind !== 'end';
}

export function parsePath(parser: Parser): Expression {
  const first = parser.peek();
  let path: Expression;
  if (first.text === '/' || first.text === '//') {
    path = { kind: 'root', at: first.at };
    if (first.text === '/' && !startsStep(parser.after(first))) {
      parser.next();
      return path;
    }
  } else {
    path = parseStep(parser, 'an expression');
  }
  for (;;) {
    const { text, at } = parser.peek();
    if (text !== '/' && text !== '//') return path;
    parser.next();
    path = { kind: 'binary', operator: text, left: path, right: parseStep(parser, 'a step'), at };
  }
}

function parseStep(parser: Parser, what: string): Expression {
  const primary = parsePrimary(parser);
  if (primary !== undefined) return parsePostfixes(parser, primary);
  const { at } = parser.peek();
  const { axis, test } = parseAxisAndTest(parser, what);
  const predicates: Expression[] = [];
  while (parser.sees('[')) predicates.push(parsePredicate(parser));
  return { kind: 'step', axis, test, predicates, at };
}

function parseAxisAndTest(parser: Parser, what: string): { axis: Axis; test: NameTest | KindTest } {
  if (parser.accept('..')) return { axis: 'parent', test: { kind: 'node' } };
  const { at } = parser.peek();
  const axis = parseAxis(parser);
  if (!seesKindTest(parser)) {
    return { axis: axis ?? 'child', test: parseNameTest(parser, axis === undefined ? what : 'a name or a node test') };
  }
  const test = parseKindTest(parser);
  if (axis !== undefined) return { axis, test };
  if (test.kind === 'namespace-node') {
    throw parser.source.error('XQST0134', 'XQuery has no namespace axis. Use in-scope-prefixes().', at);
  }
  return { axis: test.kind === 'attribute' || test.kind === 'schema-attribute' ? 'attribute' : 'child', test };
}

function parseAxis(parser: Parser): Axis | undefined {
  if (parser.accept('@')) return 'attribute';
  const token = parser.peek();
  if (token.kind !== 'name' || parser.after(token).text !== '::') return undefined;
  const axis = AXES.find((name) => name === token.text);
  if (axis === undefined) throw parser.unexpected(`an axis (${AXES.join(', ')})`);
  parser.expect(axis, '::');
  return axis;
}
