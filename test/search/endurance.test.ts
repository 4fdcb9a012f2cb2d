/**
 * Goal: with the word index on, crashes and faults still lose nothing, and transactions are still serializable.
 * Method: rounds of the crash suites and of the oracle. `check` compares every posting with the nodes after each.
 */
import { expect, test } from 'vitest';
import { ByteWriter } from '../../base/bytes.ts';
import { WordIndexer } from '../../indexes/word-index.ts';
import { listWordRuns } from '../../indexes/word-runs.ts';
import { addEntryToList } from '../../records/node-list.ts';
import { WordThread } from '../../txn/import-thread/word-thread.ts';
import { runBatch } from '../concurrency/oracle.ts';
import { STEPS } from '../recovery/client.ts';
import { failEverywhere, fillEverywhere } from '../recovery/faults.ts';
import { crashEverywhere } from '../recovery/stress.ts';
import { runs, seed } from '../support/seeds.ts';

/** The index is built from stored nodes, kept through every kind of step, dropped, and built beside an import. */
test.each(Array.from({ length: runs(1).numRuns }, (_, run) => seed + run))(
  'the word index survives a crash at each I/O (seed %i)',
  async (roundSeed) => {
    const steps = [...new Set(STEPS)];
    const sittings = [
      [['putSmall', 'toggleWords']],
      [0, 1, 2].map((client) => steps.filter((_, index) => index % 3 === client)),
      [['toggleWords', 'toggleWords'], ['putLarge']],
    ];
    const settings = { segmentBytes: 2048, changeRetentionBytes: 1024 };
    expect((await crashEverywhere({ seed: roundSeed, settings, sittings })).crashPoints).toBeGreaterThan(100);
  },
);

test('each I/O may fail, and the disk may fill up, while the word index is built and kept', async () => {
  const plan = { seed, settings: {}, sittings: [[['putSmall', 'toggleWords', 'edit', 'remove']]] };
  expect(await failEverywhere(plan)).toBeGreaterThan(20);
  expect(await fillEverywhere(plan)).toBeGreaterThan(5);
});

test.each([
  ['tadom', 0, 8],
  ['tadom', 0.6, 2],
  ['lockx', 0.3, 2],
  ['document', 0, 1],
])(
  'queries for words keep the promises of %s, with a share of %d at weaker levels',
  async (locking, weakShare, batches) => {
    const counts = new Map();
    for (let batch = 0; batch < runs(batches).numRuns; batch++) {
      await runBatch(seed + batch, counts, { locking, weakShare, fullText: true });
    }
    expect(['committed', 'lock waits', 'transaction.query'].filter((event) => !counts.get(event))).toEqual([]);
  },
);

test('a thread sorts list after list as this one does', async () => {
  const thread = new WordThread();
  for (const text of ['red fox', 'a hen, a longer text', 'fox'].map((each) => Buffer.from(each))) {
    const list = new ByteWriter();
    addEntryToList(list, Buffer.from([1, 3, 3]), 3, text, 0, text.length);
    expect(await thread.sort(list.view())).toEqual(listWordRuns(list.view(), new WordIndexer()));
  }
  await thread.close();
});
