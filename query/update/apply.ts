/**
 * Applies a query's pending updates in a transaction.
 *
 * UPDATE-1: the first step follows the evaluation without a pause. It locks every target and raises every conflict,
 *           so no commit between later steps can take a target away, whatever the isolation level.
 * UPDATE-2: a tree in memory may be the caller's, and is never changed. Its updates can be seen only through `fn:put`,
 *           so a tree that is put is cloned, and they go to the clone.
 */
import { hasCode, invalidArgument } from '../../base/errors.ts';
import type { Steps } from '../../base/slices.ts';
import type { Workspace } from '../../nodes/workspace.ts';
import { queryError } from '../errors.ts';
import { StoredNode } from '../stored/stored-node.ts';
import type { XNode } from '../tree/node.ts';
import { editsOf, prune } from './edits.ts';
import { applyInMemory, cloneTrees, settleInMemory } from './in-memory.ts';
import type { PendingUpdates } from './pending.ts';
import { Puts } from './puts.ts';
import { settleStored } from './stored-locks.ts';
import { StoredSweep } from './stored-sweep.ts';

/** Run it as `changeInSlices` does: after a failure or a `LockWait`, the workspace has to be restored. */
export function* applyUpdates(pending: PendingUpdates, workspace: Workspace): Steps {
  const { run } = pending;
  const clones = cloneTrees(pending);
  const cloneOf = (node: XNode): XNode => clones.get(node) ?? node;
  const puts = pending.puts.map(({ node, name }) => ({ node: cloneOf(node), name }));
  const primitives =
    clones.size === 0 ? pending.primitives : pending.primitives.map((old) => ({ ...old, target: cloneOf(old.target) }));
  const isStored = ({ node }: { readonly node: XNode }): boolean => {
    if (!(node instanceof StoredNode)) return false;
    if (node.document.reader.workspace === workspace) return true;
    throw invalidArgument('An update can change only nodes of its own transaction. Find the node again in the query.');
  };
  const edits = editsOf(primitives, run);
  const stored = edits.filter(isStored);
  const inMemory = edits.slice(stored.length);
  const storing = new Puts(workspace, puts, run);
  settleInMemory(inMemory, run);
  settleStored(workspace, stored, run);
  try {
    // A node that is put may lie in what would be pruned.
    yield* new StoredSweep(workspace, storing, run).apply(puts.length === 0 ? prune(stored) : stored);
    const cloned = new Set(clones.values());
    applyInMemory(
      inMemory.filter(({ node }) => cloned.has(node)),
      run,
    );
    yield* storing.finish();
  } catch (error) {
    // The node manager refuses what XML cannot hold as a wrong argument.
    throw hasCode(error, 'INVALID_ARGUMENT') ? queryError('XUDY0021', error.message) : error;
  }
}
