/** The path summary of one snapshot, with exact counts from the path index. */
import { invalidArgument, throwIfAborted } from '../base/errors.ts';
import { limits } from '../base/limits.ts';
import { A_SIGNAL, A_STRING, aWholeNumber, checkOptions, type Rules } from '../base/options.ts';
import { Slicer, type Steps } from '../base/slices.ts';
import { documentLabel, documentOf, type Label, subtreeEnd } from '../dewey/label.ts';
import { indexedLabel, pathKey } from '../indexes/path-index.ts';
import type { Path } from '../indexes/summary.ts';
import { notXml } from '../nodes/reading.ts';
import type { Trees } from '../nodes/trees.ts';
import { KIND } from '../records/record.ts';
import type { Lease } from '../txn/snapshots.ts';
import { checkName } from './arguments.ts';
import { requireEntry } from './export.ts';

export interface PathsOptions {
  /** Only this document. */
  readonly document?: string;
  /** Only the documents in and below this folder. */
  readonly collection?: string;
  /** Only the paths below this one, which is written as in a result. */
  readonly under?: string;
  /** The most paths to give: 1,000 by default. The shallowest are kept, and among those the commonest. */
  readonly limit?: number;
  readonly signal?: AbortSignal;
}

export interface PathSummary {
  /** Each path comes before those below it. Among siblings attributes come first, then in the order first stored. */
  readonly paths: PathInfo[];
  /** How many paths of the top level are left out. */
  readonly omitted: number;
}

export interface PathInfo {
  /** A query for its nodes, such as `/shop/item/@id`. A name in a namespace is written `Q{uri}local`. */
  readonly path: string;
  /** The number of its steps. */
  readonly depth: number;
  readonly kind: 'element' | 'attribute';
  /** Its last name, with the prefix that it was first stored with. */
  readonly name: string;
  /** How many nodes are on it, which is never 0. */
  readonly count: number;
  /** How many paths one step below it are left out. */
  readonly omitted: number;
}

const LIMIT_DEFAULT = 1000;
/** Deep paths of long names would otherwise make a result of gigabytes from a few of them. */
const ALL_PATHS_LENGTH_MAX = 32 * 1024 * 1024;

const PATHS_RULES: Rules<PathsOptions> = {
  document: A_STRING,
  collection: A_STRING,
  under: A_STRING,
  limit: aWholeNumber(1, limits.paths),
  signal: A_SIGNAL,
};

/** The summary's paths that differ only in their prefixes. */
interface Branch {
  readonly path: string;
  readonly members: Path[];
  count: number;
  isListed: boolean;
  children: Branch[];
}

/** The labels of documents with consecutive ids. */
interface Run {
  readonly start: Label;
  end: Label;
}

export function checkPathsOptions(options: PathsOptions | undefined): PathsOptions {
  checkOptions('paths', options, PATHS_RULES);
  if (options?.document === undefined) return options ?? {};
  checkName(options.document);
  if (options.collection === undefined) return options;
  throw invalidArgument('Give paths either document or collection, not both.');
}

export function summarize(lease: Lease, options: PathsOptions): Promise<PathSummary> {
  throwIfAborted(options.signal);
  return new Slicer().run(summarizeInSteps(lease.trees, options), () => {
    lease.check();
    throwIfAborted(options.signal);
  });
}

function* summarizeInSteps(trees: Trees, options: PathsOptions): Steps<PathSummary> {
  const runs = yield* runsOf(trees, options);
  const under = options.under === '/' ? '' : (options.under ?? '');
  let top: Branch | undefined = { path: '', members: [trees.summary.root], count: 0, isListed: true, children: [] };
  while (top !== undefined && top.path !== under) {
    const children: Branch[] = yield* childrenOf(trees, runs, top);
    top = children.find(({ path }) => under === path || under.startsWith(`${path}/`));
  }
  if (top === undefined) return { paths: [], omitted: 0 };

  let room = options.limit ?? LIMIT_DEFAULT;
  let length = 0;
  for (let level = [top]; level.length > 0; ) {
    for (const branch of level) branch.children = yield* childrenOf(trees, runs, branch);
    const below = level.flatMap((branch) => branch.children);
    if (below.length > room) below.sort((left, right) => right.count - left.count);
    level = [];
    for (const branch of below.slice(0, room)) {
      length += branch.path.length;
      if (length > ALL_PATHS_LENGTH_MAX) break;
      branch.isListed = true;
      level.push(branch);
    }
    room -= level.length;
    yield;
  }
  return { paths: yield* listBelow(top), omitted: omittedBelow(top) };
}

