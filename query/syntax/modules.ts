/** Modules and their prologs. */

import { excerpt } from '../../xml/faults.ts';
import { parseSingle } from './expressions.ts';
import { Parser } from './parser.ts';
import type { Source } from './source.ts';
import type { Annotation, Declaration, Initializer, Module, Name, SettingName } from './tree.ts';
import { parseAnnotations, parseItemType, parseSignature, parseVariable } from './types.ts';

const VERSIONS = ['1.0', '3.0', '3.1'];
const DECLARATION_KEYWORDS = new Set([
  ...['default', 'boundary-space', 'base-uri', 'construction', 'ordering', 'copy-namespaces', 'decimal-format'],
  ...['revalidation', 'namespace', 'context', 'option', 'variable', 'function', 'updating', '%'],
]);
/** These come after all other declarations. */
const LATE_KINDS: readonly Declaration['kind'][] = ['context-item', 'option', 'variable', 'function'];
const DECIMAL_PROPERTIES = [
  ...['decimal-separator', 'grouping-separator', 'infinity', 'minus-sign', 'NaN', 'percent', 'per-mille'],
  ...['zero-digit', 'digit', 'pattern-separator', 'exponent-separator'],
];

export function parseModule(source: Source): Module {
  const parser = new Parser(source, parseSingle);
  if (seesPair(parser, 'xquery', 'version', 'encoding')) parseVersion(parser);
  const target = seesPair(parser, 'module', 'namespace') ? parseTarget(parser) : undefined;
  const declarations = parseProlog(parser);
  const body = target === undefined ? parser.expression() : undefined;
  if (parser.peek().kind !== 'end') {
    throw parser.unexpected(body ? 'an operator or the end of the query' : 'a declaration, as a library has no body');
  }
  return { target, declarations, body };
}

function seesPair(parser: Parser, first: string, ...seconds: string[]): boolean {
  return parser.sees(first) && seconds.includes(parser.after(parser.peek()).text);
}

function parseVersion(parser: Parser): void {
  const at = parser.expect('xquery');
  const version = parser.accept('version') ? parser.string() : undefined;
  const encoding = parser.accept('encoding') ? parser.string() : undefined;
  parser.expect(';');
  if (version !== undefined && !VERSIONS.includes(version)) {
    const message = `XQuery version "${excerpt(version)}" is not supported; ${VERSIONS.join(', ')} are.`;
    throw parser.source.error('XQST0031', message, at);
  }
  if (encoding !== undefined && !/^[A-Za-z][\w.-]*$/.test(encoding)) {
    throw parser.source.error('XQST0087', `"${excerpt(encoding)}" is not the name of an encoding.`, at);
  }
}

function parsePrefix(parser: Parser): string {
  const prefix = parser.ncName('a prefix');
  parser.expect('=');
  return prefix;
}

function parseTarget(parser: Parser): Module['target'] {
  const at = parser.expect('module', 'namespace');
  const target = { prefix: parsePrefix(parser), uri: parser.uri().value, at };
  parser.expect(';');
  return target;
}

function parseProlog(parser: Parser): Declaration[] {
  const declarations: Declaration[] = [];
  for (let late = false; ; ) {
    const token = parser.peek();
    const declares = token.text === 'declare' && DECLARATION_KEYWORDS.has(parser.after(token).text);
    if (!declares && !seesPair(parser, 'import', 'module', 'schema')) return declarations;
    parser.next();
    const declaration = declares ? parseDeclaration(parser, token.at) : parseImport(parser, token.at);
    parser.expect(';');
    if (LATE_KINDS.includes(declaration.kind)) late = true;
    else if (late) throw parser.error('This must come before all variables, functions and options.', token.at);
    declarations.push(declaration);
  }
}

