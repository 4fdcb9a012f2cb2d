/** The expressions of XQuery Update 1.0. */

import type { Parser } from './parser.ts';
import type { Binding, Expression, InsertPosition } from './tree.ts';

export function parseInsert(parser: Parser): Expression {
  const at = parser.expect('insert');
  parser.expectOneOf('node', 'nodes');
  return { kind: 'insert', source: parser.single(), position: parsePosition(parser), target: parser.single(), at };
}

function parsePosition(parser: Parser): InsertPosition {
  const keyword = parser.expectOneOf('into', 'as', 'before', 'after');
  if (keyword !== 'as') return keyword;
  const position = parser.expectOneOf('first', 'last');
  parser.expect('into');
  return position;
}

export function parseDelete(parser: Parser): Expression {
  const at = parser.expect('delete');
  parser.expectOneOf('node', 'nodes');
  return { kind: 'delete', target: parser.single(), at };
}

export function parseReplace(parser: Parser): Expression {
  const at = parser.expect('replace');
  const valueOnly = parser.expectOneOf('node', 'value') === 'value';
  if (valueOnly) parser.expect('of', 'node');
  const target = parser.single();
  parser.expect('with');
  return { kind: 'replace', valueOnly, target, replacement: parser.single(), at };
}

export function parseRename(parser: Parser): Expression {
  const at = parser.expect('rename', 'node');
  const target = parser.single();
  parser.expect('as');
  return { kind: 'rename', target, name: parser.single(), at };
}

export function parseCopy(parser: Parser): Expression {
  const at = parser.expect('copy');
  const bindings = parser.separated(',', parseCopyBinding);
  parser.expect('modify');
  const modify = parser.single();
  parser.expect('return');
  return { kind: 'copy', bindings, modify, result: parser.single(), at };
}

function parseCopyBinding(parser: Parser): Binding {
  const name = parser.variableName();
  parser.expect(':=');
  return { name, value: parser.single() };
}
