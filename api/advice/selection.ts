/** XIST's greedy choice: take the candidate with the most benefit for its size, score again those that it affects, repeat. */
import type { Steps } from '../../base/slices.ts';
import type { Tree } from '../../btree/tree.ts';
import type { Path } from '../../indexes/summary.ts';
import type { Trials } from './trials.ts';

/** An item that compares more names than this, through a wildcard, does not tell its paths apart. */
const NAMES_MAX = 8;

/** Paths that are chosen together: they end in one name, and the same items compare them. */
export interface Candidate {
  readonly paths: readonly Path[];
  readonly users: readonly Trials[];
  readonly bytes: number;
  readonly upkeepMs: number;
  /** Beside the candidates that were chosen before it, or beside all that were chosen if it was not. */
  savingMs: number;
  isChosen: boolean;
}

export interface Prices {
  bytes(path: Path): number;
  upkeepMs(path: Path): number;
}

export function* candidatesOf(workload: readonly Trials[], prices: Prices): Steps<Candidate[]> {
  const nameOf = ({ kind, name }: Path): string => `${kind} ${name.local}`;
  const uses = new Map<Path, { key: string; users: Trials[] }>();
  for (const [index, item] of workload.entries()) {
    const tellsNames = new Set(Array.from(item.compared, nameOf)).size <= NAMES_MAX;
    for (const path of item.compared) {
      const use = uses.get(path) ?? { key: '', users: [] };
      use.key += `${index} ${tellsNames ? nameOf(path) : ''};`;
      use.users.push(item);
      uses.set(path, use);
    }
  }
  const groups = new Map<string, { paths: Path[]; users: Trials[]; bytes: number; upkeepMs: number }>();
  for (const [path, { key, users }] of uses) {
    const group = groups.get(key) ?? { paths: [], users, bytes: 0, upkeepMs: 0 };
    group.paths.push(path);
    group.bytes += prices.bytes(path);
    group.upkeepMs += prices.upkeepMs(path);
    groups.set(key, group);
    yield;
  }
  return Array.from(groups.values(), (group) => ({ ...group, savingMs: 0, isChosen: false }));
}

/** Scores and marks the candidates, and gives the chosen paths. Trials that are asked for again are remembered. */
export function* choose(candidates: readonly Candidate[], valueIndex: Tree, budgetBytes: number): Steps<Set<Path>> {
  const chosen = new Set<Path>();
  const yieldOf = ({ savingMs, upkeepMs, bytes }: Candidate): number => (savingMs - upkeepMs) / Math.max(1, bytes);
  let stale = candidates;
  for (let room = budgetBytes; ; ) {
    for (const candidate of stale) {
      const withIt = new Set([...chosen, ...candidate.paths]);
      candidate.savingMs = 0;
      for (const item of candidate.users) {
        candidate.savingMs += item.costWith(chosen, valueIndex);
        yield;
        candidate.savingMs -= item.costWith(withIt, valueIndex);
        yield;
      }
    }
    const open = candidates.filter((each) => !each.isChosen && each.bytes <= room && yieldOf(each) > 0);
    if (open.length === 0) return chosen;
    const best = open.reduce((left, right) => (yieldOf(right) > yieldOf(left) ? right : left));
    best.isChosen = true;
    room -= best.bytes;
    for (const path of best.paths) chosen.add(path);
    stale = candidates.filter(({ isChosen, users }) => !isChosen && users.some((item) => best.users.includes(item)));
  }
}