function parseImport(parser: Parser, at: number): Declaration {
  const isSchema = parser.next().text === 'schema';
  const prefix = parser.accept('namespace') ? parsePrefix(parser) : undefined;
  if (isSchema && prefix === undefined && parser.accept('default')) parser.expect('element', 'namespace');
  const uri = parser.uri().value;
  const locations = parser.accept('at') ? parser.separated(',', () => parser.uri().value) : [];
  return isSchema ? { kind: 'schema-import', prefix, uri, at } : { kind: 'module-import', prefix, uri, locations, at };
}

function setting(name: SettingName, value: string, at: number): Declaration {
  return { kind: 'setting', name, value, at };
}

function parseDeclaration(parser: Parser, at: number): Declaration {
  if (['variable', 'function', 'updating', '%'].includes(parser.peek().text)) return parseAnnotated(parser, at);
  const keyword = parser.next().text;
  switch (keyword) {
    case 'boundary-space':
    case 'construction':
      return setting(keyword, parser.expectOneOf('preserve', 'strip'), at);
    case 'ordering':
      return setting(keyword, parser.expectOneOf('ordered', 'unordered'), at);
    case 'revalidation':
      return setting(keyword, parser.expectOneOf('strict', 'lax', 'skip'), at);
    case 'base-uri':
      return setting(keyword, parser.uri().value, at);
    case 'copy-namespaces': {
      const preserve = parser.expectOneOf('preserve', 'no-preserve');
      parser.expect(',');
      return setting(keyword, `${preserve},${parser.expectOneOf('inherit', 'no-inherit')}`, at);
    }
    case 'decimal-format':
      return parseDecimalFormat(parser, parser.name(), at);
    case 'namespace':
      return { kind: 'namespace', prefix: parsePrefix(parser), uri: parser.uri().value, at };
    case 'option':
      return { kind: 'option', name: parser.name(), value: parser.string(), at };
    case 'context': {
      parser.expect('item');
      const type = parser.accept('as') ? parseItemType(parser) : undefined;
      return { kind: 'context-item', type, ...parseInitializer(parser), at };
    }
    default:
      return parseDefault(parser, at);
  }
}

function parseDefault(parser: Parser, at: number): Declaration {
  const keyword = parser.expectOneOf('element', 'function', 'collation', 'order', 'decimal-format');
  switch (keyword) {
    case 'collation':
      return setting('default collation', parser.uri().value, at);
    case 'order':
      parser.expect('empty');
      return setting('default order', parser.expectOneOf('greatest', 'least'), at);
    case 'decimal-format':
      return parseDecimalFormat(parser, undefined, at);
    default:
      parser.expect('namespace');
      return setting(`default ${keyword} namespace`, parser.uri().value, at);
  }
}

function parseDecimalFormat(parser: Parser, name: Name | undefined, at: number): Declaration {
  const properties: { name: Name; value: string }[] = [];
  while (DECIMAL_PROPERTIES.includes(parser.peek().text)) {
    const property = parser.name();
    parser.expect('=');
    properties.push({ name: property, value: parser.string() });
  }
  return { kind: 'decimal-format', name, properties, at };
}

function parseInitializer(parser: Parser): Initializer {
  const external = parser.expectOneOf(':=', 'external') === 'external';
  return { external, value: !external || parser.accept(':=') ? parser.single() : undefined };
}

function parseAnnotated(parser: Parser, at: number): Declaration {
  let annotations: Annotation[] = parseAnnotations(parser);
  // The keyword of XQuery Update 1.0 means the same as the annotation %updating.
  if (parser.sees('updating'))
    annotations = [...annotations, { name: parser.name(), values: [] }, ...parseAnnotations(parser)];
  if (parser.expectOneOf('variable', 'function') === 'variable') {
    return { kind: 'variable', annotations, ...parseVariable(parser), ...parseInitializer(parser), at };
  }
  const name = parser.name('the name of a function');
  parser.checkFunctionName(name);
  const signature = parseSignature(parser);
  const body = parser.accept('external') ? undefined : parser.enclosed();
  return { kind: 'function', annotations, name, ...signature, body, at };
}
