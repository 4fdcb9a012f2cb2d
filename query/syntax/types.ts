/** Sequence types and node tests, and the annotations and parameters that functions have. */

import { collapseSpace } from '../values/whitespace.ts';
import type { Parser } from './parser.ts';
import type { Annotation, ItemType, KindTest, Literal, Name, NameTest, SequenceType, Variable } from './tree.ts';

const KIND_TESTS: ReadonlySet<string> = new Set<KindTest['kind']>([
  'node',
  'text',
  'comment',
  'namespace-node',
  'processing-instruction',
  'element',
  'attribute',
  'schema-element',
  'schema-attribute',
  'document-node',
]);

export function parseNameTest(parser: Parser, what: string): NameTest {
  const token = parser.peek();
  if (parser.accept('*')) return { kind: 'wildcard', at: token.at };
  if (token.kind !== 'name' && token.kind !== 'wildcard') throw parser.unexpected(what);
  parser.next();
  return token;
}

export function seesKindTest(parser: Parser): boolean {
  const token = parser.peek();
  return KIND_TESTS.has(token.text) && parser.after(token).text === '(';
}

export function parseKindTest(parser: Parser): KindTest {
  const kind = parser.next().text as KindTest['kind'];
  parser.expect('(');
  const test = parseKindArguments(parser, kind);
  parser.expect(')');
  return test;
}

function parseKindArguments(parser: Parser, kind: KindTest['kind']): KindTest {
  switch (kind) {
    case 'processing-instruction': {
      const { at } = parser.peek();
      if (parser.sees(')')) return { kind, at };
      return { kind, at, target: parser.seesString() ? collapseSpace(parser.string()) : parser.ncName() };
    }
    case 'element':
    case 'attribute': {
      if (parser.sees(')')) return { kind };
      const name = parser.accept('*') ? undefined : parser.name('a name or "*"');
      if (!parser.accept(',')) return { kind, name };
      const type = parser.name('the name of a type');
      // Without schemas no element is nilled, so allowing it changes nothing.
      if (kind === 'element') parser.accept('?');
      return { kind, name, type };
    }
    case 'schema-element':
    case 'schema-attribute':
      return { kind, name: parser.name() };
    case 'document-node':
      if (parser.sees(')')) return { kind };
      if (!parser.sees('element') && !parser.sees('schema-element')) throw parser.unexpected('"element" or ")"');
      return { kind, element: parseKindTest(parser) };
    default:
      return { kind };
  }
}

export function parseSequenceType(parser: Parser): SequenceType {
  if (parser.sees('empty-sequence') && parser.after(parser.peek()).text === '(') {
    parser.expect('empty-sequence', '(', ')');
    return { occurrence: '' };
  }
  const item = parseItemType(parser);
  return { item, occurrence: (['?', '*', '+'] as const).find((symbol) => parser.acceptStart(symbol)) ?? '' };
}

export function parseItemType(parser: Parser): ItemType {
  parser.enter();
  const type = parseNestedItemType(parser);
  parser.leave();
  return type;
}

function parseNestedItemType(parser: Parser): ItemType {
  if (seesKindTest(parser)) return parseKindTest(parser);
  const token = parser.peek();
  if (token.text === '%') return parseFunctionTest(parser);
  if (parser.accept('(')) return closed(parser, parseItemType(parser));
  if (token.kind === 'name' && parser.after(token).text === '(') {
    switch (token.text) {
      case 'function':
        return parseFunctionTest(parser);
      case 'item':
        parser.expect('item', '(', ')');
        return { kind: 'item' };
      case 'array':
        parser.expect('array', '(');
        return closed(parser, { kind: 'array', member: parser.accept('*') ? undefined : parseSequenceType(parser) });
      case 'map':
        parser.expect('map', '(');
        return closed(parser, { kind: 'map', entry: parser.accept('*') ? undefined : parseEntryType(parser) });
    }
  }
  return { kind: 'atomic', name: parser.name('a type') };
}

function closed(parser: Parser, type: ItemType): ItemType {
  parser.expect(')');
  return type;
}

function parseEntryType(parser: Parser): { key: Name; value: SequenceType } {
  const key = parser.name('the name of an atomic type, or "*"');
  parser.expect(',');
  return { key, value: parseSequenceType(parser) };
}

function parseFunctionTest(parser: Parser): ItemType {
  const annotations = parseAnnotations(parser);
  parser.expect('function');
  if (parser.sees('(') && parser.after(parser.peek()).text === '*') {
    parser.expect('(', '*', ')');
    return { kind: 'function', annotations };
  }
  const parameters = parser.list('(', ')', parseSequenceType);
  parser.expect('as');
  return { kind: 'function', annotations, signature: { parameters, result: parseSequenceType(parser) } };
}

export function parseAnnotations(parser: Parser): Annotation[] {
  const annotations: Annotation[] = [];
  while (parser.accept('%')) {
    const name = parser.name('the name of an annotation');
    let values: Literal[] = [];
    if (parser.accept('(')) {
      values = parser.separated(',', parseLiteral);
      parser.expect(')');
    }
    annotations.push({ name, values });
  }
  return annotations;
}

function parseLiteral(parser: Parser): Literal {
  const token = parser.peek();
  if (token.kind !== 'literal') throw parser.unexpected('a string or a number');
  parser.next();
  return token.literal;
}

export function parseOptionalType(parser: Parser): SequenceType | undefined {
  return parser.accept('as') ? parseSequenceType(parser) : undefined;
}

export function parseVariable(parser: Parser): Variable {
  return { name: parser.variableName(), type: parseOptionalType(parser) };
}

export function parseSignature(parser: Parser): { parameters: Variable[]; result?: SequenceType } {
  return { parameters: parser.list('(', ')', parseVariable), result: parseOptionalType(parser) };
}
