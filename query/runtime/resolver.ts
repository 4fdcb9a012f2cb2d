/** The two places where a URI is looked for: among the stored names, and with the caller's resolver. */
import { DeweyError, invalidArgument, messageOf, type QueryErrorCode } from '../../base/errors.ts';
import { excerpt } from '../../xml/faults.ts';
import { queryError } from '../errors.ts';
import { resolveUri } from '../values/uri.ts';
import type { Host, Resource, ResourceRequest } from './host.ts';

/** The stored names that a URI may stand for, best first: resolved, as given, and then those without their escapes. */
export function storedNames(uri: string, baseUri: string | undefined): string[] {
  const names = [resolveUri(uri, baseUri ?? ''), uri].map((name) => (name.startsWith('/') ? name.slice(1) : name));
  return [...new Set([...names, ...names.map(unescaped)])];
}

function unescaped(name: string): string {
  try {
    return decodeURIComponent(name);
  } catch {
    return name;
  }
}

export function findStored<Found>(
  uri: string,
  baseUri: string | undefined,
  find: (name: string) => Found | undefined,
): Found | undefined {
  for (const name of storedNames(uri, baseUri)) {
    const found = find(name);
    if (found !== undefined) return found;
  }
  return undefined;
}

/** What the resolver throws becomes the error `code`, unless it is one of ours. */
export function ask(host: Host, request: ResourceRequest, code: QueryErrorCode): Resource {
  let answer: unknown;
  try {
    answer = host.resolve?.(request) ?? undefined;
  } catch (cause) {
    if (cause instanceof DeweyError) throw cause;
    const error = queryError(code, `The resolver failed on "${excerpt(request.uri)}": ${messageOf(cause)}`);
    throw Object.assign(error, { cause });
  }
  if (answer === undefined || typeof answer === 'string' || answer instanceof Uint8Array) return answer;
  if (Array.isArray(answer) && answer.every((member) => typeof member === 'string')) return answer;
  throw invalidArgument('A resolver gives a string, bytes, an array of strings or undefined, and cannot be async.');
}

export function askForContent(
  host: Host,
  request: ResourceRequest,
  code: QueryErrorCode,
): string | Uint8Array | undefined {
  const answer = ask(host, request, code);
  if (!isList(answer)) return answer;
  throw invalidArgument(`The resolver gave an array for the ${request.kind} "${excerpt(request.uri)}". Give its text.`);
}

export function askForList(host: Host, request: ResourceRequest, code: QueryErrorCode): readonly string[] | undefined {
  const answer = ask(host, request, code);
  if (answer === undefined || isList(answer)) return answer;
  throw invalidArgument(
    `The resolver must give an array of strings for the ${request.kind} "${excerpt(request.uri)}".`,
  );
}

export function isList(resource: Resource): resource is readonly string[] {
  return Array.isArray(resource);
}
