/** The rules of XML 1.0 (fifth edition) and Namespaces in XML for names and characters. */

import { invalidArgument } from '../base/errors.ts';
import { codePointLabel } from './faults.ts';
import { XML_NAMESPACE, XMLNS_NAMESPACE } from './model.ts';

// Written over UTF-16 code units: a loop in Unicode mode takes stack for each character that it matches.
// U+10000 to U+EFFFF have the high surrogates D800 to DB7F; that surrogates are paired is checked apart.
const START =
  'A-Za-z_\\xC0-\\xD6\\xD8-\\xF6\\xF8-\\u02FF\\u0370-\\u037D\\u037F-\\u1FFF\\u200C-\\u200D\\u2070-\\u218F' +
  '\\u2C00-\\u2FEF\\u3001-\\uDB7F\\uF900-\\uFDCF\\uFDF0-\\uFFFD';
const REST = `\\u0300-\\u036F${START}\\-.0-9\\xB7\\u203F\\u2040\\uDC00-\\uDFFF`;

/** Sources of regular expressions for the productions Name and Nmtoken, for well-formed UTF-16. */
export const NAME_PATTERN = `[${START}:][${REST}:]*`;
export const NAME_TOKEN_PATTERN = `[${REST}:]+`;

const NC_NAME = new RegExp(`^[${START}][${REST}]*$`);
const SUSPECT = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd]/;
const FORBIDDEN = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u;

export function isNcName(text: string): boolean {
  return NC_NAME.test(text) && text.isWellFormed();
}

/** Gives undefined unless `text` is `local` or `prefix:local`. */
export function splitQualifiedName(text: string): { prefix: string; local: string } | undefined {
  const colon = text.indexOf(':');
  if (colon === -1) return isNcName(text) ? { prefix: '', local: text } : undefined;
  const prefix = text.slice(0, colon);
  const local = text.slice(colon + 1);
  return isNcName(prefix) && isNcName(local) ? { prefix, local } : undefined;
}

export function isXmlCharacter(codePoint: number): boolean {
  if (codePoint < 0x20) return codePoint === 0x09 || codePoint === 0x0a || codePoint === 0x0d;
  if (codePoint < 0xd800) return true;
  return (codePoint >= 0xe000 && codePoint <= 0xfffd) || (codePoint >= 0x10000 && codePoint <= 0x10ffff);
}

/** The index of the first character that XML 1.0 forbids, or -1. */
export function findForbiddenCharacter(text: string): number {
  return SUSPECT.test(text) ? text.search(FORBIDDEN) : -1;
}

/** `what` reads as a noun phrase, such as "the attribute value". */
export function checkCharacters(text: string, what: string): void {
  const index = findForbiddenCharacter(text);
  if (index === -1) return;
  throw invalidArgument(
    `XML cannot hold the character ${codePointLabel(text.charCodeAt(index))}, found at index ${index} of ${what}. ` +
      'Remove it, or encode the value, for example as base64.',
  );
}

/** The reason why `prefix` may not be declared as `uri`, if there is one. The empty prefix is the default. */
export function checkBinding(prefix: string, uri: string): string | undefined {
  if (prefix === 'xmlns') return 'the prefix "xmlns" cannot be declared';
  if (prefix === 'xml') return uri === XML_NAMESPACE ? undefined : `the prefix "xml" belongs to ${XML_NAMESPACE}`;
  if (uri === XML_NAMESPACE) return `only the prefix "xml" may be bound to ${XML_NAMESPACE}`;
  if (uri === XMLNS_NAMESPACE) return `nothing may be bound to ${XMLNS_NAMESPACE}`;
  if (prefix === '') return undefined;
  if (!isNcName(prefix)) return `"${prefix}" is not a legal prefix`;
  return uri === '' ? `the prefix "${prefix}" cannot be bound to an empty namespace name` : undefined;
}
