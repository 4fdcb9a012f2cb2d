/**
 * The documents, texts and modules that a query names by URI.
 *
 * RESOURCE-1: nothing is read but the library and the caller's resolver.
 * RESOURCE-2: within a run, a URI gives the same answer each time, so the resolver is asked about it once.
 */
import { constants } from 'node:buffer';
import { hasCode, type QueryErrorCode } from '../../base/errors.ts';
import { limitError } from '../../base/limits.ts';
import { DTD_OPTION } from '../../xml/dtd/entities.ts';
import { checkEncodingOption, Decoder } from '../../xml/encoding/decoder.ts';
import { codePointLabel, excerpt } from '../../xml/faults.ts';
import { findForbiddenCharacter } from '../../xml/names.ts';
import type { ModuleText } from '../core/program.ts';
import type { StaticContext } from '../core/static-context.ts';
import { QueryError, queryError } from '../errors.ts';
import type { XNode } from '../tree/node.ts';
import { parseDocument } from '../tree/parse.ts';
import { isValidUri, resolveUri } from '../values/uri.ts';
import type { Host } from './host.ts';
import { ask, askForContent, findStored, isList } from './resolver.ts';
import type { Run } from './run.ts';

const NAMES_SHOWN = 5;
const MODULE_ENCODING = /^\s*xquery\s+(?:version\s*["'][^"']*["']\s*)?encoding\s*["']([A-Za-z][\w.-]*)["']/;

const answersByKey = (): Map<string, unknown> => new Map();

/** RESOURCE-2. A failure is kept too. */
export function stable<Answer>(run: Run, key: string, find: () => Answer): Answer {
  const answers = run.memo(answersByKey);
  if (!answers.has(key)) {
    try {
      answers.set(key, find());
    } catch (error) {
      if (!(error instanceof QueryError)) throw error;
      answers.set(key, error);
    }
  }
  const answer = answers.get(key);
  if (answer instanceof QueryError) throw answer;
  return answer as Answer;
}

/** Faults in XML text become the error `code`, which a query can catch. */
export function parsing<Parsed>(code: QueryErrorCode, what: string, parse: () => Parsed): Parsed {
  try {
    return parse();
  } catch (error) {
    if (!hasCode(error, 'XML_SYNTAX') && !hasCode(error, 'ENCODING')) throw error;
    const finding = error.message.replace(`supply it with ${DTD_OPTION}`, 'a query reads no external entity');
    throw queryError(code, `${what} cannot be parsed. ${finding}`);
  }
}

export function findDocument(uri: string, baseUri: string | undefined, run: Run): XNode | undefined {
  const { host } = run;
  return stable(run, `document\0${baseUri}\0${uri}`, () => {
    const stored = findStored(uri, baseUri, (name) => host.library.document(name));
    if (stored !== undefined || !isValidUri(uri)) return stored;
    const resolved = resolveUri(uri, baseUri);
    return stable(run, `parsed\0${resolved}`, () => {
      const source = askForContent(host, { kind: 'document', uri: resolved }, 'FODC0002');
      if (source === undefined) return undefined;
      const origin = { baseUri: resolved, documentUri: resolved, prolog: {} };
      return parsing('FODC0002', `"${excerpt(resolved)}"`, () => parseDocument(source, origin, run));
    });
  });
}

export function openDocument(uri: string, { baseUri }: Pick<StaticContext, 'baseUri'>, run: Run): XNode {
  const document = findDocument(uri, baseUri, run);
  if (document !== undefined) return document;
  if (!isValidUri(uri)) throw queryError('FODC0005', `"${excerpt(uri)}" is neither a stored name nor a valid URI.`);
  throw queryError('FODC0002', `There is no XML document "${excerpt(uri)}". ${adviceFor(uri, run)}`);
}

/** For a name that was not found: what is stored near it, and how to store it. */
export function adviceFor(uri: string, run: Run): string {
  const remedy =
    'A query reads no files or network: store it first with put or "deweydb import", or supply a resolver.';
  // A query that catches the error may raise it many times, and listing takes time.
  const names = stable(run, 'names', () => run.host.library.names(''));
  if (names.length === 0) return `The database is empty. ${remedy}`;
  if (names.includes(uri)) return 'What is stored under that name is of another kind.';
  const stem = uri.slice(uri.lastIndexOf('/') + 1).toLowerCase();
  run.tick(names.length);
  const similar = names.filter((name) => name.toLowerCase().includes(stem));
  const listed = similar.length > 0 ? similar : names;
  const shown = listed.slice(0, NAMES_SHOWN).map((name) => `"${excerpt(name)}"`);
  const rest = names.length > shown.length ? ` and ${names.length - shown.length} more` : '';
  return `The database holds ${shown.join(', ')}${rest}. ${remedy}`;
}

function findText(
  uri: string,
  encoding: string | undefined,
  baseUri: string | undefined,
  run: Run,
): string | undefined {
  const { host } = run;
  const resolved = resolveUri(uri, baseUri);
  const fetch = (): string | Uint8Array | undefined =>
    findStored(uri, baseUri, (name) => host.library.bytes(name)) ??
    (isValidUri(uri) && !uri.includes('#')
      ? stable(run, `fetched\0${resolved}`, () => askForContent(host, { kind: 'text', uri: resolved }, 'FOUT1170'))
      : undefined);
  return stable(run, `text\0${baseUri}\0${uri}\0${encoding}`, () => {
    const content = fetch();
    return content === undefined
      ? undefined
      : decode(content, encoding, uri, encoding === undefined ? 'FOUT1200' : 'FOUT1190');
  });
}

export function isTextAvailable(
  uri: string,
  encoding: string | undefined,
  baseUri: string | undefined,
  run: Run,
): boolean {
  const text = findText(uri, encoding, baseUri, run);
  return text !== undefined && firstForbidden(text, run) === -1;
}

function firstForbidden(text: string, run: Run): number {
  run.tick(text.length >> 6);
  return findForbiddenCharacter(text);
}

export function readText(
  uri: string,
  encoding: string | undefined,
  context: Pick<StaticContext, 'baseUri'>,
  run: Run,
): string {
  const text = readAnyText(uri, context, run, encoding);
  const index = firstForbidden(text, run);
  if (index === -1) return text;
  const character = codePointLabel(text.charCodeAt(index));
  throw queryError('FOUT1190', `"${excerpt(uri)}" holds the character ${character}, which XML does not allow.`);
}

/** It may hold characters that XML forbids. */
export function readAnyText(
  uri: string,
  { baseUri }: Pick<StaticContext, 'baseUri'>,
  run: Run,
  encoding?: string,
): string {
  const text = findText(uri, encoding, baseUri, run);
  if (text !== undefined) return text;
  if (isValidUri(uri) && !uri.includes('#')) {
    throw queryError('FOUT1170', `There is no file "${excerpt(uri)}". ${adviceFor(uri, run)}`);
  }
  throw queryError('FOUT1170', `"${excerpt(uri)}" is neither a stored name nor a valid URI without a fragment.`);
}

/** The byte-order mark is dropped. */
function decode(content: string | Uint8Array, encoding: string | undefined, uri: string, code: QueryErrorCode): string {
  try {
    checkEncodingOption(encoding);
  } catch {
    throw queryError(code, `The encoding "${excerpt(encoding ?? '')}" is unknown. Use a name such as UTF-8.`);
  }
  if (typeof content === 'string') return content.replace(/^\ufeff/, '');
  if (content.length > constants.MAX_STRING_LENGTH)
    throw limitError('the bytes of a text', constants.MAX_STRING_LENGTH);
  const decoder = new Decoder(encoding);
  let text = decoder.write(content);
  if (decoder.fault === undefined) text += decoder.end();
  if (decoder.fault === undefined) return text.replace(/^\ufeff/, '');
  // A byte-order mark or an XML declaration names the encoding as well as the argument does.
  const isNamed = code === 'FOUT1200' && (text.startsWith('\ufeff') || /^<\?xml/.test(headOf(content)));
  throw queryError(
    isNamed ? 'FOUT1190' : code,
    `Cannot decode "${excerpt(uri)}": ${decoder.fault}. Name its encoding.`,
  );
}

function headOf(bytes: Uint8Array): string {
  return Buffer.from(bytes.subarray(0, 256)).toString('latin1');
}

/** Locations are hints: if none of them leads anywhere, the namespace itself is tried. */
export function loadModules(
  host: Host,
  namespace: string,
  locations: readonly string[],
  baseUri: string | undefined,
): ModuleText[] {
  const found = locations.map((location) => modulesAt(host, namespace, location, baseUri));
  const missing = found.findIndex((modules) => modules.length === 0);
  if (found.every((modules) => modules.length === 0)) return modulesAt(host, namespace, namespace, undefined);
  if (missing !== -1) throw queryError('XQST0059', `There is no module at "${excerpt(locations[missing])}".`);
  return [...new Map(found.flat().map((module) => [module.text, module])).values()];
}

function modulesAt(host: Host, namespace: string, uri: string, baseUri: string | undefined): ModuleText[] {
  const read = (location: string, content: string | Uint8Array | undefined): ModuleText[] | undefined => {
    if (content === undefined) return undefined;
    const encoding = typeof content === 'string' ? undefined : MODULE_ENCODING.exec(headOf(content))?.[1];
    return [{ location, text: decode(content, encoding, location, 'XQST0059') }];
  };
  const stored = findStored(uri, baseUri, (name) => read(name, host.library.bytes(name)));
  if (stored !== undefined) return stored;
  const resolved = resolveUri(uri, baseUri);
  const answer = ask(host, { kind: 'module', uri: resolved, namespace }, 'XQST0059');
  if (!isList(answer)) return read(resolved, answer) ?? [];
  return answer.flatMap((text, index) => read(index === 0 ? resolved : `${resolved}#${index + 1}`, text) ?? []);
}
