/** Explains the commonest first mistake: unprefixed names that miss a document's default namespace. */
import type { QueryOptions } from '../../api/index.ts';
import { DeweyError } from '../../base/errors.ts';
import { type AnyDatabase, isRemote } from '../access.ts';

const DOCUMENTS_MAX = 20;
const CANDIDATES_MAX = 3;

/** Only the start of each document is looked at, so that a result that is rightly empty stays quick. */
const DEFAULT_NAMESPACES = `
  distinct-values(
    for $element in $names ! subsequence(doc(.)//*, 1, 2000)
    where not(contains(name($element), ':'))
    return string(namespace-uri($element))
  )[. != '']`;

/**
 * A default namespace with which the query would have found something. `finds` tries it, so this is no guess.
 * The documents looked at are the context and those that the query names or, failing those, the first few.
 */
export async function missedNamespace(
  db: AnyDatabase,
  text: string,
  options: QueryOptions,
  finds: (options: QueryOptions) => Promise<boolean>,
): Promise<string | undefined> {
  if (!isRemote(db) && !db.hasNamespaces) return undefined;
  const all = (await db.list()).filter(({ kind }) => kind === 'xml').map(({ name }) => name);
  const named = all.filter((name) => name === options.document || text.includes(name));
  const inFolders = all.filter((name) => name.includes('/') && text.includes(name.slice(0, name.indexOf('/'))));
  const names = ([named, inFolders].find((list) => list.length > 0) ?? all).slice(0, DOCUMENTS_MAX);
  const candidates = await unlessFailing(db.query<string>(DEFAULT_NAMESPACES, { variables: { names } }));
  for (const uri of candidates?.slice(0, CANDIDATES_MAX) ?? []) {
    if (uri === options.namespaces?.['']) continue;
    const tried = { ...options, namespaces: { ...options.namespaces, '': uri }, onTrace: undefined };
    if (await unlessFailing(finds(tried))) return uri;
  }
  return undefined;
}

/** A hint that cannot be worked out is simply not given. */
async function unlessFailing<Result>(work: Promise<Result>): Promise<Result | undefined> {
  try {
    return await work;
  } catch (error) {
    if (error instanceof DeweyError) return undefined;
    throw error;
  }
}
