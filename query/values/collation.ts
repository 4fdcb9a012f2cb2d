/** The collations that the specification defines, by their URIs. */

import { excerpt } from '../../xml/faults.ts';
import type { StaticContext } from '../core/static-context.ts';
import { queryError } from '../errors.ts';
import type { Run } from '../runtime/run.ts';
import { BoundedCache } from './bounded-cache.ts';
import { compareCodePoints } from './code-points.ts';
import { findText, tickFor } from './text.ts';
import { UcaCollation } from './uca-collation.ts';
import { readUcaParameters } from './uca-parameters.ts';
import { resolveUri } from './uri.ts';

/** Where a part of a text starts and ends, in UTF-16 units. */
export type Span = readonly [start: number, end: number];

export interface CollationRules {
  compare(a: string, b: string): number;
  equals(a: string, b: string): boolean;
  /** The first match, without what the collation ignores at either end. An empty part matches at 0. */
  find(text: string, part: string, run: Run): Span | undefined;
  startsWith(text: string, part: string, run: Run): boolean;
  endsWith(text: string, part: string, run: Run): boolean;
}

interface KeyedCollation extends CollationRules {
  readonly hasExactKeys: true;
  /** By their code points, keys are equal and ordered as their texts are. */
  key(text: string): string;
}

/** For one without keys, a `TextTree` takes the place of a hash table. */
export type Collation = KeyedCollation | (CollationRules & { readonly hasExactKeys: false });

export const CODEPOINT_URI = 'http://www.w3.org/2005/xpath-functions/collation/codepoint';
const HTML_URI = 'http://www.w3.org/2005/xpath-functions/collation/html-ascii-case-insensitive';
const UCA_URI = 'http://www.w3.org/2013/collation/UCA';
const UCA_WITH_PARAMETERS = `${UCA_URI}?`;

export const CODEPOINT: Collation = {
  compare: compareCodePoints,
  equals: (a, b) => a === b,
  key: (text) => text,
  hasExactKeys: true,
  find(text, part, run) {
    const start = findText(text, part, run);
    return start === -1 ? undefined : [start, start + part.length];
  },
  startsWith(text, part, run) {
    tickFor(part, run);
    return text.startsWith(part);
  },
  endsWith(text, part, run) {
    tickFor(part, run);
    return text.endsWith(part);
  },
};

const BEYOND_ASCII = /[\x80-\uffff]/;

function foldAscii(text: string): string {
  if (!BEYOND_ASCII.test(text)) return text.toLowerCase();
  const bytes = Buffer.from(text, 'utf16le');
  for (let at = 0; at < bytes.length; at += 2) {
    if (bytes[at] >= 0x41 && bytes[at] <= 0x5a && bytes[at + 1] === 0) bytes[at] |= 0x20;
  }
  return bytes.toString('utf16le');
}

const HTML: Collation = {
  compare: (a, b) => compareCodePoints(foldAscii(a), foldAscii(b)),
  equals: (a, b) => a.length === b.length && foldAscii(a) === foldAscii(b),
  key: foldAscii,
  hasExactKeys: true,
  find: (text, part, run) => CODEPOINT.find(foldAscii(text), foldAscii(part), run),
  startsWith: (text, part, run) => CODEPOINT.startsWith(foldAscii(text.slice(0, part.length)), foldAscii(part), run),
  endsWith: (text, part, run) =>
    CODEPOINT.endsWith(foldAscii(text.slice(text.length - part.length)), foldAscii(part), run),
};

const ucaCollations = new BoundedCache((uri): Collation | undefined => {
  const parameters = readUcaParameters(uri.slice(UCA_WITH_PARAMETERS.length));
  return parameters && new UcaCollation(parameters);
});

export function findCollation(uri: string, baseUri?: string): Collation | undefined {
  if (uri === CODEPOINT_URI) return CODEPOINT;
  const absolute = resolveUri(uri, baseUri);
  if (absolute === CODEPOINT_URI) return CODEPOINT;
  if (absolute === HTML_URI) return HTML;
  return absolute === UCA_URI || absolute.startsWith(UCA_WITH_PARAMETERS) ? ucaCollations.get(absolute) : undefined;
}

/** Without a URI, it is the default collation. */
export function collationFor(uri: string | undefined, context: StaticContext): Collation {
  const wanted = uri ?? context.defaultCollation;
  const collation = findCollation(wanted, context.baseUri);
  if (collation !== undefined) return collation;
  const remedy = wanted.startsWith(UCA_WITH_PARAMETERS)
    ? 'One of its parameters is not supported: leave it out, or remove fallback=no.'
    : `For the rules of a language, use one such as ${UCA_URI}?lang=de.`;
  throw queryError('FOCH0002', `There is no collation "${excerpt(wanted)}". ${remedy}`);
}
