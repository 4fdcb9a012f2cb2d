/** Which paths earn their place in the value index for a workload, after XIST (Runapongsa, 2003). */
import type { Steps } from '../../base/slices.ts';
import { entryPartBytesMax } from '../../btree/layout.ts';
import { rangeBytes } from '../../btree/space.ts';
import type { Tree } from '../../btree/tree.ts';
import { subtreeEnd } from '../../dewey/label.ts';
import { exclusionsFor } from '../../indexes/exclusions.ts';
import { countOnPath, pathKey } from '../../indexes/path-index.ts';
import { formatPath } from '../../indexes/pattern-text.ts';
import type { Path } from '../../indexes/summary.ts';
import type { Trees } from '../../nodes/trees.ts';
import type { Lease } from '../../txn/snapshots.ts';
import { type Candidate, candidatesOf, choose, type Prices } from './selection.ts';
import { valueIndexOf } from './trial-trees.ts';
import { Trials } from './trials.ts';
import type { Advice, Job, PathAdvice } from './types.ts';

const VERDICTS: readonly PathAdvice['verdict'][] = ['earns', 'budget', 'upkeep', 'no-gain', 'unused'];

export function* advise(lease: Lease, jobs: readonly Job[], budgetBytes: number): Steps<Advice> {
  const { trees } = lease;
  const { summary } = trees;
  const workload: Trials[] = [];
  for (const job of jobs) {
    workload.push(new Trials(job, lease));
    yield;
  }
  const compared = new Set(workload.flatMap((item) => [...item.compared]));
  const valueIndex = yield* valueIndexOf(trees, [...compared]);
  const prices = pricesOf(workload, (path) => (compared.has(path) ? valueIndex : trees.valueIndex));
  const candidates = yield* candidatesOf(workload, prices);
  const chosen = yield* choose(candidates, valueIndex, budgetBytes);
  const rows = yield* describePaths(trees, candidates, prices);

  const bytesOf = (path: Path): number => rows.get(path)?.bytes ?? 0;
  const dropped = summary.below(summary.root).filter((path) => !chosen.has(path));
  // If the patterns run out, it is the least that stay in.
  const rankOf = (path: Path): number => rows.get(path)?.bytes ?? Number.MAX_SAFE_INTEGER;
  dropped.sort((left, right) => rankOf(right) - rankOf(left) || left.id - right.id);
  const patternBytesMax = entryPartBytesMax(trees.pager.pageBytes);
  const { patterns, rest } = yield* exclusionsFor(dropped, [...chosen], summary, patternBytesMax);

  const advised = new Set([...chosen, ...rest]);
  const present = [...rows].flatMap(([path, { isIndexed }]) => (isIndexed ? path : []));
  let gainMs = sum(present, prices.upkeepMs) - sum([...advised], prices.upkeepMs);
  for (const item of workload) {
    if (item.compared.size > 0) gainMs += item.presentMs - item.costWith(advised, valueIndex);
    yield;
  }
  return {
    paths: [...rows.values()].sort(byImportance),
    exclude: patterns,
    bytes: sum([...advised], bytesOf),
    presentBytes: sum(present, bytesOf),
    gainMs: rounded(gainMs),
  };
}

function pricesOf(workload: readonly Trials[], indexOf: (path: Path) => Tree): Prices {
  const upkeep = new Map<Path, number>();
  for (const item of workload) {
    for (const [path, upkeepMs] of item.upkeepMs) upkeep.set(path, (upkeep.get(path) ?? 0) + upkeepMs);
  }
  return {
    bytes: (path) => rangeBytes(indexOf(path), pathKey(path.id, ''), pathKey(path.id, subtreeEnd(''))),
    upkeepMs: (path) => upkeep.get(path) ?? 0,
  };
}

/** The paths that are compared, and the others that have entries now. A candidate's saving is shared out by nodes. */
function* describePaths(trees: Trees, candidates: readonly Candidate[], prices: Prices): Steps<Map<Path, PathAdvice>> {
  const { summary, indexes, pathIndex } = trees;
  const nodesOn = (path: Path): number => countOnPath(pathIndex, path.id);
  const rows = new Map<Path, PathAdvice>();
  const add = (path: Path, verdict: PathAdvice['verdict'], savingMs: number): void => {
    rows.set(path, {
      path: formatPath(path),
      verdict,
      nodes: nodesOn(path),
      bytes: prices.bytes(path),
      savingMs: rounded(savingMs),
      upkeepMs: rounded(prices.upkeepMs(path)),
      isIndexed: indexes.covers(path, summary),
    });
  };
  for (const candidate of candidates) {
    const perNodeMs = candidate.savingMs / Math.max(1, sum(candidate.paths, nodesOn));
    for (const path of candidate.paths) yield add(path, verdictOf(candidate), perNodeMs * nodesOn(path));
  }
  for (const path of summary.below(summary.root)) {
    if (!rows.has(path) && indexes.covers(path, summary) && nodesOn(path) > 0) add(path, 'unused', 0);
    yield;
  }
  return rows;
}

function verdictOf({ isChosen, savingMs, upkeepMs }: Candidate): PathAdvice['verdict'] {
  if (isChosen) return 'earns';
  if (savingMs <= 0) return 'no-gain';
  return savingMs <= upkeepMs ? 'upkeep' : 'budget';
}

function byImportance(left: PathAdvice, right: PathAdvice): number {
  const order = VERDICTS.indexOf(left.verdict) - VERDICTS.indexOf(right.verdict);
  return order || right.savingMs - left.savingMs || right.bytes - left.bytes;
}

function sum(paths: readonly Path[], amountOf: (path: Path) => number): number {
  return paths.reduce((total, path) => total + amountOf(path), 0);
}

/** To the microsecond, and never to -0. */
function rounded(milliseconds: number): number {
  return Math.round(1000 * milliseconds) / 1000 + 0;
}
