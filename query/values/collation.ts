import type { StaticContext } from '../core/static-context.ts';
import { queryError } from '../errors.ts';
import { resolveUri } from './uri.ts';

export interface Collation {
  compare(a: string, b: string): number;
  equals(a: string, b: string): boolean;
  /** Equal texts have equal keys. Unequal ones may too, unless `hasExactKeys`. */
  key(text: string): string;
  readonly hasExactKeys: boolean;
}

export const CODEPOINT_URI = 'http://www.w3.org/2005/xpath-functions/collation/codepoint';

/** JavaScript orders by UTF-16 units, which puts U+10000 before U+E000. */
function compareCodePoints(a: string, b: string): number {
  if (a === b) return 0;
  const length = Math.min(a.length, b.length);
  for (let index = 0; index < length; index++) {
    if (a.charCodeAt(index) === b.charCodeAt(index)) continue;
    return (a.codePointAt(index) as number) < (b.codePointAt(index) as number) ? -1 : 1;
  }
  return a.length < b.length ? -1 : 1;
}

export const CODEPOINT: Collation = {
  compare: compareCodePoints,
  equals: (a, b) => a === b,
  key: (text) => text,
  hasExactKeys: true,
};

export function findCollation(uri: string, baseUri?: string): Collation | undefined {
  return resolveUri(uri, baseUri) === CODEPOINT_URI ? CODEPOINT : undefined;
}

/** Without a URI, it is the default collation. */
export function collationFor(uri: string | undefined, context: StaticContext): Collation {
  const collation = findCollation(uri ?? context.defaultCollation, context.baseUri);
  if (collation !== undefined) return collation;
  throw queryError('FOCH0002', `There is no collation "${uri?.slice(0, 60)}".`);
}
