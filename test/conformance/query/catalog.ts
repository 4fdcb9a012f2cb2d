/** The test sets of QT3 and XQUTS, which share one format. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type CatalogElement, childrenOf, fileOf, readElements } from './elements.ts';

export interface QueryCase {
  readonly name: string;
  /** Those of its set, and its own. */
  readonly dependencies: readonly CatalogElement[];
  readonly environment: CatalogElement | undefined;
  readonly modules: readonly CatalogElement[];
  /** The queries, in order. Only the cases of updates have more than one, and the last gives the result. */
  readonly steps: readonly CatalogElement[];
  readonly assertion: CatalogElement;
}

export interface QuerySet {
  readonly name: string;
  readonly cases: readonly QueryCase[];
}

interface SetFile {
  readonly name: string;
  readonly path: string;
}

function listSets(folder: string, catalog: CatalogElement | undefined): SetFile[] {
  if (catalog !== undefined) {
    return childrenOf(catalog, 'test-set').map((set) => ({ name: set.attributes.name, path: fileOf(set) }));
  }
  return readdirSync(folder)
    .filter((file) => file.endsWith('.xml'))
    .sort()
    .map((file) => {
      const path = join(folder, file);
      return { name: /<test-set[^>]*\sname="([^"]*)"/.exec(readFileSync(path, 'latin1'))?.[1] ?? file, path };
    });
}

function readCases(path: string, catalog: CatalogElement | undefined): QueryCase[] {
  const set = readElements(path);
  const shared = [...childrenOf(catalog, 'environment'), ...childrenOf(set, 'environment')];
  const environments = new Map(shared.map((environment) => [environment.attributes.name, environment]));
  const dependencies = childrenOf(set, 'dependency');
  return childrenOf(set, 'test-case').map((test) => {
    const [own] = childrenOf(test, 'environment');
    const reference = own?.attributes.ref;
    if (reference !== undefined && !environments.has(reference)) throw new Error(`${path} lacks "${reference}".`);
    return {
      name: test.attributes.name,
      dependencies: [...dependencies, ...childrenOf(test, 'dependency')],
      environment: reference === undefined ? own : environments.get(reference),
      modules: childrenOf(test, 'module'),
      steps: childrenOf(test, 'test'),
      assertion: childrenOf(test, 'result')[0].children[0],
    };
  });
}

/**
 * The sets, read one at a time. A prefix picks the sets whose names begin with it or, if there are none, the cases.
 * Without prefixes, all are picked.
 */
export function* readSets(folder: string, prefixes: readonly string[]): Generator<QuerySet> {
  const catalogPath = join(folder, 'catalog.xml');
  const catalog = existsSync(catalogPath) ? readElements(catalogPath) : undefined;
  const files = listSets(folder, catalog);
  const ofCases = prefixes.filter((prefix) => !files.some(({ name }) => name.startsWith(prefix)));
  for (const { name, path } of files) {
    if (prefixes.length === 0 || prefixes.some((prefix) => name.startsWith(prefix))) {
      yield { name, cases: readCases(path, catalog) };
    } else if (ofCases.some((prefix) => readFileSync(path).includes(`"${prefix}`))) {
      const cases = readCases(path, catalog).filter((test) => ofCases.some((prefix) => test.name.startsWith(prefix)));
      if (cases.length > 0) yield { name, cases };
    }
  }
}
