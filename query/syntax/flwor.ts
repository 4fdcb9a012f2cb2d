import type { Parser } from './parser.ts';
import type { Binding, Clause, Expression, GroupingKey, Name, OrderKey, UriLiteral, WindowCondition } from './tree.ts';
import { parseVariable } from './types.ts';

export function parseFlwor(parser: Parser): Expression {
  const { at } = parser.peek();
  const clauses: Clause[] = [];
  while (!parser.accept('return')) for (const clause of parseClauses(parser)) clauses.push(clause);
  return { kind: 'flwor', clauses, result: parser.single(), at };
}

/** A `for` or `let` with several bindings gives a clause for each. */
function parseClauses(parser: Parser): Clause[] {
  switch (parser.acceptOneOf('for', 'let', 'where', 'count', 'group', 'stable', 'order')) {
    case 'for':
      return parser.sees('tumbling') || parser.sees('sliding')
        ? [parseWindow(parser)]
        : parser.separated(',', parseFor);
    case 'let':
      return parser.separated(',', () => ({ kind: 'let', ...parseBinding(parser, ':=') }));
    case 'where':
      return [{ kind: 'where', condition: parser.single() }];
    case 'count':
      return [{ kind: 'count', name: parser.variableName() }];
    case 'group':
      parser.expect('by');
      return [{ kind: 'group-by', keys: parser.separated(',', parseGroupingKey) }];
    case 'stable':
      parser.expect('order');
      return [parseOrderBy(parser)];
    case 'order':
      return [parseOrderBy(parser)];
    default:
      throw parser.unexpected('"return" or another clause');
  }
}

export function parseBinding(parser: Parser, separator: 'in' | ':='): Binding {
  const variable = parseVariable(parser);
  parser.expect(separator);
  return { ...variable, value: parser.single() };
}

function parseVariableAfter(parser: Parser, keyword: string): Name | undefined {
  return parser.accept(keyword) ? parser.variableName() : undefined;
}

function parseFor(parser: Parser): Clause {
  const variable = parseVariable(parser);
  const allowingEmpty = parser.accept('allowing');
  if (allowingEmpty) parser.expect('empty');
  const position = parseVariableAfter(parser, 'at');
  parser.expect('in');
  return { kind: 'for', ...variable, allowingEmpty, position, value: parser.single() };
}

function parseWindow(parser: Parser): Clause {
  const sliding = parser.next().text === 'sliding';
  parser.expect('window');
  const binding = parseBinding(parser, 'in');
  const start = parseWindowCondition(parser, 'start');
  const onlyEnd = parser.accept('only');
  const end = sliding || onlyEnd || parser.sees('end') ? parseWindowCondition(parser, 'end') : undefined;
  return { kind: 'window', ...binding, sliding, start, end, onlyEnd };
}

function parseWindowCondition(parser: Parser, keyword: 'start' | 'end'): WindowCondition {
  parser.expect(keyword);
  const current = parser.sees('$') ? parser.variableName() : undefined;
  const position = parseVariableAfter(parser, 'at');
  const previous = parseVariableAfter(parser, 'previous');
  const next = parseVariableAfter(parser, 'next');
  parser.expect('when');
  return { current, position, previous, next, when: parser.single() };
}

function parseCollation(parser: Parser): UriLiteral | undefined {
  return parser.accept('collation') ? parser.uri() : undefined;
}

function parseGroupingKey(parser: Parser): GroupingKey {
  const variable = parseVariable(parser);
  if (variable.type === undefined && !parser.sees(':=')) return { ...variable, collation: parseCollation(parser) };
  parser.expect(':=');
  return { ...variable, value: parser.single(), collation: parseCollation(parser) };
}

/** Every sort is stable, so the tree does not say whether that was asked for. */
function parseOrderBy(parser: Parser): Clause {
  parser.expect('by');
  return { kind: 'order-by', keys: parser.separated(',', parseOrderKey) };
}

function parseOrderKey(parser: Parser): OrderKey {
  const value = parser.single();
  const descending = parser.acceptOneOf('ascending', 'descending') === 'descending';
  const empty = parser.accept('empty') ? parser.expectOneOf('greatest', 'least') : undefined;
  return { value, descending, empty, collation: parseCollation(parser) };
}
