/** How a string that was read from JSON becomes an xs:string, which cannot hold every character. */
import { findForbiddenCharacter } from '../../xml/names.ts';
import { type QueryError, queryError } from '../errors.ts';
import type { Run } from '../runtime/run.ts';
import { quote } from '../values/describe.ts';
import { escapeOf, replaceEach } from './escapes.ts';

const FORBIDDEN = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;
/** What XML forbids, the control characters, and the backslash. */
const SPECIAL = /[^\x20-\x5b\x5d-\x7e\xa0-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

export interface StringRules {
  /** Whether a backslash in a result begins an escape. */
  readonly escapes: boolean;
  convert(text: string): string;
}

export function escaping(run: Run): StringRules {
  return { escapes: true, convert: (text) => replaceEach(text, SPECIAL, escapeOf, run) };
}

/** `fallback` is given the escape of each character that XML forbids. */
export function replacing(fallback: (escaped: string) => string, run: Run): StringRules {
  const replace = (character: string): string => fallback(escapeOf(character));
  return {
    escapes: false,
    convert: (text) => (findForbiddenCharacter(text) === -1 ? text : replaceEach(text, FORBIDDEN, replace, run)),
  };
}

/** A file may hold characters that a string cannot. They count as if they had been written as escapes. */
export function escapeForbidden(json: string, run: Run): string {
  return replacing((escaped) => escaped, run).convert(json);
}

export function repeatedKey(key: string): QueryError {
  return queryError('FOJS0003', `An object in the JSON has the key ${quote(key)} twice.`);
}
