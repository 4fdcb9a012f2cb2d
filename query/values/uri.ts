/** URI references, by RFC 3986. Characters outside ASCII count as unreserved, and nothing is escaped or normalised. */
import { limitError } from '../../base/limits.ts';
import { queryLimits } from '../limits.ts';

interface Reference {
  /** With its colon, or ''. */
  readonly scheme: string;
  /** With its two slashes, or ''. */
  readonly authority: string;
  readonly path: string;
  /** With its question mark, or ''. */
  readonly query: string;
  /** With its number sign, or ''. */
  readonly fragment: string;
}

const SCHEME = /^[A-Za-z][A-Za-z0-9+.-]*:/;
const PARTS = /^([A-Za-z][A-Za-z0-9+.-]*:)?(\/\/[^/?#]*)?([^?#]*)(\?[^#]*)?(#.*)?$/s;
const AUTHORITY = /^\/\/(?:[^@[\]]*@)?(?:\[[^@[\]]+\]|[^:@[\]]*)(?::\d*)?$/;
const BROKEN_ESCAPE = /%(?![0-9A-Fa-f]{2})/;
const COLON_IN_FIRST_SEGMENT = /^[^/:]*:/;

export function splitUri(text: string): Reference {
  const [, scheme = '', authority = '', path = '', query = '', fragment = ''] = PARTS.exec(text) as RegExpExecArray;
  return { scheme, authority, path, query, fragment };
}

/** Whether it begins with a scheme. */
export function isAbsoluteUri(text: string): boolean {
  return SCHEME.test(text);
}

/** Whether it is a URI reference once its spaces and the like have been escaped. */
export function isValidUri(text: string): boolean {
  const { scheme, authority, path, fragment } = splitUri(text);
  if (BROKEN_ESCAPE.test(text) || fragment.includes('#', 1)) return false;
  if (authority !== '') return AUTHORITY.test(authority);
  return scheme !== '' || !COLON_IN_FIRST_SEGMENT.test(path);
}

/** An absolute URI stays as it is. A base that is itself relative, such as a stored name, is merged by its path. */
export function resolveUri(relative: string, base: string | undefined): string {
  if (base === undefined || isAbsoluteUri(relative)) return relative;
  const { authority, path, query, fragment } = splitUri(relative);
  const from = splitUri(base);
  if (authority !== '') return from.scheme + authority + withoutDots(path) + query + fragment;
  const origin = from.scheme + from.authority;
  if (path === '') return origin + from.path + (query || from.query) + fragment;
  return origin + withoutDots(path.startsWith('/') ? path : folderOf(from) + path) + query + fragment;
}

function folderOf({ authority, path }: Reference): string {
  return authority !== '' && path === '' ? '/' : path.slice(0, path.lastIndexOf('/') + 1);
}

/** A step above the top is dropped. */
function withoutDots(path: string): string {
  if (path.length > queryLimits.uriPathLength)
    throw limitError("the length of a URI's path", queryLimits.uriPathLength);
  const root = path.startsWith('/') ? '/' : '';
  const segments = path.slice(root.length).split('/');
  const kept: string[] = [];
  for (const segment of segments) {
    if (segment === '..') kept.pop();
    else if (segment !== '.') kept.push(segment);
  }
  const last = segments.at(-1);
  if (last === '.' || last === '..') kept.push('');
  return root + kept.join('/');
}
