import { queryError } from '../errors.ts';
import { MemoryNode } from '../tree/memory-node.ts';
import { editsOf } from './edits.ts';
import { applyInMemory, settleInMemory } from './in-memory.ts';
import type { PendingUpdates } from './pending.ts';

/** Applies the list of a modify clause to the copies that its expression has made. */
export function modifyCopies(copies: readonly MemoryNode[], { primitives, puts, run }: PendingUpdates): void {
  if (puts.length > 0) throw queryError('XUDY0037', 'A modify clause cannot call fn:put.');
  for (const { target, site } of primitives) {
    if (target instanceof MemoryNode && copies.some(({ tree }) => tree === target.tree)) continue;
    const message = 'A modify clause can change only the copies that it has been given. Start from their variables.';
    throw queryError('XUDY0014', message, site.place);
  }
  const edits = editsOf(primitives, run);
  settleInMemory(edits, run);
  applyInMemory(edits, run);
}
