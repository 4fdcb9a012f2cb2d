/**
 * Goal: concurrent transactions are serializable, and where a protocol or level promises less, their changes still are.
 * Method: batches of random schedules through the oracle (oracle.ts). `npm run stress` runs as many more as it is asked.
 */
import { expect, test } from 'vitest';
import { runs, seed } from '../support/seeds.ts';
import { runBatch } from './oracle.ts';

const EVENTS = [
  'committed',
  'rolled-back',
  'lock waits',
  'DEADLOCK',
  'LOCK_TIMEOUT',
  'ABORTED',
  'STALE_NODE',
  'relabelling',
  'transaction.query',
  'transaction.update',
];

test.each([
  ['taDOM is serializable', 12, { locking: 'tadom', weakShare: 0 }],
  ['whole-document locking is serializable', 3, { locking: 'document', weakShare: 0 }],
  ['under LockX the changes are serializable', 3, { locking: 'lockx', weakShare: 0.3 }],
  [
    'under taDOM the weaker levels harm neither the document nor other readers',
    3,
    { locking: 'tadom', weakShare: 0.6 },
  ],
  ['nor do they under whole-document locking', 3, { locking: 'document', weakShare: 0.6 }],
])('%s', async (_, batches, given) => {
  const counts = new Map();
  for (let batch = 0; batch < runs(batches).numRuns; batch++) await runBatch(seed + batch, counts, given);
  expect(EVENTS.filter((event) => !counts.get(event))).toEqual([]);
});

test('a seed gives the same schedules every time', async () => {
  const [first, second] = [new Map(), new Map()];
  await runBatch(seed, first);
  await runBatch(seed, second);
  expect(second).toEqual(first);
});
