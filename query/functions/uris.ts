/** The functions that escape and resolve URIs. */
import { excerpt } from '../../xml/faults.ts';
import { queryError } from '../errors.ts';
import type { Run } from '../runtime/run.ts';
import { convertPieces, tickFor } from '../values/text.ts';
import { isAbsoluteUri, isValidUri, resolveUri, splitUri } from '../values/uri.ts';
import { type BuiltIn, builtIn, omissible, optional } from './definition.ts';
import { STRING, URI } from './shapes.ts';

/** `encodeURIComponent` leaves these as they are. */
const SPARED = /[!'()*]/g;

function percentEncode(text: string): string {
  return encodeURIComponent(text).replace(SPARED, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
}

function escaping(name: `fn:${string}`, convert: (text: string) => string): BuiltIn {
  return builtIn(name, [optional(STRING)], STRING, (text = '', run) => convertPieces(text, run, convert));
}

function checkBase(base: string): void {
  const { scheme, authority, path, fragment } = splitUri(base);
  const isHierarchic = authority !== '' || path.startsWith('/');
  if (isValidUri(base) && scheme !== '' && isHierarchic && fragment === '') return;
  const example = 'such as http://example.com/a/, without a fragment';
  throw queryError('FORG0002', `"${excerpt(base)}" cannot be a base: that must be an absolute URI, ${example}.`);
}

function resolve(relative: string, given: string | undefined, staticBase: string | undefined, run: Run): string {
  if (!isValidUri(relative)) throw queryError('FORG0002', `"${excerpt(relative)}" is not a valid URI.`);
  if (isAbsoluteUri(relative)) return relative;
  // The base URI of a stored document is its name, which has no scheme.
  if (given !== undefined && (isAbsoluteUri(given) || run.host.library.document(given) === undefined)) checkBase(given);
  const base = given ?? staticBase;
  if (base !== undefined) return resolveUri(relative, base);
  throw queryError('FONS0005', 'The query has no base URI. Declare one, or pass it as the second argument.');
}

export const URI_FUNCTIONS: readonly BuiltIn[] = [
  escaping('fn:encode-for-uri', percentEncode),
  escaping('fn:iri-to-uri', (text) => text.replace(/(?:[^!-~]|["<>\\^`{|}])+/g, percentEncode)),
  escaping('fn:escape-html-uri', (text) => text.replace(/[^ -~]+/g, percentEncode)),
  builtIn('fn:resolve-uri', [optional(STRING), omissible(STRING)], optional(URI), (relative, base, run, context) => {
    if (relative === undefined) return undefined;
    tickFor(relative, run);
    tickFor(base ?? '', run);
    return resolve(relative, base, context.baseUri, run);
  }),
];
