/** Direct constructors and string constructors, which are read by character and not by token. */

import type { DeweyError } from '../../base/errors.ts';
import { excerpt } from '../../xml/faults.ts';
import type { Parser } from './parser.ts';
import type { DirectAttribute, DirectText, Expression, Literal, Name } from './tree.ts';

const CONTENT_MARK = /[<&{}]/g;
const ATTRIBUTE_MARK = /[<&{}"']/g;
const INTERPOLATION_MARK = /`\{|\]``/g;

function unexpectedCharacter(parser: Parser, expected: string): DeweyError {
  const code = parser.text.codePointAt(parser.offset);
  const found = code === undefined ? 'the end of the query' : JSON.stringify(String.fromCodePoint(code));
  return parser.error(`Expected ${expected}, but found ${found}.`, parser.offset);
}

function stringLiteral(value: string, at: number): Literal {
  return { kind: 'literal', type: 'string', value, at };
}

/** Reads past `end`, and gives what came before it. */
export function readSection(parser: Parser, end: string, what: string, at: number): string {
  const index = parser.text.indexOf(end, parser.offset);
  if (index === -1) throw parser.error(`The ${what} is never closed with "${end}".`, at);
  const content = parser.text.slice(parser.offset, index);
  parser.offset = index + end.length;
  return content;
}

function readNcName(parser: Parser, what: string): string {
  const name = parser.ncNameAt(parser.offset);
  if (name === '') throw unexpectedCharacter(parser, what);
  parser.offset += name.length;
  return name;
}

function readName(parser: Parser, what: string): Name {
  const at = parser.offset;
  const first = readNcName(parser, what);
  if (!parser.skip(':')) return { prefix: '', local: first, at };
  return { prefix: first, local: readNcName(parser, 'a local name'), at };
}

/** The parser stands right before a "<". */
export function parseDirectConstructor(parser: Parser): Expression {
  const at = parser.offset;
  parser.count();
  if (parser.skip('<!--')) return parseComment(parser, at);
  if (parser.skip('<?')) return parseInstruction(parser, at);
  parser.offset++;
  const name = readName(parser, 'the name of an element right after "<"');
  const tag = parser.text.slice(at + 1, parser.offset);
  const attributes = parseAttributes(parser);
  if (parser.skip('/>')) return { kind: 'direct-element', name, attributes, content: [], at };
  if (!parser.skip('>')) throw unexpectedCharacter(parser, '">" or "/>"');
  const content = parseContent(parser, tag, at);
  parseEndTag(parser, tag);
  return { kind: 'direct-element', name, attributes, content, at };
}

function parseEndTag(parser: Parser, tag: string): void {
  const { at } = readName(parser, `"${excerpt(tag)}" right after "</"`);
  const endTag = parser.text.slice(at, parser.offset);
  parser.skipSpace();
  if (!parser.skip('>')) throw unexpectedCharacter(parser, '">"');
  if (endTag !== tag) {
    throw parser.source.error('XQST0118', `Expected </${excerpt(tag)}>, but found </${excerpt(endTag)}>.`, at);
  }
}

function parseComment(parser: Parser, at: number): Expression {
  const value = readSection(parser, '-->', 'comment', at);
  const dashes = `${value}-`.indexOf('--');
  if (dashes !== -1) throw parser.error('A comment cannot hold "--" or end with "-".', at + 4 + dashes);
  return { kind: 'unnamed-constructor', node: 'comment', content: stringLiteral(value, at), at };
}

function parseInstruction(parser: Parser, at: number): Expression {
  const local = readNcName(parser, 'a target right after "<?"');
  if (local.toLowerCase() === 'xml') throw parser.error(`A processing instruction cannot be named "${local}".`, at + 2);
  if (!parser.skipSpace() && !parser.text.startsWith('?>', parser.offset)) {
    throw unexpectedCharacter(parser, 'a space or "?>"');
  }
  const content = stringLiteral(readSection(parser, '?>', 'processing instruction', at), at);
  return { kind: 'named-constructor', node: 'processing-instruction', name: { prefix: '', local, at }, content, at };
}

function parseAttributes(parser: Parser): DirectAttribute[] {
  const attributes: DirectAttribute[] = [];
  while (parser.skipSpace() && parser.ncNameAt(parser.offset) !== '') {
    parser.count();
    const name = readName(parser, 'the name of an attribute');
    parser.skipSpace();
    if (!parser.skip('=')) throw unexpectedCharacter(parser, '"="');
    parser.skipSpace();
    attributes.push({ name, parts: parseAttributeValue(parser) });
  }
  return attributes;
}

/** Reads a reference or a doubled brace, if one is next. */
function readEscape(parser: Parser): string | undefined {
  if (parser.text[parser.offset] === '&') return parser.readReference();
  if (parser.skip('{{')) return '{';
  if (parser.skip('}}')) return '}';
  if (parser.text[parser.offset] === '}') throw parser.error('A "}" in a constructor is written "}}".', parser.offset);
  return undefined;
}

function parseAttributeValue(parser: Parser): (string | Expression)[] {
  const at = parser.offset;
  const quote = parser.text[at];
  if (!parser.skip('"') && !parser.skip("'")) throw unexpectedCharacter(parser, 'a value in quotes');
  const parts: (string | Expression)[] = [];
  let text = '';
  for (;;) {
    text += parser.readUntil(ATTRIBUTE_MARK).replace(/[\t\n]/g, ' ');
    const mark: string | undefined = parser.text[parser.offset];
    if (mark === undefined) throw parser.error(`The attribute's value is never closed with ${quote}.`, at);
    if (mark === '<') throw parser.error('A "<" in the value of an attribute is written "&lt;".', parser.offset);
    const escaped = parser.skip(quote + quote) ? quote : readEscape(parser);
    if (escaped !== undefined) {
      text += escaped;
    } else if (mark === quote || mark === '{') {
      if (text !== '') parts.push(text);
      text = '';
      if (parser.skip(quote)) return parts;
      parts.push(parser.enclosed());
    } else {
      text += mark;
      parser.offset++;
    }
  }
}

