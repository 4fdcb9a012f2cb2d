/**
 * The grammar of markup declarations. Each function starts after its keyword, in text whose parameter entities
 * have been replaced, and stops before the closing `>`. Those that can run long yield as they go.
 */

import type { AttributeType } from './attribute-lists.ts';
import type { Cursor } from './cursor.ts';
import type { Work } from './external.ts';
import type { DtdRequest } from './resolver.ts';

export interface AttributeDefinition {
  readonly name: string;
  readonly type: AttributeType;
  /** The default as written between its quotes. */
  readonly literal: string | undefined;
}

export interface EntityDeclaration {
  readonly name: string;
  readonly isParameter: boolean;
  /** The value as written between its quotes, or where to find it. */
  readonly source: string | DtdRequest;
  readonly unparsed: boolean;
}

const TOKEN_TYPES = new Set(['ENTITY', 'ENTITIES', 'NMTOKEN', 'NMTOKENS']);

function skipOccurrence(cursor: Cursor): void {
  if (!cursor.accept('?') && !cursor.accept('*')) cursor.accept('+');
}

/** Reads `| item | item )`, and tells whether there was any item. */
function* readAlternatives(cursor: Cursor, item: 'name' | 'nameToken'): Work<boolean> {
  let any = false;
  for (cursor.skipSpace(); cursor.accept('|'); cursor.skipSpace()) {
    cursor.skipSpace();
    cursor[item]();
    any = true;
    yield;
  }
  cursor.require(')');
  return any;
}

/** Starts inside the outermost parenthesis. */
function* readChildren(cursor: Cursor): Work {
  /** For each open group, the separator that it uses, once that is known. */
  const separators = [''];
  while (separators.length > 0) {
    yield;
    cursor.skipSpace();
    if (cursor.accept('(')) {
      separators.push('');
      continue;
    }
    cursor.name();
    skipOccurrence(cursor);
    for (cursor.skipSpace(); separators.length > 0 && cursor.accept(')'); cursor.skipSpace()) {
      separators.pop();
      skipOccurrence(cursor);
    }
    if (separators.length === 0) return;
    separators[separators.length - 1] ||= cursor.sees('|') ? '|' : ',';
    cursor.require(separators[separators.length - 1]);
  }
}

/** Content models are checked for syntax only: documents are not validated. */
export function* readElementDeclaration(cursor: Cursor): Work {
  cursor.requireSpace();
  cursor.name();
  cursor.requireSpace();
  if (cursor.accept('EMPTY') || cursor.accept('ANY')) return;
  cursor.require('(');
  cursor.skipSpace();
  if (!cursor.accept('#PCDATA')) yield* readChildren(cursor);
  else if (yield* readAlternatives(cursor, 'name')) cursor.require('*');
  else cursor.accept('*');
}

function* readAttributeType(cursor: Cursor): Work<AttributeType> {
  let item: 'name' | 'nameToken' = 'nameToken';
  if (!cursor.sees('(')) {
    const keyword = cursor.name();
    if (keyword === 'CDATA') return 'cdata';
    if (keyword === 'ID') return 'id';
    if (keyword === 'IDREF' || keyword === 'IDREFS') return 'idref';
    if (TOKEN_TYPES.has(keyword)) return 'tokens';
    if (keyword !== 'NOTATION') {
      cursor.offset -= keyword.length;
      cursor.expected('an attribute type');
    }
    cursor.requireSpace();
    item = 'name';
  }
  cursor.require('(');
  cursor.skipSpace();
  cursor[item]();
  yield* readAlternatives(cursor, item);
  return 'tokens';
}

export function* readAttributeList(
  cursor: Cursor,
  define: (element: string, definition: AttributeDefinition) => void,
): Work {
  cursor.requireSpace();
  const element = cursor.name();
  while (cursor.skipSpace() && !cursor.sees('>')) {
    const name = cursor.name();
    cursor.requireSpace();
    const type = yield* readAttributeType(cursor);
    cursor.requireSpace();
    let literal: string | undefined;
    if (!cursor.accept('#REQUIRED') && !cursor.accept('#IMPLIED')) {
      if (cursor.accept('#FIXED')) cursor.requireSpace();
      literal = cursor.literal();
    }
    define(element, { name, type, literal });
    yield;
  }
}

export function readEntityDeclaration(cursor: Cursor): EntityDeclaration {
  cursor.requireSpace();
  const isParameter = cursor.accept('%');
  if (isParameter) cursor.requireSpace();
  const name = cursor.plainName();
  cursor.requireSpace();
  if (cursor.seesQuote) return { name, isParameter, source: cursor.literal(), unparsed: false };
  const source = cursor.externalId();
  const unparsed = cursor.skipSpace() && !isParameter && cursor.accept('NDATA');
  if (unparsed) {
    cursor.requireSpace();
    cursor.name();
  }
  return { name, isParameter, source, unparsed };
}

export function readNotationDeclaration(cursor: Cursor): void {
  cursor.requireSpace();
  cursor.plainName();
  cursor.requireSpace();
  cursor.externalId(true);
}
