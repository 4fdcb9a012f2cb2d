/**
 * Goal: the oracle and the pair test can fail.
 * Method: one kind of lock at a time is taken out of the product by patching a prototype, and a check must notice.
 */
import { afterEach, expect, test } from 'vitest';
import { edgeFromLeft, edgeFromRight } from '../../locking/lock-names.ts';
import { LockTable } from '../../locking/lock-table.ts';
import { Locker } from '../../locking/locker.ts';
import { Workspace } from '../../nodes/workspace.ts';
import { TreeReader } from '../../query/stored/document.ts';
import { pairs } from '../locking/pairs.ts';
import { Divergence } from '../model/replay.ts';
import { failureOf } from '../support/database.ts';
import { seed } from '../support/seeds.ts';
import { runBatch } from './oracle.ts';

const BATCHES_MAX = 200;

const undoings = [];
afterEach(() => {
  for (const undo of undoings.splice(0)) undo();
});

/** `replacement` is given the object, the original method bound to it, and the arguments. */
function patch(prototype, method, replacement) {
  const original = prototype[method];
  prototype[method] = function (...values) {
    return replacement(this, original.bind(this), ...values);
  };
  undoings.push(() => Object.assign(prototype, { [method]: original }));
}

const SABOTAGE = {
  'the edge locks of readers': () =>
    patch(Locker.prototype, 'lockEdge', (_, lockEdge, parent, name, access) => {
      if (access !== 'read') lockEdge(parent, name, access);
    }),

  'the locks on attribute names': () =>
    patch(Locker.prototype, 'lockEdge', (_, lockEdge, parent, name, access) => {
      if (!name.includes('\0@')) lockEdge(parent, name, access);
    }),

  'the wait on reserved labels': () =>
    patch(Workspace.prototype, 'lockGap', ({ locks }, _, { parent, left, right }, access) => {
      locks.lockEdge(parent, edgeFromLeft(parent, left), access);
      locks.lockEdge(parent, edgeFromRight(parent, right), access);
    }),

  'the locks of queries': () => patch(TreeReader.prototype, 'lock', () => {}),

  'the intention to write below': () =>
    patch(LockTable.prototype, 'tryAcquire', (_, tryAcquire, owner, name, table, modes, ...rest) =>
      tryAcquire(owner, name, table, table.format(modes) === 'IX' ? table.parse('IR') : modes, ...rest),
    ),
};

test.each(Object.keys(SABOTAGE))('the oracle fails without %s', async (dropped) => {
  SABOTAGE[dropped]();
  const failure = await failureOf(async () => {
    for (let batch = 0; batch < BATCHES_MAX; batch++)
      await runBatch(seed + batch, undefined, { locking: 'tadom', weakShare: 0 });
  });
  expect(failure).toBeInstanceOf(Divergence);
});

test.each([
  ['the edge locks of readers', '1.3.3.5 getNextSibling', '1.3.3.5 after element'],
  ['the locks on attribute names', '1.3.3 getAttribute new', '1.3.3 setAttribute new'],
  ['the intention to write below', '1.3.3.5.3.3 setValue', '1.3 getValue'],
])('the pair test fails without %s', async (dropped, first, second) => {
  SABOTAGE[dropped]();
  const unguarded = [];
  for await (const pair of pairs(({ name }) => name === first))
    if (pair.mustConflict && !pair.conflicts) unguarded.push(pair.second.name);
  expect(unguarded).toContain(second);
});
