/** The order of fn:sort and array:sort. */
import type { Run } from '../runtime/run.ts';
import { type Atomic, Duration, Moment, QName } from './atomic.ts';
import { type Comparing, isSameValue, orderOf } from './compare.ts';

/** It is stable, and asks for each member's key once. */
export function sortBy<Member>(
  members: readonly Member[],
  keyOf: (member: Member) => readonly Atomic[],
  how: Comparing,
  run: Run,
): Member[] {
  const rows = members.map((member) => {
    run.tick();
    return { member, key: keyOf(member) };
  });
  rows.sort((a, b) => compareKeys(a.key, b.key, how, run));
  return rows.map(({ member }) => member);
}

function compareKeys(a: readonly Atomic[], b: readonly Atomic[], how: Comparing, run: Run): number {
  const length = Math.min(a.length, b.length);
  run.tick(1 + length);
  for (let index = 0; index < length; index++) {
    const order = compareValues(a[index] as Atomic, b[index] as Atomic, how);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}

/** Equal values need no order, and some of these types have none. */
function compareValues(a: Atomic, b: Atomic, how: Comparing): number {
  const mayLackOrder = a instanceof QName || a instanceof Duration || a instanceof Moment;
  return mayLackOrder && isSameValue(a, b, how) ? 0 : orderOf(a, b, how);
}
