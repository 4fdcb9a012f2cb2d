/** Turns a case's environment into stored documents, options of the public API and declarations in the prolog. */
import { basename } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Database, open, type QueryOptions } from '../../../api/index.ts';
import type { QueryCase } from './catalog.ts';
import { type CatalogElement, childrenOf, contentOf, expandedName, fileOf, readElements } from './elements.ts';
import { splitQuery, withValue } from './prolog.ts';
import { resolverFor, storedName } from './resources.ts';

export interface PreparedQuery {
  readonly text: string;
  readonly options: QueryOptions;
}

const TIMEOUT_MS = 180_000;
/** The catalog's schema lets a driver put a collation of its own in the place of this one. */
const CASE_BLIND = 'http://www.w3.org/2010/09/qt-fots-catalog/collation/caseblind';
const OUR_CASE_BLIND = 'http://www.w3.org/2013/collation/UCA?lang=en;strength=secondary';
/** Expressions whose values keep their types on the way out to JavaScript and back. */
const KEEPS_ITS_TYPE = /^\s*('[^']*'|"[^"]*"|[-\d, ]+|true\(\)|false\(\)|\(\)|map\{\})\s*$/;

/** The documents that a case gets as nodes, or in a collection. Those with only a URI come from the resolver. */
function sourcesOf({ environment }: QueryCase): CatalogElement[] {
  return [
    ...childrenOf(environment, 'source').filter((source) => source.attributes.role !== undefined),
    ...childrenOf(environment, 'collection').flatMap((collection) => childrenOf(collection, 'source')),
  ];
}

/** The cases that query the catalog open every set that it lists, which is far quicker if those are stored once. */
function withListedSets(path: string): string[] {
  return basename(path) === 'catalog.xml' ? [path, ...childrenOf(readElements(path), 'test-set').map(fileOf)] : [path];
}

/** Gives each case a database that holds its documents and no others. Cases that only read share theirs. */
export class Databases {
  readonly #suite: string;
  readonly #shared = new Map<string, Database>();

  constructor(suite: string) {
    this.#suite = suite;
  }

  async use<Result>(test: QueryCase, writes: boolean, body: (db: Database) => Promise<Result>): Promise<Result> {
    const paths = [...new Set(sourcesOf(test).map(fileOf))];
    const key = paths.join('\n');
    const db = (writes ? undefined : this.#shared.get(key)) ?? (await this.#open(paths));
    if (!writes) this.#shared.set(key, db);
    try {
      return await body(db);
    } finally {
      if (writes) await db.close();
    }
  }

  async close(): Promise<void> {
    for (const db of this.#shared.values()) await db.close();
  }

  async #open(paths: readonly string[]): Promise<Database> {
    const db = await open(':memory:');
    try {
      for (const path of paths.flatMap(withListedSets))
        await db.putFile(storedName(this.#suite, path), path, { dtd: true });
    } catch (error) {
      await db.close();
      throw error;
    }
    return db;
  }
}

function literal(text: string): string {
  return `"${text.replaceAll('&', '&amp;').replaceAll('"', '""')}"`;
}

function decimalFormat(format: CatalogElement): string {
  const { name, ...rest } = format.attributes;
  const properties = Object.entries(rest)
    .filter(([property]) => !property.startsWith('xmlns'))
    .map(([property, value]) => `${property}=${literal(value)}`);
  const subject = name === undefined ? 'default decimal-format' : `decimal-format ${expandedName(format, name)}`;
  return `declare ${subject} ${properties.join(' ')};`;
}

export function withOurCollations(text: string): string {
  return text.replaceAll(CASE_BLIND, OUR_CASE_BLIND);
}

function withSetters(text: string, environment: CatalogElement | undefined): string {
  const setters = [
    ...childrenOf(environment, 'decimal-format').map(decimalFormat),
    ...childrenOf(environment, 'collation')
      .filter(({ attributes }) => attributes.default === 'true')
      .map(({ attributes }) => `declare default collation ${literal(attributes.uri)};`),
  ];
  if (setters.length === 0) return text;
  const { version, prolog, body } = splitQuery(text);
  return version + setters.join('') + prolog + body;
}

/** What `fn:put` writes must get a stored name, so the base URI of a case that writes is a name too. */
function baseUriOf(suite: string, test: QueryCase, step: CatalogElement, writes: boolean): string | undefined {
  const declared = childrenOf(test.environment, 'static-base-uri')[0]?.attributes.uri;
  if (declared !== undefined) return declared === '#UNDEFINED' ? undefined : declared;
  const path = step.attributes.file === undefined ? step.path : fileOf(step);
  return writes ? storedName(suite, path) : pathToFileURL(path).href;
}

/** One step of a case, ready to run on the database as it is now. */
export async function prepare(
  db: Database,
  suite: string,
  test: QueryCase,
  step: CatalogElement,
  writes: boolean,
): Promise<PreparedQuery> {
  const { environment } = test;
  const variables: Record<string, unknown> = {};
  let text = withSetters(contentOf(step), environment);
  let document: string | undefined;
  let contextItem: unknown;
  for (const source of childrenOf(environment, 'source')) {
    const { role } = source.attributes;
    const name = storedName(suite, fileOf(source));
    // The steps that follow an update look at its document through the context item.
    if (role === '.' || step !== test.steps[0]) document ??= name;
    if (role?.startsWith('$')) [variables[role.slice(1)]] = await db.query('.', { document: name });
  }
  for (const part of [...childrenOf(environment, 'param'), ...childrenOf(environment, 'context-item')]) {
    const name = part.name === 'param' ? expandedName(part, part.attributes.name) : '.';
    const select = withOurCollations(part.attributes.select);
    if (!KEEPS_ITS_TYPE.test(select)) text = withValue(text, name, select);
    else if (name === '.') [contextItem] = await db.query(select);
    else variables[name] = await db.query(select);
  }
  const namespaces = childrenOf(environment, 'namespace').map(({ attributes }) => [attributes.prefix, attributes.uri]);
  const options = {
    document,
    contextItem,
    variables,
    namespaces: Object.fromEntries(namespaces),
    baseUri: baseUriOf(suite, test, step, writes),
    resolver: resolverFor(suite, test),
    timeoutMs: TIMEOUT_MS,
  } as QueryOptions;
  return { text: withOurCollations(text), options };
}
