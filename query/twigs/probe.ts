/**
 * A twig of one stage in a transaction. One range of an index is claimed, and names the candidates together with the
 * transaction's own changes. The predicates then decide by navigation, which locks what they read.
 */
import { ancestorAt, type Label, subtreeEnd } from '../../dewey/label.ts';
import { countOnPath, readOnPath } from '../../indexes/path-index.ts';
import { PATTERN_STEPS_MAX, PathPattern } from '../../indexes/path-pattern.ts';
import type { Path } from '../../indexes/summary.ts';
import { countInSpan, readSpan, spanWithin } from '../../indexes/value-spans.ts';
import type { Claim } from '../../nodes/index-locks.ts';
import type { Workspace } from '../../nodes/workspace.ts';
import { queryLimits } from '../limits.ts';
import type { ValueCondition } from '../plan/conditions.ts';
import { keysOf, type Stage } from '../plan/twigs.ts';
import { StoredNode } from '../stored/stored-node.ts';
import type { NodeKind } from '../tree/node.ts';
import type { Lookups } from './matcher.ts';
import type { Region } from './region.ts';

/** A candidate of up to this many records is a thing to be changed. A larger one is more likely the place of many. */
const RECORD_SIZE = { keyed: 256, unkeyed: 2 } as const;

interface Access {
  /** From the context to the node that the index names, and from the candidate to it. */
  readonly whole: PathPattern;
  readonly tail: PathPattern;
  readonly value: ValueCondition | undefined;
}

interface Reading {
  readonly claim: Claim;
  /** For each path that the index is read on, the paths of the candidates above it. */
  readonly routes: ReadonlyMap<Path, readonly Path[]>;
}

export class Probe {
  readonly #pattern: PathPattern;
  readonly #keyed: readonly (readonly Access[])[];
  readonly #unkeyed: readonly Access[];
  /** Child steps lock only the lists that they pass, so without a key they need no probe. */
  readonly descends: boolean;

  constructor({ pattern, condition }: Stage) {
    const { steps } = pattern;
    this.#pattern = pattern;
    this.#keyed = keysOf(condition)
      .filter((keys) => keys.every(({ route }) => steps.length + route.length <= PATTERN_STEPS_MAX))
      .map((keys) =>
        keys.map(({ route, value }) => ({
          whole: new PathPattern([...steps, ...route]),
          tail: new PathPattern(route),
          value,
        })),
      );
    this.#unkeyed = [{ whole: pattern, tail: new PathPattern([]), value: undefined }];
    this.descends = steps.some(({ axis }) => axis.startsWith('desc'));
  }

  get isKeyed(): boolean {
    return this.#keyed.length > 0;
  }

  /** Locked, and in document order. `undefined` if they are too many to lock one by one. */
  candidates(region: Region, lookups: Lookups | undefined, meansToChange: boolean): StoredNode[] | undefined {
    const keyed =
      lookups &&
      cheapest(
        this.#keyed.map((way) => this.#readings(way, region, lookups)),
        region,
      );
    const mayList = this.descends || region.top === '';
    const readings =
      keyed ?? (mayList ? cheapest([this.#readings(this.#unkeyed, region, lookups)], region) : undefined);
    if (readings === undefined) return undefined;
    const found = new Map<Label, Path[]>();
    for (const reading of readings) read(reading, region, found);
    const changedSizeMax = !meansToChange ? 0 : keyed === undefined ? RECORD_SIZE.unkeyed : RECORD_SIZE.keyed;
    return [...found.keys()]
      .sort()
      .flatMap((label) => locate(region, label, found.get(label) as Path[], changedSizeMax));
  }

  #readings(way: readonly Access[], { reader, top, start, folder }: Region, lookups: Lookups | undefined): Reading[] {
    const { summary } = reader.trees;
    return way.map(({ whole, tail, value }) => {
      const routes = new Map<Path, Path[]>();
      for (const above of this.#pattern.targets(start, summary)) {
        reader.session.meter.tick();
        for (const path of tail.targets(above, summary)) routes.set(path, [...(routes.get(path) ?? []), above]);
      }
      return { claim: { top, folder, start, pattern: whole, spans: value && lookups?.get(value)?.spans }, routes };
    });
  }
}

function cheapest(ways: readonly Reading[][], region: Region): Reading[] | undefined {
  const costs = ways.map((way) => way.reduce((sum, reading) => sum + entriesOf(reading, region), 0));
  const least = Math.min(...costs);
  return least <= queryLimits.probedNodes ? ways[costs.indexOf(least)] : undefined;
}

function entriesOf({ claim: { spans, top }, routes }: Reading, { reader: { trees } }: Region): number {
  let count = 0;
  for (const path of routes.keys()) {
    if (spans === undefined) count += countOnPath(trees.pathIndex, path.id, top);
    else if (!trees.indexes.covers(path, trees.summary)) return Number.POSITIVE_INFINITY;
    else for (const span of spans) count += countInSpan(trees.valueIndex, path.id, spanWithin(span, top));
    if (count > queryLimits.probedNodes) break;
  }
  return count;
}

function read({ claim, routes }: Reading, { reader }: Region, found: Map<Label, Path[]>): void {
  const { trees } = reader;
  const { top, spans } = claim;
  const workspace = reader.workspace as Workspace;
  const paths = [...routes.keys()];
  const take = (label: Label, path: Path): void => {
    for (const above of label.startsWith(top) ? (routes.get(path) ?? []) : []) {
      const candidate = above === path ? label : ancestorAt(label, above.depth);
      found.set(candidate, [...(found.get(candidate) ?? []), above]);
    }
  };
  if (!reader.isSettled(top)) workspace.indexLocks.claim(claim, paths);
  for (const { label, path } of workspace.indexLocks.ownChanges(claim, paths)) take(label, path);
  for (const path of paths) {
    if (spans === undefined) readOnPath(trees.pathIndex, path.id, top, (label) => take(label, path));
    else
      for (const span of spans)
        readSpan(trees.valueIndex, path.id, spanWithin(span, top), (label) => take(label, path));
  }
}

/** Nothing if the transaction has removed or renamed it. */
function locate(region: Region, label: Label, paths: readonly Path[], changedSizeMax: number): StoredNode[] {
  const document = region.documentAt(label);
  if (document === undefined) return [];
  const { reader } = document;
  // Two transactions that mean to change one record take turns. With read locks they would deadlock.
  const isChanged = changedSizeMax > 0 && reader.trees.nodes.count(label, subtreeEnd(label)) <= changedSizeMax;
  reader.lock(label, isChanged ? 'updateSubtree' : 'readNode');
  const cursor = reader.cursorFor(undefined);
  if (!cursor.find(label) || !paths.includes(cursor.path())) return [];
  return [new StoredNode(document, label, cursor.kind as NodeKind, cursor.path())];
}