/** Reads past the "</" that ends the content. */
function parseContent(parser: Parser, tag: string, elementAt: number): (DirectText | Expression)[] {
  const content: (DirectText | Expression)[] = [];
  for (;;) {
    const text = parseText(parser);
    if (text.value !== '') content.push(text);
    if (parser.skip('</')) return content;
    if (parser.offset === parser.text.length) {
      throw parser.error(`The element is never closed with </${excerpt(tag)}>.`, elementAt);
    }
    if (parser.text[parser.offset] === '{') {
      content.push({ kind: 'sequence', at: parser.offset, items: [parser.enclosed()] });
    } else {
      parser.enter();
      content.push(parseDirectConstructor(parser));
      parser.leave();
    }
  }
}

function parseText(parser: Parser): DirectText {
  const at = parser.offset;
  let value = parser.readUntil(CONTENT_MARK);
  let isBoundary = !/[^ \t\n]/.test(value);
  for (;;) {
    const start = parser.offset;
    const escaped = parser.skip('<![CDATA[') ? readSection(parser, ']]>', 'CDATA section', start) : readEscape(parser);
    if (escaped === undefined) return { kind: 'direct-text', value, isBoundary, at };
    isBoundary = false;
    value += escaped + parser.readUntil(CONTENT_MARK);
  }
}

export function parseStringConstructor(parser: Parser): Expression {
  const at = parser.expect('``[');
  const parts: (string | Expression)[] = [];
  for (;;) {
    parts.push(parser.readUntil(INTERPOLATION_MARK));
    if (parser.skip(']``')) return { kind: 'string-constructor', parts, at };
    if (!parser.skip('`')) throw parser.error('The string constructor is never closed with "]``".', at);
    parts.push(parser.enclosed());
    if (!parser.skip('`')) throw unexpectedCharacter(parser, '"`" right after "}"');
  }
}
