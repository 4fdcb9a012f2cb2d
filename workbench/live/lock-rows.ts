/** Turns the locks of each transaction into the transactions at each lock. */
import type { ActiveTransaction, LockInfo } from '../../txn/activity.ts';

export interface LockRow {
  readonly lock: LockInfo;
  readonly holders: { readonly id: number; readonly mode: string }[];
  readonly waiters: { readonly id: number; readonly mode: string }[];
}

const NATURAL = new Intl.Collator('en', { numeric: true });

/** Those with a queue come first, and those on no node last. Otherwise they are in document order. */
export function lockRows(transactions: readonly ActiveTransaction[]): LockRow[] {
  const rows = new Map<string, LockRow>();
  const rowOf = (lock: LockInfo): LockRow => {
    const row = rows.get(lock.target) ?? { lock, holders: [], waiters: [] };
    rows.set(lock.target, row);
    return row;
  };
  for (const { id, locks, wait } of transactions) {
    for (const lock of locks) rowOf(lock).holders.push({ id, mode: lock.mode });
    if (wait !== null) rowOf(wait).waiters.push({ id, mode: wait.mode });
  }
  return [...rows.values()].sort(
    ({ lock: left, waiters: leftWaiters }, { lock: right, waiters: rightWaiters }) =>
      Math.sign(rightWaiters.length) - Math.sign(leftWaiters.length) ||
      Number(left.node === null) - Number(right.node === null) ||
      NATURAL.compare(left.node?.document ?? '', right.node?.document ?? '') ||
      NATURAL.compare(left.node?.nodeId ?? '', right.node?.nodeId ?? '') ||
      left.target.length - right.target.length,
  );
}
