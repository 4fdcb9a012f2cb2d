/** The resolver through which a case reaches the modules, texts and collections of its environment. */
import { readFileSync, statSync } from 'node:fs';
import { basename, dirname, relative, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { QueryOptions } from '../../../api/index.ts';
import type { QueryCase } from './catalog.ts';
import { type CatalogElement, childrenOf, fileOf, readText } from './elements.ts';

type Resolver = NonNullable<QueryOptions['resolver']>;

/** A file is stored under its path from the folder above the suite. */
export function storedName(suite: string, path: string): string {
  return relative(dirname(suite), path).replaceAll(sep, '/');
}

function isAt(element: CatalogElement, attribute: string, uri: string): boolean {
  const given = element.attributes[attribute];
  if (given === undefined) return false;
  const base = pathToFileURL(element.path).href;
  return given === uri || (given !== '' && URL.canParse(given, base) && new URL(given, base).href === uri);
}

/** Some cases name files of the suite by relative URIs without declaring them. */
function suiteFile(suite: string, given: string): string | undefined {
  // What is relative to a stored document has the form of a stored name, which is then resolved against the query.
  const nameAt = `/${given}`.lastIndexOf(`/${basename(suite)}/`);
  const uri = nameAt === -1 ? given : `${pathToFileURL(dirname(suite)).href}/${given.slice(nameAt)}`;
  if (!uri.startsWith(`${pathToFileURL(suite).href}/`) || /[#?]|%(?![\da-f]{2})|%2f|%00/i.test(uri)) return undefined;
  const path = fileURLToPath(uri);
  return path.startsWith(suite + sep) && statSync(path, { throwIfNoEntry: false })?.isFile() ? path : undefined;
}

/** The catalog's `encoding` is what a server would say. Where the bytes cannot show it, the resolver decodes them. */
function readResource(resource: CatalogElement): string | Buffer {
  const bytes = readFileSync(fileOf(resource));
  return resource.attributes.encoding?.toLowerCase() === 'iso-8859-1' ? bytes.toString('latin1') : bytes;
}

function findModules(test: QueryCase, uri: string, namespace: string): string[] | undefined {
  const located = test.modules.filter((module) => isAt(module, 'location', uri) || isAt(module, 'file', uri));
  const found = located.length > 0 ? located : test.modules.filter((module) => module.attributes.uri === namespace);
  return found.length === 0 ? undefined : found.map((module) => readText(fileOf(module)));
}

export function resolverFor(suite: string, test: QueryCase): Resolver {
  const parts = test.environment?.children ?? [];
  return (request) => {
    const { uri } = request;
    if (request.kind === 'environment') return undefined;
    if (request.kind === 'module') return findModules(test, uri, request.namespace);
    if (request.kind === 'collection') {
      const collection = parts.find((part) => part.name === 'collection' && isAt(part, 'uri', uri));
      // The database would supply a default collection, where the catalog means that there is none.
      if (collection === undefined && uri === '') throw new Error('The environment has no default collection.');
      return collection && childrenOf(collection, 'source').map((source) => storedName(suite, fileOf(source)));
    }
    const declared = parts
      .flatMap((part) => (part.name === 'collection' ? part.children : part))
      .find((part) => part.attributes.file !== undefined && isAt(part, 'uri', uri));
    if (declared !== undefined) return readResource(declared);
    const path = suiteFile(suite, uri);
    return path === undefined ? undefined : readFileSync(path);
  };
}
