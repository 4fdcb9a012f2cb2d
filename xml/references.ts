/** Character and entity references. */

import { codePointLabel, type Locate, syntaxError } from './faults.ts';
import { isXmlCharacter, NAME_PATTERN } from './names.ts';

export const UNESCAPED_AMPERSAND = '"&" must begin a reference that ends with ";"; write a plain one as &amp;';

const REFERENCE = new RegExp(`&(?:#x([0-9a-fA-F]+)|#([0-9]+)|(${NAME_PATTERN}));`, 'y');

export type Reference =
  | { readonly end: number; readonly character: string; readonly name?: undefined }
  | { readonly end: number; readonly name: string };

export function predefinedEntity(name: string): string | undefined {
  switch (name) {
    case 'amp':
      return '&';
    case 'lt':
      return '<';
    case 'gt':
      return '>';
    case 'quot':
      return '"';
    case 'apos':
      return "'";
    default:
      return undefined;
  }
}

export function version11Control(character: string): string {
  const label = codePointLabel(character.charCodeAt(0));
  return `XML 1.1 allows the control character ${label}, but only the characters of XML 1.0 can be stored`;
}

/** Reads the reference whose `&` is at `offset`. */
export function readReference(text: string, offset: number, locate: Locate): Reference {
  REFERENCE.lastIndex = offset;
  const match = REFERENCE.exec(text);
  if (match === null) throw syntaxError(UNESCAPED_AMPERSAND, locate());
  const [, hexadecimal, decimal, name] = match;
  const end = REFERENCE.lastIndex;
  if (name !== undefined) return { end, name };
  const codePoint = hexadecimal === undefined ? Number(decimal) : Number.parseInt(hexadecimal, 16);
  if (isXmlCharacter(codePoint)) return { end, character: String.fromCodePoint(codePoint) };
  throw syntaxError('a character reference does not name a character that XML 1.0 allows', locate());
}
