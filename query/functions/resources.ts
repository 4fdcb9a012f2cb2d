/** The functions that read documents, texts and the environment (RESOURCE-1, RESOURCE-2), and that parse XML. */
import { excerpt } from '../../xml/faults.ts';
import type { StaticContext } from '../core/static-context.ts';
import { QueryError, queryError } from '../errors.ts';
import { askForContent, askForList, findStored } from '../runtime/resolver.ts';
import {
  adviceFor,
  findDocument,
  isTextAvailable,
  openDocument,
  parsing,
  readText,
  stable,
} from '../runtime/resources.ts';
import type { Run } from '../runtime/run.ts';
import type { Origin, XNode } from '../tree/node.ts';
import { NODE } from '../tree/node.ts';
import { parseDocument, parseFragment } from '../tree/parse.ts';
import { Textual } from '../values/atomic.ts';
import { XS } from '../values/atomic-types.ts';
import { checkLength, NOTHING, type Stream, streamOf } from '../values/stream.ts';
import { isAbsoluteUri, isValidUri, resolveUri } from '../values/uri.ts';
import { type BuiltIn, builtIn, many, omissible, one, optional, streamed } from './definition.ts';
import { BOOLEAN, DOCUMENT, ITEM, STRING, URI } from './shapes.ts';

const WHOLE_DOCUMENT = one<XNode>({ kind: 'node', test: { kind: NODE.document, root: { kind: NODE.element } } });

/** The URIs that the resolver gives, or the prefix of the stored names. */
function findCollection(uri: string | undefined, baseUri: string | undefined, run: Run): readonly string[] | string {
  const { host } = run;
  const resolved = uri === undefined ? '' : resolveUri(uri, baseUri);
  const supplied = (): readonly string[] | undefined =>
    stable(run, `members\0${resolved}`, () => askForList(host, { kind: 'collection', uri: resolved }, 'FODC0002'));
  if (uri === undefined) return supplied() ?? '';
  const folder = (name: string): string | undefined => {
    const prefix = name === '' || name.endsWith('/') ? name : `${name}/`;
    return prefix === '' || host.library.hasNames(prefix) ? prefix : undefined;
  };
  const isValid = isValidUri(uri);
  const found = stable(
    run,
    `collection\0${baseUri}\0${uri}`,
    () =>
      (isValid && isAbsoluteUri(resolved) ? supplied() : undefined) ??
      findStored(uri, baseUri, folder) ??
      (isValid ? supplied() : undefined),
  );
  if (found !== undefined) return found;
  if (!isValid) throw queryError('FODC0004', `"${excerpt(uri)}" is neither a stored folder nor a valid URI.`);
  throw queryError('FODC0002', `Nothing is stored in a folder "${excerpt(uri)}". ${adviceFor(uri, run)}`);
}

/** The prefix of the names in a collection, unless the resolver supplies it. */
export function storedFolder(uri: string | undefined, run: Run, { baseUri }: StaticContext): string | undefined {
  const found = findCollection(uri, baseUri, run);
  return typeof found === 'string' ? found : undefined;
}

function collection(uri: string | undefined, run: Run, context: StaticContext): Stream<XNode> {
  const found = findCollection(uri, context.baseUri, run);
  if (typeof found === 'string') return run.host.library.documents(found);
  return streamOf(found.map((member) => openDocument(member, context, run)));
}

function uriCollection(uri: string | undefined, run: Run, { baseUri }: StaticContext): Textual[] {
  const found = findCollection(uri, baseUri, run);
  const uris = typeof found === 'string' ? run.host.library.names(found) : found;
  checkLength(uris.length);
  return uris.map((member) => new Textual(XS.anyURI, member));
}

function isAvailable(find: () => boolean): boolean {
  try {
    return find();
  } catch (error) {
    if (error instanceof QueryError) return false;
    throw error;
  }
}

/** A line end at the very end begins no further line. */
function linesOf(text: string, run: Run): Stream<string> {
  const lineEnd = /\r\n?|\n/g;
  let start = 0;
  return {
    next() {
      if (start >= text.length) return undefined;
      const match = lineEnd.exec(text);
      const line = text.slice(start, match?.index);
      start = match === null ? text.length : lineEnd.lastIndex;
      run.tick(1 + (line.length >> 6));
      return line;
    },
  };
}

function environmentVariable(name: string, run: Run): string | undefined {
  if (name === '') return undefined;
  return stable(run, `variable\0${name}`, () => {
    const value = askForContent(run.host, { kind: 'environment', uri: name }, 'FOER0000');
    return value instanceof Uint8Array ? Buffer.from(value).toString() : value;
  });
}

function parser(parse: (text: string, origin: Origin, run: Run) => XNode) {
  return (text: string | undefined, run: Run, { baseUri }: StaticContext): XNode | undefined => {
    if (text === undefined) return undefined;
    return parsing('FODC0006', 'The argument', () => parse(text, { baseUri, documentUri: undefined, prolog: {} }, run));
  };
}

const MAYBE_STRING = optional(STRING);
const TEXT_PARAMETERS = [MAYBE_STRING, omissible(STRING)] as const;

export const RESOURCE_FUNCTIONS: readonly BuiltIn[] = [
  builtIn('fn:doc', [MAYBE_STRING], optional(DOCUMENT), (uri, run, context) =>
    uri === undefined ? undefined : openDocument(uri, context, run),
  ),
  builtIn('fn:doc-available', [MAYBE_STRING], BOOLEAN, (uri, run, { baseUri }) => {
    return uri !== undefined && isAvailable(() => findDocument(uri, baseUri, run) !== undefined);
  }),
  builtIn('fn:collection', [omissible(MAYBE_STRING)], streamed<XNode>(ITEM), collection),
  builtIn('fn:uri-collection', [omissible(MAYBE_STRING)], many<Textual>(URI), uriCollection),
  builtIn('fn:unparsed-text', TEXT_PARAMETERS, MAYBE_STRING, (uri, encoding, run, context) =>
    uri === undefined ? undefined : readText(uri, encoding, context, run),
  ),
  builtIn('fn:unparsed-text-lines', TEXT_PARAMETERS, streamed<string>(STRING), (uri, encoding, run, context) =>
    uri === undefined ? NOTHING : linesOf(readText(uri, encoding, context, run), run),
  ),
  builtIn('fn:unparsed-text-available', TEXT_PARAMETERS, BOOLEAN, (uri, encoding, run, { baseUri }) => {
    return uri !== undefined && isAvailable(() => isTextAvailable(uri, encoding, baseUri, run));
  }),
  builtIn('fn:environment-variable', [STRING], MAYBE_STRING, environmentVariable),
  builtIn('fn:available-environment-variables', [], many<string>(STRING), (run) =>
    stable(run, 'variables', () => askForList(run.host, { kind: 'environment', uri: '' }, 'FOER0000') ?? []),
  ),
  builtIn('fn:parse-xml', [MAYBE_STRING], optional(WHOLE_DOCUMENT), parser(parseDocument), { isImpure: true }),
  builtIn('fn:parse-xml-fragment', [MAYBE_STRING], optional(DOCUMENT), parser(parseFragment), { isImpure: true }),
];