/** `undefined` stands for all documents. */
function* runsOf(trees: Trees, { document, collection = '' }: PathsOptions): Steps<Run[] | undefined> {
  if (document !== undefined) {
    const { label, binary } = requireEntry(trees, document);
    if (binary) throw notXml(document);
    return [{ start: label, end: subtreeEnd(label) }];
  }
  if (collection === '') return undefined;
  const ids: number[] = [];
  for (const { id } of trees.catalog.list(collection.endsWith('/') ? collection : `${collection}/`)) {
    ids.push(id);
    yield;
  }
  const runs: Run[] = [];
  let previous = Number.NaN;
  for (const id of Float64Array.from(ids).sort()) {
    const label = documentLabel(id);
    if (id === previous + 1) runs[runs.length - 1].end = subtreeEnd(label);
    else runs.push({ start: label, end: subtreeEnd(label) });
    previous = id;
    yield;
  }
  return runs;
}

function* childrenOf(trees: Trees, runs: Run[] | undefined, parent: Branch): Steps<Branch[]> {
  const byStep = new Map<string, Branch>();
  for (const member of parent.members) {
    for (const child of member.children?.values() ?? []) {
      const count = child.committed ? yield* countIn(trees, runs, child.id) : 0;
      yield;
      if (count === 0) continue;
      const step = stepOf(child);
      const branch = byStep.get(step) ?? {
        path: parent.path + step,
        members: [],
        count: 0,
        isListed: false,
        children: [],
      };
      branch.members.push(child);
      branch.count += count;
      byStep.set(step, branch);
    }
  }
  return [...byStep.values()];
}

/** It leaps between the path's entries and the runs, so it costs no more than the fewer of the two. */
function* countIn({ pathIndex }: Trees, runs: Run[] | undefined, pathId: number): Steps<number> {
  const prefix = pathKey(pathId, '');
  if (runs === undefined) return pathIndex.count(prefix, subtreeEnd(prefix));
  const cursor = pathIndex.cursor();
  let count = 0;
  for (let index = 0; index < runs.length; index++) {
    if (!cursor.seek(prefix + runs[index].start) || !cursor.isWithin(prefix)) break;
    index = firstRunEndingAfter(runs, index, documentOf(indexedLabel(cursor)));
    if (index < runs.length) count += pathIndex.count(prefix + runs[index].start, prefix + runs[index].end);
    yield;
  }
  return count;
}

function firstRunEndingAfter(runs: readonly Run[], from: number, document: Label): number {
  let low = from;
  for (let high = runs.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (runs[middle].end > document) high = middle;
    else low = middle + 1;
  }
  return low;
}

function stepOf({ kind, name: { uri, local } }: Path): string {
  const braced = uri === '' ? '' : `Q{${uri.replace(/[&{}]/g, (character) => `&#${character.charCodeAt(0)};`)}}`;
  return `${kind === KIND.attribute ? '/@' : '/'}${braced}${local}`;
}

function* listBelow(top: Branch): Steps<PathInfo[]> {
  const paths: PathInfo[] = [];
  const pending = [top];
  for (let branch = pending.pop(); branch !== undefined; branch = pending.pop()) {
    const [{ depth, kind, name }] = branch.members;
    if (branch !== top) {
      const { path, count } = branch;
      const kindName = kind === KIND.attribute ? 'attribute' : 'element';
      paths.push({ path, depth, kind: kindName, name: name.qualified, count, omitted: omittedBelow(branch) });
    }
    const listed = branch.children.filter((child) => child.isListed);
    for (const child of listed.sort(attributesFirst).reverse()) pending.push(child);
    yield;
  }
  return paths;
}

function attributesFirst({ members: [left] }: Branch, { members: [right] }: Branch): number {
  return Number(right.kind === KIND.attribute) - Number(left.kind === KIND.attribute) || left.id - right.id;
}

function omittedBelow({ children }: Branch): number {
  return children.reduce((count, child) => count + Number(!child.isListed), 0);
}
