/** Compiled queries, by their text and settings. They hold nothing of a database, so all databases share them. */
import { type CompiledQuery, compileQuery } from '../../query/engine.ts';
import type { Recorder } from '../../query/explain/recorder.ts';
import type { Host } from '../../query/runtime/host.ts';
import { loadModules } from '../../query/runtime/resources.ts';
import { checkNamespace, type QueryOptions } from './options.ts';

const ENTRIES_MAX = 1_000;
/** Of all texts and settings together. Code takes some dozens of times the room of its text. */
const LENGTH_MAX = 1024 * 1024;
/** The settings that are kept for one text. They are searched one by one. */
const VARIANTS_MAX = 8;

interface Entry {
  readonly text: string;
  readonly variables: readonly string[];
  readonly namespaces: ReadonlyMap<string, string>;
  readonly baseUri: string | undefined;
  readonly optimize: boolean;
  readonly query: CompiledQuery;
  readonly length: number;
  /** It has been used since eviction last passed it. A hit only sets this, which is cheaper than reordering. */
  isUsed: boolean;
}

const entriesByText = new Map<string, Entry[]>();
/** Oldest first. */
const entries = new Set<Entry>();
let totalLength = 0;

/** `host` supplies modules. A query that imports any is not kept, since they may change. */
export function compiled(text: string, variables: readonly string[], options: QueryOptions, host: Host): CompiledQuery {
  const variants = entriesByText.get(text);
  if (variants !== undefined) {
    for (const entry of variants) {
      if (!fits(entry, variables, options)) continue;
      entry.isUsed = true;
      return entry.query;
    }
  }
  return compile(text, variables, options, host);
}

function fits(entry: Entry, variables: readonly string[], { namespaces, baseUri, optimize }: QueryOptions): boolean {
  if (entry.baseUri !== baseUri || entry.optimize !== (optimize ?? true)) return false;
  if (entry.variables.length !== variables.length) return false;
  for (let index = 0; index < variables.length; index++) if (entry.variables[index] !== variables[index]) return false;
  if (namespaces === undefined) return entry.namespaces.size === 0;
  const prefixes = Object.keys(namespaces);
  return (
    prefixes.length === entry.namespaces.size &&
    prefixes.every((prefix) => entry.namespaces.has(prefix) && entry.namespaces.get(prefix) === namespaces[prefix])
  );
}

/** Leaves the cache alone. */
export function compileAfresh(
  text: string,
  variables: readonly string[],
  options: QueryOptions,
  host: Host,
  recorder?: Recorder,
): CompiledQuery {
  const { baseUri, optimize = true } = options;
  const namespaces = namespacesOf(options);
  for (const [prefix, uri] of namespaces) checkNamespace(prefix, uri);
  const environment = { namespaces, variables, baseUri, loadModules: loadModules.bind(undefined, host) };
  return compileQuery(text, environment, optimize, recorder);
}

function namespacesOf({ namespaces = {} }: QueryOptions): Map<string, string> {
  return new Map(Object.entries(namespaces));
}

function compile(text: string, variables: readonly string[], options: QueryOptions, host: Host): CompiledQuery {
  const { baseUri, optimize = true } = options;
  const namespaces = namespacesOf(options);
  const query = compileAfresh(text, variables, options, host);
  const length = [text, baseUri ?? '', variables, ...namespaces].flat().reduce((sum, part) => sum + part.length, 0);
  if (!query.program.importsModules && length <= LENGTH_MAX / 4) {
    keep({ text, variables, namespaces, baseUri, optimize, query, length, isUsed: false });
  }
  return query;
}

function keep(entry: Entry): void {
  const known = entriesByText.get(entry.text);
  if (known?.length === VARIANTS_MAX) evict(known[0]);
  for (const old of entries) {
    if (entries.size < ENTRIES_MAX && totalLength + entry.length <= LENGTH_MAX) break;
    if (old.isUsed) {
      old.isUsed = false;
      entries.delete(old);
      entries.add(old);
    } else evict(old);
  }
  entriesByText.set(entry.text, [...(entriesByText.get(entry.text) ?? []), entry]);
  entries.add(entry);
  totalLength += entry.length;
}

function evict(entry: Entry): void {
  const others = entriesByText.get(entry.text)?.filter((other) => other !== entry) ?? [];
  if (others.length === 0) entriesByText.delete(entry.text);
  else entriesByText.set(entry.text, others);
  entries.delete(entry);
  totalLength -= entry.length;
}
